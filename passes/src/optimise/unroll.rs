//! Repeats the body of a counted loop, so that its test and steps run less often or not at all.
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

use terrace_base::BinaryOp::{And, Mul, Ne};
use terrace_base::Span;

use super::Costs;
use super::analysis::{Cycle, ExitTest, Nest};
use super::edit::{Copier, Copy};
use crate::Pass;
use crate::ssa::{Block, Edge, EdgeId, Exit, Function, Op, Operand, Value};

pub fn pass() -> Pass {
    super::weighing("unroll", "Repeats the bodies of counted loops", partly)
}

pub fn full_pass() -> Pass {
    super::weighing("unroll-fully", "Replaces short loops by their trips", fully)
}

/// The most instructions that a loop may become if it disappears.
const MAX_FULL: usize = 160;
/// The most instructions in an unrolled body.
const MAX_BODY: usize = 96;
/// In a body this small, the test and the steps are a large part.
const MAX_SMALL: usize = 8;

fn fully(function: &mut Function, costs: &Costs) {
    for_counted_loops(function, costs, |unroller, size| {
        let trips: usize = unroller.test.trips(unroller.function)? as usize;
        let grown: usize = trips.checked_mul(size.saturating_sub(3).max(1))?;
        (grown <= if costs.for_size { size + 1 } else { MAX_FULL }).then(|| unroller.remove_loop(trips))
    });
}

fn partly(function: &mut Function, costs: &Costs) {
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

fn for_counted_loops(
    function: &mut Function,
    costs: &Costs,
    unroll: impl Fn(&mut Unroller<'_>, usize) -> Option<()>,
) {
    let Some(mut nest) = Nest::new(function) else { return };
    let mut copier: Copier = Copier::default();
    let limit: usize = function.values.len() + costs.room(function);
    for cycle in nest.cycles() {
        let calls = |value: Value| -> bool { matches!(function.values[value].op, Op::Call(_)) };
        if nest.loops.is_innermost(cycle.id)
            && function.values.len() <= limit
            && !nest.insts(function, cycle).any(calls)
            && let Some(test) = nest.exit_test(function, cycle).filter(|test| test.op == Ne)
        {
            let size: usize = nest.size(function, cycle);
            unroll(&mut Unroller { function, nest: &mut nest, copier: &mut copier, cycle, test }, size);
        }
    }
    copier.finish(function);
}

struct Unroller<'a> {
    function: &'a mut Function,
    nest: &'a mut Nest,
    copier: &'a mut Copier,
    cycle: Cycle,
    test: ExitTest,
}

impl Unroller<'_> {
    /// The original is the last trip.
    fn remove_loop(&mut self, trips: usize) {
        (1..trips).fold(self.cycle.entry, |edge, _| self.add_trip(edge, false));
        self.always_take(self.test.exit);
    }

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

    /// Sends an edge to the header through a copy of the body, and returns the copy's edge back.
    fn add_trip(&mut self, edge: EdgeId, may_be_last: bool) -> EdgeId {
        let copy: Copy = self.copier.copy(self.function, self.nest.blocks(self.cycle));
        self.function.edge_mut(edge).to = copy.blocks[&self.cycle.header];
        let back: EdgeId = EdgeId { from: copy.blocks[&self.test.back.from], ..self.test.back };
        if may_be_last { back } else { self.always_take(back) }
    }

    /// Makes two edges to the header into one.
    fn join(&mut self, edges: [EdgeId; 2]) -> EdgeId {
        let span: Span = self.function.blocks[self.cycle.header].exit_span;
        let from: Block = self.function.add_relay(self.cycle.header, span);
        edges.into_iter().for_each(|edge| self.function.edge_mut(edge).to = from);
        EdgeId { from, index: 0 }
    }

    fn always_take(&mut self, edge: EdgeId) -> EdgeId {
        self.function.blocks[edge.from].exit = Exit::Jump(self.function.edge(edge).clone());
        EdgeId { index: 0, ..edge }
    }
}
