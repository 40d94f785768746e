//! From relaxed units to bytes, symbols and relocations. Units are encoded in parallel.

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use terrace_base::{Diagnostic, Name, Span};
use terrace_isa_tables::{Isa, Number, Operator, Style};

use crate::bindings::apply_modifier;
use crate::encode::{Resolved, Site, encode_with, push_value};
use crate::expand::is_expanded;
use crate::layout::{Definition, FragmentKind, Layout};
use crate::{
    Address, Arg, Base, Boundary, Directive, Expression, Inst, Line, Object, Origin, Relocation,
    RelocationTarget, Section, SectionKind, Symbol, Unit, expand,
};

/// Data starts on a page of its own, for any common page size.
const PAGE: u32 = 0x10000;
/// How many symbols and operators that wait for the layout one value may depend on.
const MAX_DEPENDENCIES: u32 = 300;
/// What follows a name in backticks, in the error for a symbol that nothing defines.
pub(crate) const UNDEFINED: &str = "` is not defined";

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
    let first_data: SectionKind = isa.regions.map_or(SectionKind::ReadOnly, |_| SectionKind::Data);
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
            (Placement::At { data, page, .. }, _) if kind == first_data => {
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

/// A number, or an offset from something whose address the linker may give.
type Located = (Option<RelocationTarget>, i64);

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
            match part.origins.last_mut() {
                _ if length == 0 || line.span().is_none() => {}
                Some(last)
                    if (last.span, last.section, last.offset + last.length)
                        == (line.span(), section, offset) =>
                {
                    last.length += length
                }
                _ => part.origins.push(Origin { section, offset, length, span: line.span() }),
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
        let mut bytes: u32 = 0;
        match line {
            Line::Inst(inst) => {
                drop(expand(self.isa, inst.clone(), &|_| false, &mut |real| bytes += real.size(self.isa)))
            }
            Line::Directive(Directive::Value { size, .. }, _) => bytes = *size,
            Line::Directive(..) => {}
        }
        bytes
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
            Line::Inst(_) if here % self.isa.memory.unit != 0 => {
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

    fn datum(
        &self,
        size: u32,
        value: Arg,
        here: u32,
        resolve: &mut crate::encode::Resolver<'_>,
    ) -> Result<i32, String> {
        let word: &Number = self.isa.number(Number::WORD);
        let (min, max): (i64, i64) = (-(1 << (8 * size - 1)), (1 << (8 * size)) - 1);
        let number: Number = Number { min, max, relocation: word.relocation.filter(|_| size == 4), ..*word };
        let (Resolved::Value(value) | Resolved::Pending(value)) = match value {
            Arg::Int(value) => Resolved::Value(value),
            Arg::Address(address) => resolve(address, &number, Site { anchor: 0, patch: here })?,
            Arg::Reg(_) | Arg::Case(_) => return Err("data must be a number or an address".into()),
        };
        if number.contains(value) {
            Ok(value)
        } else {
            Err(format!("{value} is out of range: this takes {}", number.describe()))
        }
    }

    fn resolve(
        &self,
        unit: usize,
        section: SectionKind,
        address: Address,
        number: &Number,
        site: Site,
        relocations: &mut Vec<Relocation>,
    ) -> Result<Resolved, String> {
        let (target, offset): Located = match address.base {
            // The linker may prefer another definition.
            Base::Symbol(name) if !self.placed && self.weak.contains(&name) => {
                (Some(RelocationTarget::Undefined(name)), 0)
            }
            base => self.locate(unit, base, &mut 0)?,
        };
        let offset: i32 = narrow(offset)
            .ok_or_else(|| format!("{offset} does not fit in 32 bits"))?
            .wrapping_add(address.addend);
        let modified =
            |value: i32| address.modifier.map_or(value, |modifier| apply_modifier(self.isa, modifier, value));
        let Some(target) = target else { return Ok(Resolved::Value(modified(offset))) };
        let is_distance: bool = matches!(number.style, Style::FromPc(_) | Style::FromField(_));
        let is_near: bool = is_distance && target == RelocationTarget::Section(section);
        let kind: Option<u32> = address
            .modifier
            .map_or(number.relocation, |modifier| self.isa.modifier(modifier).relocation_in(number));
        let addend: i32 =
            offset.wrapping_add_unsigned(if is_distance { site.patch.wrapping_sub(site.anchor) } else { 0 });
        if let (Some(kind), false) = (kind, is_near) {
            let offset: u32 = site.patch - self.addresses[section as usize];
            relocations.push(Relocation { section, offset, kind, target, addend });
        }
        match target {
            RelocationTarget::Section(to) if self.placed || is_near => {
                Ok(Resolved::Value(modified(offset.wrapping_add_unsigned(self.addresses[to as usize]))))
            }
            _ if kind.is_none() => Err("an object file cannot hold an address here".into()),
            _ => Ok(Resolved::Pending(if self.isa.elf.is_some_and(|elf| elf.rela) {
                0
            } else {
                modified(addend)
            })),
        }
    }

    /// `steps` counts the definitions that were followed, which bounds both depth and time.
    fn locate(&self, unit: usize, base: Base, steps: &mut u32) -> Result<Located, String> {
        if let Some(place) = self.layout.place(unit, base) {
            return Ok((Some(RelocationTarget::Section(place.section)), self.layout.offset(place).into()));
        }
        *steps += 1;
        if *steps > MAX_DEPENDENCIES {
            return Err(format!("this value depends on itself, or on more than {MAX_DEPENDENCIES} others"));
        }
        match base {
            Base::Symbol(name) => match self.layout.symbols.get(&name) {
                Some(Definition::Set { value: Arg::Int(value), .. }) => Ok((None, (*value).into())),
                Some(Definition::Set {
                    unit,
                    value: Arg::Address(Address { base, addend, modifier: None }),
                }) => self
                    .locate(*unit as usize, *base, steps)
                    .map(|(target, offset)| (target, offset.wrapping_add((*addend).into()))),
                Some(_) => Err(format!("`{name}` is neither a number nor an address")),
                None if self.weak.contains(&name) => Ok((None, 0)),
                None if self.placed || self.isa.is_temporary(name.as_str()) => {
                    Err(format!("`{name}{UNDEFINED}"))
                }
                None => Ok((Some(RelocationTarget::Undefined(name)), 0)),
            },
            Base::Expression(index) if (index as usize) < self.units[unit].expressions.len() => {
                self.evaluate(unit, &self.units[unit].expressions[index as usize], steps)
            }
            _ => Err("this label is not defined".into()),
        }
    }

    fn evaluate(&self, unit: usize, expression: &Expression, steps: &mut u32) -> Result<Located, String> {
        let (operator, [left, right]): (Operator, &[Expression; 2]) = match expression {
            Expression::Int(value) => return Ok((None, *value)),
            Expression::Base(base) => return self.locate(unit, *base, steps),
            Expression::Binary(operator, operands) => (*operator, operands),
        };
        let (left, right): (Located, Located) =
            (self.evaluate(unit, left, steps)?, self.evaluate(unit, right, steps)?);
        let absolute = |(target, offset): Located| match target {
            None => Ok(offset),
            Some(RelocationTarget::Section(section)) if self.placed => {
                Ok(offset.wrapping_add(self.addresses[section as usize].into()))
            }
            Some(_) => Err("an object file can hold only an address plus a number"),
        };
        Ok(match (operator, left.0, right.0) {
            (Operator::Add, target, None) | (Operator::Add, None, target) | (Operator::Sub, target, None) => {
                (target, operator.apply(left.1, right.1))
            }
            (Operator::Sub, a, b) if a == b => (None, left.1.wrapping_sub(right.1)),
            (Operator::Div | Operator::Rem, ..) if absolute(right)? == 0 => {
                return Err("division by zero".into());
            }
            _ => (None, operator.apply(absolute(left)?, absolute(right)?)),
        })
    }
}

/// A value that fits in 32 bits, signed or unsigned.
#[inline]
pub(crate) fn narrow(value: i64) -> Option<i32> {
    (i64::from(i32::MIN)..=i64::from(u32::MAX)).contains(&value).then_some(value as i32)
}
