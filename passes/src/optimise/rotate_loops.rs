//! Moves a loop's test from its top to its bottom, which saves a jump on every trip.
//!
//! ```text
//! while (i < n) { ... }
//! if (i < n) do { ... } while (i < n);
//! ```
//!
//! The entry gets its own copy of the header, so every path runs the same instructions. The old
//! header then ends the loop, and a loop that ends in a test is not rotated again.

use super::Costs;
use super::analysis::Nest;
use super::edit::Copier;
use crate::Pass;
use crate::ssa::{Block, EdgeId, Exit, Function};

pub fn pass() -> Pass {
    super::weighing("rotate-loops", "Moves the test of a loop to its bottom", run)
}

fn run(function: &mut Function, costs: &Costs) {
    let Some(nest) = Nest::new(function) else { return };
    let max_size: usize = if costs.for_size { 2 } else { 24 };
    let mut copier: Copier = Copier::default();
    for cycle in nest.cycles() {
        let can_leave = |block: Block| -> bool {
            matches!(&function.blocks[block].exit, Exit::Branch(_, edges) if edges.iter().any(|edge| !nest.loops.contains(cycle.id, edge.to)))
        };
        let is_rotated: bool = nest.back_edges(cycle).iter().any(|back: &EdgeId| can_leave(back.from));
        if can_leave(cycle.header) && !is_rotated && function.block_size(cycle.header) <= max_size {
            function.edge_mut(cycle.entry).to = copier.copy(function, &[cycle.header]).blocks[&cycle.header];
        }
    }
    copier.finish(function);
}
