//! Applies the identities of wrapping arithmetic, and brings instructions into one form: constants
//! on the right, `add` for a constant `sub`, `shl` for a power of two.
//!
//! ```text
//! %1 = sub %x, 3; %2 = add 5, %1; %3 = mul %2, 4
//! %2 = add %x, 2; %3 = shl %2, 2
//! ```
//!
//! Each rule is an identity, and looks only at operands that are simple already. What a rule
//! builds goes through the rules again, and is smaller or nearer to the form, so that ends.

mod arithmetic;
mod bits;
mod comparisons;

use terrace_base::{BinaryOp, UnaryOp, Width};

use super::edit::{Sweep, sweep};
use crate::Pass;
use crate::ssa::{Exit, Function, Op, Operand};

pub fn pass() -> Pass {
    super::local("simplify", "Applies algebraic identities", run)
}

fn run(function: &mut Function) {
    sweep(function, |sweep, value| match sweep.function.values[value].op.clone() {
        Op::Store(Width::I8, [_, stored]) => {
            sweep.set_operand(value, 1, bits::low_byte(sweep.function, stored));
            None
        }
        Op::Binary(BinaryOp::And, [a, Operand::Int(255)]) if let Some(load) = bits::masked_load(sweep, a) => {
            Some(load)
        }
        Op::Param | Op::Load(..) | Op::Store(..) | Op::Call(_) => None,
        op => simplified(sweep, &op),
    });
    for block in function.blocks.keys() {
        if let Exit::Branch(condition, _) = function.blocks[block].exit
            && let Some((op @ (BinaryOp::Eq | BinaryOp::Ne), tested, Operand::Int(0))) =
                function.binary(condition)
            && let Exit::Branch(condition, edges) = &mut function.blocks[block].exit
        {
            *condition = tested;
            edges.rotate_left(usize::from(op == BinaryOp::Eq));
        }
    }
}

/// What replaces the instruction, if any rule applies.
fn simplified(sweep: &mut Sweep<'_>, op: &Op) -> Option<Operand> {
    if let Some(int) = op.evaluate(Operand::as_int) {
        return Some(int.into());
    }
    match *op {
        Op::Unary(op, a) => unary(sweep, op, a),
        Op::Binary(op, [a, b]) => {
            match op.swapped().filter(|_| belongs_right(op, a) > belongs_right(op, b)) {
                Some(swapped) => Some(build(sweep, swapped, b, a)),
                None if op.is_comparison() => comparisons::simplified(sweep, op, a, b),
                None => arithmetic::simplified(sweep, op, a, b).or_else(|| bits::simplified(sweep, op, a, b)),
            }
        }
        Op::Choose([condition, a, b]) => choice(sweep, condition, a, b),
        _ => None,
    }
}

/// An address reads as `add(symbol, index)`; otherwise all constants go right.
fn belongs_right(op: BinaryOp, operand: Operand) -> u8 {
    match operand {
        Operand::Symbol(_) | Operand::Slot(_) if op == BinaryOp::Add => 0,
        Operand::Value(_) => 1,
        Operand::Symbol(_) | Operand::Slot(_) => 2,
        Operand::Int(_) => 3,
    }
}

fn emit(sweep: &mut Sweep<'_>, op: Op) -> Operand {
    simplified(sweep, &op).unwrap_or_else(|| sweep.emit(op))
}

fn build(sweep: &mut Sweep<'_>, op: BinaryOp, a: impl Into<Operand>, b: impl Into<Operand>) -> Operand {
    emit(sweep, Op::Binary(op, [a.into(), b.into()]))
}

fn unary(sweep: &mut Sweep<'_>, op: UnaryOp, a: Operand) -> Option<Operand> {
    match (op, sweep.function.op(a)?) {
        (UnaryOp::Neg | UnaryOp::Not, &Op::Unary(inner, x)) if inner == op => Some(x),
        (UnaryOp::Neg, &Op::Binary(BinaryOp::Sub, [x, y])) => Some(build(sweep, BinaryOp::Sub, y, x)),
        (UnaryOp::SignExtend8, Op::Unary(UnaryOp::SignExtend8, _) | Op::Load(Width::I8, _)) => Some(a),
        (UnaryOp::SignExtend8, _) => {
            let byte: Operand = bits::low_byte(sweep.function, a);
            (byte != a).then(|| emit(sweep, Op::Unary(op, byte)))
        }
        _ => None,
    }
}

fn choice(sweep: &mut Sweep<'_>, condition: Operand, a: Operand, b: Operand) -> Option<Operand> {
    Some(match (condition, sweep.function.binary(condition), a, b) {
        _ if a == b => a,
        (Operand::Int(int), ..) => {
            if int != 0 {
                a
            } else {
                b
            }
        }
        (_, _, Operand::Int(1), Operand::Int(0)) => build(sweep, BinaryOp::Ne, condition, 0),
        (_, _, Operand::Int(0), Operand::Int(1)) => build(sweep, BinaryOp::Eq, condition, 0),
        (_, Some((BinaryOp::Ne, x, Operand::Int(0))), ..) => emit(sweep, Op::Choose([x, a, b])),
        (_, Some((BinaryOp::Eq, x, Operand::Int(0))), ..) => emit(sweep, Op::Choose([x, b, a])),
        _ => return None,
    })
}
