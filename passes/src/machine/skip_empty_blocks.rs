//! Removes the blocks that have nothing left in them once their copies are gone.
//!
//! ```text
//! b0 { beq_far $a0, $zero, b1 -> b2 }  b1 { -> b3 }
//! b0 { beq_far $a0, $zero, b3 -> b2 }
//! ```

use cranelift_entity::PrimaryMap;
use terrace_machine::tables::{Isa, Reg};

use super::code::{Exit, Function};
use crate::graph::Graph;
use crate::ssa::Block;
use crate::{Cx, Pass};

pub fn pass() -> Pass {
    super::on_code("skip-empty-blocks", "Sends jumps past blocks that are empty", run)
}

fn run(function: &mut Function<Reg>, _: &Isa, _: &Cx<'_>) {
    let mut ends: PrimaryMap<Block, Block> = function.blocks.keys().collect();
    let mut any: bool = false;
    // From the back, most chains resolve in one go. An empty loop ends at one of its own blocks.
    for (block, data) in function.blocks.iter().skip(1).rev() {
        if let (Exit::Next(next), []) = (&data.exit, &data.insts[..]) {
            (ends[block], any) = (ends[*next], true);
        }
    }
    if any {
        function.blocks.values_mut().for_each(|data| data.retarget(|block| ends[ends[block]]));
        let graph: Graph<Block> = function.graph();
        function.reorder(
            &function.blocks.keys().filter(|&block| graph.is_reachable(block)).collect::<Vec<Block>>(),
        );
    }
}
