//! Questions that many passes ask of the `ssa` language.

use cranelift_entity::SecondaryMap;
use terrace_base::{BinaryOp, Name};

use super::{Block, Data, Datum, Edge, Exit, Function, Item, Op, Operand, Value};
use crate::graph::{Graph, Lists};

/// A base plus a constant.
pub type Term = (Operand, i32);

/// An operation with its two operands.
pub type Binary = (BinaryOp, Operand, Operand);

/// An edge, by its place in the exit of a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct EdgeId {
    pub from: Block,
    pub index: u32,
}

impl Item {
    pub fn name(&self) -> Name {
        match self {
            Item::Function(function) => function.name,
            Item::Data(data) => data.name,
        }
    }

    pub fn is_exported(&self) -> bool {
        match self {
            Item::Function(function) => function.exported,
            Item::Data(data) => data.exported,
        }
    }

    /// Calls `visit` for each mention of a symbol.
    pub fn for_each_symbol(&self, mut visit: impl FnMut(Name)) {
        match self {
            Item::Function(function) => function.blocks.keys().for_each(|block| {
                function.for_each_operand(block, |operand| {
                    if let Operand::Symbol(name) = operand {
                        visit(name);
                    }
                })
            }),
            Item::Data(data) => data.contents.iter().for_each(|datum| {
                if let Datum::Address(name, _) = datum {
                    visit(*name);
                }
            }),
        }
    }

    pub fn as_function(&self) -> Option<&Function> {
        match self {
            Item::Function(function) => Some(function),
            Item::Data(_) => None,
        }
    }

    pub fn as_function_mut(&mut self) -> Option<&mut Function> {
        match self {
            Item::Function(function) => Some(function),
            Item::Data(_) => None,
        }
    }
}

impl Data {
    /// In bytes.
    pub fn size(&self) -> u64 {
        self.contents.iter().map(|datum| u64::from(datum.size())).sum()
    }

    /// Whether it needs no room in a file.
    #[doc(hidden)]
    pub fn is_zeroed(&self) -> bool {
        self.contents.iter().all(|datum| matches!(datum, Datum::Zeros(_)))
    }
}
impl Datum {
    /// In bytes.
    pub fn size(&self) -> u32 {
        match self {
            Datum::Bytes(bytes) => bytes.len() as u32,
            Datum::Word(_) | Datum::Address(..) => 4,
            Datum::Zeros(count) => *count,
        }
    }
}

impl Function {
    pub fn graph(&self) -> Graph<Block> {
        Graph::new(self.blocks.len(), |block| self.blocks[block].exit.edges().iter().map(|edge| edge.to))
    }

    pub fn edge(&self, id: EdgeId) -> &Edge {
        &self.blocks[id.from].exit.edges()[id.index as usize]
    }

    pub fn outgoing(&self, from: Block) -> impl Iterator<Item = EdgeId> + Clone + use<> {
        (0..self.blocks[from].exit.edges().len() as u32).map(move |index| EdgeId { from, index })
    }

    /// For each block, the edges that lead to it from reachable blocks, in reverse postorder.
    pub fn incoming(&self, graph: &Graph<Block>) -> Lists<Block, EdgeId> {
        let edges = graph.order().iter().flat_map(|&from| {
            graph.successors(from).iter().zip(0..).map(move |(&to, index)| (to, EdgeId { from, index }))
        });
        Lists::from_pairs(self.blocks.len(), edges)
    }

    /// The instructions of all blocks.
    pub fn insts(&self) -> impl Iterator<Item = Value> {
        self.blocks.values().flat_map(|data| data.insts.iter().copied())
    }

    /// How many instructions and exits there are, jumps aside.
    pub fn size(&self) -> usize {
        self.blocks.keys().map(|block| self.block_size(block)).sum()
    }

    pub fn block_size(&self, block: Block) -> usize {
        let data: &super::BlockData = &self.blocks[block];
        data.insts.len() + data.exit.edges().len().abs_diff(1)
    }

    /// What computes the operand, if it is a value.
    pub fn op(&self, operand: Operand) -> Option<&Op> {
        operand.as_value().map(|value| &self.values[value].op)
    }

    pub fn binary(&self, operand: Operand) -> Option<Binary> {
        match *self.op(operand)? {
            Op::Binary(op, [a, b]) => Some((op, a, b)),
            _ => None,
        }
    }

    pub(crate) fn is_comparison(&self, operand: Operand) -> bool {
        self.binary(operand).is_some_and(|(op, ..)| op.is_comparison())
    }

