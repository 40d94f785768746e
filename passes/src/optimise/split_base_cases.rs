//! Separates the quick way out of a recursive function, so that `inline` can put it into the
//! callers. In a tree recursion, that saves the half of all calls that end at once.
//!
//! ```text
//! f(t) { if (t == 0) return 0; rest }
//! f(t) { if (t == 0) return 0; return f.rest(t); }   f.rest(t) { rest }
//! ```
//!
//! The entry block has no effect, so it may run again at the start of the second function.

use cranelift_entity::EntityRef;
use terrace_base::{Name, Span};

use super::analysis::{CallGraph, ItemId};
use super::{Costs, dce};
use crate::Pass;
use crate::ssa::{Block, Edge, EdgeId, Exit, Function, Item, Op, Operand, Value};

pub fn pass() -> Pass {
    super::global("split-base-cases", "Splits the quick way out off a recursive function", |items, cx| {
        run(items, &Costs::new(cx))
    })
}

const SUFFIX: &str = ".rest";
/// Small enough to be inlined anywhere.
const MAX_SIZE: usize = 10;

fn run(items: &mut Vec<Item>, costs: &Costs) {
    let calls: CallGraph = CallGraph::new(items);
    for index in 0..items.len() {
        let id: ItemId = ItemId::new(index);
        let Item::Function(function) = &mut items[index] else { continue };
        if costs.for_size || !calls.callees(id).contains(&id) || function.name.as_str().ends_with(SUFFIX) {
            continue;
        }
        let name: Name = Name::new(&format!("{}{SUFFIX}", function.name));
        let split =
            |index: u32| -> Option<(u32, Function)> { Some((index, quick_part(function, index, name)?)) };
        if let Some((slow, quick)) = split(0).or_else(|| split(1)).filter(|_| calls.function(name).is_none())
        {
            let mut rest: Function = Function { name, exported: false, ..std::mem::replace(function, quick) };
            rest.blocks[Block::ENTRY].exit =
                Exit::Jump(rest.edge(EdgeId { from: Block::ENTRY, index: slow }).clone());
            rest.remove_unreachable();
            items.push(Item::Function(rest));
        }
    }
}

/// The function with a call of `rest` in place of one arm of its first branch, if that is small.
fn quick_part(function: &Function, slow: u32, rest: Name) -> Option<Function> {
    let has_effect = |&value: &Value| -> bool { function.values[value].op.has_effect() };
    if !matches!(function.blocks[Block::ENTRY].exit, Exit::Branch(..))
        || function.blocks[Block::ENTRY].insts.iter().any(has_effect)
    {
        return None;
    }
    let mut quick: Function = function.clone();
    let span: Span = function.blocks[Block::ENTRY].exit_span;
    let block: Block = quick.add_exit(Exit::Unreachable, span);
    let args = function.blocks[Block::ENTRY].params.iter().map(|&param| Operand::Value(param));
    let call: Value =
        quick.append(block, Op::Call(std::iter::once(Operand::Symbol(rest)).chain(args).collect()), span);
    let has_result: bool = function.blocks.values().any(|data| matches!(data.exit, Exit::Return(Some(_))));
    quick.blocks[block].exit = Exit::Return(has_result.then_some(call.into()));
    *quick.edge_mut(EdgeId { from: Block::ENTRY, index: slow }) = Edge::to(block);
    quick.remove_unreachable();
    dce::run(&mut quick);
    let calls: usize = quick.insts().filter(|&value| matches!(quick.values[value].op, Op::Call(_))).count();
    (calls == 1 && quick.size() <= MAX_SIZE && quick.slots.is_empty()).then_some(quick)
}
