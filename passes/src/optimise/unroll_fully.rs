//! Removes a loop that makes a small, constant number of trips.
//!
//! ```text
//! i = 0; do { body; i = i + 1; } while (i != 2);
//! i = 0; body; i = i + 1; body; i = i + 1;
//! ```
//!
//! The outcome of each test at the end is known. Other exits stay in every copy.

use super::Costs;
use super::edit::for_counted_loops;
use crate::Pass;
use crate::ssa::Function;

pub fn pass() -> Pass {
    super::weighing("unroll-fully", "Replaces short loops by their trips", run)
}

/// The most instructions that a loop may become.
const MAX_SIZE: usize = 160;

fn run(function: &mut Function, costs: &Costs) {
    for_counted_loops(function, costs, |unroller, size| {
        let trips: usize = unroller.test.trips(unroller.function)? as usize;
        let grown: usize = trips.checked_mul(size.saturating_sub(3).max(1))?;
        (grown <= if costs.for_size { size + 1 } else { MAX_SIZE }).then(|| {
            // The original is the last trip.
            (1..trips).fold(unroller.cycle.entry, |edge, _| unroller.add_trip(edge, false));
            unroller.always_take(unroller.test.exit);
        })
    });
}
