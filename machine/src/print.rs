//! Assembly text.

use std::fmt::Write;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use terrace_base::Name;
use terrace_isa_tables::{
    Body, Dialect, Form, FormId, Isa, Kind, Number, Piece, Reg, RegisterNumbers, Style, Syntax, Term,
};

use crate::rewrite::{aliases, as_alias};
use crate::{Address, Arg, Base, Boundary, Directive, Inst, Line, SectionKind, Unit};

/// Compiled code in the machine's default dialect.
pub fn assembly(isa: &Isa, units: &[Unit]) -> String {
    let mut writer: Writer<'_> = Writer::new(isa, 0);
    if !writer.dialect.reserved.is_empty() {
        let mnemonics = isa.forms.iter().flat_map(|form| form.syntaxes).map(|syntax| syntax.mnemonic);
        let refused: FxHashSet<&str> = mnemonics.chain(writer.dialect.reserved.iter().copied()).collect();
        let own = units.iter().filter(|unit| !unit.runtime).map(|unit| unit.name);
        let is_refused =
            |name: &str| name.ends_with('$') || refused.contains(name.to_ascii_lowercase().as_str());
        writer.renamed = own.filter(|name| is_refused(name.as_str())).collect();
    }
    writer.unsized_branches = unsized_branches(isa);
    let preamble: String = writer.dialect.preamble.iter().map(|line| format!("\t{line}\n")).collect();
    let texts: Vec<String> = units.par_iter().map(|unit| writer.unit(unit)).collect();
    preamble + &texts.join("\n")
}

/// For each alternative of a `relax` form that can be written, that form. Another assembler may lay
/// the code out differently, or need a longer form for a global symbol, so the size is left to it.
fn unsized_branches(isa: &Isa) -> FxHashMap<FormId, FormId> {
    let mut branches: FxHashMap<FormId, FormId> = FxHashMap::default();
    for id in isa.form_ids().filter(|&id| isa.form(id).syntax(0).is_some()) {
        let Form { body: Body::Relax(alternatives), params, .. } = isa.form(id) else { continue };
        for alternative in *alternatives {
            let is_passed_on = |(term, param): (&Term, u8)| matches!(term, Term::Var(var) if *var == param);
            if let [Term::Form(real), operands @ ..] = alternative.code
                && operands.len() == params.len()
                && operands.iter().zip(0..).all(is_passed_on)
            {
                branches.insert(*real, id);
            }
        }
    }
    branches
}

/// Writes instructions in one dialect.
pub struct Writer<'a> {
    isa: &'a Isa,
    index: u8,
    dialect: &'a Dialect,
    aliases: Vec<Vec<FormId>>,
    /// Symbols that the dialect's assemblers would refuse. They get a suffix that no C name has.
    renamed: FxHashSet<Name>,
    unsized_branches: FxHashMap<FormId, FormId>,
}

// Writing to a string cannot fail, so the results of `write!` are dropped.
impl<'a> Writer<'a> {
    pub fn new(isa: &'a Isa, dialect: u8) -> Writer<'a> {
        let (index, aliases): (u8, Vec<Vec<FormId>>) = (dialect, aliases(isa, dialect));
        Writer {
            isa,
            index,
            dialect: &isa.dialects[usize::from(index)],
            aliases,
            renamed: FxHashSet::default(),
            unsized_branches: FxHashMap::default(),
        }
    }

    /// An instruction whose operands are numbers, registers and symbols.
    pub fn inst(&self, inst: &Inst) -> String {
        self.spelling(inst, 0)
    }

    /// Choice 0 is the best way to write it; later ones do without aliases, and take later syntaxes of cases.
    pub(crate) fn spelling(&self, inst: &Inst, choice: usize) -> String {
        let mut text: String = String::new();
        match choice {
            0 => self.write_inst(inst, "", &mut text),
            _ => self.form(self.isa.form(inst.form), &inst.args, choice - 1, "", &mut text),
        }
        text
    }

    pub(crate) fn value_directive(&self, size: u32) -> &'static str {
        match size {
            1 => ".byte",
            _ if size == self.dialect.word => ".word",
            2 => ".half",
            _ => ".long",
        }
    }

