//! Removes branches that have no choice, blocks that only jump on, and unreachable blocks, and
//! joins a block to its only predecessor.
//!
//! ```text
//! branch 1, b1, b2; b1: jump b3(%x); b2: jump b3(0); b3(%y): return %y
//! return %x
//! ```
//!
//! Every path runs the same instructions on the same values as before.

use cranelift_entity::SecondaryMap;

use crate::Pass;
use crate::graph::Graph;
use crate::ssa::{Block, BlockData, Edge, Exit, Function, Operand, Substitution, Value};

pub fn pass() -> Pass {
    super::local("simplify-cfg", "Removes empty and unreachable blocks, and joins others", run)
}

/// Each step can make work for the others, but rarely more than this often.
const MAX_ROUNDS: usize = 4;

fn run(function: &mut Function) {
    fold_exits(function);
    for _ in 0..MAX_ROUNDS {
        let graph: Graph<Block> = function.graph();
        skip_empty_blocks(function, &graph);
        fold_exits(function);
        function.remove_unreachable();
        join_blocks(function);
        if !fold_exits(function) {
            break;
        }
    }
    function.remove_unreachable();
}

fn fold_exits(function: &mut Function) -> bool {
    function.blocks.values_mut().fold(false, |changed, data| data.exit.fold() | changed)
}

/// Goes backwards, so that a chain of empty blocks is skipped in one step.
fn skip_empty_blocks(function: &mut Function, graph: &Graph<Block>) {
    let is_empty = |data: &BlockData| -> bool { data.insts.is_empty() && matches!(data.exit, Exit::Jump(_)) };
    let has_params: bool = function.blocks.values().any(|data| is_empty(data) && !data.params.is_empty());
    let uses: SecondaryMap<Value, u32> = if has_params { function.use_counts() } else { SecondaryMap::new() };
    let mut shared: SecondaryMap<Value, bool> = SecondaryMap::new();
    // A parameter that is used beyond the jump needs its block.
    for data in function.blocks.values().filter(|data| is_empty(data)) {
        for &param in &data.params {
            shared[param] =
                uses[param] as usize != data.exit.operands().filter(|&arg| arg == param.into()).count();
        }
    }
    for &block in graph.order().iter().rev() {
        for id in function.outgoing(block) {
            let edge: &Edge = function.edge(id);
            let middle: &BlockData = &function.blocks[edge.to];
            if !is_empty(middle)
                || graph.heads_cycle(edge.to)
                || middle.params.iter().any(|&param| shared[param])
            {
                continue;
            }
            let mut onwards: Edge = middle.exit.edges()[0].clone();
            for arg in &mut onwards.args {
                *arg = middle
                    .params
                    .iter()
                    .position(|&param| *arg == param.into())
                    .map_or(*arg, |index| edge.args[index]);
            }
            *function.edge_mut(id) = onwards;
        }
    }
}

/// The joined blocks are left behind empty and unreachable.
fn join_blocks(function: &mut Function) {
    let graph: Graph<Block> = function.graph();
    let mut substitution: Substitution = Substitution::default();
    for &block in graph.order() {
        while let Exit::Jump(edge) = &function.blocks[block].exit
            && graph.predecessors(edge.to).len() == 1
        {
            let args: Vec<Operand> = edge.args.to_vec();
            let Ok([first, second]) = function.blocks.get_disjoint_mut([block, edge.to]) else { break };
            second.params.drain(..).zip(args).for_each(|(param, arg)| substitution.replace(param, arg));
            first.insts.append(&mut second.insts);
            (first.exit, first.exit_span) =
                (std::mem::replace(&mut second.exit, Exit::Unreachable), second.exit_span);
        }
    }
    substitution.apply(function);
}
