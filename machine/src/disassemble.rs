//! From an [`Object`] back to assembly text that gives the same bytes.
//!
//! Each instruction's text is assembled again. Where no way of writing it gives the bytes back,
//! as when the assembler would choose a shorter form, they are written as data.

use std::collections::BTreeMap;
use std::fmt::Write;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use terrace_base::Name;
use terrace_isa_tables::{Dialect, Isa, Kind, Number, Style};

use crate::asm::Rereader;
use crate::{Arg, Base, Inst, Object, RelocationTarget, Section, SectionKind, Writer, decode};

/// How many of a form's syntaxes are tried.
const SPELLINGS: usize = 4;
const BYTES_PER_ROW: usize = 8;
/// How many instructions a thread takes at a time.
const BATCH: usize = 1024;

pub fn disassemble(isa: &Isa, object: &Object) -> String {
    let mut disassembler: Disassembler<'_> = Disassembler::new(isa, object);
    let code: Vec<(u32, Option<Inst>)> = disassembler.decode();
    disassembler.label_targets(&code);
    let mut out: String = String::new();
    let keeps_slots: Option<&str> = isa.delay_filler.map(|_| ".set noreorder");
    let preamble: &[&str] = disassembler.dialect.preamble;
    for line in preamble.iter().copied().chain(keeps_slots.filter(|line| !preamble.contains(line))) {
        let _ = writeln!(out, "\t{line}");
    }
    for kind in SectionKind::ALL
        .into_iter()
        .filter(|&kind| kind == SectionKind::Text || object.section(kind).size > 0)
    {
        disassembler.heading(kind, &mut out);
        match kind {
            SectionKind::Text => out
                .extend(code.par_chunks(BATCH).map(|code| disassembler.code(code)).collect::<Vec<String>>()),
            _ => disassembler.data(kind, &mut out),
        }
        disassembler.labels(kind, object.section(kind).size, &mut out);
    }
    out
}

struct Disassembler<'a> {
    isa: &'a Isa,
    dialect: &'a Dialect,
    object: &'a Object,
    text: &'a Section,
    writer: Writer<'a>,
    /// For each section by offset: the names there, and whether they are global.
    labels: [BTreeMap<u32, Vec<(Name, bool)>>; 4],
    addresses: FxHashMap<Name, u32>,
    /// For each section by offset: what a linker will put there.
    pending: [BTreeMap<u32, String>; 4],
}

// Writing to a string cannot fail, so the results of `write!` are dropped.
impl<'a> Disassembler<'a> {
    fn new(isa: &'a Isa, object: &'a Object) -> Self {
        let mut this: Self = Disassembler {
            isa,
            dialect: &isa.dialects[0],
            object,
            text: object.section(SectionKind::Text),
            writer: Writer::new(isa, 0),
            labels: Default::default(),
            addresses: FxHashMap::default(),
            pending: Default::default(),
        };
        for symbol in &object.symbols {
            let is_inside = |kind: &SectionKind| symbol.offset <= object.section(*kind).size;
            if let (Some(kind), true) = (symbol.section.filter(is_inside), is_writable(symbol.name.as_str()))
            {
                this.define(kind, symbol.offset, symbol.name, symbol.global);
            }
        }
        if let Some(offset) = object.entry.map(|entry| entry.wrapping_sub(this.text.address))
            && (1..this.text.size).contains(&offset)
        {
            this.define(SectionKind::Text, offset, Name::new(Object::START), true);
        }
        for relocation in object.relocations.iter().filter(|_| object.entry.is_none()) {
            let name: &str = match relocation.target {
                RelocationTarget::Section(kind) => kind.name(),
                RelocationTarget::Undefined(name) => name.as_str(),
            };
            let addend: String =
                if relocation.addend == 0 { String::new() } else { format!("{:+}", relocation.addend) };
            this.pending[relocation.section as usize]
                .insert(relocation.offset, format!("{}{addend}", name.escape_debug()));
        }
        this
    }

    /// Does nothing if the name is taken.
    fn define(&mut self, kind: SectionKind, offset: u32, name: Name, is_global: bool) {
        if !self.addresses.contains_key(&name) {
            self.addresses.insert(name, self.object.section(kind).address + offset);
            self.labels[kind as usize].entry(offset).or_default().push((name, is_global));
        }
    }

