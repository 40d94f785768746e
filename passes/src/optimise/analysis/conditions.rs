//! What is known in a block from the branches that lead to it: a range for each value, and how
//! pairs of values compare.
//!
//! The walk goes down the dominator tree, and forgets what it learnt on the way back up. Values
//! never change, so what a branch established holds in every block that its edge dominates.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use terrace_base::BinaryOp;

use super::Range;
use crate::graph::{Dominators, Graph, Lists};
use crate::ssa::{Block, EdgeId, Function, Op, Operand, Term, Value};

pub struct Conditions {
    ranges: SecondaryMap<Value, Range>,
    /// The orderings that are still possible.
    orderings: FxHashMap<(Term, Term), u8>,
    /// How to forget each fact, and the block from which on it holds.
    undo: Vec<(Block, Undo)>,
}

enum Undo {
    Range(Value, Range),
    Ordering((Term, Term), u8),
}

/// An example of each way in which two words can be ordered, as signed and as unsigned numbers.
const ORDERINGS: [(i32, i32); 5] = [(0, 0), (0, 1), (1, 0), (-1, 0), (0, -1)];

/// Calls `visit` for each block, after its dominators. It may change instructions and conditions
/// into equivalent ones, and add instructions and arguments, but must leave the graph alone.
pub fn with_conditions(function: &mut Function, mut visit: impl FnMut(&mut Function, Block, &Conditions)) {
    let graph: Graph<Block> = function.graph();
    let dominators: Dominators<Block> = Dominators::new(&graph);
    let incoming: Lists<Block, EdgeId> = function.incoming(&graph);
    let mut known: Conditions = Conditions {
        ranges: SecondaryMap::with_default(Range::ALL),
        orderings: FxHashMap::default(),
        undo: Vec::new(),
    };
    known.ranges.resize(function.values.len());
    // For each parameter, what the edges so far have passed to it.
    let mut passed: SecondaryMap<Value, Option<Range>> = SecondaryMap::new();
    for &block in dominators.preorder() {
        known.forget(|from| !dominators.dominates(from, block));
        let forward: usize =
            incoming[block].partition_point(|edge| graph.rank(edge.from) < graph.rank(block));
        let (entries, backs): (&[EdgeId], &[EdgeId]) = incoming[block].split_at(forward);
        let is_natural: bool = backs.iter().all(|edge| dominators.dominates(block, edge.from));
        if let ([only], true) = (entries, is_natural) {
            known.assume(function, *only, block);
        }
        for (index, &param) in function.blocks[block].params.iter().enumerate() {
            known.ranges[param] = match (passed[param], backs) {
                (Some(range), []) => range,
                (Some(range), [back]) if is_natural => {
                    known.around_loop(function, param, range, *back, index)
                }
                _ => Range::ALL,
            };
        }
        for &value in &function.blocks[block].insts {
            known.ranges[value] = known.evaluate(function, &function.values[value].op);
        }
        visit(function, block, &known);
        for edge in function.outgoing(block) {
            for (&param, &arg) in
                function.blocks[function.edge(edge).to].params.iter().zip(&function.edge(edge).args)
            {
                let range: Range = known.on_edge(function, edge, arg, known.range(arg));
                passed[param] = Some(passed[param].map_or(range, |before| before.union(range)));
            }
        }
    }
}

impl Conditions {
    pub fn range(&self, operand: Operand) -> Range {
        match operand {
            Operand::Value(value) => self.ranges[value],
            Operand::Int(int) => Range::exactly(int),
            Operand::Symbol(_) | Operand::Slot(_) => Range::ALL,
        }
    }

    pub fn term_range(&self, (base, offset): Term) -> Range {
        Range::of(&Op::Binary(BinaryOp::Add, [base, offset.into()]), |operand| self.range(operand))
    }

    /// Whether the comparison is known to hold, or known not to.
    pub fn decide(&self, function: &Function, op: BinaryOp, a: Operand, b: Operand) -> Option<bool> {
        self.decide_terms(
            op,
            (function.split_offset(a), self.range(a)),
            (function.split_offset(b), self.range(b)),
        )
    }

