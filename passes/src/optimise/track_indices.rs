//! Keeps a pointer beside an index that moves by constants, but not on every trip.
//!
//! ```text
//! do { if (c) { *(a + 4 * k) = x; k = k + 1; } } while (...);
//! p = a + 4 * k; do { if (c) { *p = x; p = p + 4; k = k + 1; } } while (...);
//! ```
//!
//! Each parameter that carries the index gets a twin, and each step a scaled step, so the twin
//! always equals the address. That is cheaper if an access goes with every step.

use rustc_hash::FxHashMap;
use terrace_base::BinaryOp::{Add, Shl};

use super::Costs;
use super::analysis::{Cycle, Element, Nest};
use crate::Pass;
use crate::ssa::{Block, EdgeId, Function, Operand, Substitution, Value};

pub fn pass() -> Pass {
    super::weighing("track-indices", "Keeps pointers beside indices that move unevenly", run)
}

const MAX_PARAMS: usize = 8;
/// How many indices of one loop are looked at.
const MAX_TRIES: usize = 12;

/// A value that addresses an element, and its index.
#[derive(Clone, Copy)]
struct Site {
    value: Value,
    index: Value,
    element: Element,
}

fn run(function: &mut Function, costs: &Costs) {
    let Some(mut nest) = Nest::new(function).filter(|_| !costs.scales_index) else { return };
    let mut substitution: Substitution = Substitution::default();
    // The further out the pointer starts, the less often it is computed.
    for cycle in nest.cycles().into_iter().rev() {
        let is_left = |site: &Site| -> bool { substitution.resolve(site.value.into()) == site.value.into() };
        let mut sites: Vec<Site> = nest
            .insts(function, cycle)
            .filter_map(|value| site(function, &nest, cycle, value))
            .filter(is_left)
            .collect();
        let mut room: usize =
            (costs.registers / 2).saturating_sub(function.blocks[cycle.header].params.len());
        for _ in 0..MAX_TRIES {
            let Some(first) = sites.first().copied().filter(|_| room > 0) else { break };
            let web: Vec<Value> = web(function, &nest, cycle, first.index).unwrap_or_default();
            let belongs = |other: &mut Site| -> bool {
                (other.element.base, other.element.shift) == (first.element.base, first.element.shift)
                    && (web.contains(&other.index) || other.index == first.index)
            };
            let group: Vec<Site> = sites.extract_if(.., belongs).collect();
            if !web.is_empty() && is_cheaper(function, &nest, cycle, &web, &group) {
                let twins: FxHashMap<Value, Value> =
                    add_twins(function, &mut nest, cycle, &web, first.element);
                group.iter().for_each(|site| substitution.replace(site.value, twins[&site.index]));
                room -= 1;
            }
        }
    }
    substitution.apply(function);
}

fn site(function: &Function, nest: &Nest, cycle: Cycle, value: Value) -> Option<Site> {
    let element: Element = nest.element(function, cycle, value.into()).filter(|element| element.shift > 0)?;
    Some(Site { value, index: element.index.as_value()?, element })
}

/// The parameters through which the index goes round the loop, if only constants are added to it.
fn web(function: &Function, nest: &Nest, cycle: Cycle, index: Value) -> Option<Vec<Value>> {
    let mut web: Vec<Value> = vec![index];
    let mut next: usize = 0;
    while let Some(&param) = web.get(next) {
        next += 1;
        if next > MAX_PARAMS || nest.is_invariant(cycle, param.into()) {
            return None;
        }
        for (_, arg) in arguments(function, nest, param)?.into_iter().filter(|&(edge, _)| edge != cycle.entry)
        {
            let earlier: Value = function.split_offset(arg).0.as_value()?;
            web.extend(Some(earlier).filter(|earlier| !web.contains(earlier)));
        }
    }
    Some(web)
}

/// What each edge passes for the value, if it is a parameter.
fn arguments(function: &Function, nest: &Nest, param: Value) -> Option<Vec<(EdgeId, Operand)>> {
    let block: Block = nest.homes[param];
    let index: usize = function.blocks[block].params.iter().position(|&other| other == param)?;
    Some(nest.incoming[block].iter().map(|&edge| (edge, function.edge(edge).args[index])).collect())
}

/// An access saves two instructions and a step costs one, so half of the steps need an access near.
fn is_cheaper(function: &Function, nest: &Nest, cycle: Cycle, web: &[Value], group: &[Site]) -> bool {
    let passed = web.iter().flat_map(|&param| arguments(function, nest, param).unwrap_or_default());
    let steps = passed
        .filter(|&(edge, _)| edge != cycle.entry)
        .filter_map(|(_, arg)| arg.as_value().filter(|arg| !web.contains(arg)));
    let is_paid = |step: Value| -> bool {
        group.iter().any(|site| nest.dominators.dominates(nest.homes[site.value], nest.homes[step]))
    };
    steps.map(|step| if is_paid(step) { 1 } else { -1 }).sum::<i32>() > 0
}

fn add_twins(
    function: &mut Function,
    nest: &mut Nest,
    cycle: Cycle,
    web: &[Value],
    element: Element,
) -> FxHashMap<Value, Value> {
    let twins: FxHashMap<Value, Value> =
        web.iter().map(|&param| (param, function.add_param(nest.homes[param]))).collect();
    for &param in web {
        nest.homes[twins[&param]] = nest.homes[param];
        for (edge, arg) in arguments(function, nest, param).unwrap_or_default() {
            let pointer: Operand = match (arg, function.split_offset(arg)) {
                (Operand::Value(step), (Operand::Value(earlier), by)) if edge != cycle.entry => nest.compute(
                    function,
                    nest.homes[step],
                    Add,
                    twins[&earlier].into(),
                    (by << element.shift).into(),
                ),
                _ => {
                    let scaled: Operand = nest.compute(function, edge.from, Shl, arg, element.shift.into());
                    nest.compute(function, edge.from, Add, element.base, scaled)
                }
            };
            function.edge_mut(edge).args.push(pointer);
        }
    }
    twins
}
