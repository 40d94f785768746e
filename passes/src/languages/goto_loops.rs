//! A loop is a jump backwards.

terrace_nanopass::language! {
    goto_loops extends super::jump_tables;

    Stmt -= While;
}
