//! Small changes to a function that keep its parts consistent.

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};
use terrace_base::Span;

use super::{Block, BlockData, Edge, EdgeId, Exit, Function, Op, Operand, Value};
use crate::graph::Graph;

/// Values that are to be replaced, all in one walk over the function.
#[derive(Default)]
pub struct Substitution {
    by: SecondaryMap<Value, Option<Operand>>,
}

impl Substitution {
    /// `by` may itself be replaced, as long as no cycle forms.
    pub fn replace(&mut self, value: Value, by: impl Into<Operand>) {
        self.by[value] = Some(by.into());
    }

    /// What the operand will be in the end.
    pub fn resolve(&mut self, mut operand: Operand) -> Operand {
        while let Operand::Value(value) = operand
            && let Some(next) = self.by[value]
        {
            // Halving the path keeps long chains cheap.
            operand = next.as_value().and_then(|next| self.by[next]).unwrap_or(next);
            self.by[value] = Some(operand);
        }
        operand
    }

    pub fn resolve_all<'a>(&mut self, operands: impl IntoIterator<Item = &'a mut Operand>) {
        operands.into_iter().for_each(|operand| *operand = self.resolve(*operand));
    }

    /// Rewrites all uses, and removes the replaced instructions and parameters.
    pub fn apply(mut self, function: &mut Function) {
        if self.by.is_empty() {
            return;
        }
        function.retain_params(|param| self.by[param].is_none());
        for data in function.blocks.values_mut() {
            data.insts.retain(|&value| self.by[value].is_none());
            for &value in &data.insts {
                self.resolve_all(function.values[value].op.operands_mut());
            }
            self.resolve_all(data.exit.operands_mut());
        }
    }
}

impl Exit {
    /// Makes it a jump if it has no choice, and says whether it did.
    pub fn fold(&mut self) -> bool {
        let (Some(operand), [first, others @ ..]) = (self.operand(), self.edges()) else { return false };
        let decided: Option<&Edge> = operand.as_int().and_then(|int| self.taken(int));
        let only: Option<&Edge> = decided.or(others.iter().all(|other| other == first).then_some(first));
        only.cloned().map(|edge| *self = Exit::Jump(edge)).is_some()
    }
}

impl Function {
    pub fn edge_mut(&mut self, id: EdgeId) -> &mut Edge {
        &mut self.blocks[id.from].exit.edges_mut()[id.index as usize]
    }

    /// Adds a parameter, for which the caller then adds an argument to every edge.
    pub fn add_param(&mut self, block: Block) -> Value {
        let param: Value = self.add_value(Op::Param, self.blocks[block].exit_span);
        self.blocks[block].params.push(param);
        param
    }

    /// Adds an instruction at the end of a block.
    pub fn append(&mut self, block: Block, op: Op, span: Span) -> Value {
        let value: Value = self.add_value(op, span);
        self.blocks[block].insts.push(value);
        value
    }

    /// Adds a block that has only this exit.
    pub fn add_exit(&mut self, exit: Exit, exit_span: Span) -> Block {
        self.blocks.push(BlockData { params: Vec::new(), insts: Vec::new(), exit, exit_span })
    }

    /// Adds a block that takes the same parameters as `to`, and hands them on.
    pub fn add_relay(&mut self, to: Block, span: Span) -> Block {
        let block: Block = self.add_exit(Exit::Unreachable, span);
        self.relay(block, to);
        block
    }

    /// Makes an empty block into a relay.
    pub fn relay(&mut self, block: Block, to: Block) {
        let mut onwards: Edge = Edge::to(to);
        for param in self.blocks[to].params.clone() {
            let own: Value = self.add_param(block);
            self.values[own].name = self.values[param].name;
            onwards.args.push(own.into());
        }
        self.blocks[block].exit = Exit::Jump(onwards);
    }

    /// Puts an empty block on the edge.
    pub fn split_edge(&mut self, id: EdgeId) -> Block {
        let middle: Block = self.blocks.next_key();
        let onwards: Edge = std::mem::replace(self.edge_mut(id), Edge::to(middle));
        self.add_exit(Exit::Jump(onwards), self.blocks[id.from].exit_span)
    }

    /// Removes the other parameters with their arguments. Those of the function itself stay.
    pub fn retain_params(&mut self, keep: impl Fn(Value) -> bool) {
        if self.blocks.values().skip(1).flat_map(|data| &data.params).all(|&param| keep(param)) {
            return;
        }
        for block in self.blocks.keys() {
            let mut exit: Exit = std::mem::replace(&mut self.blocks[block].exit, Exit::Unreachable);
            for edge in exit.edges_mut() {
                let mut params: std::slice::Iter<'_, Value> = self.blocks[edge.to].params.iter();
                edge.args.retain(|_| params.next().is_some_and(|&param| keep(param)));
            }
            self.blocks[block].exit = exit;
        }
        self.blocks.values_mut().skip(1).for_each(|data| data.params.retain(|&param| keep(param)));
    }

    /// Removes the blocks that the entry does not reach, and renumbers the others.
    pub fn remove_unreachable(&mut self) {
        let graph: Graph<Block> = self.graph();
        if graph.order().len() == self.blocks.len() {
            return;
        }
        let mut old: PrimaryMap<Block, BlockData> = std::mem::take(&mut self.blocks);
        for &block in graph.order() {
            let new: Block = self.add_block();
            std::mem::swap(&mut self.blocks[new], &mut old[block]);
            for edge in self.blocks[new].exit.edges_mut() {
                edge.to = Block::new(graph.rank(edge.to) as usize);
            }
        }
    }

    /// Replaces every operand in the block by what `map` gives for it.
    pub fn map_operands(&mut self, block: Block, mut map: impl FnMut(Operand) -> Operand) {
        let data: &mut BlockData = &mut self.blocks[block];
        for &value in &data.insts {
            self.values[value].op.operands_mut().iter_mut().for_each(|operand| *operand = map(*operand));
        }
        data.exit.operands_mut().for_each(|operand| *operand = map(*operand));
    }
}
