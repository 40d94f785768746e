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

use rayon::prelude::*;

use super::Costs;
use super::analysis::{CallGraph, ItemId};
use super::edit::splice;
use crate::Pass;
use crate::graph::{Dominators, Graph, Loops};
use crate::ssa::{Block, Function, Item, Value};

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
        sizes: items.par_iter().map(|item| item.as_function().map_or(0, Function::size)).collect(),
        repeated: SecondaryMap::new(),
        moved: SecondaryMap::new(),
        calls: &calls,
        costs,
    };
    let of_item = |(index, item): (usize, &Item)| {
        item.as_function()
            .filter(|_| !calls.callees(ItemId::new(index)).is_empty())
            .map(|function| find_sites(function, &calls))
    };
    let mut sites: Vec<Vec<Site>> =
        items.par_iter().enumerate().map(of_item).map(Option::unwrap_or_default).collect();
    for &caller in calls.components.iter().rev().flatten() {
        inliner.spread_heat(caller, &mut sites[caller.index()]);
    }
    for &caller in calls.components.iter().flatten() {
        inliner.inline_into(items, caller, &sites[caller.index()]);
    }
    let mut ids = (0..).map(ItemId::new);
    items.retain(|_| ids.next().is_some_and(|id| !inliner.moved[id]));
}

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
    /// Whether the function went into its only caller.
    moved: SecondaryMap<ItemId, bool>,
}

impl Inliner<'_> {
    /// Callers must come before their callees.
    fn spread_heat(&mut self, caller: ItemId, sites: &mut [Site]) {
        self.repeated[caller] |= self.calls.is_recursive(caller);
        for site in sites {
            site.is_hot |= self.repeated[caller];
            self.repeated[site.callee] |= site.is_hot;
        }
    }

    fn inline_into(&mut self, items: &mut [Item], caller: ItemId, sites: &[Site]) {
        let chosen: Vec<Site> = self.choose(items, caller, sites);
        let Some(mut body) = (!chosen.is_empty()).then(|| function(items, caller).clone()) else { return };
        for site in &chosen {
            splice(&mut body, site.block, site.call, function(items, site.callee));
        }
        // The calls in a copy are further calls, unless the original goes.
        for site in chosen.iter().filter(|site| site.callee == caller).chain(&chosen) {
            self.moved[site.callee] = self.moves(caller, site);
            let callee: &Function = function(items, site.callee);
            let names = callee
                .insts()
                .filter(|_| !self.moved[site.callee])
                .filter_map(|value| callee.values[value].op.direct_call());
            names
                .filter_map(|(name, _)| self.calls.function(name))
                .for_each(|id| self.private_calls[id] = None);
        }
        // Along a chain of calls, each function holds all that follow it, so they are freed at once.
        for site in chosen.iter().filter(|site| self.moved[site.callee]) {
            if let Item::Function(callee) = &mut items[site.callee.index()] {
                (callee.blocks, callee.values) = Default::default();
            }
        }
        body.remove_unreachable();
        items[caller.index()] = Item::Function(body);
    }

    fn choose(&mut self, items: &[Item], caller: ItemId, sites: &[Site]) -> Vec<Site> {
        let mut size: usize = self.sizes[caller.index()];
        let mut chosen: Vec<Site> = sites.to_vec();
        chosen.retain(|site| {
            let grown: usize = size + self.sizes[site.callee.index()];
            self.is_worthwhile(items, caller, site, grown).then(|| size = grown).is_some()
        });
        self.sizes[caller.index()] = size;
        chosen
    }

    fn moves(&self, caller: ItemId, site: &Site) -> bool {
        self.private_calls[site.callee] == Some(1) && !self.calls.call_each_other(caller, site.callee)
    }

    fn is_worthwhile(&self, items: &[Item], caller: ItemId, site: &Site, grown: usize) -> bool {
        let callee: &Function = function(items, site.callee);
        let arguments: usize = function(items, caller).values[site.call].op.operands().len() - 1;
        let frame: u64 = callee.slots.values().map(|slot| u64::from(slot.size)).sum();
        let size: usize = self.sizes[site.callee.index()];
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

/// The last call of each block comes first, so that splitting a block moves no other call.
fn find_sites(function: &Function, calls: &CallGraph) -> Vec<Site> {
    let graph: Graph<Block> = function.graph();
    let loops: Loops<Block> = Loops::new(&graph, &Dominators::new(&graph));
    let mut sites: Vec<Site> = Vec::new();
    for &block in graph.order() {
        for &call in function.blocks[block].insts.iter().rev() {
            let callee: Option<ItemId> =
                function.values[call].op.direct_call().and_then(|(name, _)| calls.function(name));
            sites.extend(callee.map(|callee| Site { block, call, callee, is_hot: loops.depth(block) > 0 }));
        }
    }
    // The deepest loops get the room first.
    sites.sort_by_key(|site| std::cmp::Reverse(loops.depth(site.block)));
    sites
}

fn function(items: &[Item], id: ItemId) -> &Function {
    items[id.index()].as_function().expect("the call graph holds only functions")
}
