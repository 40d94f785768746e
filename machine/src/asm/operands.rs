//! Reads an instruction's operands by trying each of its spellings, with backtracking.
//!
//! The first reading that surely fits wins, or else the last, and so roomiest, that may. Numbers,
//! registers and mode operands are read once for each position, however many spellings ask.

use std::ops::Range;

use smallvec::SmallVec;
use terrace_isa_tables::{FormId, Isa, Kind, MAX_CASE_PARAMS, MAX_SLOTS, Number, Param, Piece, Reg, Style};

use super::cursor::{Cursor, is_word};
use super::expression::{Evaluator, Mistake};
use super::vocabulary::{Register, Spelling, Tree, Vocabulary, goes_on};
use crate::expand::number_fit;
use crate::{Arg, Args, Fit, Inst};

/// What has been read in the present statement, by position. It is kept to reuse its room.
#[derive(Default)]
pub struct Memo {
    numbers: Vec<(usize, Reading)>,
    registers: Vec<(usize, Option<(Register, usize)>)>,
    modes: Vec<((u8, usize), Range<usize>)>,
    cases: Vec<Case>,
}

/// A number and where it ends.
type Reading = Result<(Arg, usize), Mistake>;

/// Why a spelling does not match.
#[derive(Clone, Copy)]
pub enum Miss {
    Text(&'static str),
    Register(u8),
    End,
    /// No miss by itself: a mode operand starts here.
    Mode,
    Expression(Mistake),
    /// The operand in this range is not of this kind of number.
    Range {
        start: usize,
        end: usize,
        arg: Arg,
        number: u8,
    },
}

pub struct Matcher<'m, 't> {
    pub evaluator: Evaluator<'m>,
    /// If errors are wanted: each miss, and how far its spelling came.
    pub misses: Option<Vec<(usize, Miss)>>,
    vocabulary: &'m Vocabulary<'m>,
    statement: Cursor<'t>,
    memo: &'m mut Memo,
    /// For each parameter, its argument or its index in `memo.cases`.
    chosen: [Chosen; MAX_SLOTS],
    /// The operands of the case that is being read, in the order of the text.
    written: [Arg; MAX_CASE_PARAMS],
    best: Option<Inst>,
}

/// One reading of a mode operand.
#[derive(Clone, Copy)]
struct Case {
    form: FormId,
    /// Of its spelling in the mode.
    position: usize,
    args: [Arg; MAX_CASE_PARAMS],
    progress: Progress,
}

#[derive(Clone, Copy)]
enum Chosen {
    Plain(Arg),
    Case(usize),
}

#[derive(Clone, Copy)]
struct Progress {
    at: usize,
    fit: Fit,
}

impl<'m, 't> Matcher<'m, 't> {
    /// `statement` stands after the mnemonic.
    pub fn new(evaluator: Evaluator<'m>, statement: Cursor<'t>, memo: &'m mut Memo) -> Self {
        memo.numbers.clear();
        memo.registers.clear();
        memo.modes.clear();
        memo.cases.clear();
        let (vocabulary, chosen) = (evaluator.vocabulary, [Chosen::Case(0); MAX_SLOTS]);
        Matcher {
            evaluator,
            misses: None,
            vocabulary,
            statement,
            memo,
            chosen,
            written: [Arg::Int(0); MAX_CASE_PARAMS],
            best: None,
        }
    }

    pub fn read(&mut self, spellings: &[Spelling]) -> Option<Inst> {
        let start: Progress = Progress { at: self.statement.at, fit: Fit::Yes };
        spellings.iter().find(|spelling| self.pieces(spelling.form, spelling.pieces, start).is_some());
        self.best.take()
    }

    /// `Some` once a reading surely fits.
    fn pieces(&mut self, form: FormId, pieces: &'static [Piece], mut progress: Progress) -> Option<()> {
        let params: &[Param] = self.vocabulary.isa.form(form).params;
        for (index, piece) in pieces.iter().enumerate() {
            let rest: &'static [Piece] = &pieces[index + 1..];
            match *piece {
                Piece::Text(text) => self.text(text, goes_on(text, rest), &mut progress)?,
                Piece::Omitted(param, value) => {
                    self.chosen[usize::from(param)] = Chosen::Plain(Arg::Int(value))
                }
                Piece::Param(param) => match params[usize::from(param)].kind {
                    Kind::Mode(mode) => {
                        return self.mode(mode, progress.at).find_map(|case| {
                            let own: Progress = self.memo.cases[case].progress;
                            self.chosen[usize::from(param)] = Chosen::Case(case);
                            self.pieces(form, rest, Progress { fit: own.fit.min(progress.fit), ..own })
                        });
                    }
                    kind => self.chosen[usize::from(param)] = Chosen::Plain(self.plain(kind, &mut progress)?),
                },
            }
        }
        let mut end: Cursor<'t> = self.cursor(progress.at);
        if self.vocabulary.dialect.optional_commas {
            end.eat(b',');
        }
        if !end.is_done() {
            return self.miss(end.at, Miss::End);
        }
        self.best = Some(Inst { form, args: self.args(params.len()), span: end.whole() });
        (progress.fit == Fit::Yes).then_some(())
    }

