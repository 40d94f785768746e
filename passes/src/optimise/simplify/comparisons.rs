//! The rules for comparisons. Sums wrap, so only `eq` and `ne` may move a term across.

use terrace_base::BinaryOp::{self, Add, And, Eq, Ge, GeU, Gt, GtU, Le, LeU, Lt, LtU, Ne, Rem, Sub, Xor};

use super::{Sweep, arithmetic, build};
use crate::ssa::Operand::{self, Int};
use crate::ssa::Term;

pub fn simplified(sweep: &mut Sweep<'_>, op: BinaryOp, a: Operand, b: Operand) -> Option<Operand> {
    Some(match (op, b) {
        _ if a == b => Int(op.eval(0, 0)?),
        (Lt, Int(1)) => build(sweep, Le, a, 0),
        (Ge, Int(1)) => build(sweep, Gt, a, 0),
        (Le, Int(-1)) => build(sweep, Lt, a, 0),
        (Gt, Int(-1)) => build(sweep, Ge, a, 0),
        (LtU, Int(1)) | (LeU, Int(0)) => build(sweep, Eq, a, 0),
        (GeU, Int(1)) | (GtU, Int(0)) => build(sweep, Ne, a, 0),
        (LtU | GeU, Int(0)) => Int((op == GeU).into()),
        (Eq | Ne, _) => equality(sweep, op, a, b)?,
        (LtU | LeU | GtU | GeU, _) => {
            match (sweep.function.split_offset(a), sweep.function.split_offset(b)) {
                // Addresses within an object do not wrap round.
                ((x @ (Operand::Symbol(_) | Operand::Slot(_)), c @ 0..), (y, d @ 0..)) if x == y => {
                    Int(op.eval(c, d)?)
                }
                _ => return None,
            }
        }
        _ => return None,
    })
}

fn equality(sweep: &mut Sweep<'_>, op: BinaryOp, a: Operand, b: Operand) -> Option<Operand> {
    let ((x, c), (y, d)): (Term, Term) = (sweep.function.split_offset(a), sweep.function.split_offset(b));
    let is_sole_use: bool = sweep.is_sole_use(a);
    Some(match (a, sweep.function.binary(a), b) {
        _ if x == y => Int(op.eval(c, d)?),
        (Operand::Symbol(_) | Operand::Slot(_), _, Int(0)) => Int((op == Ne).into()),
        (_, Some((inner, x, y)), Int(truth @ (0 | 1))) if inner.is_comparison() => {
            if (op == Eq) == (truth == 1) { a } else { build(sweep, inner.negated()?, x, y) }
        }
        (_, Some((Sub | Xor, x, y)), Int(0)) if is_sole_use => build(sweep, op, x, y),
        (_, Some((Add, x, Int(c))), Int(d)) if is_sole_use => build(sweep, op, x, d.wrapping_sub(c)),
        (_, Some((Rem, x, Int(n @ 2..))), Int(0)) if n.count_ones() == 1 => {
            let low_bits: Operand = build(sweep, And, x, n - 1);
            build(sweep, op, low_bits, 0)
        }
        (_, Some((And, _, Int(bit))), Int(wanted)) if bit == wanted && bit.count_ones() == 1 => {
            build(sweep, op.negated()?, a, 0)
        }
        _ => {
            let rest: Operand =
                arithmetic::remainder(sweep, a, b).or_else(|| arithmetic::remainder(sweep, b, a))?;
            build(sweep, op, rest, 0)
        }
    })
}
