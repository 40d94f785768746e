//! Replaces a call by a copy of the function that it calls.
//!
//! ```text
//! %1 = call @twice(%x); ...
//! jump b1(%x); b1(%n): %2 = add %n, %n; jump b2(%2); b2(%1): ...
//! ```
//!
//! Arguments become the copy's parameters, and each return a jump. Callees are done before their
//! callers. Callers stop growing at a fixed size, which also ends the inlining of recursion.

use cranelift_entity::{EntityRef, SecondaryMap};
use smallvec::smallvec;
use terrace_base::Span;

use super::Costs;
use super::analysis::{CallGraph, ItemId};
use crate::Pass;
use crate::graph::{Dominators, Graph, Loops};
use crate::ssa::{Block, BlockData, Edge, Exit, Function, Item, Op, Operand, Slot, Value};

pub fn pass() -> Pass {
    super::global("inline", "Replaces calls by copies of their callees", |items, cx| {
        run(items, &Costs::new(cx))
    })
}

/// What a call costs besides its arguments.
const CALL_SIZE: usize = 3;
const MAX_SMALL: usize = 16;
/// The largest callee where the call is likely to run often.
const MAX_HOT: usize = 120;
/// The largest callee that moves into its only caller.
const MAX_MOVED: usize = 1000;
const MAX_CALLER: usize = 2500;
/// The size up to which recursion is unfolded.
const MAX_RECURSIVE: usize = 100;
/// Slots add up, so a deep recursion must not get large ones.
const MAX_FRAME: u64 = 256;

fn run(items: &mut Vec<Item>, costs: &Costs) {
    let calls: CallGraph = CallGraph::new(items);
    let mut inliner: Inliner<'_> = Inliner {
        private_calls: calls.private_calls(items),
        sizes: items.iter().map(|item| item.as_function().map_or(0, Function::size)).collect(),
        repeated: SecondaryMap::new(),
        calls: &calls,
        costs,
    };
    let mut sites: SecondaryMap<ItemId, Vec<Site>> = SecondaryMap::new();
    for &caller in calls.components.iter().rev().flatten() {
        sites[caller] = inliner.find_sites(function(items, caller), caller);
    }
    for &caller in calls.components.iter().flatten() {
        inliner.inline_into(items, caller, &sites[caller]);
    }
    let mut ids = (0..).map(ItemId::new);
    items.retain(|_| ids.next().is_some_and(|id| inliner.sizes[id.index()] != MOVED));
}

/// The size of a function that has moved into its caller.
const MOVED: usize = usize::MAX;

#[derive(Clone, Copy)]
struct Site {
    block: Block,
    call: Value,
    callee: ItemId,
    is_hot: bool,
}

struct Inliner<'a> {
    calls: &'a CallGraph,
    costs: &'a Costs,
    private_calls: SecondaryMap<ItemId, Option<u32>>,
    sizes: Vec<usize>,
    /// Whether a loop or a recursion leads to the function.
    repeated: SecondaryMap<ItemId, bool>,
}

