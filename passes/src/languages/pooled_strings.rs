//! A string is a global like any other.

use crate::ssa;

terrace_nanopass::language! {
    pooled_strings extends super::executable;

    Expr -= String;
    Item += Data { data: ssa::Data } "{data};";
}
