//! Removes the functions and data that nothing exported leads to.
//!
//! ```text
//! function unused; export function main
//! export function main
//! ```
//!
//! An address can only come from a mention of its symbol, in code or in data.

use rustc_hash::FxHashMap;
use terrace_base::Name;

use crate::Pass;
use crate::ssa::Item;

pub fn pass() -> Pass {
    super::global("dead-functions", "Removes functions and data that nothing reaches", |items, _| run(items))
}

fn run(items: &mut Vec<Item>) {
    let hidden = items.iter().enumerate().filter(|(_, item)| !item.is_exported());
    let mut unreached: FxHashMap<Name, usize> = hidden.map(|(index, item)| (item.name(), index)).collect();
    let mut work: Vec<&Item> = items.iter().filter(|item| item.is_exported()).collect();
    while !unreached.is_empty()
        && let Some(item) = work.pop()
    {
        item.for_each_symbol(|name| work.extend(unreached.remove(&name).map(|index| &items[index])));
    }
    items.retain(|item| !unreached.contains_key(&item.name()));
}