    /// Each instruction with its offset, or `None` for a piece of data. Neither runs over a symbol.
    fn decode(&self) -> Vec<(u32, Option<Inst>)> {
        let mut code: Vec<(u32, Option<Inst>)> = Vec::new();
        let mut offset: u32 = 0;
        while offset < self.text.size {
            let bytes: &[u8] =
                &self.text.bytes[offset as usize..self.next_label(SectionKind::Text, offset) as usize];
            let address: u32 = self.text.address + offset;
            let inst: Option<Inst> =
                decode(self.isa, bytes, address).filter(|_| address.is_multiple_of(self.isa.memory.unit));
            let size: u32 = inst.as_ref().map_or_else(|| self.data_size(offset), |inst| inst.size(self.isa));
            code.push((offset, inst));
            offset += size;
        }
        code
    }

    /// The bytes of text up to the next unit or symbol.
    fn data_size(&self, offset: u32) -> u32 {
        let unit: u32 = self.isa.memory.unit;
        (unit - (self.text.address + offset) % unit).min(self.next_label(SectionKind::Text, offset) - offset)
    }

    fn next_label(&self, kind: SectionKind, offset: u32) -> u32 {
        self.labels[kind as usize]
            .range(offset + 1..)
            .next()
            .map_or(self.object.section(kind).size, |(&at, _)| at)
    }

    /// Makes up a label for each target of a branch that has no symbol.
    fn label_targets(&mut self, code: &[(u32, Option<Inst>)]) {
        let starts: FxHashSet<u32> = code.iter().map(|&(offset, _)| offset).chain([self.text.size]).collect();
        for (offset, inst) in code.iter().filter_map(|(offset, inst)| Some((*offset, inst.as_ref()?))) {
            for (_, _, target) in self.targets(offset, inst) {
                let offset: u32 = target.wrapping_sub(self.text.address);
                if starts.contains(&offset) && !self.labels[SectionKind::Text as usize].contains_key(&offset)
                {
                    let prefix: &str =
                        Some(self.dialect.label_prefix).filter(|own| !own.is_empty()).unwrap_or("L");
                    self.define(SectionKind::Text, offset, Name::new(&format!("{prefix}_{target:x}")), false);
                }
            }
        }
    }

    /// The position, kind and value of each argument that is a number.
    fn numbers(&self, inst: &Inst) -> Vec<(usize, &'static Number, u32)> {
        let target = |(at, (kind, arg)): (usize, (Kind, &Arg))| match (kind, *arg) {
            (Kind::Number(number), Arg::Int(value)) => Some((at, self.isa.number(number), value as u32)),
            _ => None,
        };
        inst.kinds(self.isa).zip(&inst.args).enumerate().filter_map(target).collect()
    }

    /// The numbers that are addresses of code.
    fn targets(
        &self,
        offset: u32,
        inst: &Inst,
    ) -> impl Iterator<Item = (usize, &'static Number, u32)> + use<> {
        let is_final: bool = self.pending[SectionKind::Text as usize]
            .range(offset..offset + inst.size(self.isa))
            .next()
            .is_none();
        self.numbers(inst).into_iter().filter(move |(_, number, _)| {
            matches!(number.style, Style::FromPc(_)) || is_final && matches!(number.style, Style::Region(_))
        })
    }

    /// An empty list of registers cannot be written.
    fn has_text(&self, inst: &Inst) -> bool {
        !self
            .numbers(inst)
            .iter()
            .any(|(_, number, mask)| matches!(number.style, Style::Registers(_)) && *mask == 0)
    }

    /// The instruction with labels for its targets, or else their distances.
    fn labelled(&self, offset: u32, inst: &Inst) -> Inst {
        let mut labelled: Inst = inst.clone();
        for (at, number, target) in self.targets(offset, inst) {
            let target: u32 = target.wrapping_sub(self.text.address);
            labelled.args[at] = match self.labels[SectionKind::Text as usize].get(&target) {
                Some(names) => Arg::symbol(names[0].0),
                None if matches!(number.style, Style::Region(_)) => continue,
                None => Arg::at(Base::Symbol(Name::new(".")), target.wrapping_sub(offset) as i32),
            };
        }
        labelled
    }

