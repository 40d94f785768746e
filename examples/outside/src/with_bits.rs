//! `untyped-memory`, and a form that tests one bit.

terrace::language! {
    with_bits extends terrace::ir::untyped_memory and back;

    Expr += Bit { value: Expr, position: Expr } "bit {position} of {value}";
}
