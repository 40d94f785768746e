//! Orders the blocks so that the jumps which would run most often are not needed.
//!
//! ```text
//! b0 { -> b2 }  b1 { ... }  b2 { ... -> b1 }
//! b0 { -> b1 }  b1 { ... -> b2 }  b2 { ... }
//! ```
//!
//! Edges join blocks into chains, in order of the jumps that they save (after Pettis and Hansen).
//! How often an edge runs is guessed: a loop goes round eight times, and other branches are even.

use cranelift_entity::{PrimaryMap, SecondaryMap};
use terrace_machine::tables::{Isa, Reg};

use super::code::{BlockData, Exit, Function};
use crate::graph::Graph;
use crate::ssa::Block;
use crate::{Cx, Goal, Pass};

const ROUNDS: f32 = 8.0;

pub fn pass() -> Pass {
    super::on_code("order-blocks", "Orders blocks so that frequent jumps become fall-throughs", run)
        .optional()
}

fn run(function: &mut Function<Reg>, isa: &Isa, cx: &Cx<'_>) {
    let graph: Graph<Block> = function.graph();
    let mut runs: SecondaryMap<Block, f32> = SecondaryMap::new();
    runs[Block::ENTRY] = 1.0;
    let mut edges: Vec<(f32, Block, Block)> = Vec::new();
    for &block in graph.order() {
        let data: &BlockData<Reg> = &function.blocks[block];
        let own: f32 = (runs[block] * if graph.heads_cycle(block) { ROUNDS } else { 1.0 }).clamp(1e-9, 1e9);
        let share = |to: Block| if function.blocks[to].depth < data.depth { 1.0 } else { ROUNDS - 1.0 };
        let (total, least): (f32, f32) =
            data.successors().map(share).fold((0.0, ROUNDS), |(sum, least), own| (sum + own, least.min(own)));
        for to in data.successors() {
            runs[to] += own * share(to) / total;
            let can_follow: bool = data.exit == Exit::Next(to)
                || data.taken().is_some()
                    && data.insts.last().is_some_and(|last| isa.form(last.form).opposite.is_some());
            // After a branch, either way can follow, and if neither does only the rarer one needs a jump.
            let saved: f32 = if cx.goal == Goal::Size { least / total } else { own * least / total };
            let is_forward: bool = graph.rank(to) > graph.rank(block);
            edges
                .extend((can_follow && (is_forward || data.taken().is_none())).then_some((saved, block, to)));
        }
    }
    edges.sort_by(|a, b| b.0.total_cmp(&a.0).then((a.1, a.2).cmp(&(b.1, b.2))));

    let (mut next, mut is_joined): (SecondaryMap<Block, Option<Block>>, SecondaryMap<Block, bool>) =
        Default::default();
    // For the two ends of each chain, the other end.
    let mut other_end: PrimaryMap<Block, Block> = function.blocks.keys().collect();
    for (_, from, to) in edges {
        if next[from].is_none() && !is_joined[to] && other_end[from] != to {
            let (head, tail): (Block, Block) = (other_end[from], other_end[to]);
            (next[from], is_joined[to], other_end[head], other_end[tail]) = (Some(to), true, tail, head);
        }
    }
    let heads = function.blocks.keys().filter(|&block| !is_joined[block]);
    let order: Vec<Block> =
        heads.flat_map(|head| std::iter::successors(Some(head), |&block| next[block])).collect();
    function.reorder(&order);
}
