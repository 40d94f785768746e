//! What `does` clauses mean, with every name resolved. The simulator is compiled from this, and
//! rules are proved against it. Every value is a 64-bit integer.

use terrace_isa_tables::{Operator, Reg};

#[derive(Default)]
pub struct Semantics {
    /// By form. Only real instructions and real cases have one.
    pub forms: Vec<Option<Behaviour>>,
    /// A function calls only those before it.
    pub functions: Vec<Function>,
    /// By mode: the bits of its operands, and the mode that declares its cases.
    pub modes: Vec<ModeShape>,
    pub interrupts: Option<Interrupts>,
}

/// Three causes, and three indices into [`Semantics::functions`].
#[derive(Clone, Copy)]
pub struct Interrupts {
    pub reset: u32,
    pub illegal: u32,
    pub external: u32,
    pub unmasked: usize,
    pub handler: usize,
    pub translate: usize,
}

#[derive(Clone, Copy)]
pub struct ModeShape {
    pub bits: u32,
    pub family: u8,
}

pub struct Behaviour {
    pub locals: usize,
    pub body: Vec<Stmt>,
    /// For a case: what the operand is, once the body has run. It may be a [`Value::Read`].
    pub is: Option<Value>,
}

pub struct Function {
    pub name: &'static str,
    /// The first locals are the parameters.
    pub params: usize,
    pub locals: usize,
    pub body: Vec<Stmt>,
}

#[derive(Clone)]
pub enum Stmt {
    Assign(Place, Value),
    Evaluate(Value),
    If(Value, Vec<Stmt>, Vec<Stmt>),
    While(Value, Vec<Stmt>),
    Return(Value),
    /// Runs the case of this mode operand. It comes once, before the operand is first used.
    Locate(u8),
    Fault(&'static str),
    /// The machine promises nothing here. Compiled programs stop, others go on.
    Undefined(&'static str),
    /// The delay slot, if there is one, does not run.
    SkipSlot,
}

/// Reading one gives a number without sign, apart from a local; writing one cuts the value to size.
#[derive(Clone)]
pub enum Place {
    Local(usize),
    Register(Reg),
    /// The register in this parameter.
    Param(u8),
    /// The register with this code, modulo their number, in this class.
    Indexed(u8, Box<Value>),
    /// So many bits at an address; on a stack machine, the cell there.
    Memory(u32, Box<Value>),
    /// The mode operand in this parameter.
    Operand(u8),
    /// Read, the instruction's own address; written, where to jump.
    Pc,
}

#[derive(Clone)]
pub enum Value {
    Int(i64),
    Read(Place),
    /// The number in this parameter: signed, unless it is an address that is encoded relative to the instruction.
    Number(u8),
    /// The address of the mode operand in this parameter.
    AddressOf(u8),
    /// The address after the instruction and its delay slot.
    Next,
    Binary(Operator, Box<[Value; 2]>),
    If(Box<[Value; 3]>),
    Call(usize, Vec<Value>),
    Host(HostCall, Vec<Value>),
}

/// The simulator's link to the outside.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum HostCall {
    Exit,
    Put,
    Print,
    Get,
    Write,
    Read,
    Sbrk,
    Bare,
    Raise,
    Abort,
}

impl HostCall {
    /// Each with its name and its number of arguments.
    pub const ALL: [(HostCall, &'static str, usize); 10] = [
        (HostCall::Exit, "exit", 1),
        (HostCall::Put, "put", 2),
        (HostCall::Print, "print", 1),
        (HostCall::Get, "get", 0),
        (HostCall::Write, "write", 3),
        (HostCall::Read, "read", 3),
        (HostCall::Sbrk, "sbrk", 1),
        (HostCall::Bare, "bare", 0),
        (HostCall::Raise, "raise", 1),
        (HostCall::Abort, "abort", 2),
    ];
}

impl Value {
    /// Folds constants.
    pub fn binary(operator: Operator, left: Value, right: Value) -> Value {
        match (operator, &left, &right) {
            (_, Value::Int(a), Value::Int(b)) => Value::Int(operator.apply(*a, *b)),
            (Operator::Shl | Operator::Shr, _, Value::Int(0)) => left,
            _ => Value::Binary(operator, Box::new([left, right])),
        }
    }
}
