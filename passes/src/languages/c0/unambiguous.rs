//! Every `*` is a product or a dereference.

terrace_nanopass::language! {
    c0_unambiguous extends super::ast;

    Expr -= StarMinus;
    Factor -= *;
}
