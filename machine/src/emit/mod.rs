//! From relaxed units to bytes, symbols and relocations. Units are encoded in parallel.

mod values;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use terrace_base::{Diagnostic, Name, Span};
use terrace_isa_tables::{Isa, Number};
use values::Located;
pub(crate) use values::{UNDEFINED, narrow};

use crate::encode::{Site, encode_with, push_value};
use crate::expand::{expanded_size, is_expanded};
use crate::layout::{FragmentKind, Layout};
use crate::{
    Address, Base, Boundary, Directive, Inst, Line, Object, Origin, Relocation, RelocationTarget, Section,
    SectionKind, Symbol, Unit, expand,
};

/// Data starts on a page of its own, for any common page size.
const PAGE: u32 = 0x10000;
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Placement {
    /// A linker gives the addresses, and the symbols that are not defined.
    Relocatable,
    /// Data starts at `data`, or at the next multiple of `page` if the text would reach it.
    At { text: u32, data: u32, page: u32 },
}

impl Placement {
    /// Where the machine's programs lie.
    pub fn native(isa: &Isa) -> Placement {
        Placement::At { text: isa.memory.text, data: isa.memory.data.unwrap_or(0), page: PAGE }
    }
}

pub fn emit(isa: &Isa, units: &[Unit], placement: Placement) -> Result<Object, Vec<Diagnostic>> {
    let layout: Layout = Layout::new(isa, units)?;
    let mut object: Object = Object {
        sections: sections(isa, &layout, placement).map_err(|error| vec![error])?,
        ..Object::default()
    };
    let addresses: [u32; 4] = object.sections.each_ref().map(|section| section.address);
    let placed: bool = placement != Placement::Relocatable;
    let program: Program<'_> = Program {
        isa,
        units,
        layout: &layout,
        addresses,
        placed,
        weak: layout.weak.iter().copied().collect(),
        nop: nop(isa),
    };
    let parts: Vec<Part> = (0..units.len()).into_par_iter().map(|unit| program.part(unit)).collect();
    let (mut errors, mut globals): (Vec<Diagnostic>, FxHashSet<Name>) = Default::default();
    let mut sizes: FxHashMap<Name, u32> = FxHashMap::default();
    object.origins.reserve(parts.iter().map(|part| part.origins.len()).sum());
    for (part, unit) in parts.into_iter().zip(units) {
        object.runtime_bytes += if unit.runtime { part.bytes[0].len() as u32 } else { 0 };
        object
            .sections
            .iter_mut()
            .zip(&part.bytes)
            .for_each(|(section, bytes)| section.bytes.extend_from_slice(bytes));
        object.symbols.extend(part.symbols);
        object.relocations.extend(part.relocations);
        object.origins.extend(part.origins);
        globals.extend(part.globals);
        sizes.extend(part.sizes);
        errors.extend(part.errors);
    }
    object.weak.clone_from(&layout.weak);
    for symbol in &mut object.symbols {
        (symbol.global, symbol.size) = (globals.contains(&symbol.name), sizes.get(&symbol.name).copied());
    }
    object.origins.sort_by_key(|origin| origin.section as u8);
    if program.placed {
        object.entry =
            Object::ENTRIES.iter().find_map(|name| object.address_of(Name::new(name))).or(Some(addresses[0]));
    }
    if errors.is_empty() { Ok(object) } else { Err(errors) }
}

/// The bytes of an instruction that does nothing, or none.
fn nop(isa: &Isa) -> Vec<u8> {
    let mut bytes: Vec<u8> = Vec::new();
    if let Some(nop) = isa.form_named("nop").filter(|&nop| isa.form(nop).params.is_empty()) {
        let inst: Inst = Inst::new(nop, &[], Span::NONE);
        drop(expand(isa, inst, &|_| false, &mut |real| drop(crate::encode(isa, &real, 0, &mut bytes))));
    }
    bytes
}

