//! Forms: instructions, pseudo-instructions and the cases of modes. All three have operands and
//! syntax, and either bits of their own or other forms that they stand for.

use crate::{Formula, Kind, RegSet, Term};

/// The most operands that a case of a mode may have.
pub const MAX_CASE_PARAMS: usize = 4;
/// The room for operands in a decoded instruction; see [`Kind::slots`].
pub const MAX_SLOTS: usize = 12;

tables! {
    pub struct FormId(pub u16);

    pub struct Form {
        pub name: &'static str,
        pub params: &'static [Param],
        /// The ways to write it. The first of a dialect that suits the operands is printed.
        pub syntaxes: &'static [Syntax],
        pub body: Body,
        /// Whether it is a case of a mode, and so an operand.
        pub is_case: bool,
        /// The bits that it adds to an instruction, apart from those of its mode operands.
        pub bits: u16,
        pub effects: Effects,
        /// For a conditional branch, the one with the same operands that is taken when it is not.
        pub opposite: Option<FormId>,
        /// The [`crate::Isa::rewrites`] that start with it.
        pub rewrites: &'static [u16],
    }

    pub struct Param {
        pub name: &'static str,
        pub kind: Kind,
        pub access: Access,
    }

    /// What an instruction does with an operand. To write only a part, or only sometimes, is also to read.
    #[derive(Debug, Default, PartialEq, Eq)]
    pub struct Access {
        pub reads: bool,
        pub writes: bool,
    }

    pub enum Body {
        /// The fields, most significant first. An instruction has one group; a case has one for
        /// each name that its mode's `bits` use.
        Encoded(groups: &'static [&'static [Field]]),
        /// Stands for the first alternative whose operands fit.
        Pseudo(alternatives: &'static [Alternative]),
        /// The same, but what fits depends on addresses, so the choice is made during layout.
        Relax(alternatives: &'static [Alternative]),
        /// Has meaning only inside the compiler.
        Marker,
    }

    pub enum Field {
        Fixed(value: u32, width: u8),
        /// Bits of a register's code or of a number, from bit `low` up.
        Param(param: u8, low: u8, width: u8),
        /// A group of the case that this mode operand holds.
        Group(param: u8, group: u8),
    }

    pub struct Alternative {
        pub guard: Option<&'static Formula>,
        /// Forms, each followed by its operands. Variables are the parameters.
        pub code: &'static [Term],
        /// In a `relax` form: its size, and how far the target, the last parameter, may be.
        pub bytes: u32,
        pub limits: &'static [Limit],
    }

    /// The distance from `offset` bytes into the code to the target must be this kind of number.
    /// In a case, it counts from where the number of the first alternative does.
    pub struct Limit {
        pub offset: i32,
        pub number: u8,
    }

    #[derive(PartialEq)]
    pub struct Syntax {
        pub dialect: u8,
        /// Empty for a case.
        pub mnemonic: &'static str,
        pub pieces: &'static [Piece],
    }

    #[derive(PartialEq)]
    pub enum Piece {
        Text(text: &'static str),
        Param(param: u8),
        /// A number that this way of writing leaves out, and the value that it then has.
        Omitted(param: u8, value: i32),
    }

    /// What a form does besides reading and writing its operands, worked out from `does`.
    #[derive(Default)]
    pub struct Effects {
        pub reads: RegSet,
        pub writes: RegSet,
        pub loads: bool,
        pub stores: bool,
        /// It may set the program counter.
        pub jumps: bool,
        /// It always sets the program counter.
        pub leaves: bool,
        /// It may stop the program or speak to the outside.
        pub traps: bool,
        /// It reads its own address.
        pub positioned: bool,
        /// For a case, what the operand is.
        pub place: Place,
    }

    #[derive(Default, PartialEq, Eq)]
    pub enum Place {
        #[default]
        Value,
        Memory,
        /// The register in this parameter, or its low bits.
        Register(param: u8, whole: bool),
    }
}

/// The forms that every machine has, before those of its file.
impl FormId {
    /// `(register)`: gives a register an arbitrary value, before an instruction sets a part of it.
    pub const UNDEFINED: FormId = FormId(0);
    /// `(to, number)`: receives a parameter.
    pub const PARAMETER: FormId = FormId(1);
    /// `(number, from)`: passes an argument to the next call.
    pub const ARGUMENT: FormId = FormId(2);
    /// `(to)`: receives the result of the last call.
    pub const RESULT: FormId = FormId(3);
    /// `(from)`: sets this function's result.
    pub const ANSWER: FormId = FormId(4);
}

impl Access {
    pub const READ: Access = Access { reads: true, writes: false };
    pub const WRITE: Access = Access { reads: false, writes: true };

    pub fn or(self, other: Access) -> Access {
        Access { reads: self.reads || other.reads, writes: self.writes || other.writes }
    }
}

impl Form {
    pub fn syntax(&self, dialect: u8) -> Option<&'static Syntax> {
        self.syntaxes.iter().find(|syntax| syntax.dialect == dialect)
    }

    pub fn alternatives(&self) -> &'static [Alternative] {
        match self.body {
            Body::Pseudo(alternatives) | Body::Relax(alternatives) => alternatives,
            Body::Encoded(_) | Body::Marker => &[],
        }
    }

    /// For a case: what happens to its parameter `index` when the instruction accesses the operand.
    #[inline]
    pub fn access_through(&self, index: usize, operand: Access) -> Access {
        let own: Access = self.params[index].access;
        match self.effects.place {
            Place::Register(param, whole) if usize::from(param) == index => {
                own.or(Access { reads: operand.reads || operand.writes && !whole, ..operand })
            }
            _ => own,
        }
    }
}
