//! Every place is a variable or what a pointer points to.

terrace_nanopass::language! {
    typed_pointers extends super::unindexed;

    Expr -= Field;
}
