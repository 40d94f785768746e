//! An assignment only stores.

terrace_nanopass::language! {
    simple_assign extends super::explicit_init;

    Expr -= Update | PostStep;
}
