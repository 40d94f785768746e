//! Moves constants to the outside of sums, where they meet each other or vanish into an access.
//!
//! ```text
//! %1 = add %i, 1; %2 = shl %1, 2; %3 = add @a, %2; load.i32 %3
//! %2 = shl %i, 2; %3 = add @a, %2; %4 = add %3, 4;  load.i32 %4
//! ```
//!
//! Wrapping addition is associative, and multiplication distributes over it. Neighbouring elements
//! of an array end up sharing one base.

use cranelift_entity::SecondaryMap;
use terrace_base::BinaryOp::{Add, Mul, Shl, Sub};

use super::edit::{Sweep, sweep};
use crate::Pass;
use crate::ssa::Operand::{self, Int};
use crate::ssa::{Binary, Block, Function, Term, Value};

pub fn pass() -> Pass {
    super::local("reassociate", "Moves constants to the outside of sums and addresses", run)
}

/// How deep in an address constants are looked for.
const MAX_DEPTH: u32 = 6;

fn run(function: &mut Function) {
    let mut homes: SecondaryMap<Value, Block> = function.homes();
    let addresses = function.insts().filter_map(|value| function.values[value].op.address());
    let mut is_base: SecondaryMap<Value, bool> = SecondaryMap::new();
    addresses
        .filter_map(|address| function.split_offset(address).0.as_value())
        .for_each(|base| is_base[base] = true);
    sweep(function, |sweep, value| {
        if is_base[value] {
            let (base, offset): Term = without_constant(sweep, value.into(), MAX_DEPTH)?;
            return Some(sweep.binary(Add, base, offset));
        }
        // A term from another block may have been hoisted there on purpose.
        let result: Operand = sum(sweep, value, |term| homes[term] == homes[value])?;
        homes[result.as_value()?] = homes[value];
        Some(result)
    });
}

/// The operand as a new base plus a constant, if there is a constant in it.
fn without_constant(sweep: &mut Sweep<'_>, operand: Operand, depth: u32) -> Option<Term> {
    let (op, a, b): Binary = sweep.function.binary(operand).filter(|_| depth > 0)?;
    let mut inner = |operand: Operand| without_constant(sweep, operand, depth - 1);
    let ((x, c), (y, d)): (Term, Term) = match (op, b) {
        (Add, Int(c)) => return Some(inner(a).map_or((a, c), |(x, d)| (x, c.wrapping_add(d)))),
        (Mul, Int(factor)) | (Shl, Int(factor @ 0..32)) => (inner(a)?, (b, factor)),
        (Add | Sub, _) => match (inner(a), inner(b)) {
            (None, None) => return None,
            (left, right) => (left.unwrap_or((a, 0)), right.unwrap_or((b, 0))),
        },
        _ => return None,
    };
    Some((sweep.binary(op, x, y), op.eval(c, d)?))
}

/// `(x + c) ± (y + d)` is `(x ± y) + (c ± d)`, and no longer if the inner sums had no other use.
fn sum(sweep: &mut Sweep<'_>, value: Value, is_near: impl Fn(Value) -> bool) -> Option<Operand> {
    let (op @ (Add | Sub), a, b) = sweep.function.binary(value.into())? else { return None };
    let split = |term: Operand| -> Term {
        let is_own: bool = sweep.is_sole_use(term) && term.as_value().is_some_and(&is_near);
        if is_own { sweep.function.split_offset(term) } else { (term, 0) }
    };
    let ((x, c), (y, d)): (Term, Term) = (split(a), split(b));
    if (c, d) == (0, 0) || a.as_int().is_some() || b.as_int().is_some() {
        return None;
    }
    let base: Operand = sweep.binary(op, x, y);
    Some(sweep.binary(Add, base, op.eval(c, d)?))
}
