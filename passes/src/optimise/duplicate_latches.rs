//! Gives each arm of a branch at the end of a loop its own copy of the loop's test, which saves
//! the jump to where the arms would meet.
//!
//! ```text
//! do { if (c) a; else b; } while (test);
//! again: if (c) { a; if (test) goto again; } else { b; if (test) goto again; }
//! ```
//!
//! Every path runs the same instructions as before.

use super::Costs;
use super::edit::Copier;
use crate::Pass;
use crate::graph::{Graph, Lists};
use crate::ssa::{Block, EdgeId, Exit, Function};

pub fn pass() -> Pass {
    super::weighing("duplicate-latches", "Copies the test of a loop into the arms before it", run)
}

const MAX_SIZE: usize = 8;

fn run(function: &mut Function, costs: &Costs) {
    let graph: Graph<Block> = function.graph();
    let incoming: Lists<Block, EdgeId> = function.incoming(&graph);
    let (mut copier, mut room): (Copier, usize) =
        (Copier::default(), if costs.for_size { 0 } else { costs.room(function) });
    for &block in graph.order() {
        let is_latch: bool = graph.successors(block).iter().any(|&to| graph.rank(to) < graph.rank(block));
        let size: usize = function.block_size(block);
        if !is_latch
            || size > MAX_SIZE
            || graph.heads_cycle(block)
            || !matches!(function.blocks[block].exit, Exit::Branch(..))
        {
            continue;
        }
        let mut jumps: Vec<EdgeId> = incoming[block].to_vec();
        jumps.retain(|edge| matches!(function.blocks[edge.from].exit, Exit::Jump(_)));
        // One arm can run straight into the original.
        for &edge in jumps.iter().skip(1) {
            let Some(left) = room.checked_sub(size) else { break };
            room = left;
            function.edge_mut(edge).to = copier.copy(function, &[block]).blocks[&block];
        }
    }
    copier.finish(function);
}