    pub fn register(&self, reg: Reg, out: &mut String) {
        out.push_str(self.dialect.register_prefix);
        match self.dialect.register_numbers {
            RegisterNumbers::Printed => _ = write!(out, "{}", self.isa.register(reg).code),
            _ => out.push_str(self.isa.register(reg).name),
        }
    }

    fn unit(&self, unit: &Unit) -> String {
        let (name, mut out): (&str, String) = (unit.name.as_str(), String::new());
        if !matches!(unit.lines.first(), Some(Line::Directive(Directive::Section(_), _))) {
            out.push_str("\t.text\n");
        }
        for line in &unit.lines {
            if !matches!(line, Line::Directive(Directive::Label(_), _)) {
                out.push('\t');
            }
            match line {
                Line::Inst(inst) => self.write_inst(inst, name, &mut out),
                Line::Directive(directive, _) => self.directive(directive, name, &mut out),
            }
            out.push('\n');
        }
        out
    }

    fn directive(&self, directive: &Directive, unit: &str, out: &mut String) {
        let elf: bool = self.dialect.elf_directives;
        match directive {
            Directive::Section(SectionKind::ReadOnly) if elf => out.push_str(".section .rodata"),
            Directive::Section(kind) if elf || *kind == SectionKind::Text => out.push_str(kind.name()),
            Directive::Section(_) => out.push_str(".data"),
            Directive::Label(base) => {
                self.base(*base, unit, out);
                out.push(':');
            }
            Directive::Set(name, value) => {
                let _ = write!(out, "{name} = ");
                self.number(value, None, unit, out);
            }
            Directive::Global(name) => {
                out.push_str(".globl ");
                self.base(Base::Symbol(*name), unit, out);
            }
            Directive::Weak(name) => _ = write!(out, ".weak {name}"),
            Directive::Size(name, size) => {
                let _ = write!(out, ".size {name}, ");
                self.number(size, None, unit, out);
            }
            Directive::Pad { to: Boundary::Multiple(bytes), fill } => {
                _ = write!(out, ".balign {bytes}, {fill}")
            }
            Directive::Pad { to: Boundary::Offset(offset), fill } => _ = write!(out, ".org {offset}, {fill}"),
            Directive::Align(bytes) if elf => _ = write!(out, ".balign {bytes}"),
            Directive::Align(bytes) if self.dialect.align_is_power => {
                _ = write!(out, ".align {}", bytes.trailing_zeros())
            }
            Directive::Align(bytes) => _ = write!(out, ".align {bytes}"),
            Directive::Bytes(bytes) => self.bytes(bytes, out),
            Directive::Encoded(run) => self.bytes(&run.bytes, out),
            Directive::Value { size, value } => {
                out.extend([self.value_directive(*size), " "]);
                self.number(value, None, unit, out);
            }
            Directive::Space { count, fill: 0 } => _ = write!(out, ".space {count}"),
            Directive::Space { count, fill } => _ = write!(out, ".space {count}, {fill}"),
        }
    }

    /// Text is written as a string only with the escapes that every assembler reads.
    fn bytes(&self, bytes: &[u8], out: &mut String) {
        let is_plain = |byte: &u8| matches!(byte, b' '..=b'~' | b'\n' | b'\t') && *byte != b'\\';
        match bytes {
            [text @ .., 0] if text.iter().all(is_plain) => {
                let directive: &str = if self.dialect.elf_directives { ".asciz" } else { ".asciiz" };
                let _ =
                    write!(out, "{directive} \"{}\"", text.escape_ascii().to_string().replace("\\'", "'"));
            }
            _ => {
                let row = |row: &[u8]| row.iter().map(u8::to_string).collect::<Vec<String>>().join(", ");
                let _ = write!(
                    out,
                    ".byte {}",
                    bytes.chunks(16).map(row).collect::<Vec<String>>().join("\n\t.byte ")
                );
            }
        }
    }

    fn write_inst(&self, inst: &Inst, unit: &str, out: &mut String) {
        let alias: Option<Inst> =
            self.aliases[usize::from(inst.form.0)].iter().find_map(|&alias| as_alias(self.isa, alias, inst));
        let inst: &Inst = alias.as_ref().unwrap_or(inst);
        let form: FormId = self.unsized_branches.get(&inst.form).copied().unwrap_or(inst.form);
        self.form(self.isa.form(form), &inst.args, 0, unit, out);
    }

