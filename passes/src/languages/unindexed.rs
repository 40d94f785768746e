//! Elements are reached through pointers.

terrace_nanopass::language! {
    unindexed extends super::scalar_calls;

    Expr -= Index;
}