impl Inliner<'_> {
    /// The last call of each block comes first, so that splitting a block moves no other call.
    fn find_sites(&mut self, function: &Function, caller: ItemId) -> Vec<Site> {
        let mut sites: Vec<Site> = Vec::new();
        if self.calls.callees(caller).is_empty() {
            return sites;
        }
        self.repeated[caller] |= self.calls.is_recursive(caller);
        let graph: Graph<Block> = function.graph();
        let loops: Loops<Block> = Loops::new(&graph, &Dominators::new(&graph));
        for &block in graph.order() {
            let is_hot: bool = self.repeated[caller] || loops.depth(block) > 0;
            for &call in function.blocks[block].insts.iter().rev() {
                if let Some(callee) =
                    function.values[call].op.direct_call().and_then(|(name, _)| self.calls.function(name))
                {
                    self.repeated[callee] |= is_hot;
                    sites.push(Site { block, call, callee, is_hot });
                }
            }
        }
        // The deepest loops get the room first.
        sites.sort_by_key(|site| std::cmp::Reverse(loops.depth(site.block)));
        sites
    }

    fn inline_into(&mut self, items: &mut [Item], caller: ItemId, sites: &[Site]) {
        let (own_size, mut own_body): (usize, Option<Function>) = (self.sizes[caller.index()], None);
        let mut chosen: Vec<Site> = Vec::new();
        for site in sites {
            let size: usize = if site.callee == caller { own_size } else { self.sizes[site.callee.index()] };
            if self.is_worthwhile(items, caller, site, size) {
                self.sizes[caller.index()] += size;
                chosen.push(*site);
            }
        }
        if chosen.iter().any(|site| site.callee == caller) {
            own_body = Some(function(items, caller).clone());
            // That copy keeps all its calls.
            self.calls.callees(caller).iter().for_each(|&callee| self.private_calls[callee] = None);
        }
        for site in &chosen {
            let (into, callee): (&mut Item, &Function) = match (&own_body, site.callee == caller) {
                (Some(body), true) => (&mut items[caller.index()], body),
                _ => match items.get_disjoint_mut([caller.index(), site.callee.index()]) {
                    Ok([into, Item::Function(callee)]) => (into, callee),
                    _ => continue,
                },
            };
            into.as_function_mut().into_iter().for_each(|into| splice(into, site, callee));
            if self.moves(caller, site) {
                self.sizes[site.callee.index()] = MOVED;
                continue;
            }
            // The copy's calls are further calls.
            for value in callee.insts() {
                let called =
                    callee.values[value].op.direct_call().and_then(|(name, _)| self.calls.function(name));
                called.into_iter().for_each(|id| self.private_calls[id] = None);
            }
        }
        if let (Item::Function(function), false) = (&mut items[caller.index()], chosen.is_empty()) {
            function.remove_unreachable();
        }
    }

    fn moves(&self, caller: ItemId, site: &Site) -> bool {
        self.private_calls[site.callee] == Some(1) && !self.calls.call_each_other(caller, site.callee)
    }

    fn is_worthwhile(&self, items: &[Item], caller: ItemId, site: &Site, size: usize) -> bool {
        let callee: &Function = function(items, site.callee);
        let arguments: usize = function(items, caller).values[site.call].op.operands().len() - 1;
        let frame: u64 = callee.slots.values().map(|slot| u64::from(slot.size)).sum();
        let grown: usize = self.sizes[caller.index()] + size;
        let is_leaf: bool = self.calls.callees(site.callee).is_empty();
        match () {
            _ if arguments != callee.blocks[Block::ENTRY].params.len() => false,
            _ if frame > MAX_FRAME
                && (self.repeated[caller] || !self.moves(caller, site) || frame > 256 * MAX_FRAME) =>
            {
                false
            }
            _ if is_leaf && size <= CALL_SIZE + arguments => true,
            _ if grown > MAX_CALLER => false,
            _ if self.moves(caller, site) => size <= MAX_MOVED,
            _ if self.costs.for_size => false,
            _ if site.callee == caller => grown <= MAX_RECURSIVE,
            _ if self.calls.callees(site.callee).contains(&site.callee) => false,
            _ if self.calls.is_recursive(site.callee) => size <= MAX_SMALL || grown <= MAX_RECURSIVE,
            _ => size <= if site.is_hot { MAX_HOT } else { MAX_SMALL },
        }
    }
}

fn function(items: &[Item], id: ItemId) -> &Function {
    items[id.index()].as_function().expect("the call graph holds only functions")
}

fn splice(into: &mut Function, site: &Site, callee: &Function) {
    let data: &mut BlockData = &mut into.blocks[site.block];
    let position: usize =
        data.insts.iter().rposition(|&value| value == site.call).expect("earlier calls stay in their block");
    let insts: Vec<Value> = data.insts.drain(position..).skip(1).collect();
    let span: Span = std::mem::replace(&mut data.exit_span, into.values[site.call].span);
    let exit: Exit = std::mem::replace(&mut data.exit, Exit::Unreachable);
    let after: Block = into.blocks.push(BlockData { params: vec![site.call], insts, exit, exit_span: span });
    let (blocks, slots, values): (usize, usize, usize) =
        (into.blocks.len(), into.slots.len(), into.values.len());
    let call: Op = std::mem::replace(&mut into.values[site.call].op, Op::Param);
    into.blocks[site.block].exit =
        Exit::Jump(Edge { to: Block::new(blocks), args: call.operands()[1..].into() });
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
