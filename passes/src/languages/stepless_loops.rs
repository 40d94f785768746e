//! A loop has a test and a body, and nothing else.

terrace_nanopass::language! {
    stepless_loops extends super::explicit_jumps;

    Stmt -= For;
}
