//! Which function calls which.

use cranelift_entity::{EntityRef, SecondaryMap, entity_impl};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use terrace_base::Name;

use crate::graph::Graph;
use crate::ssa::Item;

/// A position in the list of items.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct ItemId(u32);
entity_impl!(ItemId);

pub struct CallGraph {
    functions: FxHashMap<Name, ItemId>,
    /// For each item, the callee of each direct call to a function of the program.
    callees: Vec<Vec<ItemId>>,
    /// The functions that can all call each other. Callees come before their callers.
    pub components: Vec<Vec<ItemId>>,
    component: SecondaryMap<ItemId, Option<usize>>,
}

impl CallGraph {
    pub fn new(items: &[Item]) -> CallGraph {
        CallGraph::with_callees(items, |index| {
            let ops = items[index]
                .as_function()
                .into_iter()
                .flat_map(|function| function.insts().map(|value| &function.values[value].op));
            ops.filter_map(|op| Some(op.direct_call()?.0))
        })
    }

    /// `names` gives the callee of each direct call in the item at a position.
    pub fn with_callees<I: Iterator<Item = Name>>(
        items: &[Item],
        names: impl Fn(usize) -> I + Sync,
    ) -> CallGraph {
        let functions = items.iter().enumerate().filter(|(_, item)| item.as_function().is_some());
        let functions: FxHashMap<Name, ItemId> =
            functions.map(|(index, item)| (item.name(), ItemId::new(index))).collect();
        let callees_of =
            |index: usize| names(index).filter_map(|callee| functions.get(&callee).copied()).collect();
        let callees: Vec<Vec<ItemId>> = (0..items.len()).into_par_iter().map(callees_of).collect();
        let mut calls: CallGraph =
            CallGraph { functions, callees, components: Vec::new(), component: SecondaryMap::new() };
        calls.find_components(items);
        calls
    }

    pub fn function(&self, name: Name) -> Option<ItemId> {
        self.functions.get(&name).copied()
    }

    pub fn callees(&self, of: ItemId) -> &[ItemId] {
        &self.callees[of.index()]
    }

    pub fn call_each_other(&self, a: ItemId, b: ItemId) -> bool {
        self.component[a] == self.component[b]
    }

    /// Whether direct calls can lead from the function back to it.
    pub fn is_recursive(&self, function: ItemId) -> bool {
        self.callees(function).iter().any(|&callee| self.call_each_other(function, callee))
    }

    /// For each function that is only ever called directly from this program, by how many calls.
    pub fn private_calls(&self, items: &[Item]) -> SecondaryMap<ItemId, Option<u32>> {
        if items.iter().filter_map(Item::as_function).all(|function| function.exported) {
            return SecondaryMap::new();
        }
        let mut calls: SecondaryMap<ItemId, u32> = SecondaryMap::new();
        let mut mentions: SecondaryMap<ItemId, u32> = SecondaryMap::new();
        self.callees.iter().flatten().for_each(|&callee| calls[callee] += 1);
        let mentioned = items.par_iter().flat_map_iter(|item| {
            let mut ids: Vec<ItemId> = Vec::new();
            item.for_each_symbol(|name| ids.extend(self.function(name)));
            ids
        });
        mentioned.collect::<Vec<ItemId>>().into_iter().for_each(|id| mentions[id] += 1);
        let functions = self.components.iter().flatten();
        functions
            .map(|&id| {
                (id, (calls[id] == mentions[id] && !items[id.index()].is_exported()).then_some(calls[id]))
            })
            .collect()
    }

    /// Kosaraju's algorithm: in reverse postorder, what still reaches a function is its component.
    fn find_components(&mut self, items: &[Item]) {
        // Node 0 calls every function, and the others are the items.
        let all: Vec<ItemId> =
            (0..items.len()).filter(|&index| items[index].as_function().is_some()).map(ItemId::new).collect();
        let graph: Graph<ItemId> = Graph::new(items.len() + 1, |node: ItemId| {
            node.index()
                .checked_sub(1)
                .map_or(&all, |index| &self.callees[index])
                .iter()
                .map(|id| ItemId(id.0 + 1))
        });
        for &root in &graph.order()[1..] {
            let (mut work, mut members): (Vec<ItemId>, Vec<ItemId>) = (vec![root], Vec::new());
            while let Some(node) = work.pop() {
                if let Some(id) = node.0.checked_sub(1).map(ItemId).filter(|&id| self.component[id].is_none())
                {
                    self.component[id] = Some(root.index());
                    members.push(id);
                    work.extend(graph.predecessors(node));
                }
            }
            self.components.extend(Some(members).filter(|members| !members.is_empty()));
        }
        self.components.reverse();
    }
}
