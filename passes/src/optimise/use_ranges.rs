//! Removes the tests and extensions that earlier branches and the ranges of values make needless,
//! and makes divisions of natural numbers unsigned.
//!
//! ```text
//! if (i < n) { if (i >= n) f(); }
//! if (i < n) { }
//! ```
//!
//! A fact about an operand holds wherever the instruction runs, so the result does not change.

use terrace_base::BinaryOp::{And, Div, DivU, Ne, Rem, RemU};
use terrace_base::UnaryOp;

use super::analysis::{Conditions, Range, with_conditions};
use crate::Pass;
use crate::ssa::{EdgeId, Exit, Function, Op, Operand, Substitution};

pub fn pass() -> Pass {
    super::local("use-ranges", "Removes tests that earlier branches and ranges decide", run)
}

fn run(function: &mut Function) {
    let mut substitution: Substitution = Substitution::default();
    let mut decided: Vec<(EdgeId, bool)> = Vec::new();
    with_conditions(function, |function, block, known| {
        for &value in &function.blocks[block].insts {
            let op: &mut Op = &mut function.values[value].op;
            let constant: Option<i32> = known.range(value.into()).as_int().filter(|_| op.is_harmless());
            match constant.map(Operand::Int).or_else(|| unchanged(op, known)) {
                Some(same) => substitution.replace(value, same),
                None => make_unsigned(op, known),
            }
        }
        let edge: EdgeId = EdgeId { from: block, index: 0 };
        let holds: Option<bool> =
            function.condition(edge).and_then(|(op, a, b)| known.decide(function, op, a, b));
        decided.extend(holds.map(|holds| (edge, holds)));
    });
    for (edge, holds) in decided {
        if let Exit::Branch(_, edges) = &function.blocks[edge.from].exit {
            function.blocks[edge.from].exit = Exit::Jump(edges[usize::from(!holds)].clone());
        }
    }
    substitution.apply(function);
    function.remove_unreachable();
}

/// The operand that the instruction returns as it is.
fn unchanged(op: &Op, known: &Conditions) -> Option<Operand> {
    let (operand, fixed): (Operand, Range) = match *op {
        Op::Unary(UnaryOp::SignExtend8, a) => (a, Range::CHAR),
        Op::Binary(Ne, [a, Operand::Int(0)]) => (a, Range::new(0, 1)),
        Op::Binary(And, [a, Operand::Int(mask @ 0..)]) => (a, Range::new(0, (1 << mask.trailing_ones()) - 1)),
        Op::Binary(Rem | RemU, [a, b]) if known.range(b).low > 0 => {
            (a, Range::new(0, known.range(b).low - 1))
        }
        _ => return None,
    };
    known.range(operand).is_within(fixed).then_some(operand)
}

/// Only by a power of two, where it becomes a shift or a mask.
fn make_unsigned(op: &mut Op, known: &Conditions) {
    if let Op::Binary(op @ (Div | Rem), [a, Operand::Int(n @ 1..)]) = op
        && n.count_ones() == 1
        && known.range(*a).low >= 0
    {
        *op = if *op == Div { DivU } else { RemU };
    }
}