    fn form(&self, form: &Form, args: &[Arg], choice: usize, unit: &str, out: &mut String) {
        let start = |param: u8| -> usize { (0..param).fold(0, |at, _| at + args[at].width(self.isa)) };
        let suits = |piece: &Piece| !matches!(*piece, Piece::Omitted(param, value) if args[start(param)] != Arg::Int(value));
        let suitable = form
            .syntaxes
            .iter()
            .filter(|syntax| syntax.dialect == self.index && syntax.pieces.iter().all(suits));
        let syntax: Option<&Syntax> = suitable.take(if form.is_case { choice + 1 } else { 1 }).last();
        let Some(Syntax { mnemonic, pieces, .. }) = syntax else {
            return out.extend(["<", form.name, ">"]);
        };
        out.push_str(mnemonic);
        if !mnemonic.is_empty() && !pieces.is_empty() {
            out.push(' ');
        }
        for piece in *pieces {
            let param: u8 = match *piece {
                Piece::Param(param) => param,
                Piece::Text(text) => {
                    out.push_str(text);
                    continue;
                }
                Piece::Omitted(..) => continue,
            };
            let at: usize = start(param);
            match (args[at], form.params[usize::from(param)].kind) {
                (Arg::Reg(reg), _) => self.register(reg, out),
                (Arg::Case(case), _) => self.form(self.isa.form(case), &args[at + 1..], choice, unit, out),
                (arg, Kind::Number(number)) => self.number(&arg, Some(self.isa.number(number)), unit, out),
                (arg, _) => self.number(&arg, None, unit, out),
            }
        }
    }

    fn number(&self, arg: &Arg, number: Option<&Number>, unit: &str, out: &mut String) {
        match (*arg, number) {
            (Arg::Int(mask), Some(&Number { style: Style::Registers(class), .. })) if mask != 0 => {
                self.register_list(mask, class, out)
            }
            (Arg::Int(value), Some(Number { style: Style::Region(_), step, max, .. }))
                if self.dialect.counts_targets =>
            {
                _ = write!(out, "{}", (value as u32 & *max as u32) / step)
            }
            (Arg::Int(value), Some(Number { style: Style::FromPc(_) | Style::Region(_), .. })) => {
                _ = write!(out, "{}{value:#x}", if self.dialect.counts_targets { "@" } else { "" })
            }
            (Arg::Int(value), _) => _ = write!(out, "{value}"),
            (Arg::Address(address @ Address { modifier: Some(modifier), .. }), _) => {
                let _ = write!(out, "%{}(", self.isa.modifier(modifier).name);
                self.number(&Arg::Address(Address { modifier: None, ..address }), None, unit, out);
                out.push(')');
            }
            (Arg::Address(Address { base, addend, .. }), _) => {
                self.base(base, unit, out);
                if addend != 0 {
                    let _ = write!(out, "{addend:+}");
                }
            }
            (Arg::Reg(_) | Arg::Case(_), _) => {}
        }
    }

    /// Neighbours whose names differ only in their number become a range.
    fn register_list(&self, mask: i32, class: u8, out: &mut String) {
        let code = |reg: &Reg| -> u8 { self.isa.register(*reg).code };
        let stem = |reg: &Reg| -> &str {
            self.isa.register(*reg).name.trim_end_matches(|c: char| c.is_ascii_digit())
        };
        let regs: Vec<Reg> = self.isa.registers_in(class, mask).iter().collect();
        for (index, run) in regs.chunk_by(|a, b| code(a) + 1 == code(b) && stem(a) == stem(b)).enumerate() {
            out.push_str(if index > 0 { "/" } else { "" });
            self.register(run[0], out);
            if let [_, .., last] = run {
                out.push('-');
                self.register(*last, out);
            }
        }
    }

    fn base(&self, base: Base, unit: &str, out: &mut String) {
        let _ = match base {
            Base::Symbol(name) if self.renamed.contains(&name) => {
                write!(out, "{}.0", name.as_str().trim_end_matches('$'))
            }
            Base::Symbol(name) => out.write_str(name.as_str()),
            Base::Label(label) => write!(out, "{}{unit}.b{label}", self.dialect.label_prefix),
            Base::Slot(_) | Base::Expression(_) => write!(out, "<{base:?}>"),
        };
    }
}
