//! The rules for logic and shifts.

use terrace_base::BinaryOp::{self, And, Eq, Or, Shl, Shr, ShrU, Xor};
use terrace_base::{UnaryOp, Width};

use super::{Sweep, build, emit};
use crate::ssa::Operand::{self, Int};
use crate::ssa::{Function, Op};

pub fn simplified(sweep: &mut Sweep<'_>, op: BinaryOp, a: Operand, b: Operand) -> Option<Operand> {
    Some(match (op, sweep.function.binary(a), b) {
        (Or | Xor | Shl | Shr | ShrU, _, Int(0)) | (And, _, Int(-1)) => a,
        (And, _, Int(0)) | (Or, _, Int(-1)) => b,
        (Shl | Shr | ShrU, ..) if a == Int(0) => a,
        (And | Or, ..) if a == b => a,
        (Xor, ..) if a == b => Int(0),
        (Xor, _, Int(-1)) => emit(sweep, Op::Unary(UnaryOp::Not, a)),
        (Xor, Some((Xor, x, y)), _) if x == b || y == b => {
            if x == b {
                y
            } else {
                x
            }
        }
        (Xor, Some((inner, ..)), Int(1)) if inner.is_comparison() => build(sweep, Eq, a, 0),
        (And | Or | Xor, Some((inner, x, Int(c))), Int(d)) if inner == op => {
            build(sweep, op, x, op.eval(c, d)?)
        }
        (Shl | Shr | ShrU, Some((inner, x, Int(c @ 0..32))), Int(d @ 0..32)) => match (inner, op) {
            _ if inner == op && (c + d < 32 || op == Shr) => build(sweep, op, x, (c + d).min(31)),
            _ if inner == op => Int(0),
            (Shr | ShrU, Shl) if c == d => build(sweep, And, x, -1 << c),
            _ => return None,
        },
        (And, Some((Shr, x, Int(count @ 1..32))), Int(mask)) if mask as u32 == u32::MAX >> count => {
            build(sweep, ShrU, x, count)
        }
        (And, _, Int(mask @ 0..=255)) => match *sweep.function.op(a)? {
            Op::Load(Width::U8, _) if mask == 255 => a,
            Op::Unary(UnaryOp::SignExtend8, x) => build(sweep, And, x, mask),
            _ => return None,
        },
        _ => return None,
    })
}

/// A simpler operand with the same low eight bits.
pub fn low_byte(function: &Function, operand: Operand) -> Operand {
    match function.op(operand) {
        Some(&Op::Unary(UnaryOp::SignExtend8, inner)) => inner,
        Some(&Op::Binary(And, [inner, Int(mask)])) if mask & 255 == 255 => inner,
        _ => operand,
    }
}

/// Lets a load of a byte do the masking that is its only use.
pub fn masked_load(sweep: &mut Sweep<'_>, load: Operand) -> Option<Operand> {
    let is_sole_use: bool = sweep.is_sole_use(load);
    match &mut sweep.function.values[load.as_value()?].op {
        Op::Load(width @ Width::I8, _) if is_sole_use => *width = Width::U8,
        _ => return None,
    }
    Some(load)
}
