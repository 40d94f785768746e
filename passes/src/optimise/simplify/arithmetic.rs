//! The rules for sums, products and quotients.

use terrace_base::BinaryOp::{self, Add, And, Div, DivU, Mul, Rem, RemU, Shl, Sub};
use terrace_base::UnaryOp::Neg;

use super::{Sweep, build, emit};
use crate::ssa::Operand::{self, Int};
use crate::ssa::{Binary, Function, Op, Term};

pub fn simplified(sweep: &mut Sweep<'_>, op: BinaryOp, a: Operand, b: Operand) -> Option<Operand> {
    let (left, right): (Option<Binary>, Option<Binary>) =
        (sweep.function.binary(a), sweep.function.binary(b));
    Some(match (op, a, left, b, right) {
        (Add, _, _, Int(0), _) | (Mul | Div | DivU, _, _, Int(1), _) => a,
        (Mul, _, _, Int(0), _) | (Rem, _, _, Int(1 | -1), _) | (RemU, _, _, Int(1), _) => Int(0),
        (Mul | Div, _, _, Int(-1), _) => emit(sweep, Op::Unary(Neg, a)),
        (Sub, Int(0), ..) => emit(sweep, Op::Unary(Neg, b)),
        (Sub, _, _, Int(c), _) => build(sweep, Add, a, c.wrapping_neg()),
        (Add, _, Some((Add, x, Int(c))), Int(d), _) => build(sweep, Add, x, c.wrapping_add(d)),
        (Add, _, Some((Sub, Int(c), x)), Int(d), _) => build(sweep, Sub, c.wrapping_add(d), x),
        (Sub, Int(c), _, _, Some((Add, x, Int(d)))) => build(sweep, Sub, c.wrapping_sub(d), x),
        (Add, _, Some((Sub, x, y)), ..) if y == b => x,
        (Add, .., Some((Sub, x, y))) if y == a => x,
        (Sub, _, Some((Add, x, y)), ..) if x == b || y == b => {
            if x == b {
                y
            } else {
                x
            }
        }
        (Sub, .., Some((Sub, x, y))) if x == a => y,
        (Sub, _, Some((Sub, x, y)), ..) if x == b => emit(sweep, Op::Unary(Neg, y)),
        (Sub, .., Some((And, x, Int(mask)))) if x == a => build(sweep, And, a, !mask),
        (Mul, _, _, Int(c), _) if c.count_ones() == 1 => build(sweep, Shl, a, c.trailing_zeros() as i32),
        (Mul, _, _, Int(c), _) => rescaled(sweep, a, c)?,
        (Shl, _, Some((Mul, ..)), Int(count @ 0..32), _) => rescaled(sweep, a, 1 << count)?,
        (Add | Sub, ..) => sum(sweep, op, a, b)?,
        _ => return None,
    })
}

fn sum(sweep: &mut Sweep<'_>, op: BinaryOp, a: Operand, b: Operand) -> Option<Operand> {
    let ((x, c), (y, d)): (Term, Term) = (sweep.function.split_offset(a), sweep.function.split_offset(b));
    Some(match (op, sweep.function.op(a), sweep.function.op(b)) {
        (Sub, ..) if x == y => Int(c.wrapping_sub(d)),
        (_, _, Some(&Op::Unary(Neg, y))) => build(sweep, if op == Add { Sub } else { Add }, a, y),
        (Add, Some(&Op::Unary(Neg, x)), _) => build(sweep, Sub, b, x),
        (Sub, ..) => remainder(sweep, a, b)?,
        _ => return None,
    })
}

/// `a - a / n * n` is how a language without `%` spells it.
pub fn remainder(sweep: &mut Sweep<'_>, a: Operand, product: Operand) -> Option<Operand> {
    let (x, y): (Operand, Operand) = factors(sweep.function, product)?;
    [(x, y), (y, x)].into_iter().find_map(|(quotient, n)| match sweep.function.binary(quotient)? {
        (op @ (Div | DivU), dividend, divisor)
            if (dividend, divisor) == (a, n) && sweep.is_sole_use(quotient) =>
        {
            Some(build(sweep, if op == Div { Rem } else { RemU }, a, n))
        }
        _ => None,
    })
}

fn rescaled(sweep: &mut Sweep<'_>, product: Operand, by: i32) -> Option<Operand> {
    let (x, factor): (Operand, Operand) = factors(sweep.function, product)?;
    Some(build(sweep, Mul, x, factor.as_int()?.wrapping_mul(by)))
}

fn factors(function: &Function, product: Operand) -> Option<(Operand, Operand)> {
    match function.binary(product)? {
        (Mul, x, y) => Some((x, y)),
        (Shl, x, Int(count @ 0..32)) => Some((x, Int(1 << count))),
        _ => None,
    }
}
