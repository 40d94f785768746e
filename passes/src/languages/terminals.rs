//! The leaves of the tree languages, other than types.

use std::fmt;

use terrace_base::{BinaryOp, Name, UnaryOp};
use terrace_nanopass::{Printer, Reader, Terminal};

/// An operation written as in C. A `u` after it means unsigned.
#[derive(Clone, Copy, PartialEq)]
pub struct Infix(pub BinaryOp);

#[derive(Clone, Copy, PartialEq)]
pub struct Prefix(pub UnaryOp);

/// `++` or `--`.
#[derive(Clone, Copy, PartialEq)]
pub enum Step {
    Up,
    Down,
}

/// All that is left of a function's result type.
#[derive(Clone, Copy, PartialEq)]
pub enum Returns {
    Nothing,
    Number,
    Address,
}

/// A character constant.
#[derive(Clone, Copy)]
pub struct Character(pub i8);

/// A place in a function. The program's own labels have the number 0; a pass that makes labels
/// counts from 1 and has stems of its own.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Label {
    pub stem: Name,
    pub number: u32,
}

/// Something that holds one word and has no address.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Variable {
    Local(Name),
    /// Holds part of an expression, so each statement counts them anew.
    Temporary(u32),
}

/// An operand that needs no computing.
#[derive(Clone, Copy, PartialEq)]
pub enum Atom {
    Int(i32),
    Variable(Variable),
    /// The address of a function or global.
    Symbol(Name),
    /// The address of a slot.
    Slot(Name),
}

/// A name that is interned once.
macro_rules! stem {
    ($text:literal) => {{
        static NAME: std::sync::LazyLock<terrace_base::Name> = std::sync::LazyLock::new(|| $text.into());
        *NAME
    }};
}
pub(crate) use stem;

/// Whether a pass made up this variable. No name in a source program has a `$`.
pub fn is_made_up(name: Name) -> bool {
    name.as_str().contains('$')
}

impl Infix {
    /// The same operator for operands without a sign.
    pub(crate) fn unsigned(self) -> Infix {
        Infix(match self.0 {
            BinaryOp::Div => BinaryOp::DivU,
            BinaryOp::Rem => BinaryOp::RemU,
            BinaryOp::Shr => BinaryOp::ShrU,
            BinaryOp::Lt => BinaryOp::LtU,
            BinaryOp::Le => BinaryOp::LeU,
            BinaryOp::Gt => BinaryOp::GtU,
            BinaryOp::Ge => BinaryOp::GeU,
            same => same,
        })
    }
}

impl Step {
    pub fn op(self) -> Infix {
        Infix(if self == Step::Up { BinaryOp::Add } else { BinaryOp::Sub })
    }
}

macro_rules! spelt {
    ($type:ty, $what:literal: $($value:expr => $text:literal),* $(,)?) => {
        impl fmt::Display for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                [$(($value, $text)),*].iter().filter(|(value, _)| value == self).try_for_each(|(_, text)| f.write_str(text))
            }
        }

        impl Terminal for $type {
            fn print(&self, out: &mut Printer) {
                out.show(self);
            }

            fn parse(input: &mut Reader<'_>) -> Option<$type> {
                let rest: &str = input.rest();
                let fitting = [$(($value, $text)),*].into_iter().filter(|(_, text)| rest.starts_with(text));
                let Some((value, text)) = fitting.max_by_key(|(_, text)| text.len()) else {
                    return input.fail($what);
                };
                input.expect(text).map(|()| value)
            }
        }
    };
}

