//! Every argument and result is a scalar.

terrace_nanopass::language! {
    scalar_calls extends super::simple_assign;

    Expr -= ByValue;
}
