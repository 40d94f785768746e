//! A hash of an item's structure, which like its text ignores how blocks and values are numbered.

use std::hash::{Hash, Hasher};
use std::mem::discriminant;

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHasher;

use super::{Block, BlockData, Function, Item, Op, Operand, Value};
use crate::graph::Graph;

pub fn of(item: &Item) -> u64 {
    let mut hasher: FxHasher = FxHasher::default();
    (item.name(), item.is_exported()).hash(&mut hasher);
    match item {
        Item::Data(data) => (data.read_only, data.align, &data.contents).hash(&mut hasher),
        Item::Function(function) => hash_function(function, &mut hasher),
    }
    hasher.finish()
}

fn hash_function(function: &Function, hasher: &mut FxHasher) {
    function.returns_address.hash(hasher);
    function.slots.values().for_each(|slot| (slot.size, slot.align).hash(hasher));
    let graph: Graph<Block> = function.graph();
    let mut numbers: SecondaryMap<Value, u32> = SecondaryMap::with_capacity(function.values.len());
    let mut count: u32 = 0;
    let renumbered = |numbers: &SecondaryMap<Value, u32>, operand: Operand| -> Operand {
        operand.as_value().map_or(operand, |value| Value::from_u32(numbers[value]).into())
    };
    for &block in graph.order() {
        let data: &BlockData = &function.blocks[block];
        for &value in data.params.iter().chain(&data.insts) {
            let op: &Op = &function.values[value].op;
            (discriminant(op), op.operands().len()).hash(hasher);
            match op {
                Op::Unary(op, _) => op.hash(hasher),
                Op::Binary(op, _) => op.hash(hasher),
                Op::Load(width, _) | Op::Store(width, _) => width.hash(hasher),
                Op::Param | Op::Choose(_) | Op::Call(_) => {}
            }
            op.operands().iter().for_each(|&operand| renumbered(&numbers, operand).hash(hasher));
            numbers[value] = count;
            count += 1;
        }
        (count, discriminant(&data.exit)).hash(hasher);
        data.exit.operands().for_each(|operand| renumbered(&numbers, operand).hash(hasher));
        data.exit.edges().iter().for_each(|edge| graph.rank(edge.to).hash(hasher));
    }
}