fn sections(isa: &Isa, layout: &Layout, placement: Placement) -> Result<[Section; 4], Diagnostic> {
    let mut end: u64 = 0;
    let sections: [Section; 4] = SectionKind::ALL.map(|kind| {
        let wanted = layout.sections[kind as usize].iter().map(|fragment| match fragment.kind {
            FragmentKind::Pad(Boundary::Multiple(bytes)) => bytes,
            _ => 1,
        });
        let align: u32 = wanted.fold(isa.memory.word_align, u32::max);
        let start: u64 = match (placement, kind) {
            (Placement::Relocatable, _) => 0,
            (Placement::At { text, .. }, SectionKind::Text) => text.into(),
            (Placement::At { data, page, .. }, _) if kind == SectionKind::first_of_data(isa) => {
                end.next_multiple_of(page.into()).max(data.into())
            }
            (Placement::At { .. }, _) => end,
        };
        let address: u64 = start.next_multiple_of(align.into());
        end = address + u64::from(layout.size(kind));
        Section { address: address as u32, align, size: layout.size(kind), bytes: Vec::new() }
    });
    u32::try_from(end)
        .map(|_| sections)
        .map_err(|_| Diagnostic::new(Span::NONE, "the program does not fit in memory"))
}

struct Program<'a> {
    isa: &'a Isa,
    units: &'a [Unit],
    layout: &'a Layout,
    addresses: [u32; 4],
    placed: bool,
    weak: FxHashSet<Name>,
    nop: Vec<u8>,
}

/// What one unit adds to the object.
#[derive(Default)]
struct Part {
    bytes: [Vec<u8>; 4],
    symbols: Vec<Symbol>,
    globals: Vec<Name>,
    sizes: Vec<(Name, u32)>,
    relocations: Vec<Relocation>,
    origins: Vec<Origin>,
    errors: Vec<Diagnostic>,
}

impl Part {
    /// Gives the offset after it.
    #[inline]
    fn note(&mut self, origin: Origin) -> u32 {
        let Origin { section, offset, length, span } = origin;
        match self.origins.last_mut() {
            _ if length == 0 || span.is_none() => {}
            Some(last) if (last.span, last.section, last.offset + last.length) == (span, section, offset) => {
                last.length += length
            }
            _ => self.origins.push(origin),
        }
        offset + length
    }
}