    fn args(&self, count: usize) -> Args {
        let mut args: SmallVec<[Arg; MAX_SLOTS]> = SmallVec::new();
        for chosen in &self.chosen[..count] {
            match *chosen {
                Chosen::Plain(arg) => args.push(arg),
                Chosen::Case(index) => {
                    let case: &Case = &self.memo.cases[index];
                    args.push(Arg::Case(case.form));
                    args.extend_from_slice(&case.args[..self.vocabulary.isa.form(case.form).params.len()]);
                }
            }
        }
        Args::from_slice(&args)
    }

    /// The readings of a mode operand, as indices into `memo.cases`.
    fn mode(&mut self, mode: u8, at: usize) -> Range<usize> {
        if let Some((_, known)) = self.memo.modes.iter().find(|(key, _)| *key == (mode, at)) {
            return known.clone();
        }
        let first: usize = self.memo.cases.len();
        self.miss::<()>(at, Miss::Mode);
        self.cases(self.vocabulary.tree(mode), Progress { at, fit: Fit::Yes }, 0);
        self.memo.cases[first..].sort_unstable_by_key(|case| case.position);
        self.memo.modes.push(((mode, at), first..self.memo.cases.len()));
        first..self.memo.cases.len()
    }

    /// Collects the readings in `tree`. The first `count` of `self.written` led to it.
    fn cases(&mut self, tree: &Tree, progress: Progress, count: usize) {
        for &(position, Spelling { form, pieces }) in &tree.ends {
            let (mut args, mut next): ([Arg; MAX_CASE_PARAMS], usize) = (self.written, 0);
            for piece in pieces {
                match *piece {
                    Piece::Param(param) => (args[usize::from(param)], next) = (self.written[next], next + 1),
                    Piece::Omitted(param, value) => args[usize::from(param)] = Arg::Int(value),
                    Piece::Text(_) => {}
                }
            }
            self.memo.cases.push(Case { form, position, args, progress });
        }
        let mut cursor: Cursor<'t> = self.cursor(progress.at);
        let (first, explains): (u8, bool) = (cursor.peek(), self.misses.is_some());
        for ((text, goes_on), tree) in &tree.texts {
            let (own, mut progress): (u8, Progress) = (text.as_bytes()[0], progress);
            let may_match: bool = own.eq_ignore_ascii_case(&first) || matches!(own, b' ' | b',') || explains;
            if may_match && self.text(text, *goes_on, &mut progress).is_some() {
                self.cases(tree, progress, count);
            }
        }
        let operand = |this: &mut Self, kind: Kind, tree: &Tree| {
            let mut progress: Progress = progress;
            if let Some(arg) = this.plain(kind, &mut progress) {
                this.written[count] = arg;
                this.cases(tree, progress, count + 1);
            }
        };
        if !tree.registers.is_empty() && (explains || self.register(cursor.at).is_some()) {
            tree.registers.iter().for_each(|(class, tree)| operand(self, Kind::Register(*class), tree));
        }
        let isa: &Isa = self.vocabulary.isa;
        let is_list = |(number, _): &(u8, Tree)| matches!(isa.number(*number).style, Style::Registers(_));
        if !tree.numbers.is_empty()
            && (explains || self.number(cursor.at).is_ok() || tree.numbers.iter().any(is_list))
        {
            tree.numbers.iter().for_each(|(number, tree)| operand(self, Kind::Number(*number), tree));
        }
    }

    /// Blanks may stand anywhere but inside a word.
    #[inline]
    fn text(&mut self, text: &'static str, goes_on: bool, progress: &mut Progress) -> Option<()> {
        let mut cursor: Cursor<'t> = self.cursor(progress.at);
        let mut word: Option<(usize, usize)> = None;
        for (index, byte) in text.bytes().enumerate() {
            let (start, from): (usize, usize) = match word {
                Some(word) if is_word(byte) => word,
                _ => (cursor.start(), index),
            };
            word = (byte != b' ' && byte != b',').then_some((start, from));
            if cursor.byte(0).eq_ignore_ascii_case(&byte) {
                cursor.at += 1;
            } else if byte != b' ' && !(byte == b',' && self.vocabulary.dialect.optional_commas) {
                return self.miss(start, Miss::Text(text.get(from..).unwrap_or(text)));
            }
        }
        if !goes_on && is_word(cursor.byte(0)) {
            return self.miss(progress.at, Miss::Text(text));
        }
        progress.at = cursor.at;
        Some(())
    }

