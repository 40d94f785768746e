//! Every size is a number.

terrace_nanopass::language! {
    sized extends super::typed;

    Expr -= SizeOf;
}
