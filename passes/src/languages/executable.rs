//! Only what runs is left. This is the first language that all front ends and back ends share;
//! [`typed`](super::typed) says what its forms mean.

terrace_nanopass::language! {
    executable extends super::sized;

    Stmt -= AnnotatedWhile | Assert | Assume;
    Term -= *;
}
