//! Induction variables, here called counters, and the tests on them that end loops.

use terrace_base::BinaryOp;

use super::{Cycle, Nest};
use crate::ssa::{Binary, Block, EdgeId, Exit, Function, Op, Operand, Term, Value};

/// A parameter of a loop's header that grows by the same amount on every trip.
#[derive(Clone, Copy)]
pub struct Counter {
    pub param: Value,
    pub start: Operand,
    pub step: Operand,
    /// `param + step`, as the back edge passes it.
    pub next: Operand,
}

/// The latch goes round again exactly if `tested op bound`.
#[derive(Clone, Copy)]
pub struct ExitTest {
    pub op: BinaryOp,
    /// The counter plus `offset`.
    pub tested: Operand,
    pub bound: Operand,
    pub counter: Counter,
    pub step: i32,
    pub offset: i32,
    pub back: EdgeId,
    pub exit: EdgeId,
}

/// The address `base + (index << shift)`.
#[derive(Clone, Copy)]
pub struct Element {
    pub base: Operand,
    pub index: Operand,
    pub shift: i32,
}

/// A pointer that moves by no more than this leaves its object before it wraps round.
const MAX_STRIDE: u64 = 1 << 20;

impl Nest {
    pub fn counters(&self, function: &Function, cycle: Cycle) -> Vec<Counter> {
        let Some(back) = cycle.back else { return Vec::new() };
        let counter = |(index, &param): (usize, &Value)| -> Option<Counter> {
            let next: Operand = function.edge(back).args[index];
            let step: Operand = match (function.split_offset(next), function.binary(next)?) {
                ((base, 0), _) if base == param.into() => return None,
                ((base, step), _) if base == param.into() => step.into(),
                (_, (BinaryOp::Add, a, b)) if a == param.into() && self.is_invariant(cycle, b) => b,
                (_, (BinaryOp::Add, a, b)) if b == param.into() && self.is_invariant(cycle, a) => a,
                _ => return None,
            };
            Some(Counter { param, start: function.edge(cycle.entry).args[index], step, next })
        };
        function.blocks[cycle.header].params.iter().enumerate().filter_map(counter).collect()
    }

    /// The latch's test, if it compares a counter that has a constant step with an invariant.
    pub fn exit_test(&self, function: &Function, cycle: Cycle) -> Option<ExitTest> {
        let back: EdgeId = cycle.back?;
        let (mut op, mut tested, mut bound): Binary = function.condition(back)?;
        if self.is_invariant(cycle, tested) {
            (op, tested, bound) = (op.swapped()?, bound, tested);
        }
        let exit: EdgeId = EdgeId { index: 1 - back.index, ..back };
        let (base, offset): Term = function.split_offset(tested);
        let counter: Counter =
            self.counters(function, cycle).into_iter().find(|counter| base == counter.param.into())?;
        let step: i32 = counter.step.as_int().filter(|&step| step != 0 && step != i32::MIN)?;
        (self.is_invariant(cycle, bound) && !self.loops.contains(cycle.id, function.edge(exit).to))
            .then_some(ExitTest { op, tested, bound, counter, step, offset, back, exit })
    }

    /// Whether the counter is a pointer or an index that every trip follows. Then it cannot wrap
    /// round, and the loop cannot be endless: the address would have left its object long before.
    pub fn sweeps_memory(&self, function: &Function, cycle: Cycle, counter: Counter) -> bool {
        let follows = |value: Value| -> Option<bool> {
            let base: Operand = function.split_offset(function.values[value].op.address()?).0;
            let (index, shift): (Operand, i32) = self
                .element(function, cycle, base)
                .map_or((base, 0), |element| (element.index, element.shift));
            let stride: u64 = u64::from(counter.step.as_int()?.unsigned_abs()) << shift;
            Some(index == counter.param.into() && (1..=MAX_STRIDE).contains(&stride))
        };
        self.insts(function, cycle)
            .any(|value| follows(value) == Some(true) && self.is_on_every_trip(cycle, self.homes[value]))
    }

