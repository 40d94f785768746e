//! Assembles single instructions, for the disassembler to check its own text.

use rustc_hash::FxHashMap;
use terrace_base::{Name, Span};
use terrace_isa_tables::Isa;

use super::cursor::{Cursor, Source};
use super::expression::Evaluator;
use super::operands::{Matcher, Memo};
use super::program::Program;
use super::vocabulary::Vocabulary;
use crate::encode::{Resolved, encode_with};
use crate::{Address, Base, Inst};

pub struct Rereader<'a> {
    vocabulary: Vocabulary<'a>,
    program: Program,
    memo: Memo,
}

impl<'a> Rereader<'a> {
    pub fn new(isa: &'a Isa) -> Rereader<'a> {
        Rereader { vocabulary: Vocabulary::new(isa, 0), program: Program::new(), memo: Memo::default() }
    }

    /// What `text` assembles to at `address`, if that does not depend on the layout.
    pub fn bytes(&mut self, text: &str, address: u32, symbols: &FxHashMap<Name, u32>) -> Option<Vec<u8>> {
        let mut cursor: Cursor<'_> = Cursor::new(text, Source::Expansion(Span::NONE));
        let mnemonic: &str = cursor.word();
        let evaluator: Evaluator<'_> = Evaluator::new(&self.vocabulary, &mut self.program);
        let inst: Inst =
            Matcher::new(evaluator, cursor, &mut self.memo).read(self.vocabulary.spellings(mnemonic)?)?;
        let (mut code, mut bytes): (Vec<Inst>, Vec<u8>) = Default::default();
        self.vocabulary.realise(mnemonic, inst, &mut |real| code.push(real)).ok()?;
        let value = |Address { base, addend, .. }: Address| {
            let base: Option<u32> =
                if let Base::Symbol(name) = base { symbols.get(&name).copied() } else { Some(address) };
            base.map(|base| Resolved::Value(addend.wrapping_add_unsigned(base))).ok_or_else(String::new)
        };
        for inst in &code {
            let here: u32 = address.wrapping_add(bytes.len() as u32);
            encode_with(self.vocabulary.isa, inst, here, &mut bytes, &mut |address, _, _| value(address))
                .ok()?;
        }
        Some(bytes)
    }
}
