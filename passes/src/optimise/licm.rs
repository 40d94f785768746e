//! Loop-invariant code motion: computes before a loop what is the same on every trip.
//!
//! ```text
//! do { s = s + *p * n; } while (...);
//! t = *p * n; do { s = s + t; } while (...);
//! ```
//!
//! The operands come from outside the loop, and nothing in it may write what a load or a pure call
//! reads. What may fault moves only if it was sure to run before anything visible happened.

use cranelift_entity::SecondaryMap;
use terrace_base::BinaryOp;

use super::analysis::{Access, Aliases, Cycle, Nest, Traffic};
use crate::Pass;
use crate::ssa::{Block, Function, Op, Operand, Value};

pub fn pass() -> Pass {
    super::on_memory("licm", "Moves invariant code out of loops", |function, aliases, _| {
        run(function, aliases)
    })
}

fn run(function: &mut Function, aliases: &Aliases<'_>) {
    let Some(mut nest) = Nest::new(function) else { return };
    let uses: SecondaryMap<Value, u32> = function.use_counts();
    for cycle in nest.cycles() {
        let traffic: Traffic = Traffic::new(function, aliases, &nest, cycle);
        for block in nest.blocks(cycle).to_vec() {
            let mut insts: Vec<Value> = std::mem::take(&mut function.blocks[block].insts);
            insts.retain(|&value| {
                let is_invariant: bool = function.values[value]
                    .op
                    .operands()
                    .iter()
                    .all(|&operand| nest.is_invariant(cycle, operand));
                // A branch compares for nothing, or nearly so.
                let is_test: bool = function.blocks[block].exit.operand() == Some(value.into())
                    && function.is_comparison(value.into());
                if is_invariant && !is_test && may_move(function, aliases, &traffic, value) {
                    hoist(function, &mut nest, cycle.entry.from, value);
                } else {
                    regroup(function, &mut nest, cycle, &uses, value);
                }
                nest.homes[value] == block
            });
            function.blocks[block].insts = insts;
        }
    }
}

fn may_move(function: &Function, aliases: &Aliases<'_>, traffic: &Traffic, value: Value) -> bool {
    let is_certain = || -> bool { traffic.certain.contains(&value) };
    match aliases.access(function, value) {
        None => function.values[value].op.is_harmless() || is_certain(),
        Some(Access::Load(place)) => {
            !traffic.writes.may_overlap(&place) && (aliases.is_always_valid(function, &place) || is_certain())
        }
        Some(Access::Call(effect)) => {
            effect.is_pure() && effect.reads & traffic.writes.regions() == 0 && is_certain()
        }
        Some(Access::Store(_)) => false,
    }
}

fn hoist(function: &mut Function, nest: &mut Nest, preheader: Block, value: Value) {
    function.blocks[preheader].insts.push(value);
    nest.homes[value] = preheader;
}

/// `(x + a) + b` becomes `(a + b) + x` if only `x` changes. A constant stays outside, where it is free.
fn regroup(
    function: &mut Function,
    nest: &mut Nest,
    cycle: Cycle,
    uses: &SecondaryMap<Value, u32>,
    value: Value,
) -> Option<()> {
    // The operand that changes, and the one that does not.
    let parts = |sum: Operand| -> Option<(Operand, Operand)> {
        let (BinaryOp::Add, a, b) = function.binary(sum)? else { return None };
        let (varying, fixed): (Operand, Operand) = if nest.is_invariant(cycle, a) { (b, a) } else { (a, b) };
        (nest.is_invariant(cycle, fixed) && !nest.is_invariant(cycle, varying) && fixed.as_int().is_none())
            .then_some((varying, fixed))
    };
    let (inner, b): (Operand, Operand) = parts(value.into())?;
    let (x, a): (Operand, Operand) =
        parts(inner).filter(|_| inner.as_value().is_some_and(|inner| uses[inner] == 1))?;
    let fixed: Operand = nest.compute(function, cycle.entry.from, BinaryOp::Add, a, b);
    function.values[value].op = Op::Binary(BinaryOp::Add, [fixed, x]);
    Some(())
}
