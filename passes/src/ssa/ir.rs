//! The data structures of the `ssa` language.

use cranelift_entity::{PrimaryMap, entity_impl};
use smallvec::SmallVec;
use terrace_base::{BinaryOp, Name, Span, UnaryOp, Width};

/// One definition of a program. A name that no item defines is external.
#[derive(Clone, Debug)]
pub enum Item {
    Function(Function),
    Data(Data),
}

/// A global variable or constant.
#[derive(Clone, Debug)]
pub struct Data {
    pub name: Name,
    pub span: Span,
    /// Whether code outside this program may name it.
    pub exported: bool,
    pub read_only: bool,
    pub align: u32,
    pub contents: Vec<Datum>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Datum {
    Bytes(Vec<u8>),
    Word(i32),
    /// The address of a symbol plus an offset.
    Address(Name, i32),
    Zeros(u32),
}

#[derive(Clone, Debug)]
pub struct Function {
    pub name: Name,
    pub span: Span,
    /// Whether code outside this program may call it.
    pub exported: bool,
    /// Some calling conventions return addresses in a register of their own.
    pub returns_address: bool,
    pub slots: PrimaryMap<Slot, SlotData>,
    /// [`Block::ENTRY`] comes first. Its parameters are the function's, and no edge leads to it.
    /// Every block is reachable from it.
    pub blocks: PrimaryMap<Block, BlockData>,
    /// An instruction and its result are one. Those that no block lists are garbage.
    pub values: PrimaryMap<Value, Inst>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Value(u32);
entity_impl!(Value, "%");

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Block(u32);
entity_impl!(Block, "b");

impl Block {
    pub const ENTRY: Block = Block(0);
}

/// A piece of the stack frame.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Slot(u32);
entity_impl!(Slot, "slot");

#[derive(Clone, Copy, Debug)]
pub struct SlotData {
    pub size: u32,
    pub align: u32,
    /// The variable that lives here, for dumps.
    pub name: Option<Name>,
}

#[derive(Clone, Debug)]
pub struct BlockData {
    pub params: Vec<Value>,
    pub insts: Vec<Value>,
    pub exit: Exit,
    pub exit_span: Span,
}

#[derive(Clone, Debug)]
pub struct Inst {
    pub op: Op,
    pub span: Span,
    /// The variable that this value was assigned to, for dumps.
    pub name: Option<Name>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operand {
    Value(Value),
    Int(i32),
    /// The address of a function or of data.
    Symbol(Name),
    /// The address of a slot.
    Slot(Slot),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// A parameter of a block.
    Param,
    Unary(UnaryOp, Operand),
    Binary(BinaryOp, [Operand; 2]),
    /// The second operand if the first is not zero, else the third.
    Choose([Operand; 3]),
    Load(Width, Operand),
    /// An address, then the value. Has no result.
    Store(Width, [Operand; 2]),
    /// The callee, then the arguments. The result of a callee that returns nothing is arbitrary.
    Call(Vec<Operand>),
}

/// How a block ends.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Exit {
    Jump(Edge),
    /// Takes the first edge if the operand is not zero, else the second.
    Branch(Operand, [Edge; 2]),
    /// Takes the edge with this index, which is in range.
    Table(Operand, Vec<Edge>),
    Return(Option<Operand>),
    /// Follows a call that does not return.
    Unreachable,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Edge {
    pub to: Block,
    pub args: SmallVec<[Operand; 2]>,
}

impl Edge {
    /// An edge without arguments.
    pub fn to(block: Block) -> Edge {
        Edge { to: block, args: SmallVec::new() }
    }
}

impl Function {
    /// Adds an empty block that ends in [`Exit::Unreachable`].
    pub fn add_block(&mut self) -> Block {
        self.add_exit(Exit::Unreachable, Span::NONE)
    }

    /// Makes an instruction, which the caller then lists in a block.
    pub fn add_value(&mut self, op: Op, span: Span) -> Value {
        self.values.push(Inst { op, span, name: None })
    }
}

impl Op {
    pub fn operands(&self) -> &[Operand] {
        match self {
            Op::Param => &[],
            Op::Unary(_, operand) | Op::Load(_, operand) => std::slice::from_ref(operand),
            Op::Binary(_, operands) | Op::Store(_, operands) => operands,
            Op::Choose(operands) => operands,
            Op::Call(operands) => operands,
        }
    }

    pub fn operands_mut(&mut self) -> &mut [Operand] {
        match self {
            Op::Param => &mut [],
            Op::Unary(_, operand) | Op::Load(_, operand) => std::slice::from_mut(operand),
            Op::Binary(_, operands) | Op::Store(_, operands) => operands,
            Op::Choose(operands) => operands,
            Op::Call(operands) => operands,
        }
    }

    /// Whether it must run even if nothing uses its result.
    pub fn has_effect(&self) -> bool {
        matches!(self, Op::Store(..) | Op::Call(_))
    }
}

impl Exit {
    pub fn edges(&self) -> &[Edge] {
        match self {
            Exit::Jump(edge) => std::slice::from_ref(edge),
            Exit::Branch(_, edges) => edges,
            Exit::Table(_, edges) => edges,
            Exit::Return(_) | Exit::Unreachable => &[],
        }
    }

    pub fn edges_mut(&mut self) -> &mut [Edge] {
        match self {
            Exit::Jump(edge) => std::slice::from_mut(edge),
            Exit::Branch(_, edges) => edges,
            Exit::Table(_, edges) => edges,
            Exit::Return(_) | Exit::Unreachable => &mut [],
        }
    }

    /// What the exit itself reads, apart from the arguments on its edges.
    pub fn operand(&self) -> Option<Operand> {
        match self {
            Exit::Branch(operand, _) | Exit::Table(operand, _) | Exit::Return(Some(operand)) => {
                Some(*operand)
            }
            Exit::Jump(_) | Exit::Return(None) | Exit::Unreachable => None,
        }
    }

    /// Everything that the exit reads, arguments included.
    pub fn operands(&self) -> impl Iterator<Item = Operand> {
        self.operand().into_iter().chain(self.edges().iter().flat_map(|edge| edge.args.iter().copied()))
    }

    pub fn operands_mut(&mut self) -> impl Iterator<Item = &mut Operand> {
        let (own, edges): (Option<&mut Operand>, &mut [Edge]) = match self {
            Exit::Jump(edge) => (None, std::slice::from_mut(edge)),
            Exit::Branch(operand, edges) => (Some(operand), edges),
            Exit::Table(operand, edges) => (Some(operand), edges),
            Exit::Return(operand) => (operand.as_mut(), &mut []),
            Exit::Unreachable => (None, &mut []),
        };
        own.into_iter().chain(edges.iter_mut().flat_map(|edge| &mut edge.args))
    }
}
