//! Moves arithmetic down into the branch that needs it, or out of the loop after which it is used.
//!
//! ```text
//! t = a * b; if (c) return t;
//! if (c) { t = a * b; return t; }
//! ```
//!
//! The new place is dominated by the old one and dominates every use, so the operands are there
//! and are still the same. It lies in no further loop, so it runs no more often.

use cranelift_entity::SecondaryMap;

use crate::Pass;
use crate::graph::{Dominators, Graph, Loops};
use crate::ssa::{Block, EdgeId, Exit, Function, Operand, Value};

pub fn pass() -> Pass {
    super::local("sink", "Moves computations to the branches that need them", run)
}

/// How far up the dominator tree a search goes before it leaves the instruction where it is.
const MAX_CLIMB: usize = 24;

fn run(function: &mut Function) {
    let mut shape: Shape = Shape::new(function);
    // What is passed out of a loop needs a block on that edge to go to.
    let leaves = |edge: &EdgeId| -> bool {
        let computes = |arg: &Operand| -> bool { function.op(*arg).is_some_and(|op| op.is_arithmetic()) };
        shape
            .loops
            .around(edge.from)
            .is_some_and(|around| !shape.loops.contains(around, function.edge(*edge).to))
            && function.edge(*edge).args.iter().any(computes)
    };
    let exits: Vec<EdgeId> =
        function.blocks.keys().flat_map(|block| function.outgoing(block)).filter(leaves).collect();
    if !exits.is_empty() {
        exits.into_iter().for_each(|edge| _ = function.split_edge(edge));
        shape = Shape::new(function);
    }
    // For each value, the nearest block that dominates the uses so far. The entry stands for "too far".
    let mut needed_in: SecondaryMap<Value, Option<Block>> =
        SecondaryMap::with_capacity(function.values.len());
    let mut arrivals: SecondaryMap<Block, Vec<Value>> = SecondaryMap::new();
    for &block in shape.graph.order().iter().rev() {
        function.blocks[block]
            .exit
            .operands()
            .for_each(|operand| shape.note_use(&mut needed_in, operand, block));
        let mut insts: Vec<Value> = std::mem::take(&mut function.blocks[block].insts);
        insts.reverse();
        insts.retain(|&value| {
            let wanted: Option<Block> = needed_in[value].filter(|_| function.values[value].op.is_harmless());
            let target: Option<Block> = wanted.and_then(|wanted| shape.rarer_place(function, block, wanted));
            for &operand in function.values[value].op.operands() {
                shape.note_use(&mut needed_in, operand, target.unwrap_or(block));
            }
            target.map(|target| arrivals[target].push(value)).is_none()
        });
        insts.reverse();
        function.blocks[block].insts = insts;
    }
    for (block, values) in arrivals.iter() {
        function.blocks[block].insts.splice(..0, values.iter().rev().copied());
    }
}

struct Shape {
    graph: Graph<Block>,
    dominators: Dominators<Block>,
    loops: Loops<Block>,
}

impl Shape {
    fn new(function: &Function) -> Shape {
        let graph: Graph<Block> = function.graph();
        let dominators: Dominators<Block> = Dominators::new(&graph);
        Shape { loops: Loops::new(&graph, &dominators), graph, dominators }
    }

    fn climb(&self, from: Block) -> impl Iterator<Item = Block> {
        std::iter::successors(Some(from), |&block| self.dominators.parent(block)).take(MAX_CLIMB)
    }

    fn note_use(&self, needed_in: &mut SecondaryMap<Value, Option<Block>>, operand: Operand, block: Block) {
        if let Operand::Value(value) = operand {
            let common: Option<Block> = self
                .climb(needed_in[value].unwrap_or(block))
                .find(|&above| self.dominators.dominates(above, block));
            needed_in[value] = common.or(Some(Block::ENTRY));
        }
    }

    /// The lowest block on the way to `wanted` that only one arm of a branch reaches.
    fn rarer_place(&self, function: &Function, home: Block, wanted: Block) -> Option<Block> {
        let below_home =
            self.climb(wanted).take_while(|&block| block != home && self.dominators.dominates(home, block));
        let mut in_no_further_loop = below_home
            .filter(|&block| self.loops.around(block).is_none_or(|around| self.loops.contains(around, home)));
        in_no_further_loop.find(|&block| matches!(self.graph.predecessors(block), [only] if !matches!(function.blocks[*only].exit, Exit::Jump(_))))
    }
}