    /// The address as an element of an array that stays the same throughout the loop.
    pub fn element(&self, function: &Function, cycle: Cycle, address: Operand) -> Option<Element> {
        let (BinaryOp::Add, a, b) = function.binary(address)? else { return None };
        let (base, scaled): (Operand, Operand) = if self.is_invariant(cycle, a) { (a, b) } else { (b, a) };
        let (index, shift): (Operand, i32) = match function.binary(scaled) {
            Some((BinaryOp::Shl, index, Operand::Int(shift @ 0..32))) => (index, shift),
            _ => (scaled, 0),
        };
        (self.is_invariant(cycle, base) && base.as_int().is_none()).then_some(Element { base, index, shift })
    }

    /// Adds a counter, and returns it.
    pub fn add_counter(
        &mut self,
        function: &mut Function,
        cycle: Cycle,
        start: Operand,
        step: Operand,
    ) -> Option<Counter> {
        let back: EdgeId = cycle.back?;
        let param: Value = function.add_param(cycle.header);
        self.homes[param] = cycle.header;
        let next: Operand = self.compute(function, back.from, BinaryOp::Add, param.into(), step);
        function.edge_mut(cycle.entry).args.push(start);
        function.edge_mut(back).args.push(next);
        Some(Counter { param, start, step, next })
    }

    /// Computes before the loop how far `tested` has to go: the step times the number of trips.
    pub fn distance(&mut self, function: &mut Function, cycle: Cycle, test: &ExitTest) -> Operand {
        let (base, offset): Term = test.origin(function);
        let (bound, beyond): Term = function.split_offset(test.bound);
        if base == bound {
            return beyond.wrapping_sub(offset).into();
        }
        let origin: Operand = self.compute_origin(function, cycle, test);
        self.compute(function, cycle.entry.from, BinaryOp::Sub, test.bound, origin)
    }

    /// Computes [`ExitTest::origin`] before the loop.
    pub fn compute_origin(&mut self, function: &mut Function, cycle: Cycle, test: &ExitTest) -> Operand {
        let lead: i32 = test.offset.wrapping_sub(test.step);
        self.compute(function, cycle.entry.from, BinaryOp::Add, test.counter.start, lead.into())
    }

    /// Makes the latch go round again until `tested` equals `bound`.
    pub fn set_exit_test(
        &mut self,
        function: &mut Function,
        test: &ExitTest,
        tested: Operand,
        bound: Operand,
    ) {
        let latch: Block = test.back.from;
        let op: BinaryOp = if test.back.index == 0 { BinaryOp::Ne } else { BinaryOp::Eq };
        let new: Value =
            function.append(latch, Op::Binary(op, [tested, bound]), function.blocks[latch].exit_span);
        self.homes[new] = latch;
        if let Exit::Branch(condition, _) = &mut function.blocks[latch].exit {
            *condition = new.into();
        }
    }
}

impl ExitTest {
    /// What `tested` would have been on a trip before the first, as a base and an offset.
    pub fn origin(&self, function: &Function) -> Term {
        let (base, offset): Term = function.split_offset(self.counter.start);
        (base, offset.wrapping_add(self.offset).wrapping_sub(self.step))
    }

    /// How many trips there are unless another exit is taken, if that is a constant.
    pub fn trips(&self, function: &Function) -> Option<u32> {
        let ((base, from), (bound, to)): (Term, Term) =
            (self.origin(function), function.split_offset(self.bound));
        let distance: u32 = to.wrapping_sub(from).wrapping_mul(self.step.signum()) as u32;
        let stride: u32 = self.step.unsigned_abs();
        (self.op == BinaryOp::Ne && base == bound && distance != 0 && distance.is_multiple_of(stride))
            .then(|| distance / stride)
    }
}
