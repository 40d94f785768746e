//! Every loop tests at the top.

terrace_nanopass::language! {
    while_loops extends super::stepless_loops;

    Stmt -= Do;
}
