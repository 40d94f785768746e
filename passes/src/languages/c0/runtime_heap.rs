//! Heap cells come from a call like any other.

terrace_nanopass::language! {
    c0_runtime_heap extends super::typed;

    Stmt -= New;
}