impl Program<'_> {
    fn part(&self, unit: usize) -> Part {
        let mut part: Part = Part::default();
        let mut offsets: [u32; 4] = SectionKind::ALL.map(|section| self.layout.start(unit, section));
        let mut section: SectionKind = SectionKind::Text;
        for line in &self.units[unit].lines {
            if let Line::Directive(Directive::Section(kind), _) = line {
                section = *kind;
            }
            let offset: u32 = offsets[section as usize];
            let length: u32 = match self.line(unit, line, section, offset, &mut part) {
                Ok(length) => length,
                Err(error) => {
                    part.errors.push(Diagnostic { span: line.span(), ..error });
                    self.size_of(line)
                }
            };
            offsets[section as usize] += length;
            match line {
                Line::Directive(Directive::Encoded(run), _) => {
                    _ = run.parts.iter().fold(offset, |offset, &(length, span)| {
                        part.note(Origin { section, offset, length, span })
                    })
                }
                _ => _ = part.note(Origin { section, offset, length, span: line.span() }),
            }
        }
        // A compiled function or global reaches to the end of its unit.
        if let Some(&Symbol { name, section: Some(section), offset, .. }) =
            part.symbols.iter().find(|symbol| symbol.name == self.units[unit].name)
        {
            part.sizes.push((name, offsets[section as usize] - offset));
        }
        part
    }

    /// The room that the layout gave a line that could not be encoded.
    fn size_of(&self, line: &Line) -> u32 {
        match line {
            Line::Inst(inst) => expanded_size(self.isa, inst).unwrap_or(0),
            Line::Directive(Directive::Encoded(run), _) => run.bytes.len() as u32,
            Line::Directive(Directive::Value { size, .. }, _) => *size,
            Line::Directive(..) => 0,
        }
    }

    /// Gives the number of bytes that it took.
    fn line(
        &self,
        unit: usize,
        line: &Line,
        section: SectionKind,
        offset: u32,
        part: &mut Part,
    ) -> Result<u32, Diagnostic> {
        let plain = |message: String| Diagnostic::new(Span::NONE, message);
        let Part { bytes, relocations, .. } = part;
        let bytes: &mut Vec<u8> = &mut bytes[section as usize];
        let (before, here): (usize, u32) = (bytes.len(), self.addresses[section as usize] + offset);
        let mut resolve = |address: Address, number: &Number, site: Site| {
            self.resolve(unit, section, address, number, site, relocations)
        };
        match line {
            Line::Inst(_) | Line::Directive(Directive::Encoded(_), _) if here % self.isa.memory.unit != 0 => {
                return Err(plain(format!(
                    "an instruction must start at a multiple of {} bytes",
                    self.isa.memory.unit
                )));
            }
            Line::Inst(inst) if is_expanded(self.isa, inst) => {
                encode_with(self.isa, inst, here, bytes, &mut resolve).map_err(plain)?
            }
            Line::Inst(inst) => {
                let mut result: Result<(), String> = Ok(());
                expand(self.isa, inst.clone(), &|_| false, &mut |real: Inst| {
                    if result.is_ok() {
                        result = encode_with(
                            self.isa,
                            &real,
                            here + (bytes.len() - before) as u32,
                            bytes,
                            &mut resolve,
                        );
                    }
                })?;
                result.map_err(plain)?;
            }
            Line::Directive(directive, _) => match *directive {
                Directive::Align(to) if section == SectionKind::Zeroed => {
                    return Ok(offset.next_multiple_of(to.max(1)) - offset);
                }
                Directive::Space { count, fill: 0 } if section == SectionKind::Zeroed => return Ok(count),
                Directive::Align(to) => {
                    let length: usize = (offset.next_multiple_of(to.max(1)) - offset) as usize;
                    let nop: &[u8] = if section == SectionKind::Text { &self.nop } else { &[] };
                    let nops: usize = length.checked_div(nop.len()).unwrap_or(0);
                    bytes.resize(before + length - nops * nop.len(), 0);
                    (0..nops).for_each(|_| bytes.extend_from_slice(nop));
                }
                Directive::Pad { to, fill } => {
                    let length: u32 = to.after(offset.into()) as u32 - offset;
                    if section == SectionKind::Zeroed && fill == 0 {
                        return Ok(length);
                    }
                    bytes.resize(before + length as usize, fill);
                }
                Directive::Space { count, fill } => bytes.resize(before + count as usize, fill),
                Directive::Bytes(ref own) => bytes.extend_from_slice(own),
                Directive::Encoded(ref run) => bytes.extend_from_slice(&run.bytes),
                Directive::Value { size, value } => {
                    let value: i32 = self.datum(size, value, here, &mut resolve).map_err(plain)?;
                    push_value(bytes, value as u32, size, self.isa.memory.big_endian);
                }
                Directive::Label(Base::Symbol(name)) | Directive::Set(name, _) => {
                    let (target, offset): Located =
                        self.locate(unit, Base::Symbol(name), &mut 0).map_err(plain)?;
                    let section: Option<SectionKind> = match target {
                        Some(RelocationTarget::Undefined(_)) => return Ok(0),
                        Some(RelocationTarget::Section(section)) => Some(section),
                        None => None,
                    };
                    part.symbols.push(Symbol {
                        name,
                        section,
                        offset: offset as u32,
                        global: false,
                        size: None,
                    });
                }
                Directive::Global(name) | Directive::Weak(name) => part.globals.push(name),
                Directive::Size(name, size) => {
                    part.sizes.push((name, self.datum(4, size, here, &mut resolve).map_err(plain)? as u32))
                }
                Directive::Section(_) | Directive::Label(_) => {}
            },
        }
        let length: u32 = (bytes.len() - before) as u32;
        if section == SectionKind::Zeroed && std::mem::take(bytes).iter().any(|&byte| byte != 0) {
            return Err(plain(format!("the section `{}` holds only zeros", section.name())));
        }
        Ok(length)
    }
}
