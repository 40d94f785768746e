//! Duplicates blocks. A value and its copies are assignments to one variable, so when the new
//! edges are in place, each use is given whichever of them reaches it.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use super::{Variable, Variables};
use crate::graph::Lists;
use crate::ssa::{Block, BlockData, Function, Inst, Operand, Value};

#[derive(Default)]
pub struct Copier {
    /// Each copied value, with the block and the value of one copy.
    copies: Vec<(Value, (Block, Value))>,
}

/// Where the parts of one copy are.
#[derive(Default)]
pub struct Copy {
    pub blocks: FxHashMap<Block, Block>,
    values: FxHashMap<Value, Value>,
}

impl Copier {
    /// Copies blocks that are entered only through the first, with dominators listed first.
    /// Edges back to the first block still lead to the original. Copies may not be copied again.
    pub fn copy(&mut self, function: &mut Function, blocks: &[Block]) -> Copy {
        let mut copy: Copy = Copy::default();
        for &block in blocks {
            let (new, mut data): (Block, BlockData) =
                (function.blocks.next_key(), function.blocks[block].clone());
            for value in data.params.iter_mut().chain(&mut data.insts) {
                let inst: Inst = function.values[*value].clone();
                let original: Value = std::mem::replace(value, function.values.push(inst));
                copy.values.insert(original, *value);
                self.copies.push((original, (new, *value)));
            }
            copy.blocks.insert(block, function.blocks.push(data));
            function.map_operands(new, |operand| copy.operand(operand));
        }
        for block in blocks {
            for edge in function.blocks[copy.blocks[block]].exit.edges_mut() {
                edge.to =
                    copy.blocks.get(&edge.to).copied().filter(|_| edge.to != blocks[0]).unwrap_or(edge.to);
            }
        }
        copy
    }

    /// Restores SSA form, and removes the blocks that are no longer reached.
    pub fn finish(self, function: &mut Function) {
        if !self.copies.is_empty() {
            self.reconnect_uses(function);
        }
        function.remove_unreachable();
    }

    fn reconnect_uses(&self, function: &mut Function) {
        let copies: Lists<Value, (Block, Value)> =
            Lists::from_pairs(function.values.len(), self.copies.iter().copied());
        let homes: SecondaryMap<Value, Block> = function.homes();
        let mut variables: Variables = Variables::new(function);
        let mut uses: Vec<(Value, Block)> = Vec::new();
        for &block in variables.graph.order() {
            function.for_each_operand(block, |operand| {
                let value: Option<Value> = operand.as_value().filter(|&value| !copies[value].is_empty());
                uses.extend(value.filter(|&value| homes[value] != block).map(|value| (value, block)));
            });
        }
        uses.sort_by_key(|&(value, _)| value);
        uses.dedup();
        // Arguments that are added from here on are right already, and must not be looked at.
        let arity: Vec<usize> = function.blocks.values().map(|data| data.params.len()).collect();
        let mut reaching: FxHashMap<(Value, Block), Operand> = FxHashMap::default();
        for group in uses.chunk_by(|a, b| a.0 == b.0) {
            let value: Value = group[0].0;
            let assignments = copies[value].iter().copied().chain([(homes[value], value)]);
            let mut variable: Variable = variables
                .declare(function.values[value].name, assignments.map(|(block, copy)| (block, copy.into())));
            for &(_, block) in group {
                reaching.insert((value, block), variables.at_start(function, &mut variable, block));
            }
        }
        for &block in variables.graph.order() {
            let data: &mut BlockData = &mut function.blocks[block];
            let reconnect = |operand: &mut Operand| {
                let copied: Option<Value> = operand.as_value().filter(|&value| !copies[value].is_empty());
                *operand =
                    copied.and_then(|value| reaching.get(&(value, block)).copied()).unwrap_or(*operand);
            };
            for &value in &data.insts {
                function.values[value].op.operands_mut().iter_mut().for_each(reconnect);
            }
            let own: usize = data.exit.operand().iter().len();
            data.exit.operands_mut().take(own).for_each(reconnect);
            for edge in data.exit.edges_mut() {
                edge.args[..arity[edge.to.as_u32() as usize]].iter_mut().for_each(reconnect);
            }
        }
    }
}

impl Copy {
    fn operand(&self, operand: Operand) -> Operand {
        operand.as_value().and_then(|value| self.values.get(&value)).map_or(operand, |&copy| copy.into())
    }
}
