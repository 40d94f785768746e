//! Copies trips of a counted loop.

use terrace_base::BinaryOp::Ne;

use super::{Copier, Copy};
use crate::optimise::Costs;
use crate::optimise::analysis::{Cycle, ExitTest, Nest};
use crate::ssa::{EdgeId, Exit, Function, Op, Value};

/// Offers `unroll` each innermost loop that ends on equality and calls nothing, with its size.
pub fn for_counted_loops(
    function: &mut Function,
    costs: &Costs,
    unroll: impl Fn(&mut Unroller<'_>, usize) -> Option<()>,
) {
    let Some(mut nest) = Nest::new(function) else { return };
    let mut copier: Copier = Copier::default();
    let limit: usize = function.values.len() + costs.room(function);
    for cycle in nest.cycles() {
        let calls = |value: Value| -> bool { matches!(function.values[value].op, Op::Call(_)) };
        if nest.loops.is_innermost(cycle.id)
            && function.values.len() <= limit
            && !nest.insts(function, cycle).any(calls)
            && let Some(test) = nest.exit_test(function, cycle).filter(|test| test.op == Ne)
        {
            let size: usize = nest.size(function, cycle);
            unroll(&mut Unroller { function, nest: &mut nest, copier: &mut copier, cycle, test }, size);
        }
    }
    copier.finish(function);
}

pub struct Unroller<'a> {
    pub function: &'a mut Function,
    pub nest: &'a mut Nest,
    copier: &'a mut Copier,
    pub cycle: Cycle,
    pub test: ExitTest,
}

impl Unroller<'_> {
    /// Sends an edge to the header through a copy of the body, and returns the copy's edge back.
    pub fn add_trip(&mut self, edge: EdgeId, may_be_last: bool) -> EdgeId {
        let copy: Copy = self.copier.copy(self.function, self.nest.blocks(self.cycle));
        self.function.edge_mut(edge).to = copy.blocks[&self.cycle.header];
        let back: EdgeId = EdgeId { from: copy.blocks[&self.test.back.from], ..self.test.back };
        if may_be_last { back } else { self.always_take(back) }
    }

    pub fn always_take(&mut self, edge: EdgeId) -> EdgeId {
        self.function.blocks[edge.from].exit = Exit::Jump(self.function.edge(edge).clone());
        EdgeId { index: 0, ..edge }
    }
}
