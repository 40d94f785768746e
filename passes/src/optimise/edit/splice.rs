//! Puts a copy of a function in place of a call.

use cranelift_entity::EntityRef;
use smallvec::smallvec;
use terrace_base::Span;

use crate::ssa::{Block, BlockData, Edge, Exit, Function, Op, Operand, Slot, Value};

/// The call must be in the block. What follows it there moves to a new block.
pub fn splice(into: &mut Function, block: Block, call: Value, callee: &Function) {
    let data: &mut BlockData = &mut into.blocks[block];
    let position: usize =
        data.insts.iter().rposition(|&value| value == call).expect("the call is in the block");
    let insts: Vec<Value> = data.insts.drain(position..).skip(1).collect();
    let span: Span = std::mem::replace(&mut data.exit_span, into.values[call].span);
    let exit: Exit = std::mem::replace(&mut data.exit, Exit::Unreachable);
    let after: Block = into.blocks.push(BlockData { params: vec![call], insts, exit, exit_span: span });
    let (blocks, slots, values): (usize, usize, usize) =
        (into.blocks.len(), into.slots.len(), into.values.len());
    let op: Op = std::mem::replace(&mut into.values[call].op, Op::Param);
    into.blocks[block].exit = Exit::Jump(Edge { to: Block::new(blocks), args: op.operands()[1..].into() });
    callee.slots.values().for_each(|&slot| _ = into.slots.push(slot));
    callee.values.values().for_each(|inst| _ = into.values.push(inst.clone()));
    for mut data in callee.blocks.values().cloned() {
        data.params
            .iter_mut()
            .chain(&mut data.insts)
            .for_each(|value| *value = Value::new(values + value.index()));
        data.exit.edges_mut().iter_mut().for_each(|edge| edge.to = Block::new(blocks + edge.to.index()));
        if let Exit::Return(result) = data.exit {
            data.exit = Exit::Jump(Edge { to: after, args: smallvec![result.unwrap_or(Operand::Int(0))] });
        }
        let block: Block = into.blocks.push(data);
        into.map_operands(block, |operand| match operand {
            Operand::Value(value) => Value::new(values + value.index()).into(),
            Operand::Slot(slot) => Operand::Slot(Slot::new(slots + slot.index())),
            Operand::Int(_) | Operand::Symbol(_) => operand,
        });
    }
}
