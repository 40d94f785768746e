//! Assembly as data. The compiler and the assembler both produce it, so compiling to bytes never
//! goes through text.

use smallvec::SmallVec;
use terrace_base::{Name, Span};
use terrace_isa_tables::{Isa, Operator};

use crate::{Arg, Base, Inst};

/// A function, a global, or a whole assembly file. It starts in the text section, and has its own
/// labels and expressions.
#[derive(Clone, Debug)]
pub struct Unit {
    pub name: Name,
    /// Whether it belongs to the runtime, and so is not counted as the program's code.
    pub runtime: bool,
    pub lines: Vec<Line>,
    pub expressions: Vec<Expression>,
}

#[derive(Clone, Debug)]
pub enum Line {
    Inst(Inst),
    Directive(Directive, Span),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Directive {
    Section(SectionKind),
    /// Defines a [`Base::Symbol`] or a [`Base::Label`] as this place.
    Label(Base),
    /// Defines a symbol as a value.
    Set(Name, Arg),
    Global(Name),
    /// Makes a symbol global, but lets another definition win, or none be there.
    Weak(Name),
    /// The bytes of the function or variable that starts at a symbol.
    Size(Name, Arg),
    /// Pads to a multiple of this power of two: code with the form `nop`, if there is one, else with zeros.
    Align(u32),
    Pad {
        to: Boundary,
        fill: u8,
    },
    Bytes(Vec<u8>),
    Encoded(Box<Encoded>),
    /// A number or address in 1, 2 or 4 bytes.
    Value {
        size: u32,
        value: Arg,
    },
    Space {
        count: u32,
        fill: u8,
    },
}

/// Instructions that the assembler has encoded at once, since they are the same at every address.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Encoded {
    pub bytes: SmallVec<[u8; 32]>,
    /// The length and source of each.
    pub parts: SmallVec<[(u32, Span); 8]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SectionKind {
    Text,
    ReadOnly,
    Data,
    /// Holds only zeros, and takes no room in a file.
    Zeroed,
}

/// Where padding ends, counted from the start of the section.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Boundary {
    Multiple(u32),
    Offset(u32),
}

/// An operand that is more than a symbol plus a number. It is worked out after layout.
#[derive(Clone, Debug, PartialEq)]
pub enum Expression {
    Int(i64),
    Base(Base),
    Binary(Operator, Box<[Expression; 2]>),
}

impl Boundary {
    /// Where padding that starts at `offset` ends.
    pub fn after(self, offset: u64) -> u64 {
        match self {
            Boundary::Multiple(bytes) => offset.next_multiple_of(bytes.max(1).into()),
            Boundary::Offset(end) => offset.max(end.into()),
        }
    }
}

impl SectionKind {
    /// In the order of their addresses.
    pub const ALL: [SectionKind; 4] =
        [SectionKind::Text, SectionKind::ReadOnly, SectionKind::Data, SectionKind::Zeroed];

    /// The section at the machine's address for data. Those before it follow the text.
    pub(crate) fn first_of_data(isa: &Isa) -> SectionKind {
        if isa.regions.is_some() { SectionKind::Data } else { SectionKind::ReadOnly }
    }

    pub fn name(self) -> &'static str {
        [".text", ".rodata", ".data", ".bss"][self as usize]
    }
}

impl Line {
    pub fn span(&self) -> Span {
        match self {
            Line::Inst(inst) => inst.span,
            Line::Directive(_, span) => *span,
        }
    }

    pub fn args(&self) -> &[Arg] {
        match self {
            Line::Inst(inst) => &inst.args,
            Line::Directive(Directive::Value { value, .. } | Directive::Set(_, value), _) => {
                std::slice::from_ref(value)
            }
            Line::Directive(..) => &[],
        }
    }
}

impl Unit {
    pub fn new(name: Name, lines: Vec<Line>) -> Unit {
        Unit { name, runtime: false, lines, expressions: Vec::new() }
    }

    /// The symbols that it defines.
    pub fn definitions(&self) -> impl Iterator<Item = Name> {
        self.lines.iter().filter_map(|line| match line {
            Line::Directive(Directive::Label(Base::Symbol(name)) | Directive::Set(name, _), _) => Some(*name),
            _ => None,
        })
    }

    /// The symbols that its operands name, and where.
    pub fn references(&self) -> impl Iterator<Item = (Name, Span)> {
        self.lines.iter().flat_map(|line| {
            line.args().iter().filter_map(move |arg| match arg {
                Arg::Address(crate::Address { base: Base::Symbol(name), .. }) => Some((*name, line.span())),
                _ => None,
            })
        })
    }

    /// A number above that of every label.
    pub fn label_count(&self) -> u32 {
        let labels = self.lines.iter().filter_map(|line| match line {
            Line::Directive(Directive::Label(Base::Label(label)), _) => Some(label + 1),
            _ => None,
        });
        labels.max().unwrap_or(0)
    }
}
