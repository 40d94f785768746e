//! Directives that choose a section or a place in it. Every named section goes into one of four.

use terrace_base::{Diagnostic, Span};

use super::cursor::{Cursor, is_blank};
use super::parser::{Outcome, Parser};
use crate::{Boundary, Placement, SectionKind};

/// A name stands for itself and for those that continue it after a dot.
const NAMES: [(&str, SectionKind); 8] = [
    (".text", SectionKind::Text),
    (".rodata", SectionKind::ReadOnly),
    (".srodata", SectionKind::ReadOnly),
    (".rdata", SectionKind::ReadOnly),
    (".data", SectionKind::Data),
    (".sdata", SectionKind::Data),
    (".bss", SectionKind::Zeroed),
    (".sbss", SectionKind::Zeroed),
];
/// The starts of the names of sections that no running program needs.
const DISCARDED: [&str; 6] = [".note", ".debug", ".mdebug", ".comment", ".eh_frame", ".gnu.attributes"];
/// These mean something to a linker only under their own names.
const REFUSED: [&str; 6] = [".init", ".fini", ".ctors", ".dtors", ".tdata", ".tbss"];
/// After the name of a section, smaller numbers are subsections to GNU as.
const LOWEST_ADDRESS: i64 = 8193;

/// `None` stands for a section whose contents are discarded.
pub struct Sections {
    pub placement: Placement,
    present: Option<SectionKind>,
    /// Missing until the first switch.
    previous: Option<Option<SectionKind>>,
    stack: Vec<Option<SectionKind>>,
}

impl Sections {
    pub fn new(placement: Placement) -> Sections {
        Sections { placement, present: Some(SectionKind::Text), previous: None, stack: Vec::new() }
    }

    #[inline]
    pub fn is_discarding(&self) -> bool {
        self.present.is_none()
    }

    pub fn is_at_rest(&self) -> bool {
        !self.is_discarding() && self.stack.is_empty()
    }

    /// Whether this directive changes the section.
    pub fn is_switch(name: &str) -> bool {
        name.ends_with("section") || name == ".previous" || NAMES.iter().any(|&(known, _)| known == name)
    }
}

impl Parser<'_, '_> {
    /// `.data [ADDRESS]`. An empty section starts at the address; any other is padded up to it.
    pub fn simple_section(&mut self, section: SectionKind, cursor: &mut Cursor<'_>) -> Outcome {
        self.enter(Some(section), cursor.whole());
        let start: usize = cursor.start();
        let address: i64 = if cursor.is_done() { 0 } else { self.constant(cursor, 0..=u32::MAX.into())? };
        self.looks_back |= address != 0;
        let refuse = |why: &str| Err(Diagnostic::new(cursor.since(start), why));
        let origin: &mut u32 = match (&mut self.sections.placement, section) {
            _ if address == 0 => return Ok(()),
            _ if address < LOWEST_ADDRESS => return refuse("subsections are not supported"),
            (Placement::At { text, .. }, SectionKind::Text) => text,
            (Placement::At { data, page, .. }, SectionKind::Data) => {
                *page = 1;
                data
            }
            _ => return refuse("only the text and the data of an executable can be given an address"),
        };
        if self.program.offset() == Some(0) {
            *origin = address as u32;
            return Ok(());
        }
        let offset: i64 = address - i64::from(*origin);
        self.advance(offset, 0, cursor.since(start))
    }

    /// `.section NAME [, "FLAGS" [, @TYPE ...]]`
    pub fn named_section(&mut self, cursor: &mut Cursor<'_>) -> Outcome {
        let start: usize = cursor.start();
        let name: &str = cursor.take_while(|byte| byte != b',' && !is_blank(byte)).trim_matches('"');
        let span: Span = cursor.since(start);
        let flags: Option<Vec<u8>> = if cursor.eat(b',') { Some(cursor.string()?) } else { None };
        let is_named = |known: &str| {
            name.strip_prefix(known).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
        };
        let section: Option<SectionKind> = match (NAMES.iter().find(|(known, _)| is_named(known)), flags) {
            (Some(&(_, section)), _) => Some(section),
            _ if DISCARDED.iter().any(|start| name.starts_with(start)) => None,
            _ if REFUSED.iter().any(|start| name.starts_with(start)) => {
                return Err(Diagnostic::new(span, format!("the section `{name}` is not supported")));
            }
            (None, Some(flags)) if flags.contains(&b'x') => Some(SectionKind::Text),
            (None, Some(_)) if cursor.rest().contains("nobits") => Some(SectionKind::Zeroed),
            (None, Some(flags)) if flags.contains(&b'w') => Some(SectionKind::Data),
            (None, Some(flags)) => flags.contains(&b'a').then_some(SectionKind::ReadOnly),
            (None, None) => {
                let error: Diagnostic =
                    Diagnostic::new(span, format!("the section `{name}` needs flags, such as \"aw\""));
                return Err(error.suggest(name, NAMES.map(|(known, _)| known)));
            }
        };
        cursor.skip_rest();
        self.enter(section, span);
        Ok(())
    }

    pub fn push_section(&mut self, cursor: &mut Cursor<'_>) -> Outcome {
        self.sections.stack.push(self.sections.present);
        self.named_section(cursor)
    }

    pub fn pop_section(&mut self, cursor: &Cursor<'_>) -> Outcome {
        let unmatched = || Diagnostic::new(cursor.whole(), "there is no `.pushsection` for this");
        self.sections.stack.pop().map(|section| self.enter(section, cursor.whole())).ok_or_else(unmatched)
    }

    pub fn previous_section(&mut self, cursor: &Cursor<'_>) -> Outcome {
        let first = || Diagnostic::new(cursor.whole(), "there is no section before this one");
        self.sections.previous.map(|section| self.enter(section, cursor.whole())).ok_or_else(first)
    }

    /// `.org OFFSET [, FILL]`
    pub fn org(&mut self, cursor: &mut Cursor<'_>) -> Outcome {
        let offset: i64 = self.constant(cursor, 0..=u32::MAX.into())?;
        let fill: u8 = self.optional_fill(cursor)?;
        self.advance(offset, fill, cursor.whole())
    }

    fn advance(&mut self, offset: i64, fill: u8, span: Span) -> Outcome {
        let offset: u32 =
            u32::try_from(offset).map_err(|_| Diagnostic::new(span, crate::layout::BACKWARDS))?;
        self.program.pad(Boundary::Offset(offset), fill, span);
        Ok(())
    }

    fn enter(&mut self, section: Option<SectionKind>, span: Span) {
        self.sections.previous = Some(std::mem::replace(&mut self.sections.present, section));
        self.aligns_data = self.vocabulary.dialect.aligns_data;
        self.program.switch(section.unwrap_or(self.program.section), span);
    }
}
