//! Machine code and data as bytes, in no particular file format.

use terrace_base::{Name, Span};

use crate::SectionKind;

#[derive(Clone, Debug, Default)]
pub struct Object {
    /// In the order of [`SectionKind::ALL`].
    pub sections: [Section; 4],
    pub symbols: Vec<Symbol>,
    /// The symbols, defined here or not, that another object may define instead.
    pub weak: Vec<Name>,
    /// The fields that hold addresses. In placed code they are filled in already.
    pub relocations: Vec<Relocation>,
    /// Where the bytes came from, in order within each section.
    pub origins: Vec<Origin>,
    /// Where to start, if the code is placed.
    pub entry: Option<u32>,
    /// How much of the text is the runtime's.
    pub runtime_bytes: u32,
}

#[derive(Clone, Debug, Default)]
pub struct Section {
    /// 0 in relocatable code.
    pub address: u32,
    pub align: u32,
    pub size: u32,
    /// Empty for zeroed data.
    pub bytes: Vec<u8>,
}

#[derive(Clone, Debug)]
pub struct Symbol {
    pub name: Name,
    /// `None` for a plain number.
    pub section: Option<SectionKind>,
    /// From the start of the section.
    pub offset: u32,
    pub global: bool,
    /// The bytes of the function or variable that it names. A mere label has none.
    pub size: Option<u32>,
}

#[derive(Clone, Copy, Debug)]
pub struct Relocation {
    pub section: SectionKind,
    pub offset: u32,
    /// The number that the `.isa` file gives it.
    pub kind: u32,
    pub target: RelocationTarget,
    pub addend: i32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum RelocationTarget {
    Section(SectionKind),
    Undefined(Name),
}

#[derive(Clone, Copy, Debug)]
pub struct Origin {
    pub section: SectionKind,
    pub offset: u32,
    pub length: u32,
    pub span: Span,
}

impl Object {
    /// The symbol that a compiled program starts at.
    pub const START: &str = "__start";
    /// Any program starts at the first of these that it has, or else at the start of its text.
    pub const ENTRIES: [&str; 3] = [Object::START, "_start", Object::MAIN];
    pub const MAIN: &str = "main";

    pub fn section(&self, kind: SectionKind) -> &Section {
        &self.sections[kind as usize]
    }

    /// The size of the text, without the runtime.
    pub fn own_code_size(&self) -> u32 {
        self.section(SectionKind::Text).size.saturating_sub(self.runtime_bytes)
    }

    pub fn address(&self, symbol: &Symbol) -> u32 {
        symbol.section.map_or(0, |kind| self.section(kind).address).wrapping_add(symbol.offset)
    }

    pub fn address_of(&self, name: Name) -> Option<u32> {
        self.symbols.iter().find(|symbol| symbol.name == name).map(|symbol| self.address(symbol))
    }

    /// The source of the instruction at this address.
    pub fn span_at(&self, address: u32) -> Option<Span> {
        let offset: u32 = address.wrapping_sub(self.section(SectionKind::Text).address);
        let after: usize = self
            .origins
            .partition_point(|origin| origin.section == SectionKind::Text && origin.offset <= offset);
        let origin: &Origin = self.origins[..after].last()?;
        (offset - origin.offset < origin.length).then_some(origin.span)
    }
}
