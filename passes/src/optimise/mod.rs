//! The optional passes. Each takes `ssa` to `ssa`, and is right in any order and any number of
//! times. docs/optimiser.md is their manual.
//!
//! A pass does its one thing and leaves the litter: unused instructions to `dce`, empty blocks to
//! `simplify-cfg`, needless parameters to `prune-params`.

mod analysis;
mod costs;
mod edit;
mod levels;

pub mod convert_branches;
pub mod count_loops;
pub mod dce;
pub mod dead_functions;
pub mod dead_stores;
pub mod delay_steps;
pub mod divide_by_constant;
pub mod duplicate_latches;
pub mod favour_size;
pub mod fold;
pub mod forward_loads;
pub mod gvn;
pub mod hoist_arms;
pub mod inline;
pub mod internalise;
pub mod licm;
pub mod merge_arms;
pub mod promote_cells;
pub mod propagate_arguments;
pub mod prune_params;
pub mod pure_calls;
pub mod reassociate;
pub mod reduce_strength;
pub mod replace_counters;
pub mod rotate_loops;
pub mod sccp;
pub mod simplify;
pub mod simplify_cfg;
pub mod simplify_globals;
pub mod sink;
pub mod split_base_cases;
pub mod split_slots;
pub mod tail_recursion;
pub mod thread_jumps;
pub mod track_indices;
pub mod unroll;
pub mod unroll_fully;
pub mod unswitch;
pub mod use_ranges;

use analysis::{Aliases, map_with_aliases};
use costs::Costs;
pub use levels::Level;

use crate::ssa::{Function, Item};
use crate::{Context, Cx, Pass};

/// A pass that looks at one function at a time.
fn local(name: &'static str, summary: &'static str, run: fn(&mut Function)) -> Pass {
    Pass::in_place(name, summary, move |item: &mut Item, _| item.as_function_mut().into_iter().for_each(run))
        .optional()
}

/// Like [`local`], for a pass that has something to weigh.
fn weighing(name: &'static str, summary: &'static str, run: fn(&mut Function, &Costs)) -> Pass {
    let each = move |item: &mut Item, cx: &Cx<'_>| {
        item.as_function_mut().into_iter().for_each(|function| run(function, &Costs::new(cx)));
    };
    Pass::in_place(name, summary, each).optional()
}

/// A pass that changes one function at a time, but needs to know what all of them do to memory.
fn on_memory(
    name: &'static str,
    summary: &'static str,
    run: fn(&mut Function, &Aliases<'_>, &Costs),
) -> Pass {
    let all = move |mut items: Vec<Item>, cx: &Cx<'_>| -> Vec<Item> {
        map_with_aliases(&mut items, cx, |function, aliases| run(function, aliases, &Costs::new(cx)));
        items
    };
    Pass::whole(name, summary, all).optional()
}

/// A pass over all items.
fn global(name: &'static str, summary: &'static str, run: fn(&mut Vec<Item>, &Context)) -> Pass {
    let all = move |mut items: Vec<Item>, cx: &Cx<'_>| -> Vec<Item> {
        run(&mut items, cx);
        items
    };
    Pass::whole(name, summary, all).optional()
}