    fn code(&self, code: &[(u32, Option<Inst>)]) -> String {
        let (mut out, mut rereader): (String, Rereader<'_>) = (String::new(), Rereader::new(self.isa));
        for &(offset, ref inst) in code {
            let size: u32 = inst.as_ref().map_or_else(|| self.data_size(offset), |inst| inst.size(self.isa));
            let bytes: &[u8] = &self.text.bytes[offset as usize..][..size as usize];
            let inst: Option<Inst> =
                inst.as_ref().filter(|inst| self.has_text(inst)).map(|inst| self.labelled(offset, inst));
            let spellings =
                inst.iter().flat_map(|inst| (0..SPELLINGS).map(|choice| self.writer.spelling(inst, choice)));
            let is_faithful = |text: &String| {
                rereader.bytes(text, self.text.address + offset, &self.addresses).as_deref() == Some(bytes)
            };
            let (statement, meaning): (String, Option<String>) = match spellings.clone().find(is_faithful) {
                Some(text) => (text, None),
                None => (self.units(bytes), spellings.clone().next()),
            };
            let hex: String = bytes.iter().map(|byte| format!("{byte:02x}")).collect();
            let remark: String = meaning.into_iter().fold(hex, |hex, meaning| format!("{hex}  {meaning}"));
            self.line(SectionKind::Text, offset..offset + size, &statement, &remark, &mut out);
        }
        out
    }

    /// Bytes of code as a data directive, in whole units if they are.
    fn units(&self, bytes: &[u8]) -> String {
        let unit: u32 = self.isa.memory.unit;
        let size: u32 = if (bytes.len() as u32).is_multiple_of(unit) { unit } else { 1 };
        let value = |unit: &[u8]| {
            let digits = unit.iter().map(|byte| format!("{byte:02x}"));
            "0x".to_owned()
                + &if self.isa.memory.big_endian {
                    digits.collect::<String>()
                } else {
                    digits.rev().collect()
                }
        };
        let values: Vec<String> = bytes.chunks(size as usize).map(value).collect();
        format!("{} {}", self.writer.value_directive(size), values.join(", "))
    }

    fn data(&self, kind: SectionKind, out: &mut String) {
        let section: &Section = self.object.section(kind);
        let mut offset: u32 = 0;
        while offset < section.size {
            let end: u32 = self.next_label(kind, offset);
            let bytes: &[u8] = section.bytes.get(offset as usize..end as usize).unwrap_or_default();
            let zeros: u32 =
                bytes.iter().position(|&byte| byte != 0).map_or(end - offset, |count| count as u32);
            let (size, statement, remark): (u32, String, String) = if zeros as usize
                >= bytes.len().min(2 * BYTES_PER_ROW)
            {
                (zeros, format!(".space {zeros}"), String::new())
            } else {
                let row: &[u8] = &bytes[..bytes.len().min(BYTES_PER_ROW)];
                let values: Vec<String> = row.iter().map(|byte| format!("{byte:#04x}")).collect();
                let text =
                    row.iter().map(|&byte| if matches!(byte, b' '..=b'~') { char::from(byte) } else { '.' });
                (row.len() as u32, format!(".byte {}", values.join(", ")), text.collect())
            };
            self.line(kind, offset..offset + size, &statement, &remark, out);
            offset += size;
        }
    }

    fn heading(&self, kind: SectionKind, out: &mut String) {
        let address: u32 = self.object.section(kind).address;
        let _ = match kind {
            SectionKind::Text if address != 0 && address != self.isa.memory.text => {
                writeln!(out, "\t.text {address:#x}")
            }
            SectionKind::Text => writeln!(out, "\t.text"),
            SectionKind::ReadOnly => writeln!(out, "\n\t.section {}", kind.name()),
            _ => writeln!(out, "\n\t{}", kind.name()),
        };
    }

    fn labels(&self, kind: SectionKind, offset: u32, out: &mut String) {
        for (name, is_global) in self.labels[kind as usize].get(&offset).into_iter().flatten() {
            if *is_global {
                let _ = writeln!(out, "\n\t.globl {name}");
            }
            let _ = writeln!(out, "{name}:");
        }
    }

    fn line(
        &self,
        kind: SectionKind,
        range: std::ops::Range<u32>,
        statement: &str,
        remark: &str,
        out: &mut String,
    ) {
        self.labels(kind, range.start, out);
        let address: u32 = self.object.section(kind).address + range.start;
        let comment: &str = self.dialect.comments.first().unwrap_or(&"; #");
        let _ = write!(out, "\t{statement:<39} {comment} {address:08x}  {remark}");
        out.truncate(out.trim_end().len());
        self.pending[kind as usize].range(range).for_each(|(_, target)| _ = write!(out, "  <{target}>"));
        out.push('\n');
    }
}

/// Whether a symbol of a file can be written as a label.
fn is_writable(name: &str) -> bool {
    let is_part = |c: char| c.is_ascii_alphanumeric() || matches!(c, '_' | '.');
    name != "." && name.starts_with(|c: char| !c.is_ascii_digit()) && name.chars().all(is_part)
}
