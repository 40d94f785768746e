//! Arranges that a counter is not used after its next value exists, so both fit one register.
//!
//! ```text
//! %next = add %p, 4; store.i32 %p, 0; %more = ne %next, %end
//! store.i32 %p, 0; %next = add %p, 4; %more = ne %next, %end
//! ```
//!
//! The step moves down to its first use. Offsets from the old value that come later still, in the
//! loop or after it, are taken from the new value, which lies a constant further.

use cranelift_entity::SecondaryMap;
use terrace_base::BinaryOp;

use crate::Pass;
use crate::graph::{Dominators, Graph};
use crate::ssa::{Block, Function, Op, Operand, Term, Value};

pub fn pass() -> Pass {
    super::local("delay-steps", "Steps counters after their last use", run)
}

#[derive(Clone, Copy)]
struct Step {
    next: Value,
    by: i32,
    latch: Block,
    /// Where `next` is, once the walk has passed it.
    done_in: Option<Block>,
}

fn run(function: &mut Function) {
    let graph: Graph<Block> = function.graph();
    let mut steps: SecondaryMap<Value, Option<Step>> = SecondaryMap::new();
    for (from, data) in &function.blocks {
        for edge in data.exit.edges().iter().filter(|edge| graph.rank(edge.to) <= graph.rank(from)) {
            for (&param, &arg) in function.blocks[edge.to].params.iter().zip(&edge.args) {
                if let (Operand::Value(next), Some((BinaryOp::Add, base, Operand::Int(by)))) =
                    (arg, function.binary(arg))
                    && base == param.into()
                {
                    steps[param] = Some(Step { next, by, latch: from, done_in: None });
                }
            }
        }
    }
    if steps.is_empty() {
        return;
    }
    let dominators: Dominators<Block> = Dominators::new(&graph);
    move_to_latches(function, &dominators, &steps);
    for &block in graph.order() {
        let mut walk: Walk<'_> =
            Walk { function, dominators: &dominators, steps: &mut steps, block, waiting: Vec::new() };
        walk.run();
    }
}

/// Moves a step that only serves as an address before its latch, and leaves a copy for that.
fn move_to_latches(
    function: &mut Function,
    dominators: &Dominators<Block>,
    steps: &SecondaryMap<Value, Option<Step>>,
) {
    let mut latches: SecondaryMap<Value, Option<Block>> = SecondaryMap::new();
    steps.values().flatten().for_each(|step| latches[step.next] = Some(step.latch));
    for (block, data) in &function.blocks {
        let ops = data.insts.iter().map(|&value| &function.values[value].op);
        let operands = ops
            .flat_map(|op| &op.operands()[op.address().iter().len()..])
            .copied()
            .chain(data.exit.operands());
        for value in operands.filter_map(Operand::as_value) {
            if latches[value].is_some_and(|latch| !dominators.dominates(latch, block)) {
                latches[value] = None;
            }
        }
    }
    let mut copies: SecondaryMap<Value, Option<(Value, Block)>> = SecondaryMap::new();
    for &block in dominators.preorder() {
        for index in 0..function.blocks[block].insts.len() {
            let value: Value = function.blocks[block].insts[index];
            if let Some(latch) = latches[value].filter(|&latch| !dominators.dominates(latch, block)) {
                let copy: Value = function.values.push(function.values[value].clone());
                copies[value] = Some((copy, latch));
                function.blocks[block].insts[index] = copy;
                function.blocks[latch].insts.insert(0, value);
            }
        }
        function.map_operands(block, |operand| match operand.as_value().and_then(|value| copies[value]) {
            Some((copy, latch)) if !dominators.dominates(latch, block) => copy.into(),
            _ => operand,
        });
    }
}

/// Bounds the search among the steps that wait.
const MAX_WAITING: usize = 32;

struct Walk<'a> {
    function: &'a mut Function,
    dominators: &'a Dominators<Block>,
    steps: &'a mut SecondaryMap<Value, Option<Step>>,
    block: Block,
    /// The counters whose step is being held back.
    waiting: Vec<Value>,
}

impl Walk<'_> {
    fn run(&mut self) {
        let condition: Option<Operand> = self.function.blocks[self.block].exit.operand();
        for value in std::mem::take(&mut self.function.blocks[self.block].insts) {
            let op: &Op = &self.function.values[value].op;
            let first: Option<Value> = op.operands()[0].as_value();
            if let Some(counter) = first.filter(|&first| {
                self.steps[first].is_some_and(|step| step.next == value) && self.waiting.len() < MAX_WAITING
            }) {
                self.waiting.push(counter);
                continue;
            }
            // A comparison stays next to its branch.
            let is_last: bool = condition == Some(value.into()) && self.function.is_comparison(value.into());
            self.release(|function, next| {
                is_last || function.values[value].op.operands().contains(&next.into())
            });
            self.rebase(value);
            self.function.blocks[self.block].insts.push(value);
        }
        self.release(|_, _| true);
    }

    fn release(&mut self, is_due: impl Fn(&Function, Value) -> bool) {
        self.waiting.retain(|&counter| {
            let Some(step) = self.steps[counter].as_mut().filter(|step| is_due(self.function, step.next))
            else {
                return true;
            };
            step.done_in = Some(self.block);
            self.function.blocks[self.block].insts.push(step.next);
            false
        });
    }

    fn rebase(&mut self, value: Value) -> Option<()> {
        let op: &Op = &self.function.values[value].op;
        let (base, offset): Term = self.function.split_offset(op.address().unwrap_or(value.into()));
        let step: Step = self.steps[base.as_value()?].filter(|step| step.next != value)?;
        step.done_in.filter(|&done_in| self.dominators.dominates(done_in, self.block))?;
        let rebased: Op = Op::Binary(BinaryOp::Add, [step.next.into(), offset.wrapping_sub(step.by).into()]);
        if op.address().is_none() {
            self.function.values[value].op = rebased;
        } else if offset == step.by {
            self.function.values[value].op.operands_mut()[0] = step.next.into();
        } else {
            let address: Value = self.function.append(self.block, rebased, self.function.values[value].span);
            self.function.values[value].op.operands_mut()[0] = address.into();
        }
        Some(())
    }
}
