//! Removes the arguments from the edges of branches, so that the copies for them have a place.
//!
//! ```text
//! branch %0, b1(%1), b2
//! branch %0, b3, b2    b3: jump b1(%1)
//! ```
//!
//! An edge that closes a loop keeps them. It is nearly always taken, so its copies can stand before
//! the branch, which saves a jump in every round.

use terrace_machine::tables::Isa;

use crate::Pass;
use crate::graph::Graph;
use crate::ssa::{Block, Exit, Function};

pub fn pass() -> Pass {
    super::on_ssa("split-edges", "Gives the arguments on a branch's edges blocks of their own", run)
}

fn run(function: &mut Function, _: &Isa) {
    let mut graph: Option<Graph<Block>> = None;
    for block in function.blocks.keys() {
        let closes_loops: bool = match &function.blocks[block].exit {
            Exit::Branch(_, [then, otherwise]) => then.to != otherwise.to,
            Exit::Table(..) => false,
            _ => continue,
        };
        for id in function.outgoing(block) {
            if function.edge(id).args.is_empty() {
                continue;
            }
            let graph: &Graph<Block> = graph.get_or_insert_with(|| function.graph());
            if !closes_loops || graph.rank(function.edge(id).to) > graph.rank(block) {
                function.split_edge(id);
            }
        }
    }
}
