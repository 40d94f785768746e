//! Removes the instructions, parameters and slots that nothing needs.
//!
//! ```text
//! %1 = mul %a, %b; return %a
//! return %a
//! ```
//!
//! Stores, calls and the operands of exits are needed, and so is all that they use. An argument is
//! needed only if its parameter is, so a counter that only feeds itself goes too. Branches all
//! stay, and an endless loop with them.

use cranelift_entity::{PrimaryMap, SecondaryMap};

use crate::Pass;
use crate::graph::Lists;
use crate::ssa::{Block, EdgeId, Function, Inst, Op, Operand, Slot, SlotData, Value};

pub fn pass() -> Pass {
    super::local("dce", "Removes what nothing needs", run)
}

pub(super) fn run(function: &mut Function) {
    let needed: SecondaryMap<Value, bool> = needed(function);
    function.retain_params(|param| needed[param]);
    function.blocks.values_mut().for_each(|data| data.insts.retain(|&value| needed[value]));
    remove_slots(function);
    if 3 * needed.values().filter(|&&is_needed| is_needed).count() < 2 * function.values.len() {
        compact(function);
    }
}

fn needed(function: &Function) -> SecondaryMap<Value, bool> {
    let incoming: Lists<Block, EdgeId> = function.incoming(&function.graph());
    let mut params: SecondaryMap<Value, Option<(Block, u32)>> =
        SecondaryMap::with_capacity(function.values.len());
    let mut work: Vec<Value> = Vec::new();
    for (block, data) in &function.blocks {
        data.params.iter().zip(0..).for_each(|(&param, index)| params[param] = Some((block, index)));
        work.extend(data.insts.iter().filter(|&&value| function.values[value].op.has_effect()));
        work.extend(data.exit.operand().and_then(Operand::as_value));
    }
    let mut needed: SecondaryMap<Value, bool> = SecondaryMap::new();
    needed.resize(function.values.len());
    while let Some(value) = work.pop() {
        if std::mem::replace(&mut needed[value], true) {
            continue;
        }
        match params[value] {
            Some((block, index)) => work.extend(
                incoming[block]
                    .iter()
                    .filter_map(|&edge| function.edge(edge).args[index as usize].as_value()),
            ),
            None => work
                .extend(function.values[value].op.operands().iter().filter_map(|operand| operand.as_value())),
        }
    }
    needed
}

fn remove_slots(function: &mut Function) {
    let old: PrimaryMap<Slot, SlotData> = std::mem::take(&mut function.slots);
    let mut slots: PrimaryMap<Slot, SlotData> = PrimaryMap::new();
    let mut renamed: SecondaryMap<Slot, Option<Slot>> = SecondaryMap::new();
    for block in function.blocks.keys().filter(|_| !old.is_empty()) {
        function.for_each_operand(block, |operand| {
            if let Operand::Slot(slot) = operand {
                renamed[slot] = Some(slot);
            }
        });
    }
    renamed.values_mut().flatten().for_each(|slot| *slot = slots.push(old[*slot]));
    for block in function.blocks.keys().filter(|_| slots.len() < old.len()) {
        function.map_operands(block, |operand| match operand {
            Operand::Slot(slot) => renamed[slot].map_or(operand, Operand::Slot),
            _ => operand,
        });
    }
    function.slots = slots;
}

/// Renumbers the values, since the tables of every pass have room for the garbage too.
fn compact(function: &mut Function) {
    let mut old: PrimaryMap<Value, Inst> = std::mem::take(&mut function.values);
    let mut renamed: SecondaryMap<Value, Value> = SecondaryMap::with_default(Value::from_u32(0));
    renamed.resize(old.len());
    function.values.reserve(function.blocks.values().map(|data| data.params.len() + data.insts.len()).sum());
    for value in function.blocks.values_mut().flat_map(|data| data.params.iter_mut().chain(&mut data.insts)) {
        let inst: &mut Inst = &mut old[*value];
        renamed[*value] =
            function.values.push(Inst { op: std::mem::replace(&mut inst.op, Op::Param), ..*inst });
        *value = renamed[*value];
    }
    for block in function.blocks.keys() {
        function
            .map_operands(block, |operand| operand.as_value().map_or(operand, |value| renamed[value].into()));
    }
}
