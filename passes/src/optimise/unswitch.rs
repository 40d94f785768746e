//! Takes a branch that goes the same way on every trip out of its loop.
//!
//! ```text
//! do { if (c) a; else b; } while (...);
//! if (c) do { a; } while (...); else do { b; } while (...);
//! ```
//!
//! The condition is the same throughout and cannot fault, so each version of the loop runs only
//! when its arm is the one that would be taken.

use super::Costs;
use super::analysis::{Cycle, Nest};
use super::edit::{Copier, Copy};
use crate::Pass;
use crate::ssa::{Binary, Block, Edge, EdgeId, Exit, Function, Op, Operand};

pub fn pass() -> Pass {
    super::weighing("unswitch", "Moves invariant branches out of loops", run)
}

const MAX_SIZE: usize = 48;

fn run(function: &mut Function, costs: &Costs) {
    let Some(nest) = Nest::new(function).filter(|_| !costs.for_size) else { return };
    let (mut copier, mut room): (Copier, usize) = (Copier::default(), costs.room(function));
    for cycle in nest.cycles().into_iter().filter(|cycle| nest.loops.is_innermost(cycle.id)) {
        let size: usize = nest.size(function, cycle);
        let is_fixed = |&&block: &&Block| -> bool {
            nest.is_on_every_trip(cycle, block) && has_invariant_test(function, &nest, cycle, block)
        };
        if let Some(&block) = nest.blocks(cycle).iter().find(is_fixed).filter(|_| size <= MAX_SIZE.min(room))
        {
            room -= size;
            unswitch(function, &nest, &mut copier, cycle, block);
        }
    }
    copier.finish(function);
}

fn has_invariant_test(function: &Function, nest: &Nest, cycle: Cycle, block: Block) -> bool {
    function
        .condition(EdgeId { from: block, index: 0 })
        .is_some_and(|(_, a, b)| nest.is_invariant(cycle, a) && nest.is_invariant(cycle, b))
}

fn unswitch(
    function: &mut Function,
    nest: &Nest,
    copier: &mut Copier,
    cycle: Cycle,
    block: Block,
) -> Option<()> {
    let (op, a, b): Binary = function.condition(EdgeId { from: block, index: 0 })?;
    let (back, preheader): (EdgeId, Block) = (cycle.back?, cycle.entry.from);
    let copy: Copy = copier.copy(function, nest.blocks(cycle));
    let other: Edge = Edge { to: copy.blocks[&cycle.header], ..function.edge(cycle.entry).clone() };
    function.edge_mut(EdgeId { from: copy.blocks[&back.from], ..back }).to = other.to;
    let condition: Operand =
        function.append(preheader, Op::Binary(op, [a, b]), function.blocks[block].exit_span).into();
    function.blocks[preheader].exit = Exit::Branch(condition, [function.edge(cycle.entry).clone(), other]);
    for (from, index) in [(block, 0), (copy.blocks[&block], 1)] {
        function.blocks[from].exit = Exit::Jump(function.edge(EdgeId { from, index }).clone());
    }
    Some(())
}
