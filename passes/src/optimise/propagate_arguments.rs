//! Removes the parameters that are unused or get the same constant from every call, and the
//! results that no call uses.
//!
//! ```text
//! sort(a, n) { ... }   sort(table, 100);
//! sort() { a = table; n = 100; ... }   sort();
//! ```
//!
//! This applies only to a function whose calls are all known. One that hands a parameter on to
//! itself does not change it.

use cranelift_entity::{EntityRef, SecondaryMap};

use super::analysis::{CallGraph, ItemId};
use crate::Pass;
use crate::ssa::{Block, Exit, Function, Item, Op, Operand, Value};

pub fn pass() -> Pass {
    super::global("propagate-arguments", "Removes constant and unused parameters of functions", |items, _| {
        run(items)
    })
}

#[derive(Clone, Copy, PartialEq)]
enum Argument {
    /// No call has passed anything that matters.
    Unused,
    Constant(Operand),
    Varying,
}

#[derive(Clone)]
struct Signature {
    arguments: Vec<Argument>,
    is_result_used: bool,
}

fn run(items: &mut [Item]) {
    let calls: CallGraph = CallGraph::new(items);
    let private: SecondaryMap<ItemId, Option<u32>> = calls.private_calls(items);
    if private.values().all(Option::is_none) {
        return;
    }
    let signatures: SecondaryMap<ItemId, Option<Signature>> = signatures(items, &calls, &private);
    for (index, item) in items.iter_mut().enumerate() {
        let Item::Function(function) = item else { continue };
        for value in function.blocks.values().flat_map(|data| &data.insts) {
            let op: &mut Op = &mut function.values[*value].op;
            let signature: Option<&Signature> =
                op.direct_call().and_then(|(name, _)| signatures[calls.function(name)?].as_ref());
            if let (Some(signature), Op::Call(operands)) = (signature, op) {
                let mut kept = [Argument::Varying].iter().chain(&signature.arguments);
                operands.retain(|_| kept.next() == Some(&Argument::Varying));
            }
        }
        if let Some(signature) = &signatures[ItemId::new(index)] {
            specialise(function, signature);
        }
    }
}

fn signatures(
    items: &[Item],
    calls: &CallGraph,
    private: &SecondaryMap<ItemId, Option<u32>>,
) -> SecondaryMap<ItemId, Option<Signature>> {
    let blank = |id: ItemId| -> Option<Signature> {
        let count: usize = items[id.index()].as_function()?.blocks[Block::ENTRY].params.len();
        Some(Signature { arguments: vec![Argument::Unused; count], is_result_used: false })
    };
    let mut signatures: SecondaryMap<ItemId, Option<Signature>> =
        private.iter().map(|(id, calls)| (id, calls.and_then(|_| blank(id)))).collect();
    let mut unused: Vec<(ItemId, usize)> = Vec::new();
    for &caller in calls.components.iter().flatten() {
        let Item::Function(function) = &items[caller.index()] else { continue };
        let (params, mut uses): (&[Value], SecondaryMap<Value, u32>) =
            (&function.blocks[Block::ENTRY].params, function.use_counts());
        for value in function.insts() {
            let Some((name, args)) = function.values[value].op.direct_call() else { continue };
            let Some(callee) = calls.function(name) else { continue };
            signatures[callee].take_if(|signature| signature.arguments.len() != args.len());
            let Some(signature) = &mut signatures[callee] else { continue };
            signature.is_result_used |= uses[value] > 0;
            for (index, (known, &arg)) in signature.arguments.iter_mut().zip(args).enumerate() {
                match arg {
                    Operand::Value(value) if callee == caller && value == params[index] => uses[value] -= 1,
                    Operand::Int(_) | Operand::Symbol(_)
                        if [Argument::Unused, Argument::Constant(arg)].contains(known) =>
                    {
                        *known = Argument::Constant(arg)
                    }
                    _ => *known = Argument::Varying,
                }
            }
        }
        unused
            .extend((0..params.len()).filter(|&index| uses[params[index]] == 0).map(|index| (caller, index)));
    }
    for (id, index) in unused {
        signatures[id].iter_mut().for_each(|signature| signature.arguments[index] = Argument::Unused);
    }
    signatures
}

fn specialise(function: &mut Function, signature: &Signature) {
    let mut constants: SecondaryMap<Value, Option<Operand>> = SecondaryMap::new();
    let mut arguments: std::slice::Iter<'_, Argument> = signature.arguments.iter();
    function.blocks[Block::ENTRY].params.retain(|&param| {
        match arguments.next() {
            Some(&Argument::Constant(constant)) => constants[param] = Some(constant),
            Some(Argument::Unused) => constants[param] = Some(Operand::Int(0)),
            _ => return true,
        }
        false
    });
    for block in function.blocks.keys() {
        if !constants.is_empty() {
            function.map_operands(block, |operand| {
                operand.as_value().and_then(|value| constants[value]).unwrap_or(operand)
            });
        }
        if let (Exit::Return(result), false) = (&mut function.blocks[block].exit, signature.is_result_used) {
            *result = None;
        }
    }
}
