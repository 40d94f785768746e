//! Every jump names its target.

terrace_nanopass::language! {
    explicit_jumps extends super::untyped_memory;

    Stmt -= Break | Continue;
}
