//! Rules: from IR to instructions (`select`), and from instructions to better ones.

use terrace_base::{BinaryOp, UnaryOp, Width};

use crate::{FormId, Formula, Reg};

/// The most variables that one rule may have.
pub const MAX_VARS: usize = 12;

tables! {
    /// Code is a flat list of these: a form, then its operands, where a case is a form again.
    pub enum Term {
        Form(form: FormId),
        /// Whatever the variable holds: a register, a number, or a case with its operands.
        Var(var: u8),
        Register(reg: Reg),
        Formula(formula: &'static Formula),
    }

    /// The IR operation at the top of a pattern.
    #[derive(Debug, PartialEq, Eq)]
    pub enum Root {
        /// A constant or an address.
        Leaf,
        Unary(op: UnaryOp),
        Binary(op: BinaryOp),
        Choose,
        Load(width: Width),
        Store(width: Width),
        /// A test, then a label.
        Branch,
    }

    pub enum Pattern {
        /// Any value, which is put in a register.
        Register(var: u8),
        Int(value: i32),
        /// An integer constant of this kind.
        Number(var: u8, number: u8),
        /// The address of a function or global, plus a constant.
        Symbol(var: u8),
        /// An address in the frame. The variable holds its distance from the stack pointer.
        Slot(var: u8),
        /// Where a branch goes.
        Label(var: u8),
        /// Whatever the named pattern matches. The variable holds the operand that it gives.
        Named(var: u8, pattern: u8),
        /// The same IR value that the variable matched before.
        Same(var: u8),
        Node(root: Root, operands: &'static [Pattern]),
    }

    /// A `select` rule, or one alternative of a named pattern.
    pub struct Select {
        pub pattern: Pattern,
        pub guard: Option<&'static Formula>,
        /// The variables that hold fresh registers, beside [`Select::OUT`].
        pub temporaries: &'static [u8],
        pub code: &'static [Term],
        pub cost: Cost,
        /// Whether it matches its operation whatever the operands are.
        pub general: bool,
    }

    #[derive(Default)]
    pub struct Cost {
        /// In quarters, since a copy often turns out to be free.
        pub instructions: u16,
        pub bytes: u16,
    }

    /// A `shorten` rule, which the assembler applies too, or a `peephole` rule.
    pub struct Rewrite {
        pub shortens: bool,
        /// Neighbouring instructions. A variable that occurs twice must hold the same both times.
        pub from: &'static [Term],
        pub guard: Option<&'static Formula>,
        pub to: &'static [Term],
    }

    /// A function of the runtime that is written in the machine's own instructions.
    pub struct Routine {
        pub name: &'static str,
        /// The symbols that its variables stand for.
        pub symbols: &'static [&'static str],
        pub code: &'static [Term],
    }
}

impl Select {
    /// The variable that holds the register for the result.
    pub const OUT: u8 = 0;
}

impl Root {
    pub const COUNT: usize = 3 + 2 * Width::ALL.len() + UnaryOp::ALL.len() + BinaryOp::ALL.len();

    #[inline]
    pub fn index(self) -> usize {
        const WIDTHS: usize = Width::ALL.len();
        match self {
            Root::Leaf => 0,
            Root::Choose => 1,
            Root::Branch => 2,
            Root::Load(width) => 3 + width as usize,
            Root::Store(width) => 3 + WIDTHS + width as usize,
            Root::Unary(op) => 3 + 2 * WIDTHS + op as usize,
            Root::Binary(op) => 3 + 2 * WIDTHS + UnaryOp::ALL.len() + op as usize,
        }
    }

    /// Every operation that a pattern can name.
    pub fn all() -> impl Iterator<Item = Root> {
        let memory =
            Width::ALL.iter().map(|&width| Root::Load(width)).chain([Width::I8, Width::I32].map(Root::Store));
        let unary = UnaryOp::ALL.iter().map(|&op| Root::Unary(op));
        BinaryOp::ALL
            .iter()
            .map(|&op| Root::Binary(op))
            .chain(unary)
            .chain(memory)
            .chain([Root::Choose, Root::Branch])
    }

    pub fn name(self) -> &'static str {
        match self {
            Root::Leaf => "constant",
            Root::Unary(op) => op.name(),
            Root::Binary(op) => op.name(),
            Root::Choose => "choose",
            Root::Load(Width::I8) => "load8",
            Root::Load(Width::U8) => "load8u",
            Root::Load(Width::I32) => "load32",
            Root::Store(Width::I32) => "store32",
            Root::Store(_) => "store8",
            Root::Branch => "branch",
        }
    }

    pub fn arity(self) -> usize {
        match self {
            Root::Leaf => 0,
            Root::Unary(_) | Root::Load(_) => 1,
            Root::Binary(_) | Root::Store(_) | Root::Branch => 2,
            Root::Choose => 3,
        }
    }

    /// Whether it has a result.
    pub fn is_value(self) -> bool {
        !matches!(self, Root::Store(_) | Root::Branch)
    }
}
