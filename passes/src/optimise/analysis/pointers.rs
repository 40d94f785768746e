//! Which object each address in a function points into, and which objects escape.
//!
//! Adding to an address keeps it in its object, as in C. An object escapes when its address goes
//! anywhere that this analysis does not follow, so an address of unknown origin can only point into
//! an object that has escaped.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;
use terrace_base::{BinaryOp, Name};

use crate::graph::Graph;
use crate::ssa::{Block, Exit, Function, Op, Operand, Slot, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Object {
    Symbol(Name),
    Slot(Slot),
    /// Everything that this call of the allocator returns.
    Heap(Value),
}

impl Object {
    /// Whether it comes into being while the function runs.
    pub fn is_local(self) -> bool {
        !matches!(self, Object::Symbol(_))
    }
}

pub struct Pointers {
    origins: SecondaryMap<Value, Origin>,
    pub escaped: FxHashSet<Object>,
}

#[derive(Clone, Copy, PartialEq)]
enum Origin {
    /// Nothing has flowed here yet.
    Unset,
    In(Object),
    Unknown,
}

/// Each round follows addresses across one more back edge. After these, parameters are given up.
const MAX_ROUNDS: usize = 6;

impl Pointers {
    pub fn new(function: &Function, graph: &Graph<Block>, allocator: Option<Name>) -> Pointers {
        let mut pointers: Pointers =
            Pointers { origins: SecondaryMap::with_default(Origin::Unset), escaped: FxHashSet::default() };
        pointers.origins.resize(function.values.len());
        if !(0..MAX_ROUNDS).any(|_| pointers.propagate(function, graph, allocator)) {
            let params = function.blocks.values().flat_map(|data| &data.params);
            params.for_each(|&param| pointers.origins[param] = Origin::Unknown);
            pointers.propagate(function, graph, allocator);
        }
        pointers.find_escapes(function);
        pointers
    }

    pub fn object(&self, address: Operand) -> Option<Object> {
        if let Origin::In(object) = self.origin(address) { Some(object) } else { None }
    }

    fn origin(&self, operand: Operand) -> Origin {
        match operand {
            Operand::Value(value) => self.origins[value],
            Operand::Int(_) => Origin::Unknown,
            Operand::Symbol(name) => Origin::In(Object::Symbol(name)),
            Operand::Slot(slot) => Origin::In(Object::Slot(slot)),
        }
    }

    /// Returns whether the origins have settled.
    fn propagate(&mut self, function: &Function, graph: &Graph<Block>, allocator: Option<Name>) -> bool {
        let mut settled: bool = true;
        function.blocks[Block::ENTRY].params.iter().for_each(|&param| self.origins[param] = Origin::Unknown);
        for &block in graph.order() {
            for &value in &function.blocks[block].insts {
                let op: &Op = &function.values[value].op;
                let allocates: bool = op.direct_call().is_some_and(|(callee, _)| Some(callee) == allocator);
                self.origins[value] =
                    if allocates { Origin::In(Object::Heap(value)) } else { self.result(function, op) };
            }
            for edge in function.blocks[block].exit.edges() {
                for (&param, &arg) in function.blocks[edge.to].params.iter().zip(&edge.args) {
                    let merged: Origin = self.origins[param].merge(self.origin(arg));
                    settled &= merged == self.origins[param] || graph.rank(edge.to) > graph.rank(block);
                    self.origins[param] = merged;
                }
            }
        }
        settled
    }

    fn result(&self, function: &Function, op: &Op) -> Origin {
        match *op {
            Op::Binary(BinaryOp::Add, [a, b]) => match (self.origin(a), self.origin(b)) {
                (Origin::Unknown, origin) | (origin, Origin::Unknown) => origin,
                _ => Origin::Unknown,
            },
            // Anything else on the right could be an address, and the result a mere distance.
            Op::Binary(BinaryOp::Sub, [a, b])
                if b.as_int().is_some()
                    || matches!(function.binary(b), Some((BinaryOp::Shl | BinaryOp::Mul, ..))) =>
            {
                self.origin(a)
            }
            Op::Choose([_, a, b]) => self.origin(a).merge(self.origin(b)),
            _ => Origin::Unknown,
        }
    }

    fn find_escapes(&mut self, function: &Function) {
        for data in function.blocks.values() {
            for &value in &data.insts {
                let op: &Op = &function.values[value].op;
                let flowing: &[Operand] = match *op {
                    Op::Binary(op, _) if op.is_comparison() => &[],
                    Op::Binary(BinaryOp::Sub, [a, b]) if self.origin(a) == self.origin(b) => &[],
                    Op::Load(..) | Op::Store(..) | Op::Call(_) | Op::Choose(_) => &op.operands()[1..],
                    _ => op.operands(),
                };
                let into: Origin = if op.is_arithmetic() { self.origins[value] } else { Origin::Unknown };
                flowing.iter().for_each(|&operand| self.flow(operand, into));
            }
            for edge in data.exit.edges() {
                for (&param, &arg) in function.blocks[edge.to].params.iter().zip(&edge.args) {
                    self.flow(arg, self.origins[param]);
                }
            }
            if let Exit::Return(Some(result)) = data.exit {
                self.flow(result, Origin::Unknown);
            }
        }
    }

    fn flow(&mut self, operand: Operand, into: Origin) {
        if let Some(object) = self.object(operand).filter(|&object| into != Origin::In(object)) {
            self.escaped.insert(object);
        }
    }
}

impl Origin {
    fn merge(self, other: Origin) -> Origin {
        if self == other || self == Origin::Unset { other } else { Origin::Unknown }
    }
}
