//! Memory is read and written one scalar at a time.

terrace_nanopass::language! {
    scalar_memory extends super::flat;

    Stmt -= Copy | Clear;
}