spelt! { Infix, "an operator":
    Infix(BinaryOp::Add) => "+", Infix(BinaryOp::Sub) => "-", Infix(BinaryOp::Mul) => "*",
    Infix(BinaryOp::MulHigh) => "*high", Infix(BinaryOp::MulHighU) => "*highu",
    Infix(BinaryOp::Div) => "/", Infix(BinaryOp::DivU) => "/u",
    Infix(BinaryOp::Rem) => "%", Infix(BinaryOp::RemU) => "%u",
    Infix(BinaryOp::And) => "&", Infix(BinaryOp::Or) => "|", Infix(BinaryOp::Xor) => "^",
    Infix(BinaryOp::Shl) => "<<", Infix(BinaryOp::Shr) => ">>", Infix(BinaryOp::ShrU) => ">>u",
    Infix(BinaryOp::Eq) => "==", Infix(BinaryOp::Ne) => "!=",
    Infix(BinaryOp::Lt) => "<", Infix(BinaryOp::Le) => "<=",
    Infix(BinaryOp::Gt) => ">", Infix(BinaryOp::Ge) => ">=",
    Infix(BinaryOp::LtU) => "<u", Infix(BinaryOp::LeU) => "<=u",
    Infix(BinaryOp::GtU) => ">u", Infix(BinaryOp::GeU) => ">=u",
}
spelt! { Prefix, "an operator":
    Prefix(UnaryOp::Neg) => "-", Prefix(UnaryOp::Not) => "~", Prefix(UnaryOp::SignExtend8) => "(sext8)",
}
spelt! { Step, "an operator": Step::Up => "++", Step::Down => "--" }
spelt! { Returns, "`void` or `word` or `address`":
    Returns::Nothing => "void", Returns::Number => "word", Returns::Address => "address",
}

impl fmt::Display for Character {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 as u8 {
            b'"' => f.write_str("'\"'"),
            byte @ (b'\t' | b'\n' | b'\r' | b' '..=b'~') => write!(f, "'{}'", byte.escape_ascii()),
            byte => write!(f, "'\\{byte:o}'"),
        }
    }
}

impl Terminal for Character {
    fn print(&self, out: &mut Printer) {
        out.show(self);
    }

    fn parse(input: &mut Reader<'_>) -> Option<Character> {
        let rest: &str = input.rest();
        // The closing quote follows a character, or an escape of up to four.
        let mut texts = (3..=6).filter_map(|end| rest.get(..end)).filter(|text| *text != "'\\'");
        let Some((value, text)) = texts
            .find(|text| text.starts_with('\'') && text.ends_with('\''))
            .and_then(|text| Some((terrace_syntax::c::literal::character(text).ok()?, text)))
        else {
            return input.fail("a character");
        };
        input.seek(input.offset() + text.len());
        Some(Character(value))
    }
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.number == 0 { self.stem.fmt(f) } else { write!(f, "{}.{}", self.stem, self.number) }
    }
}

impl Terminal for Label {
    fn print(&self, out: &mut Printer) {
        out.show(self);
    }

    fn parse(input: &mut Reader<'_>) -> Option<Label> {
        let whole: Name = input.read()?;
        let numbered =
            |(stem, number): (&str, &str)| Some(Label { stem: stem.into(), number: number.parse().ok()? });
        whole.as_str().rsplit_once('.').and_then(numbered).or(Some(Label { stem: whole, number: 0 }))
    }
}

impl Terminal for Variable {
    fn print(&self, out: &mut Printer) {
        match self {
            Variable::Local(name) => out.show(name),
            Variable::Temporary(number) => out.show(format_args!("%{number}")),
        }
    }

    fn parse(input: &mut Reader<'_>) -> Option<Variable> {
        if input.eat("%") { input.read().map(Variable::Temporary) } else { input.read().map(Variable::Local) }
    }
}

impl Terminal for Atom {
    fn print(&self, out: &mut Printer) {
        match self {
            Atom::Int(int) => out.show(int),
            Atom::Variable(variable) => variable.print(out),
            Atom::Symbol(name) => out.show(format_args!("@{name}")),
            Atom::Slot(name) => out.show(format_args!("${name}")),
        }
    }

    fn parse(input: &mut Reader<'_>) -> Option<Atom> {
        if input.eat("@") {
            input.read().map(Atom::Symbol)
        } else if input.eat("$") {
            input.read().map(Atom::Slot)
        } else {
            input.read().map(Atom::Int).or_else(|| input.read().map(Atom::Variable))
        }
    }
}
