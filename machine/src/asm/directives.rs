//! Which directives there are, and those that concern symbols and the assembler's own state.

use terrace_base::{Diagnostic, Name, Span};

use super::cursor::Cursor;
use super::parser::{Outcome, Parser};
use super::vocabulary::lowercase;
use crate::{Arg, Base, Directive, SectionKind};

/// Takes the statement after the directive's name, and the input after the statement.
type Handler = fn(&mut Parser<'_, '_>, &mut Cursor<'_>, &mut Cursor<'_>) -> Outcome;

const DIRECTIVES: &[(&[&str], Handler)] = &[
    (&[".text"], |p, c, _| p.simple_section(SectionKind::Text, c)),
    (&[".data", ".sdata"], |p, c, _| p.simple_section(SectionKind::Data, c)),
    (&[".rodata", ".rdata"], |p, c, _| p.simple_section(SectionKind::ReadOnly, c)),
    (&[".bss", ".sbss"], |p, c, _| p.simple_section(SectionKind::Zeroed, c)),
    (&[".section"], |p, c, _| p.named_section(c)),
    (&[".pushsection"], |p, c, _| p.push_section(c)),
    (&[".popsection"], |p, c, _| p.pop_section(c)),
    (&[".previous"], |p, c, _| p.previous_section(c)),
    (&[".org"], |p, c, _| p.org(c)),
    (&[".globl", ".global"], |p, c, _| {
        p.names(c, |p, name, span| p.program.directive(Directive::Global(name), span))
    }),
    (&[".weak"], |p, c, _| p.names(c, |p, name, span| p.program.directive(Directive::Weak(name), span))),
    (&[".local"], |p, c, _| p.names(c, |p, name, _| _ = p.locals.insert(name))),
    (&[".comm"], |p, c, _| p.common(c, true)),
    (&[".lcomm"], |p, c, _| p.common(c, false)),
    (&[".extern"], |p, c, _| p.external(c)),
    (&[".size"], |p, c, _| p.size(c)),
    (&[".set", ".equ", ".equiv"], |p, c, _| p.set(c)),
    (&[".eqv"], |p, c, _| p.equivalence(c)),
    (&[".byte", ".dc.b"], |p, c, _| p.values(1, c)),
    (&[".half", ".short", ".hword", ".2byte", ".dc.w"], |p, c, _| p.values(2, c)),
    (&[".long", ".int", ".4byte", ".dc.l"], |p, c, _| p.values(4, c)),
    (&[".quad", ".dword", ".8byte"], |p, c, _| p.values(8, c)),
    (&[".word"], |p, c, _| p.values(p.vocabulary.dialect.word, c)),
    (&[".float", ".single"], |p, c, _| p.floats(4, c)),
    (&[".double"], |p, c, _| p.floats(8, c)),
    (&[".ascii"], |p, c, _| p.strings(&[], c)),
    (&[".asciz", ".asciiz", ".string"], |p, c, _| p.strings(&[0], c)),
    (&[".space", ".skip", ".zero"], |p, c, _| p.space(c)),
    (&[".fill"], |p, c, _| p.fill(c)),
    (&[".align"], |p, c, _| p.align(p.vocabulary.dialect.align_is_power, c)),
    (&[".balign", ".balignw", ".balignl"], |p, c, _| p.align(false, c)),
    (&[".p2align"], |p, c, _| p.align(true, c)),
    (&[".even"], |p, c, _| p.pad(2, None, c.whole())),
    (&[".include"], |p, c, _| p.include(c)),
    (&[".incbin"], |p, c, _| p.include_bytes(c)),
    (&[".macro"], |p, c, input| p.define_macro(c, input)),
    (&[".purgem"], |p, c, _| c.name().map(|name| p.macros.remove(name))),
    (&[".exitm"], |p, c, _| p.leave_macro(c)),
    (&[".rept"], |p, c, input| p.repeat(c, input)),
    (&[".irp"], |p, c, input| p.repeat_for(c, input)),
    (&[".if", ".ifne", ".ifeq", ".ifgt", ".ifge", ".iflt", ".ifle"], |p, c, input| p.condition(c, input)),
    (&[".ifdef", ".ifndef", ".ifb", ".ifnb", ".ifc", ".ifnc"], |p, c, input| p.condition(c, input)),
    (&[".else", ".elseif", ".endif"], |p, c, input| p.end_branch(c, input)),
    (&[".endm", ".end_macro", ".endr"], |_, c, _| Err(Diagnostic::new(c.whole(), "this ends nothing"))),
    (&[".error", ".err"], |_, c, _| Err(Diagnostic::new(c.whole(), c.rest().trim().trim_matches('"')))),
    (IGNORED, |_, c, _| ignore(c)),
];

/// What only debuggers, dynamic linkers and other processors' assemblers need.
const IGNORED: &[&str] = &[
    ".type",
    ".file",
    ".loc",
    ".ident",
    ".ent",
    ".end",
    ".frame",
    ".mask",
    ".fmask",
    ".module",
    ".nan",
    ".option",
    ".abicalls",
    ".attribute",
    ".gnu_attribute",
    ".hidden",
    ".protected",
    ".internal",
    ".addrsig",
    ".swbeg",
    ".cpu",
    ".arch",
    ".title",
    ".list",
    ".nolist",
];

