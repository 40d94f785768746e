//! Repeats the body of a counted loop, so that its test and steps run less often.
//!
//! ```text
//! do { body; } while (i != n);
//! if (odd(n - i)) { body; if (i == n) goto done; } do { body; body; } while (i != n);
//! ```
//!
//! A loop that ends on equality shows the low bits of its number of trips before it starts. Each
//! set bit runs that many copies first; then the rest is a multiple of the factor, and only the
//! last copy can meet the bound. Other exits stay in every copy. No second loop is left over, and
//! the body stops growing at a fixed size.

use terrace_base::BinaryOp::{And, Mul};
use terrace_base::Span;

use super::Costs;
use super::edit::{Unroller, for_counted_loops};
use crate::Pass;
use crate::ssa::{Block, Edge, EdgeId, Exit, Function, Operand};

pub fn pass() -> Pass {
    super::weighing("unroll", "Repeats the bodies of counted loops", run)
}

/// The most instructions in an unrolled body.
const MAX_BODY: usize = 96;
/// In a body this small, the test and the steps are a large part.
const MAX_SMALL: usize = 8;

fn run(function: &mut Function, costs: &Costs) {
    for_counted_loops(function, costs, |unroller, size| {
        let trips: Option<u32> = unroller.test.trips(unroller.function);
        // Finding the remainder costs a few instructions, which a short loop does not earn back.
        let most: u32 = trips
            .map_or(if size <= MAX_SMALL { 8 } else { 4 }, |trips| (trips / 2).min(16))
            .min((MAX_BODY / size) as u32);
        // A loop with another exit often ends early.
        if size > MAX_SMALL
            && trips.is_none()
            && unroller.nest.exits(unroller.function, unroller.cycle).len() > 1
        {
            return None;
        }
        let fits = |factor: &u32| -> bool { unroller.test.step.checked_mul(2 * *factor as i32).is_some() };
        let divisor: Option<u32> =
            (2..=most).rev().find(|&factor| trips.is_some_and(|trips| trips % factor == 0));
        let power: u32 = 1 << most.checked_ilog2()?;
        let factor: u32 = Some(divisor.filter(|&divisor| divisor >= power).unwrap_or(power)).filter(fits)?;
        (factor > 1 && !costs.for_size).then(|| unroller.repeat_body(factor, trips))
    });
}

impl Unroller<'_> {
    fn repeat_body(&mut self, factor: u32, trips: Option<u32>) {
        let entry: EdgeId = match trips {
            Some(trips) => (0..trips % factor).fold(self.cycle.entry, |edge, _| self.add_trip(edge, false)),
            None => self.run_remainder(factor),
        };
        (1..factor).fold(entry, |edge, _| self.add_trip(edge, false));
        self.function.edge_mut(self.test.back).to = self.function.edge(entry).to;
    }

    /// Returns the edge on which a multiple of `factor` trips is left.
    fn run_remainder(&mut self, factor: u32) -> EdgeId {
        let (preheader, zeros): (Block, u32) = (self.cycle.entry.from, self.test.step.trailing_zeros());
        let distance: Operand = self.nest.distance(self.function, self.cycle, &self.test);
        // Modulo 8, an odd number is its own inverse.
        let inverse: i32 = Some((self.test.step >> zeros) & (factor as i32 - 1))
            .filter(|&odd| odd + 1 != factor as i32 || odd == 1)
            .unwrap_or(-1);
        let scaled_trips: Operand =
            self.nest.compute(self.function, preheader, Mul, distance, inverse.into());
        (0..factor.ilog2()).fold(self.cycle.entry, |edge, bit| {
            let is_set: Operand =
                self.nest.compute(self.function, edge.from, And, scaled_trips, (1 << (zeros + bit)).into());
            let skip: Edge = self.function.edge(edge).clone();
            self.function.blocks[edge.from].exit = Exit::Branch(is_set, [skip.clone(), skip]);
            let after: EdgeId = (1..=1 << bit).fold(edge, |edge, trip| self.add_trip(edge, trip == 1 << bit));
            self.join([after, EdgeId { index: 1, ..edge }])
        })
    }

    /// Makes two edges to the header into one.
    fn join(&mut self, edges: [EdgeId; 2]) -> EdgeId {
        let span: Span = self.function.blocks[self.cycle.header].exit_span;
        let from: Block = self.function.add_relay(self.cycle.header, span);
        edges.into_iter().for_each(|edge| self.function.edge_mut(edge).to = from);
        EdgeId { from, index: 0 }
    }
}