    /// The operand as a base plus a constant. The base of an integer is 0.
    pub fn split_offset(&self, mut operand: Operand) -> Term {
        // Without a bound, a long chain of additions would take quadratic time.
        const MAX_CHAIN: usize = 16;
        let mut offset: i32 = 0;
        for _ in 0..MAX_CHAIN {
            let Some((BinaryOp::Add, base, Operand::Int(more))) = self.binary(operand) else { break };
            (operand, offset) = (base, offset.wrapping_add(more));
        }
        operand.as_int().map_or((operand, offset), |int| (Operand::Int(0), offset.wrapping_add(int)))
    }

    /// The comparison that holds whenever this edge is taken, if it leaves a branch.
    pub fn condition(&self, edge: EdgeId) -> Option<Binary> {
        let Exit::Branch(condition, _) = self.blocks[edge.from].exit else { return None };
        let comparison: Option<Binary> = self.binary(condition).filter(|(op, ..)| op.is_comparison());
        let (op, a, b): Binary = comparison.unwrap_or((BinaryOp::Ne, condition, Operand::Int(0)));
        Some((if edge.index == 0 { op } else { op.negated()? }, a, b))
    }

    /// Calls `visit` for everything that the block's instructions and its exit read.
    pub fn for_each_operand(&self, block: Block, mut visit: impl FnMut(Operand)) {
        for &value in &self.blocks[block].insts {
            self.values[value].op.operands().iter().copied().for_each(&mut visit);
        }
        self.blocks[block].exit.operands().for_each(visit);
    }

    /// How often each value is read.
    pub fn use_counts(&self) -> SecondaryMap<Value, u32> {
        let mut counts: SecondaryMap<Value, u32> = SecondaryMap::new();
        counts.resize(self.values.len());
        for block in self.blocks.keys() {
            self.for_each_operand(block, |operand| {
                if let Operand::Value(value) = operand {
                    counts[value] += 1;
                }
            });
        }
        counts
    }

    /// The block that defines each value.
    pub fn homes(&self) -> SecondaryMap<Value, Block> {
        let mut homes: SecondaryMap<Value, Block> = SecondaryMap::with_default(Block::ENTRY);
        homes.resize(self.values.len());
        for (block, data) in &self.blocks {
            data.params.iter().chain(&data.insts).for_each(|&value| homes[value] = block);
        }
        homes
    }
}

impl Op {
    /// The function that a direct call names, and the arguments.
    pub fn direct_call(&self) -> Option<(Name, &[Operand])> {
        match (self, self.operands()) {
            (Op::Call(_), [Operand::Symbol(callee), args @ ..]) => Some((*callee, args)),
            _ => None,
        }
    }

    /// Where a load or store goes.
    pub fn address(&self) -> Option<Operand> {
        match *self {
            Op::Load(_, address) | Op::Store(_, [address, _]) => Some(address),
            _ => None,
        }
    }

    /// Whether its result depends on its operands alone.
    pub fn is_arithmetic(&self) -> bool {
        matches!(self, Op::Unary(..) | Op::Binary(..) | Op::Choose(_))
    }

    /// Whether it is arithmetic that cannot fault, and so may run where it did not before.
    pub fn is_harmless(&self) -> bool {
        match *self {
            Op::Binary(op, [_, divisor]) if op.divides() => {
                divisor.as_int().is_some_and(|int| int != 0 && int != -1)
            }
            _ => self.is_arithmetic(),
        }
    }

    /// The result, if `known` gives enough of the operands and the result is defined.
    pub fn evaluate(&self, known: impl Fn(Operand) -> Option<i32>) -> Option<i32> {
        match *self {
            Op::Unary(op, a) => Some(op.eval(known(a)?)),
            Op::Binary(op, [a, b]) => op.eval(known(a)?, known(b)?),
            Op::Choose([condition, a, b]) => known(if known(condition)? != 0 { a } else { b }),
            Op::Param | Op::Load(..) | Op::Store(..) | Op::Call(_) => None,
        }
    }
}

impl Exit {
    /// The edge that is taken if the exit's operand has this value.
    pub fn taken(&self, operand: i32) -> Option<&Edge> {
        match self {
            Exit::Jump(edge) => Some(edge),
            Exit::Branch(_, edges) => Some(&edges[usize::from(operand == 0)]),
            Exit::Table(_, edges) => edges.get(operand as u32 as usize),
            Exit::Return(_) | Exit::Unreachable => None,
        }
    }
}

impl Operand {
    pub fn as_value(self) -> Option<Value> {
        match self {
            Operand::Value(value) => Some(value),
            _ => None,
        }
    }

    pub fn as_int(self) -> Option<i32> {
        match self {
            Operand::Int(int) => Some(int),
            _ => None,
        }
    }
}

impl From<Value> for Operand {
    fn from(value: Value) -> Operand {
        Operand::Value(value)
    }
}

impl From<i32> for Operand {
    fn from(int: i32) -> Operand {
        Operand::Int(int)
    }
}