    #[inline]
    fn plain(&mut self, kind: Kind, progress: &mut Progress) -> Option<Arg> {
        let start: usize = self.cursor(progress.at).start();
        let number: u8 = match kind {
            Kind::Register(class) => return self.member(class, progress).map(Arg::Reg),
            Kind::Number(number) => number,
            Kind::Mode(_) => return None,
        };
        if let Style::Registers(class) = self.vocabulary.isa.number(number).style
            && self.register(start).is_some()
        {
            return self.register_list(class, progress).map(Arg::Int);
        }
        let counts: bool =
            self.vocabulary.dialect.counts_targets && self.vocabulary.isa.number(number).is_relative();
        let is_address: bool = counts && self.eat(b'@', progress);
        let (arg, end): (Arg, usize) = match self.number(start + usize::from(is_address)) {
            Ok(read) => read,
            Err(mistake @ (Mistake::Expected { at, .. } | Mistake::Wrong { end: at, .. })) => {
                return self.miss(at, Miss::Expression(mistake));
            }
        };
        if self.vocabulary.dialect.plain.is_some() {
            let kind: &Number = self.vocabulary.isa.number(number);
            // Elsewhere values count modulo 2^32.
            let wraps: bool =
                matches!(arg, Arg::Int(..0)) && self.cursor(start).byte(0) != b'-' && !kind.is_word();
            let misplaced: Option<&str> = self.evaluator.program.misplaced(arg, kind.is_relative());
            if let Some(why) = misplaced.or(wraps.then_some("is out of range")) {
                return self.miss(end, Miss::Expression(Mistake::Wrong { start, end, why }));
            }
        }
        let Some(arg) = (if counts && !is_address {
            self.counted(arg, self.vocabulary.isa.number(number))
        } else {
            Some(arg)
        }) else {
            return self
                .miss(end, Miss::Expression(Mistake::Wrong { start, end, why: "is too far for this jump" }));
        };
        let fit: Fit = number_fit(self.vocabulary.isa, number, &arg);
        if fit == Fit::No {
            return self.miss(end, Miss::Range { start, end, arg, number });
        }
        *progress = Progress { at: end, fit: progress.fit.min(fit) };
        Some(arg)
    }

    /// The address that a number stands for as a target, in a dialect that writes them in steps.
    fn counted(&mut self, arg: Arg, number: &Number) -> Option<Arg> {
        let Arg::Int(steps) = arg else {
            return Some(arg);
        };
        let bytes: i32 = steps.checked_mul(number.step as i32).filter(|&bytes| number.contains(bytes))?;
        let Style::FromPc(offset) = number.style else { return Some(Arg::Int(bytes)) };
        self.evaluator.depends_on_place = true;
        Some(Arg::at(self.evaluator.program.here(), bytes.wrapping_add(offset)))
    }

    /// `list = range ("/" range)*`, `range = REGISTER ("-" REGISTER)?`
    fn register_list(&mut self, class: u8, progress: &mut Progress) -> Option<i32> {
        let mut mask: u32 = 0;
        loop {
            let first: Reg = self.member(class, progress)?;
            let last: Reg = if self.eat(b'-', progress) { self.member(class, progress)? } else { first };
            let [first, last]: [u8; 2] = [first, last].map(|reg| self.vocabulary.isa.register(reg).code);
            mask = (first.min(last)..=first.max(last)).fold(mask, |mask, code| mask | 1 << (code & 31));
            if !self.eat(b'/', progress) {
                return Some(mask as i32);
            }
        }
    }

    #[inline]
    fn member(&mut self, class: u8, progress: &mut Progress) -> Option<Reg> {
        let start: usize = self.cursor(progress.at).start();
        let read: Option<(Reg, usize)> = self
            .register(start)
            .and_then(|(register, end)| Some((self.vocabulary.member(register, class)?, end)));
        let Some((reg, end)) = read else { return self.miss(start, Miss::Register(class)) };
        progress.at = end;
        Some(reg)
    }

    #[inline]
    fn register(&mut self, at: usize) -> Option<(Register, usize)> {
        let mut cursor: Cursor<'t> = self.cursor(at);
        remember(&mut self.memo.registers, at, || Some((self.vocabulary.register(&mut cursor)?, cursor.at)))
    }

    #[inline]
    fn number(&mut self, start: usize) -> Reading {
        let mut cursor: Cursor<'t> = self.cursor(start);
        remember(&mut self.memo.numbers, start, || match self.evaluator.expression(&mut cursor)?.arg() {
            Some(arg) => Ok((arg, cursor.at)),
            None => Err(Mistake::Wrong { start, end: cursor.at, why: "does not fit in 32 bits" }),
        })
    }

    fn eat(&self, byte: u8, progress: &mut Progress) -> bool {
        let mut cursor: Cursor<'t> = self.cursor(progress.at);
        cursor.eat(byte).then(|| progress.at = cursor.at).is_some()
    }

    #[inline]
    fn cursor(&self, at: usize) -> Cursor<'t> {
        Cursor { at, ..self.statement }
    }

    #[inline]
    fn miss<T>(&mut self, at: usize, miss: Miss) -> Option<T> {
        self.misses.as_mut()?.push((at, miss));
        None
    }
}

/// Positions come in order within a spelling, so only the last few are searched.
#[inline]
fn remember<T: Copy>(known: &mut Vec<(usize, T)>, at: usize, read: impl FnOnce() -> T) -> T {
    if let Some(&(_, value)) = known.iter().rev().take(2 * MAX_SLOTS).find(|(position, _)| *position == at) {
        return value;
    }
    let value: T = read();
    known.push((at, value));
    value
}
