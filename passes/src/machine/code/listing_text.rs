//! The text of the `listing` language. Instructions are as in the languages before it.

use terrace_base::{Diagnostic, Name, Span};
use terrace_machine::tables::Isa;
use terrace_machine::{Base, Directive, Line, SectionKind, Unit};
use terrace_nanopass::{Language, Printer, Reader};

use super::inst_text::{parse_base, parse_inst, parse_number, print_base, print_inst, print_operand};
use crate::Context;

impl Language<Context> for Unit {
    const NAME: &'static str = "listing";

    fn print(&self, context: &Context, out: &mut Printer) {
        out.origin(self.lines.first().map_or(Span::NONE, Line::span));
        out.show(format_args!("{}unit {} {{", if self.runtime { "runtime " } else { "" }, self.name));
        for line in &self.lines {
            match line {
                Line::Inst(inst) => print_inst(context.isa(), inst, &mut |_, _| {}, out),
                Line::Directive(directive, _) => print_directive(context.isa(), directive, out),
            }
        }
        out.text("\n}");
    }

    fn parse(input: &mut Reader<'_>, context: &Context) -> Result<Unit, Diagnostic> {
        parse_unit(context.isa(), input).ok_or_else(|| input.error())
    }
}

fn print_directive(isa: &Isa, directive: &Directive, out: &mut Printer) {
    out.text("\n");
    match directive {
        Directive::Section(kind) => out.text(kind.name()),
        Directive::Label(base) => {
            print_base(*base, out);
            out.text(":");
        }
        Directive::Set(name, _) => out.show(format_args!(".set @{name}, ")),
        Directive::Global(name) => out.show(format_args!(".global @{name}")),
        Directive::Size(name, _) => out.show(format_args!(".size @{name}, ")),
        // Only the assembler makes these, and its listings are not dumped.
        Directive::Weak(_) | Directive::Encoded(_) | Directive::Pad { .. } => {
            out.show(format_args!("// {directive:?}"))
        }
        Directive::Align(bytes) => out.show(format_args!(".align {bytes}")),
        Directive::Bytes(bytes) => out.show(format_args!(".bytes \"{}\"", bytes.escape_ascii())),
        Directive::Value { size, .. } => out.show(format_args!(".value {size}, ")),
        Directive::Space { count, fill } => out.show(format_args!(".space {count}, {fill}")),
    }
    if let Directive::Set(_, value) | Directive::Size(_, value) | Directive::Value { value, .. } = directive {
        print_operand(isa, &[*value], &mut |_, _| {}, out);
    }
}

fn parse_unit(isa: &Isa, input: &mut Reader<'_>) -> Option<Unit> {
    let runtime: bool = input.eat("runtime");
    input.expect("unit")?;
    let mut unit: Unit = Unit { runtime, ..Unit::new(input.read()?, Vec::new()) };
    input.expect("{")?;
    while !input.eat("}") {
        let span: Span = input.here();
        let directive: Option<Line> = input
            .attempt(|input| parse_directive(isa, input))
            .map(|directive| Line::Directive(directive, span));
        unit.lines.push(directive.or_else(|| parse_inst(isa, input, &mut |_| None).map(Line::Inst))?);
    }
    Some(unit)
}

fn parse_directive(isa: &Isa, input: &mut Reader<'_>) -> Option<Directive> {
    let number = |input: &mut Reader<'_>, what: &'static str, test: fn(u32) -> bool| {
        input.word(what, |text| text.parse().ok().filter(|&n| test(n)))
    };
    Some(if let Some(kind) = parse_section(input) {
        Directive::Section(kind)
    } else if input.eat(".set @") {
        Directive::Set(input.read::<Name>()?, input.expect(",").and_then(|()| parse_number(isa, input))?)
    } else if input.eat(".size @") {
        Directive::Size(input.read::<Name>()?, input.expect(",").and_then(|()| parse_number(isa, input))?)
    } else if input.eat(".global @") {
        Directive::Global(input.read()?)
    } else if input.eat(".align") {
        Directive::Align(number(input, "a power of two", u32::is_power_of_two)?)
    } else if input.eat(".bytes") {
        Directive::Bytes(input.read::<Box<[u8]>>()?.into())
    } else if input.eat(".value") {
        let size: u32 = number(input, "1, 2 or 4", |size| matches!(size, 1 | 2 | 4))?;
        Directive::Value { size, value: input.expect(",").and_then(|()| parse_number(isa, input))? }
    } else if input.eat(".space") {
        Directive::Space {
            count: input.read()?,
            fill: input.expect(",").and_then(|()| number(input, "a byte", |fill| fill < 256))? as u8,
        }
    } else {
        let label: Base = parse_base(input)?;
        input.expect(":")?;
        Directive::Label(label)
    })
}

pub(super) fn parse_section(input: &mut Reader<'_>) -> Option<SectionKind> {
    SectionKind::ALL.into_iter().find(|kind| input.eat(kind.name()))
}
