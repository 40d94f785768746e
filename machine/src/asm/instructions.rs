//! Statements that are instructions. Code repeats itself, so what a text stands for is kept.

use std::rc::Rc;

use smallvec::SmallVec;
use terrace_base::Span;
use terrace_isa_tables::{Body, Isa, Kind};

use super::cursor::Cursor;
use super::explain;
use super::expression::Evaluator;
use super::operands::{Matcher, Miss};
use super::parser::{Outcome, Parser};
use super::vocabulary::{Spelling, Vocabulary};
use crate::{Arg, Fit, Inst, encode, fit};

/// How many different instructions are remembered.
const MAX_REMEMBERED: usize = 1 << 16;

/// What a statement stands for.
#[derive(Clone)]
pub struct Meaning {
    code: Code,
    ends_in_jump: bool,
}

#[derive(Clone)]
enum Code {
    /// So many bytes, which are the same at every address.
    Bytes([u8; 16], u8),
    Insts(Rc<[Inst]>),
}

impl Parser<'_, '_> {
    /// `cursor` stands after the mnemonic.
    pub fn instruction(&mut self, mnemonic: &str, cursor: Cursor<'_>) -> Outcome {
        let (isa, deferred): (&Isa, usize) = (self.vocabulary.isa, self.program.unit.expressions.len());
        let (inst, depends_on_place): (Inst, bool) = self.operands(mnemonic, cursor)?;
        let is_deferred: bool = self.program.unit.expressions.len() > deferred;
        self.looks_back |= is_deferred;
        // A branch rarely comes twice.
        let is_branch: bool = matches!(isa.form(inst.form).body, Body::Relax(_));
        let mut insts: SmallVec<[Inst; 2]> = SmallVec::new();
        self.vocabulary.realise(mnemonic, inst, &mut |real| insts.push(real))?;
        let meaning: Meaning = Meaning {
            ends_in_jump: insts.last().is_some_and(|last| isa.form(last.form).effects.jumps),
            code: fixed_bytes(isa, &insts).unwrap_or_else(|| Code::Insts(insts.into_iter().collect())),
        };
        self.place(&meaning, cursor.whole());
        if !(depends_on_place || is_deferred || is_branch) && self.remembered.len() < MAX_REMEMBERED {
            self.remembered.insert(cursor.text.into(), meaning);
        }
        Ok(())
    }

    /// Adds an instruction to the program.
    #[inline]
    pub fn place(&mut self, meaning: &Meaning, span: Span) {
        let isa: &Isa = self.vocabulary.isa;
        if self.sections.is_discarding() {
            return;
        }
        self.open_list = None;
        if self.aligns_data && self.program.follows_data() {
            self.program.align(isa.memory.unit, span);
        }
        match &meaning.code {
            Code::Bytes(bytes, length) => self.program.encoded(&bytes[..usize::from(*length)], span),
            Code::Insts(insts) => {
                insts.iter().for_each(|inst| self.program.inst(Inst::new(inst.form, &inst.args, span)))
            }
        }
        if let Some(filler) = isa.delay_filler.filter(|_| self.reorders && meaning.ends_in_jump) {
            self.program.inst(Inst::new(filler, &[], span));
        }
    }

    /// Also tells whether the same text could mean something else in another place.
    fn operands(&mut self, mnemonic: &str, cursor: Cursor<'_>) -> Outcome<(Inst, bool)> {
        let vocabulary: &Vocabulary<'_> = &self.vocabulary;
        let spellings: &[Spelling] = vocabulary.spellings(mnemonic).unwrap_or_default();
        let mut attempt = |shadows_registers: bool, misses: Option<Vec<(usize, Miss)>>| {
            let evaluator: Evaluator<'_> =
                Evaluator { shadows_registers, ..Evaluator::new(vocabulary, &mut self.program) };
            let mut matcher: Matcher<'_, '_> = Matcher::new(evaluator, cursor, &mut self.memo);
            matcher.misses = misses;
            let inst: Option<Inst> = matcher.read(spellings);
            inst.map(|inst| (inst, matcher.evaluator.depends_on_place)).ok_or(matcher.misses)
        };
        // A function may have a register's name, where only an address can be meant.
        let takes_address = |(inst, _): &(Inst, bool)| {
            vocabulary.dialect.plain.is_none()
                && !inst.args.iter().any(|arg| matches!(arg, Arg::Case(_)))
                && fit(vocabulary.isa, inst.form, &inst.args) == Fit::Yes
        };
        if let Some(read) =
            attempt(false, None).ok().or_else(|| attempt(true, None).ok().filter(takes_address))
        {
            return Ok(read);
        }
        let misses: Vec<(usize, Miss)> = attempt(false, Some(Vec::new())).err().flatten().unwrap_or_default();
        Err(explain::mismatch(vocabulary, mnemonic, spellings, cursor, &misses))
    }
}

/// What cannot be encoded here is reported when the layout is known.
fn fixed_bytes(isa: &Isa, insts: &[Inst]) -> Option<Code> {
    let is_relative = |kind: Kind| matches!(kind, Kind::Number(number) if isa.number(number).is_relative());
    let is_address = |arg: &Arg| matches!(arg, Arg::Address(_));
    if insts.iter().any(|inst| inst.args.iter().any(is_address) || inst.kinds(isa).any(is_relative)) {
        return None;
    }
    let (mut bytes, mut room): (Vec<u8>, [u8; 16]) = (Vec::with_capacity(16), [0; 16]);
    insts.iter().try_for_each(|inst| encode(isa, inst, 0, &mut bytes)).ok()?;
    room.get_mut(..bytes.len())?.copy_from_slice(&bytes);
    Some(Code::Bytes(room, bytes.len() as u8))
}
