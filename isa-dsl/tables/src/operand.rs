//! What an operand can be: a register, a number, or one of a mode's cases.

use crate::{FormId, Formula, MAX_CASE_PARAMS};

/// Sets of registers are single words.
pub const MAX_REGISTERS: usize = 64;

tables! {
    /// A register, numbered across all register files.
    pub struct Reg(pub u8);

    pub struct RegSet(pub u64);

    pub struct Register {
        pub name: &'static str,
        pub aliases: &'static [&'static str],
        /// Its number within its file, as encoded.
        pub code: u8,
        pub bits: u8,
        /// The value that it always has, if it is wired to one.
        pub wired: Option<i32>,
        /// The address that it holds at the start, if it then points into memory of its own.
        pub points_to: Option<u32>,
    }

    /// A register file, or a named part of one.
    pub struct Class {
        pub name: &'static str,
        pub members: RegSet,
    }

    /// A kind of number or address.
    pub struct Number {
        pub name: &'static str,
        pub min: i64,
        pub max: i64,
        pub step: u32,
        pub nonzero: bool,
        pub style: Style,
        pub relocation: Option<u32>,
    }

    /// How the value that is written relates to the value that is encoded.
    pub enum Style {
        Plain,
        /// An address, encoded as its distance from the instruction's address plus the offset.
        FromPc(offset: i32),
        /// An address, encoded as its distance from the unit that holds the field, plus the offset.
        /// A plain number is that distance itself.
        FromField(offset: i32),
        /// An address that shares the bits above the field with the instruction's address plus the offset.
        Region(offset: i32),
        /// One of these, encoded as its position.
        OneOf(values: &'static [i32]),
        /// Registers of a class, a bit each.
        Registers(class: u8),
    }

    /// A function of an address that the linker can apply, written `%name(address)`.
    pub struct Modifier {
        pub name: &'static str,
        pub formula: &'static Formula,
        /// The kind of number that it gives.
        pub result: u8,
        pub relocation: Option<u32>,
        /// For kinds of number whose bits lie elsewhere in an instruction.
        pub special: &'static [SpecialRelocation],
    }

    pub struct SpecialRelocation {
        pub number: &'static str,
        pub relocation: u32,
    }

    /// An operand with several cases, each with its own syntax, bits and meaning.
    pub struct Mode {
        pub name: &'static str,
        pub cases: &'static [FormId],
    }

    #[derive(Debug, PartialEq, Eq)]
    pub enum Kind {
        Register(class: u8),
        Number(number: u8),
        Mode(mode: u8),
    }
}

impl Kind {
    /// The room it takes in a decoded instruction: a mode has its case, then the case's operands.
    pub fn slots(self) -> usize {
        match self {
            Kind::Mode(_) => 1 + MAX_CASE_PARAMS,
            Kind::Register(_) | Kind::Number(_) => 1,
        }
    }
}

impl Number {
    /// The kind that every machine has: any 32 bits, or an address.
    pub const WORD: u8 = 0;

    pub fn is_word(&self) -> bool {
        self.max - self.min >= i64::from(u32::MAX - self.step)
    }

    /// Whether its encoding depends on where the instruction is.
    pub fn is_relative(&self) -> bool {
        matches!(self.style, Style::FromPc(_) | Style::FromField(_) | Style::Region(_))
    }

    /// Whether it includes `value`: a distance, if it is relative. Values count modulo 2^32.
    #[inline]
    pub fn contains(&self, value: i32) -> bool {
        if let Style::OneOf(values) = self.style {
            return values.contains(&value);
        }
        let within = |value: i64| -> bool { self.min <= value && value <= self.max };
        (within(value.into()) || within((value as u32).into()))
            && value as u32 & (self.step - 1) == 0
            && !(self.nonzero && value == 0)
    }

    /// Whether every value of `other` is one of these.
    pub fn includes(&self, other: &Number) -> bool {
        match (self.style, other.style) {
            (_, Style::OneOf(values)) => values.iter().all(|&value| self.contains(value)),
            (Style::OneOf(_), _) => false,
            _ => {
                (self.is_word() || self.min <= other.min && other.max <= self.max)
                    && other.step >= self.step
                    && (!self.nonzero || !other.contains(0))
            }
        }
    }

    /// The values, for messages.
    pub fn describe(&self) -> String {
        if let Style::OneOf(values) = self.style {
            return format!(
                "one of {}",
                values.iter().map(i32::to_string).collect::<Vec<String>>().join(", ")
            );
        }
        let step: String = if self.step > 1 { format!(" in steps of {}", self.step) } else { String::new() };
        format!("{} to {}{step}{}", self.min, self.max, if self.nonzero { ", but not 0" } else { "" })
    }
}

impl Modifier {
    /// Its relocation in an operand of this kind.
    pub fn relocation_in(&self, number: &Number) -> Option<u32> {
        self.special
            .iter()
            .find(|special| special.number == number.name)
            .map(|special| special.relocation)
            .or(self.relocation)
    }
}

impl RegSet {
    pub const EMPTY: RegSet = RegSet(0);

    #[inline]
    pub fn of(reg: Reg) -> RegSet {
        RegSet(1 << reg.0)
    }

    #[inline]
    pub fn contains(self, reg: Reg) -> bool {
        self.0 >> reg.0 & 1 != 0
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn len(self) -> usize {
        self.0.count_ones() as usize
    }

    #[inline]
    pub fn intersects(self, other: RegSet) -> bool {
        self.0 & other.0 != 0
    }

    #[inline]
    pub fn iter(self) -> impl Iterator<Item = Reg> {
        let mut rest: u64 = self.0;
        std::iter::from_fn(move || {
            let lowest: Option<Reg> = (rest != 0).then(|| Reg(rest.trailing_zeros() as u8));
            rest &= rest.wrapping_sub(1);
            lowest
        })
    }
}

impl FromIterator<Reg> for RegSet {
    fn from_iter<I: IntoIterator<Item = Reg>>(regs: I) -> RegSet {
        regs.into_iter().fold(RegSet::EMPTY, |set, reg| set | RegSet::of(reg))
    }
}

macro_rules! set_operator {
    ($($trait:ident $method:ident $assign_trait:ident $assign:ident |$a:ident, $b:ident| $bits:expr;)*) => {$(
        impl std::ops::$trait for RegSet {
            type Output = RegSet;

            #[inline]
            fn $method(self, other: RegSet) -> RegSet {
                let ($a, $b): (u64, u64) = (self.0, other.0);
                RegSet($bits)
            }
        }

        impl std::ops::$assign_trait for RegSet {
            #[inline]
            fn $assign(&mut self, other: RegSet) {
                *self = std::ops::$trait::$method(*self, other);
            }
        }
    )*};
}

set_operator! {
    BitOr bitor BitOrAssign bitor_assign |a, b| a | b;
    BitAnd bitand BitAndAssign bitand_assign |a, b| a & b;
    Sub sub SubAssign sub_assign |a, b| a & !b;
}
