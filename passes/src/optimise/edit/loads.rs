//! Removes loads whose value is known.

use terrace_base::{BinaryOp, UnaryOp, Width};

use crate::ssa::{Function, Op, Operand, Substitution, Value};

/// Gives a load the result that it has if `stored` was stored there.
pub fn replace_load(
    function: &mut Function,
    substitution: &mut Substitution,
    load: Value,
    width: Width,
    stored: Operand,
) {
    match width {
        Width::I32 => substitution.replace(load, stored),
        Width::I8 => function.values[load].op = Op::Unary(UnaryOp::SignExtend8, stored),
        Width::U8 => function.values[load].op = Op::Binary(BinaryOp::And, [stored, Operand::Int(255)]),
    }
}
