//! Types stand where their names stood.

use crate::types::{Definition, Type};

terrace_nanopass::language! {
    c0_resolved extends super::unambiguous;

    Item -= Typedef;
    Item += Struct { definition: Definition } "{definition};";
    TypeExpr -= *;
    TypeName -= Named;
    TypeName += Known { ty: Type } "{ty}";
}
