//! Gives an expression that grows evenly with a loop's counter a counter of its own.
//!
//! ```text
//! do { s = s + *(a + 4 * i); i = i + 1; } while (...);
//! p = a + 4 * i; do { s = s + *p; p = p + 4; i = i + 1; } while (...);
//! ```
//!
//! Sums of counters and their products with invariants are linear, also when they wrap. So the new
//! counter starts as the expression of the starts, and steps by its linear part of the steps.

use rustc_hash::FxHashMap;
use terrace_base::BinaryOp::{Add, Mul, Shl, Sub};

use super::Costs;
use super::analysis::{Counter, Cycle, Element, Nest};
use crate::Pass;
use crate::ssa::{Binary, Block, Function, Op, Operand, Substitution, Value};

pub fn pass() -> Pass {
    super::weighing("reduce-strength", "Gives linear expressions counters of their own", run)
}

/// The most operations in an expression, which is also how deep the recursion goes.
const MAX_SIZE: u32 = 16;

fn run(function: &mut Function, costs: &Costs) {
    let Some(mut nest) = Nest::new(function) else { return };
    let mut substitution: Substitution = Substitution::default();
    for cycle in nest.cycles() {
        let counters: Vec<Counter> = nest.counters(function, cycle);
        if counters.is_empty() {
            continue;
        }
        let room: usize = (costs.registers / 3).saturating_sub(counters.len() - 1);
        let mut known: FxHashMap<Value, (Operand, Operand)> =
            counters.iter().map(|counter| (counter.param, (counter.start, counter.step))).collect();
        for value in worthwhile(function, &nest, cycle, &counters, costs).into_iter().take(room) {
            let (start, step): (Operand, Operand) =
                start_and_step(function, &mut nest, cycle, &mut known, value.into());
            if let Some(counter) = nest.add_counter(function, cycle, start, step) {
                function.values[counter.param].name = function.values[value].name;
                substitution.replace(value, counter.param);
            }
        }
    }
    substitution.apply(function);
}

#[derive(Clone, Copy, Default)]
struct Linear {
    size: u32,
    is_address: bool,
    /// Whether something that is not linear needs it.
    is_needed: bool,
}

/// The linear values for which one addition a trip is cheaper, each after its operands.
fn worthwhile(
    function: &Function,
    nest: &Nest,
    cycle: Cycle,
    counters: &[Counter],
    costs: &Costs,
) -> Vec<Value> {
    let mut linear: FxHashMap<Value, Linear> =
        counters.iter().map(|counter| (counter.param, Linear::default())).collect();
    let mut order: Vec<Value> = Vec::new();
    let need = |linear: &mut FxHashMap<Value, Linear>, operand: Operand, is_address: bool| {
        if let Some(base) = function.split_offset(operand).0.as_value().and_then(|base| linear.get_mut(&base))
        {
            *base = Linear { is_needed: true, is_address: base.is_address || is_address, ..*base };
        }
    };
    for &block in nest.blocks(cycle) {
        for &value in &function.blocks[block].insts {
            let op: &Op = &function.values[value].op;
            match size(op, |operand| nest.is_invariant(cycle, operand), &linear) {
                Some(size) => {
                    linear.insert(value, Linear { size, ..Linear::default() });
                    order.push(value);
                }
                None => op
                    .operands()
                    .iter()
                    .for_each(|&operand| need(&mut linear, operand, op.address() == Some(operand))),
            }
        }
        function.blocks[block].exit.operands().for_each(|operand| need(&mut linear, operand, false));
    }
    // In a counted loop the old counter may go, and unrolling turns the steps into offsets.
    let is_counted: bool = nest.exit_test(function, cycle).is_some();
    let mut work: FxHashMap<Value, u32> = FxHashMap::default();
    order.retain(|&value| {
        let Some((op, a, b)) = function.binary(value.into()) else { return false };
        let below: u32 = [a, b].iter().filter_map(|operand| work.get(&operand.as_value()?)).sum();
        let own: u32 = match nest.element(function, cycle, value.into()) {
            Some(Element { index, shift: 0..=3, .. }) if costs.scales_index && linear[&value].is_address => {
                index.as_value().and_then(|index| work.get(&index).copied()).unwrap_or(0)
            }
            _ => below + u32::from(op != Add || b.as_int().is_none()) + u32::from(op == Mul),
        };
        let enough: u32 = match nest.is_on_every_trip(cycle, nest.homes[value]) {
            true if is_counted && linear[&value].is_address => 1,
            true => 2,
            false => 3,
        };
        let is_chosen: bool = linear[&value].is_needed
            && own >= enough
            && counters.iter().all(|counter| counter.next != value.into());
        work.insert(value, if linear[&value].is_needed { 0 } else { own });
        is_chosen
    });
    order
}

/// How many operations the instruction's expression has, if it is linear.
fn size(op: &Op, is_invariant: impl Fn(Operand) -> bool, linear: &FxHashMap<Value, Linear>) -> Option<u32> {
    let &Op::Binary(op @ (Add | Sub | Mul | Shl), [a, b]) = op else { return None };
    let size = |operand: Operand| -> Option<u32> { Some(linear.get(&operand.as_value()?)?.size) };
    let below: u32 = match (op, size(a), size(b)) {
        (Add | Sub, Some(left), Some(right)) => left + right,
        (_, Some(left), None) if is_invariant(b) => left,
        (Add | Sub | Mul, None, Some(right)) if is_invariant(a) => right,
        _ => return None,
    };
    (below < MAX_SIZE).then_some(below + 1)
}

/// Computes both before the loop. An invariant is its own start, and has no step.
fn start_and_step(
    function: &mut Function,
    nest: &mut Nest,
    cycle: Cycle,
    known: &mut FxHashMap<Value, (Operand, Operand)>,
    operand: Operand,
) -> (Operand, Operand) {
    let Some(value) = operand.as_value().filter(|_| !nest.is_invariant(cycle, operand)) else {
        return (operand, Operand::Int(0));
    };
    if let Some(&result) = known.get(&value) {
        return result;
    }
    let (op, a, b): Binary = function.binary(operand).expect("a linear value is a counter or an operation");
    let [(a_start, a_step), (b_start, b_step)]: [(Operand, Operand); 2] =
        [a, b].map(|operand| start_and_step(function, nest, cycle, known, operand));
    let (x, y): (Operand, Operand) = match op {
        Add | Sub => (a_step, b_step),
        _ if nest.is_invariant(cycle, b) => (a_step, b),
        _ => (a, b_step),
    };
    let preheader: Block = cycle.entry.from;
    let result: (Operand, Operand) = (
        nest.compute(function, preheader, op, a_start, b_start),
        nest.compute(function, preheader, op, x, y),
    );
    known.insert(value, result);
    result
}
