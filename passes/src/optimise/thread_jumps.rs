//! Sends an edge past a branch whose outcome that edge decides.
//!
//! ```text
//! jump b1(0); b1(%found): branch %found, b2, b3
//! jump b3
//! ```
//!
//! The edge gets its own copy of the small block with the branch, so the same instructions run.
//! Headers of cycles are left alone: each copy then shortens a path without a cycle, which cannot
//! go on for ever, and loops keep their one entry.

use smallvec::SmallVec;

use super::Costs;
use super::edit::Copier;
use crate::Pass;
use crate::graph::{Graph, Lists};
use crate::ssa::{Binary, Block, BlockData, EdgeId, Exit, Function, Operand, Value};

pub fn pass() -> Pass {
    super::weighing("thread-jumps", "Sends edges past branches that they decide", run)
}

fn run(function: &mut Function, costs: &Costs) {
    let graph: Graph<Block> = function.graph();
    let incoming: Lists<Block, EdgeId> = function.incoming(&graph);
    let (mut copier, mut room): (Copier, usize) = (Copier::default(), costs.room(function));
    let max_insts: usize = if costs.for_size { 1 } else { 6 };
    // Successors go first, so that a copy inherits the edges that were threaded out of its block.
    for &block in graph.order().iter().rev() {
        let data: &BlockData = &function.blocks[block];
        let branches: bool = !data.exit.edges().is_empty() && data.exit.operand().is_some();
        if !branches || data.insts.len() > max_insts || incoming[block].len() < 2 || graph.heads_cycle(block)
        {
            continue;
        }
        for &edge in &incoming[block] {
            let outcome: Option<i32> = outcome(function, edge);
            if outcome.is_none() && !passes_its_condition(function, edge) {
                continue;
            }
            // A copy that only branches takes no more room than the jump that it replaces.
            let Some(left) = room.checked_sub(function.blocks[block].insts.len().saturating_sub(1)) else {
                continue;
            };
            room = left;
            let copy: Block = copier.copy(function, &[block]).blocks[&block];
            function.edge_mut(edge).to = copy;
            let exit: &mut Exit = &mut function.blocks[copy].exit;
            if let Some(taken) = outcome.and_then(|outcome| exit.taken(outcome)) {
                *exit = Exit::Jump(taken.clone());
            }
        }
    }
    copier.finish(function);
}

/// The operand of the exit of the edge's target, if the edge fixes it.
fn outcome(function: &Function, id: EdgeId) -> Option<i32> {
    let target: &BlockData = &function.blocks[function.edge(id).to];
    let passed = |operand: Operand| -> Operand {
        let index: Option<usize> = target.params.iter().position(|&param| operand == param.into());
        index.map_or(operand, |index| function.edge(id).args[index])
    };
    let mut results: SmallVec<[(Value, i32); 6]> = SmallVec::new();
    let known = |results: &[(Value, i32)], operand: Operand| -> Option<i32> {
        let computed = results.iter().find(|(value, _)| operand == (*value).into());
        computed.map(|&(_, int)| int).or(passed(operand).as_int())
    };
    for &value in &target.insts {
        let result: Option<i32> = function.values[value].op.evaluate(|operand| known(&results, operand));
        results.extend(result.map(|int| (value, int)));
    }
    known(&results, target.exit.operand()?).or_else(|| {
        // The edge's own branch may have asked the same question.
        let (asked, x, y): Binary = function.condition(id)?;
        let (op, a, b): Binary = function.condition(EdgeId { from: function.edge(id).to, index: 0 })?;
        let same: bool = (passed(a), passed(b)) == (x, y) && (op == asked || op.negated() == Some(asked));
        same.then_some((op == asked).into())
    })
}

/// Whether a comparison is made only to be passed to a block that does nothing but branch on it.
fn passes_its_condition(function: &Function, id: EdgeId) -> bool {
    let target: &BlockData = &function.blocks[function.edge(id).to];
    let index: Option<usize> =
        target.params.iter().position(|&param| target.exit.operand() == Some(param.into()));
    matches!((&function.blocks[id.from].exit, &target.exit), (Exit::Jump(_), Exit::Branch(..)))
        && target.insts.is_empty()
        && index.is_some_and(|index| function.is_comparison(function.edge(id).args[index]))
}
