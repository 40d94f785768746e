//! The text of the `object` language, whose one item is the whole program.

use terrace_base::{Diagnostic, Name, Span};
use terrace_machine::{Object, Relocation, RelocationTarget, Section, SectionKind, Symbol};
use terrace_nanopass::{Language, Printer, Reader};

use super::listing_text::parse_section;
use crate::Context;

const ROW: usize = 16;

impl Language<Context> for Object {
    const NAME: &'static str = "object";

    fn print(&self, _: &Context, out: &mut Printer) {
        out.text("object");
        self.entry.inspect(|entry| out.show(format_args!(" entry {entry:#x}")));
        out.show(format_args!(" runtime {:#x} {{", self.runtime_bytes));
        for (section, kind) in self.sections.iter().zip(SectionKind::ALL) {
            out.show(format_args!(
                "\n{} at {:#x} align {:#x} size {:#x} {{",
                kind.name(),
                section.address,
                section.align,
                section.size
            ));
            for (row, bytes) in section.bytes.chunks(ROW).enumerate() {
                let address: u32 = section.address.wrapping_add((row * ROW) as u32);
                out.origin(self.span_at(address).filter(|_| kind == SectionKind::Text).unwrap_or_default());
                out.text("\n");
                bytes.iter().for_each(|byte| out.show(format_args!("{byte:02x} ")));
                out.show(format_args!("// {address:#x}"));
            }
            out.text("\n}");
        }
        for Symbol { name, section, offset, global, size } in &self.symbols {
            let (scope, section): (&str, &str) =
                (if *global { "global" } else { "local" }, section.map_or("", SectionKind::name));
            out.show(format_args!("\n{scope} {name} = {section}+{offset:#x}"));
            size.inspect(|size| out.show(format_args!(" size {size:#x}")));
        }
        for Relocation { section, offset, kind, target, addend } in &self.relocations {
            out.show(format_args!("\nrelocation {kind} at {}+{offset:#x} to ", section.name()));
            match target {
                RelocationTarget::Section(section) => out.text(section.name()),
                RelocationTarget::Undefined(name) => out.show(format_args!("@{name}")),
            }
            out.show(format_args!("+{addend}"));
        }
        out.text("\n}");
    }

    fn parse(input: &mut Reader<'_>, _: &Context) -> Result<Object, Diagnostic> {
        parse(input).ok_or_else(|| input.error())
    }

    fn verify(&self, _: &Context) -> Result<(), Diagnostic> {
        let holds = |(section, kind): &(&Section, SectionKind)| {
            let stored: u32 = if *kind == SectionKind::Zeroed { 0 } else { section.size };
            section.bytes.len() == stored as usize
                && section.align.is_power_of_two()
                && section.address.checked_add(section.size).is_some()
        };
        match self.sections.iter().zip(SectionKind::ALL).find(|section| !holds(section)) {
            Some((_, kind)) => Err(Diagnostic::new(
                Span::NONE,
                format!("the size or alignment of `{}` is wrong", kind.name()),
            )),
            None => Ok(()),
        }
    }
}

fn parse(input: &mut Reader<'_>) -> Option<Object> {
    input.expect("object")?;
    let entry: Option<u32> = input.attempt(|input| hex(input, "entry"));
    let mut object: Object = Object { entry, runtime_bytes: hex(input, "runtime")?, ..Object::default() };
    input.expect("{")?;
    for (section, kind) in object.sections.iter_mut().zip(SectionKind::ALL) {
        input.expect(kind.name())?;
        *section = Section {
            address: hex(input, "at")?,
            align: hex(input, "align")?,
            size: hex(input, "size")?,
            bytes: Vec::new(),
        };
        input.expect("{")?;
        while !input.eat("}") {
            section.bytes.push(input.word("a byte", |digits| u8::from_str_radix(digits, 16).ok())?);
        }
    }
    while !input.eat("}") {
        if input.eat("relocation") {
            let kind: u32 = input.read()?;
            let (section, offset): (SectionKind, u32) =
                (input.expect("at").and_then(|()| parse_section(input))?, hex(input, "+")?);
            input.expect("to")?;
            let target: RelocationTarget = if input.eat("@") {
                RelocationTarget::Undefined(input.read()?)
            } else {
                RelocationTarget::Section(parse_section(input)?)
            };
            object.relocations.push(Relocation {
                section,
                offset,
                kind,
                target,
                addend: input.expect("+").and_then(|()| input.read())?,
            });
        } else {
            let global: bool = input.eat("global") || input.expect("local").map(|()| false)?;
            let name: Name = input.read()?;
            input.expect("=")?;
            object.symbols.push(Symbol {
                name,
                section: parse_section(input),
                offset: hex(input, "+")?,
                global,
                size: input.attempt(|input| hex(input, "size")),
            });
        }
    }
    Some(object)
}

fn hex(input: &mut Reader<'_>, before: &'static str) -> Option<u32> {
    input.expect(before)?;
    input.word("a hexadecimal number", |text| u32::from_str_radix(text.strip_prefix("0x")?, 16).ok())
}
