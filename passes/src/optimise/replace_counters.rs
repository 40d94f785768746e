//! Removes a counter that only serves to end its loop, by testing another one.
//!
//! ```text
//! do { *p = 0; p = p + 4; i = i + 1; } while (i != n);
//! end = p + 4 * (n - i); do { *p = 0; p = p + 4; } while (p != end);
//! ```
//!
//! Both reach their last values on the same trip, and the other does not get there sooner by
//! wrapping round. If there is no other, the counter is shifted to end at zero, which needs no
//! register for the bound.

use cranelift_entity::SecondaryMap;
use terrace_base::BinaryOp::{Add, Mul, Ne, Sub};

use super::analysis::{Counter, Cycle, ExitTest, Nest};
use crate::Pass;
use crate::ssa::{Block, Function, Operand, Value};

pub fn pass() -> Pass {
    super::local("replace-counters", "Removes counters that only end a loop", run)
}

fn run(function: &mut Function) {
    let Some(mut nest) = Nest::new(function) else { return };
    let uses: SecondaryMap<Value, u32> = function.use_counts();
    let count = |operand: Operand| -> u32 { operand.as_value().map_or(0, |value| uses[value]) };
    // New bounds add uses to the counters of outer loops, so those go first.
    for cycle in nest.cycles().into_iter().rev() {
        let Some(test) = nest.exit_test(function, cycle).filter(|test| test.op == Ne) else { continue };
        if test.tested != test.counter.next
            || count(test.counter.param.into()) != 1
            || count(test.tested) != 2
        {
            continue;
        }
        let preheader: Block = cycle.entry.from;
        let others =
            nest.counters(function, cycle).into_iter().filter(|other| other.param != test.counter.param);
        let others = others.filter_map(|other| Some((other, ratio(function, &nest, cycle, &test, other)?)));
        if let Some((other, ratio)) =
            others.min_by_key(|&(_, ratio)| (ratio.unsigned_abs().count_ones(), ratio < 0))
        {
            let distance: Operand = nest.distance(function, cycle, &test);
            let scaled: Operand =
                nest.compute(function, preheader, Mul, distance, ratio.wrapping_abs().into());
            let end: Operand = match scaled {
                Operand::Int(int) => nest.compute(
                    function,
                    preheader,
                    Add,
                    other.start,
                    int.wrapping_mul(ratio.signum()).into(),
                ),
                _ => {
                    nest.compute(function, preheader, if ratio > 0 { Add } else { Sub }, other.start, scaled)
                }
            };
            nest.set_exit_test(function, &test, other.next, end);
        } else if test.bound != Operand::Int(0) {
            let left: Operand = nest.distance(function, cycle, &test);
            if let Some(down) = nest.add_counter(function, cycle, left, (-test.step).into()) {
                nest.set_exit_test(function, &test, down.next, Operand::Int(0));
            }
        }
    }
}

/// How many times faster the other counter is, if it can stand in.
fn ratio(function: &Function, nest: &Nest, cycle: Cycle, test: &ExitTest, other: Counter) -> Option<i32> {
    let step: i32 = other.step.as_int().filter(|&step| step.checked_rem(test.step) == Some(0))?;
    let ratio: i32 = step / test.step;
    let is_short = |trips: u32| -> bool { trips.checked_mul(step.unsigned_abs()).is_some() };
    // Multiplying by an odd number loses nothing.
    (ratio % 2 != 0
        || test.trips(function).is_some_and(is_short)
        || nest.sweeps_memory(function, cycle, other))
    .then_some(ratio)
}