impl Parser<'_, '_> {
    pub fn directive(&mut self, name: &str, cursor: &mut Cursor<'_>, input: &mut Cursor<'_>) -> Outcome {
        let lower: &str = &lowercase(name);
        match DIRECTIVES.iter().find(|(names, _)| names.contains(&lower)) {
            Some((_, handler)) => handler(self, cursor, input),
            None if lower.starts_with(".cfi_") => ignore(cursor),
            None => Err(Diagnostic::new(cursor.span(0..name.len()), format!("unknown directive `{name}`"))
                .suggest(lower, DIRECTIVES.iter().flat_map(|(names, _)| names.iter().copied()))),
        }
    }

    /// Whether another argument follows. Reads the comma before it.
    pub fn has_more(&self, cursor: &mut Cursor<'_>) -> bool {
        cursor.eat(b',') || self.vocabulary.dialect.optional_commas && !cursor.is_done()
    }

    /// Defines `name` as this much zeroed data, whatever the present section is.
    pub fn reserve(&mut self, name: Name, size: u32, align: u32, span: Span) -> Outcome {
        let section: SectionKind = self.program.section;
        self.program.switch(SectionKind::Zeroed, span);
        self.program.align(align, span);
        self.program.label(Base::Symbol(name), span);
        self.program.directive(Directive::Size(name, Arg::Int(size as i32)), span);
        let outcome: Outcome =
            self.program.data(size.into(), span, || Directive::Space { count: size, fill: 0 });
        self.program.switch(section, span);
        outcome
    }

    fn names(&mut self, cursor: &mut Cursor<'_>, declare: fn(&mut Self, Name, Span)) -> Outcome {
        loop {
            declare(self, Name::new(cursor.name()?), cursor.whole());
            if !self.has_more(cursor) {
                return Ok(());
            }
        }
    }

    /// `.comm NAME, SIZE [, ALIGNMENT]`
    fn common(&mut self, cursor: &mut Cursor<'_>, is_global: bool) -> Outcome {
        let name: Name = Name::new(cursor.name()?);
        cursor.eat(b',');
        let size: u32 = self.constant(cursor, 0..=u32::MAX.into())? as u32;
        let align: u32 = if self.has_more(cursor) {
            self.alignment(false, cursor)?
        } else {
            1 << size.clamp(1, 8).ilog2()
        };
        if is_global && !self.locals.remove(&name) {
            self.program.directive(Directive::Global(name), cursor.whole());
        }
        self.reserve(name, size, align, cursor.whole())
    }

    /// `.extern NAME [SIZE]`. Where there is no linker to define the name, a size reserves room for it.
    fn external(&mut self, cursor: &mut Cursor<'_>) -> Outcome {
        let mut ahead: Cursor<'_> = *cursor;
        ahead.name()?;
        if ahead.is_done() || self.vocabulary.dialect.elf_directives {
            return ignore(cursor);
        }
        self.common(cursor, true)
    }

    /// `.size NAME, BYTES`
    fn size(&mut self, cursor: &mut Cursor<'_>) -> Outcome {
        let name: Name = Name::new(cursor.name()?);
        cursor.expect(b',')?;
        let size: Option<Arg> = self.expression(cursor)?.arg();
        let size: Arg =
            size.ok_or_else(|| Diagnostic::new(cursor.whole(), "this size does not fit in 32 bits"))?;
        self.program.directive(Directive::Size(name, size), cursor.whole());
        Ok(())
    }

    /// `.set NAME, VALUE`, or `.set OPTION`.
    fn set(&mut self, cursor: &mut Cursor<'_>) -> Outcome {
        let is_option: bool = cursor.text[..cursor.at].trim_end().eq_ignore_ascii_case(".set");
        let name: &str = cursor.name()?;
        if cursor.eat(b',') || !is_option || !matches!(cursor.peek(), 0 | b'=') {
            return self.assign(name, cursor);
        }
        match name {
            "reorder" | "noreorder" => self.reorders = name == "reorder",
            "push" => self.saved_reorders.push(self.reorders),
            "pop" => {
                let unmatched = || Diagnostic::new(cursor.whole(), "there is no `.set push` for this");
                self.reorders = self.saved_reorders.pop().ok_or_else(unmatched)?;
            }
            // The other options choose warnings and instruction sets, but a slip here would change the code.
            _ if terrace_base::closest(name, ["reorder", "noreorder"]).is_some() => {
                let error: Diagnostic = Diagnostic::new(cursor.whole(), format!("unknown option `{name}`"));
                return Err(error.suggest(name, ["reorder", "noreorder"]));
            }
            _ => cursor.skip_rest(),
        }
        Ok(())
    }
}

fn ignore(cursor: &mut Cursor<'_>) -> Outcome {
    cursor.skip_rest();
    Ok(())
}
