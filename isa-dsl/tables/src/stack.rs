//! Stack machines. Their code has no bits and a store of its own, with one address for each
//! instruction; their data lies in 32-bit cells. They are compiled for by translation schemes.

use terrace_base::{BinaryOp, UnaryOp};

use crate::{Formula, Reg, Term};

tables! {
    pub struct StackMachine {
        /// The size of the store.
        pub cells: u32,
        /// Holds the address of the top cell, and so starts at -1.
        pub top: Reg,
        /// Starts at the size of the store. All other registers start at 0.
        pub heap: Option<Reg>,
        /// The address of the first global.
        pub globals: u32,
        /// The offset in a frame of the first parameter. The locals follow the parameters.
        pub parameters: u32,
        /// What stands before a function's name in its label.
        pub function_prefix: &'static str,
        /// By form: how many cells higher the stack is at the next instruction.
        pub growth: &'static [Option<&'static Formula>],
        pub schemes: &'static [Scheme],
        pub refusals: &'static [Refusal],
    }

    /// The instructions for one step of a translation. Variable 0 is its operand, if it has one.
    pub struct Scheme {
        pub role: Role,
        pub code: &'static [Term],
    }

    /// A mnemonic that the machine does not have, or not without operands, and what to say about it.
    pub struct Refusal {
        pub mnemonic: &'static str,
        pub reason: &'static str,
    }

    #[derive(Debug, PartialEq, Eq)]
    pub enum Role {
        /// Pushes a number or label.
        Constant,
        /// Pushes the address at an offset in the frame.
        Local,
        /// Replaces an address by its cell.
        Load,
        /// Replaces an address by so many cells.
        Spread,
        /// Pops an address, and writes the top there.
        Store,
        Discard,
        Duplicate,
        /// Replaces 0 by 1, and anything else by 0.
        IsZero,
        Jump,
        /// Pops a value, and jumps if it is 0.
        JumpIfZero,
        /// Pops a value, and jumps so many instructions past a label.
        JumpIndexed,
        /// Comes before the arguments of a call.
        Mark,
        /// Calls the function on top, with so many cells of arguments, and leaves one cell.
        Call,
        /// Starts a function that needs so many cells.
        Enter,
        /// Makes room for so many cells of variables.
        Allocate,
        /// Makes the top the function's result.
        Answer,
        Return,
        /// Ends the program, with its result on top.
        Halt,
        Unary(op: UnaryOp),
        Binary(op: BinaryOp),
    }
}

impl StackMachine {
    pub fn scheme(&self, role: Role) -> Option<&'static [Term]> {
        self.schemes.iter().find(|scheme| scheme.role == role).map(|scheme| scheme.code)
    }
}

impl Role {
    /// Each with the name of its scheme, and whether that has an operand.
    pub fn all() -> impl Iterator<Item = (Role, &'static str, bool)> {
        let steps: [(Role, &str, bool); 18] = [
            (Role::Constant, "constant", true),
            (Role::Local, "local", true),
            (Role::Load, "load", false),
            (Role::Spread, "spread", true),
            (Role::Store, "store", false),
            (Role::Discard, "discard", false),
            (Role::Duplicate, "duplicate", false),
            (Role::IsZero, "is_zero", false),
            (Role::Jump, "jump", true),
            (Role::JumpIfZero, "jump_if_zero", true),
            (Role::JumpIndexed, "jump_indexed", true),
            (Role::Mark, "mark", false),
            (Role::Call, "call", true),
            (Role::Enter, "enter", true),
            (Role::Allocate, "allocate", true),
            (Role::Answer, "answer", false),
            (Role::Return, "return", false),
            (Role::Halt, "halt", false),
        ];
        let unary = UnaryOp::ALL.iter().map(|&op| (Role::Unary(op), op.name(), false));
        let binary = BinaryOp::ALL.iter().map(|&op| (Role::Binary(op), op.name(), false));
        steps.into_iter().chain(unary).chain(binary)
    }

    /// Shifts and unsigned operations can be made of the others.
    pub fn is_required(self) -> bool {
        use BinaryOp::*;
        !matches!(
            self,
            Role::Binary(Shl | Shr | ShrU | DivU | RemU | LtU | LeU | GtU | GeU | MulHigh | MulHighU)
        )
    }
}