    pub fn decide_terms(&self, op: BinaryOp, a: (Term, Range), b: (Term, Range)) -> Option<bool> {
        let possible: u8 = self.orderings.get(&(a.0, b.0)).copied().unwrap_or(u8::MAX);
        let never = |op: BinaryOp| -> bool { possible & orderings(op) == 0 || a.1.given(op, b.1).is_none() };
        if never(op) { Some(false) } else { never(op.negated()?).then_some(true) }
    }

    fn evaluate(&self, function: &Function, op: &Op) -> Range {
        match *op {
            Op::Binary(op, [a, b]) if op.is_comparison() => {
                self.decide(function, op, a, b).map_or(Range::new(0, 1), |holds| Range::exactly(holds.into()))
            }
            _ => Range::of(op, |operand| self.range(operand)),
        }
    }

    fn assume(&mut self, function: &Function, edge: EdgeId, from: Block) {
        let Some((op, a, b)) = function.condition(edge) else { return };
        for (op, a, b) in [(op, a, b), (op.swapped().unwrap_or(op), b, a)] {
            if let (Operand::Value(value), Some(narrower)) = (a, self.range(a).given(op, self.range(b))) {
                self.undo
                    .push((from, Undo::Range(value, std::mem::replace(&mut self.ranges[value], narrower))));
            }
            let pair: (Term, Term) = (function.split_offset(a), function.split_offset(b));
            let possible: &mut u8 = self.orderings.entry(pair).or_insert(u8::MAX);
            self.undo.push((from, Undo::Ordering(pair, *possible)));
            *possible &= orderings(op);
        }
    }

    fn forget(&mut self, is_over: impl Fn(Block) -> bool) {
        while let Some((_, undo)) = self.undo.pop_if(|(from, _)| is_over(*from)) {
            match undo {
                Undo::Range(value, range) => self.ranges[value] = range,
                Undo::Ordering(pair, u8::MAX) => _ = self.orderings.remove(&pair),
                Undo::Ordering(pair, possible) => _ = self.orderings.insert(pair, possible),
            }
        }
    }

    /// Narrows the range of an operand by the condition of an edge.
    fn on_edge(&self, function: &Function, edge: EdgeId, operand: Operand, range: Range) -> Range {
        let narrower: Option<Range> = match function.condition(edge) {
            Some((op, a, b)) if a == operand => range.given(op, self.range(b)),
            Some((op, a, b)) if b == operand => op.swapped().and_then(|op| range.given(op, self.range(a))),
            _ => None,
        };
        narrower.unwrap_or(range)
    }

    /// The range of a header's parameter. The loop's own values are not known yet, but one that
    /// moves in one direction and cannot overflow never gets behind its start.
    fn around_loop(
        &self,
        function: &Function,
        param: Value,
        start: Range,
        back: EdgeId,
        index: usize,
    ) -> Range {
        let next: Operand = function.edge(back).args[index];
        let any: Range =
            function.op(next).map_or(self.range(next), |op| Range::of(op, |operand| self.range(operand)));
        let range: Range = start.union(self.on_edge(function, back, next, any));
        match function.binary(next).filter(|&(_, from, _)| from == param.into()) {
            Some((BinaryOp::Add, _, step)) => match self.range(step) {
                Range { low: 0.., high } if range.high + high <= Range::ALL.high => {
                    Range { low: start.low, ..range }
                }
                Range { low, high: ..=0 } if range.low + low >= Range::ALL.low => {
                    Range { high: start.high, ..range }
                }
                _ => range,
            },
            Some((BinaryOp::Div | BinaryOp::Shr, _, Operand::Int(1..))) if start.low >= 0 => {
                Range { low: range.low.max(0), high: start.high }
            }
            _ => range,
        }
    }
}

/// The orderings in which a comparison holds, as a set of bits.
fn orderings(op: BinaryOp) -> u8 {
    ORDERINGS.iter().fold(0, |set, &(a, b)| set << 1 | u8::from(op.eval(a, b) == Some(1)))
}
