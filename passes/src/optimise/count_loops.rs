//! Makes a loop run until its counter equals a last value, so that its trips can be counted.
//!
//! ```text
//! if (i < n) do { i = i + 1; } while (i < n);
//! if (i < n) do { i = i + 1; } while (i != n);
//! ```
//!
//! The counter is known to start short of the bound, and to get past it without wrapping round.
//! So the old test first fails at the first value beyond the bound, and that is the new bound.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use terrace_base::BinaryOp::{self, Add, And, Ge, GeU, Gt, GtU, Le, LeU, Lt, LtU, Ne, Sub};

use super::analysis::{Conditions, Cycle, ExitTest, Nest, Range, with_conditions};
use crate::Pass;
use crate::ssa::{Block, Function, Operand, Term, Value};

pub fn pass() -> Pass {
    super::local("count-loops", "Makes loops end on equality", run)
}

fn run(function: &mut Function) {
    let Some(mut nest) = Nest::new(function) else { return };
    let with_test = |cycle: Cycle| Some((cycle.entry.from, (cycle, nest.exit_test(function, cycle)?)));
    let tests: FxHashMap<Block, (Cycle, ExitTest)> =
        nest.cycles().into_iter().filter_map(with_test).collect();
    if tests.is_empty() {
        return;
    }
    let mut counted: Vec<(Cycle, ExitTest, i32)> = Vec::new();
    with_conditions(function, |function, block, known| {
        if let Some(&(cycle, test)) = tests.get(&block) {
            counted.extend(reach(function, &nest, known, cycle, &test).map(|reach| (cycle, test, reach)));
        }
    });
    let mut last_values: SecondaryMap<Value, Option<(Block, Operand)>> = SecondaryMap::new();
    for (cycle, test, reach) in counted {
        let Some(last) = last_value(function, &mut nest, cycle, &test, reach) else { continue };
        // Testing the next value lets it take the register of the old one.
        let end: Operand =
            nest.compute(function, cycle.entry.from, Add, last, test.step.wrapping_sub(test.offset).into());
        nest.set_exit_test(function, &test, test.counter.next, end);
        // The counter need not outlive the loop.
        function
            .edge_mut(test.exit)
            .args
            .iter_mut()
            .filter(|arg| **arg == test.tested)
            .for_each(|arg| *arg = last);
        let after: Block = function.edge(test.exit).to;
        if let (Operand::Value(tested), [_]) = (test.tested, nest.graph.predecessors(after)) {
            last_values[tested] = Some((after, last));
        }
    }
    for block in function.blocks.keys().filter(|_| !last_values.is_empty()) {
        function.map_operands(block, |operand| {
            match operand.as_value().and_then(|value| last_values[value]) {
                Some((after, last)) if nest.dominators.dominates(after, block) => last,
                _ => operand,
            }
        });
    }
}

/// How far beyond the bound the counter can stop, if the loop can be counted.
fn reach(function: &Function, nest: &Nest, known: &Conditions, cycle: Cycle, test: &ExitTest) -> Option<i32> {
    let reach: i32 = match (test.op, test.step > 0) {
        (Ne, _) => return (test.tested != test.counter.next).then_some(0),
        (Lt | LtU, true) | (Gt | GtU, false) => test.step - test.step.signum(),
        (Le | LeU, true) | (Ge | GeU, false) => test.step,
        _ => return None,
    };
    let (origin, bound): (Term, Range) = (test.origin(function), known.range(test.bound));
    let is_start: bool = origin == function.split_offset(test.counter.start);
    let origins: Range = if is_start { known.range(test.counter.start) } else { known.term_range(origin) };
    let starts_short: Option<bool> =
        known.decide_terms(test.op, (origin, origins), (function.split_offset(test.bound), bound));
    let last: Range =
        Range { low: bound.low + i64::from(reach.min(0)), high: bound.high + i64::from(reach.max(0)) };
    let numbers: Range =
        if matches!(test.op, Lt | Le | Gt | Ge) { Range::ALL } else { Range::new(0, i32::MAX.into()) };
    // With such a step, a counter that wraps round once does so for ever.
    let must_end = || -> bool {
        test.step.unsigned_abs().is_power_of_two()
            && nest.exits(function, cycle).len() == 1
            && nest
                .counters(function, cycle)
                .into_iter()
                .any(|counter| nest.sweeps_memory(function, cycle, counter))
    };
    (starts_short? && (reach == 0 || last.is_within(numbers) || must_end())).then_some(reach)
}

/// The bound plus the reach, rounded back to a whole number of steps.
fn last_value(
    function: &mut Function,
    nest: &mut Nest,
    cycle: Cycle,
    test: &ExitTest,
    reach: i32,
) -> Option<Operand> {
    if test.op == Ne {
        return Some(test.bound);
    }
    let (block, stride): (Block, i32) = (cycle.entry.from, test.step.abs());
    let is_constant: bool = test.origin(function).0 == function.split_offset(test.bound).0;
    if stride.count_ones() != 1 && !is_constant {
        return None;
    }
    let furthest: Operand = nest.compute(function, block, Add, test.bound, reach.into());
    if stride == 1 {
        return Some(furthest);
    }
    let distance: Operand = nest.distance(function, cycle, &ExitTest { bound: furthest, ..*test });
    let (op, distance): (BinaryOp, Operand) = if test.step > 0 {
        (Add, distance)
    } else {
        (Sub, nest.compute(function, block, Sub, 0.into(), distance))
    };
    let whole: Operand = match distance {
        Operand::Int(int) => Operand::Int(int.wrapping_sub((int as u32 % stride as u32) as i32)),
        _ => nest.compute(function, block, And, distance, (-stride).into()),
    };
    let origin: Operand = nest.compute_origin(function, cycle, test);
    Some(nest.compute(function, block, op, origin, whole))
}
