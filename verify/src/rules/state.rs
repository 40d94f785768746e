//! Registers and memory, as what has been written over arbitrary contents.

use terrace_isa_tables::RegSet;

use super::path::Path;
use crate::smt::{Sort, Term, Terms};

/// The default is the state before the rule's code.
#[derive(Default)]
pub struct State {
    /// Registers and words, oldest first.
    pub registers: Vec<(Term, Term)>,
    /// Addresses and bytes, oldest first.
    pub memory: Vec<(Term, Term)>,
}

impl State {
    /// A word, whose upper bits are zero if the register is narrower.
    pub fn read(&self, path: &Path<'_>, register: Term) -> Term {
        let terms: &Terms = path.terms;
        let first: Term =
            cut(path, register, terms.apply("registers.first".into(), register, Sort::Bits(32)));
        let wired = path.class_of(register).iter().filter_map(|reg| {
            Some((
                path.register(reg),
                terms.bits(32, path.isa.registers.get(usize::from(reg.0))?.wired?.into()),
            ))
        });
        let writes = self.registers.iter().copied().chain(wired);
        writes.fold(first, |older, (other, value)| terms.if_(path.same(register, other), value, older))
    }

    pub fn write(&mut self, path: &Path<'_>, register: Term, word: Term) {
        self.registers.retain(|&(other, _)| other != register);
        self.registers.push((register, cut(path, register, word)));
    }

    pub fn load(&self, path: &mut Path<'_>, address: Term, bits: u32) -> Term {
        let terms: &Terms = path.terms;
        let bytes = addresses(path, address, bits).map(|address| self.byte(path, address));
        bytes.reduce(|lower, upper| terms.concat(upper, lower)).expect("an access has a byte")
    }

    pub fn store(&mut self, path: &Path<'_>, address: Term, value: Term) {
        for (address, low) in addresses(path, address, path.terms.width(value)).zip((0..).step_by(8)) {
            self.memory.push((address, path.terms.extract(value, low, 8)));
        }
    }

    pub fn byte(&self, path: &mut Path<'_>, address: Term) -> Term {
        let (terms, address): (&Terms, Term) = (path.terms, path.settled(address));
        let (older, later): (Term, &[(Term, Term)]) =
            match self.memory.iter().rposition(|write| path.settled(write.0) == address) {
                Some(last) => (self.memory[last].1, &self.memory[last + 1..]),
                None => (first_byte(path, address), &self.memory),
            };
        later.iter().fold(older, |older, &(other, byte)| {
            terms.if_(terms.eq(address, path.settled(other)), byte, older)
        })
    }
}

/// Bytes are named in the order in which they are read. So what a rule makes of them is the same
/// term whatever the addressing mode, and one proof serves all modes.
fn first_byte(path: &mut Path<'_>, address: Term) -> Term {
    if let Some(&(_, byte)) = path.bytes.iter().find(|(known, _)| path.settled(*known) == address) {
        return byte;
    }
    let byte: Term = path.variable(&format!("byte.{}", path.bytes.len()), 8);
    path.bytes.push((address, byte));
    path.assume(path.terms.eq(byte, path.terms.apply("memory.first".into(), address, Sort::Bits(8))));
    byte
}

/// Those of a value's bytes, the least significant first.
fn addresses<'a>(path: &Path<'a>, address: Term, bits: u32) -> impl Iterator<Item = Term> + use<'a> {
    let (terms, big_endian, count): (&Terms, bool, i64) =
        (path.terms, path.isa.memory.big_endian, (bits / 8).into());
    (0..count).map(move |index| terms.offset(address, if big_endian { count - 1 - index } else { index }))
}

fn cut(path: &Path<'_>, register: Term, word: Term) -> Term {
    let class: RegSet = path.class_of(register);
    let widths =
        class.iter().filter_map(|reg| Some(u32::from(path.isa.registers.get(usize::from(reg.0))?.bits)));
    path.terms.zero_extend(path.terms.low(word, widths.max().unwrap_or(32)), 32)
}
