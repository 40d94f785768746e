//! The parser behind every `language!`, driven by the forms' templates.
//!
//! Of the forms that fit, the longest wins, then one that starts with fixed text, then the first.
//! Results are remembered by position (packrat parsing), so forms with a common start cost linear
//! time. A form may start with its own nonterminal: the match is then grown until it stops.

use std::ops::Range;
use std::rc::Rc;
use std::slice::Iter;

use rustc_hash::FxHashMap;

use crate::{Diagnostic, Printer, Reader, Terminal};

/// Far deeper than any tree that a front end accepts, and within the stack that the driver gives.
const MAX_DEPTH: usize = 50_000;

pub fn parse<T: Syntax>(input: &mut Reader<'_>) -> Result<T, Diagnostic> {
    let mut parser: Parser<'_, '_> = Parser { input, memo: FxHashMap::default(), depth: 0, too_deep: false };
    let found: Option<Match> = T::recognise(&mut parser);
    if parser.too_deep {
        return Err(Diagnostic::new(
            input.here(),
            format!("this is nested more than {MAX_DEPTH} levels deep"),
        ));
    }
    let found: Match = found.ok_or_else(|| input.error())?;
    let item: T = T::build(&found, input).ok_or_else(|| input.error())?;
    input.seek(found.range.end);
    Ok(item)
}

/// A terminal or a nonterminal.
pub trait Syntax: Sized {
    fn print(&self, out: &mut Printer);
    fn recognise(parser: &mut Parser<'_, '_>) -> Option<Match>;
    fn build(found: &Match, input: &mut Reader<'_>) -> Option<Self>;

    /// Without the brackets of an infix form.
    fn print_bare(&self, out: &mut Printer) {
        self.print(out);
    }

    fn recognise_bare(parser: &mut Parser<'_, '_>) -> Option<Match> {
        Self::recognise(parser)
    }
}

impl<T: Terminal> Syntax for T {
    fn print(&self, out: &mut Printer) {
        Terminal::print(self, out);
    }

    fn recognise(parser: &mut Parser<'_, '_>) -> Option<Match> {
        let start: usize = parser.input.offset();
        parser.input.read::<T>()?;
        Some(Match { form: 0, range: start..parser.input.offset(), fields: Rc::default() })
    }

    fn build(found: &Match, input: &mut Reader<'_>) -> Option<T> {
        input.seek(found.range.start);
        input.read()
    }
}

pub struct Rule {
    pub name: &'static str,
    pub forms: &'static [&'static [Piece]],
    /// The infix forms, without their brackets. Each form is empty in one of the two rules.
    pub infix: Option<&'static Rule>,
}

type Print<T> = fn(&T, &mut Printer);
type Recogniser = fn(&mut Parser<'_, '_>) -> Option<Match>;

pub enum Piece {
    Text(&'static str),
    One(Recogniser),
    Optional(Recogniser, &'static str),
    List(Recogniser, &'static str),
}

/// Which form matched where, and the elements of each field in the order of the text.
#[derive(Clone)]
pub struct Match {
    pub form: usize,
    pub range: Range<usize>,
    pub fields: Rc<Vec<Vec<Match>>>,
}

pub struct Parser<'r, 'a> {
    input: &'r mut Reader<'a>,
    memo: FxHashMap<usize, Vec<Attempt>>,
    depth: usize,
    too_deep: bool,
}

struct Attempt {
    rule: &'static Rule,
    best: Option<Match>,
    running: bool,
    reentered: bool,
}

impl Parser<'_, '_> {
    pub fn rule(&mut self, rule: &'static Rule) -> Option<Match> {
        self.input.rest();
        let start: usize = self.input.offset();
        let attempts: &mut Vec<Attempt> = self.memo.entry(start).or_default();
        let best: Option<Match> = match attempts.iter_mut().find(|attempt| std::ptr::eq(attempt.rule, rule)) {
            Some(attempt) => {
                attempt.reentered |= attempt.running;
                attempt.best.clone()
            }
            None => {
                attempts.push(Attempt { rule, best: None, running: true, reentered: false });
                let (index, known, depth) = (attempts.len() - 1, self.input.expectations(), self.depth);
                let best: Option<Match> = self.grow(rule, start, index);
                self.depth = depth;
                self.input.summarise(start, known, rule.name);
                best
            }
        };
        self.input.seek(best.as_ref().map_or(start, |found| found.range.end));
        best
    }

    /// Like [`Parser::rule`], but an infix form needs no brackets.
    pub fn bare(&mut self, rule: &'static Rule) -> Option<Match> {
        let start: usize = self.input.offset();
        let first: Option<Match> = self.rule(rule);
        self.input.seek(start);
        let infix: Option<Match> = rule.infix.and_then(|infix| self.rule(infix));
        let best: Match = infix.into_iter().chain(first).max_by_key(|found| found.range.end)?;
        self.input.seek(best.range.end);
        Some(best)
    }

    /// Matches a rule. If it came back to itself at `start`, matches again with the last result in
    /// that place, for as long as the match gets longer.
    fn grow(&mut self, rule: &'static Rule, start: usize, index: usize) -> Option<Match> {
        loop {
            self.depth += 1;
            self.too_deep |= self.depth > MAX_DEPTH;
            let found: Option<Match> = if self.too_deep { None } else { self.longest(rule, start) };
            let attempts: &mut Vec<Attempt> = self.memo.get_mut(&start)?;
            let attempt: &mut Attempt = &mut attempts[index];
            let end =
                |found: &Option<Match>| -> Option<usize> { found.as_ref().map(|found| found.range.end) };
            let grew: bool = end(&found) > end(&attempt.best);
            if grew {
                attempt.best = found;
            }
            if !(grew && attempt.reentered) {
                attempt.running = false;
                return attempt.best.clone();
            }
            // What was tried here since may have depended on the shorter match.
            attempts.truncate(index + 1);
        }
    }

    fn longest(&mut self, rule: &'static Rule, start: usize) -> Option<Match> {
        self.input.seek(start);
        let mut best: Option<((usize, bool), Match)> = rule.infix.and_then(|infix| {
            let inner: Match = self.after("(", |parser| parser.rule(infix))?;
            self.input.expect(")")?;
            Some(((self.input.offset(), true), Match { range: start..self.input.offset(), ..inner }))
        });
        for (form, pieces) in rule.forms.iter().enumerate() {
            self.input.seek(start);
            let Some(fields) = self.fields(pieces) else { continue };
            let rank: (usize, bool) = (self.input.offset(), matches!(pieces, [Piece::Text(_), ..]));
            if rank.0 > start && best.as_ref().is_none_or(|(best, _)| rank > *best) {
                best = Some((rank, Match { form, range: start..rank.0, fields: Rc::new(fields) }));
            }
        }
        best.map(|(_, found)| found)
    }

    fn fields(&mut self, pieces: &[Piece]) -> Option<Vec<Vec<Match>>> {
        let mut fields: Vec<Vec<Match>> = Vec::new();
        for piece in pieces {
            match *piece {
                Piece::Text(text) => self.input.expect(text)?,
                Piece::One(element) => fields.push(vec![element(self)?]),
                Piece::Optional(element, prefix) => {
                    fields.push(self.after(prefix, element).into_iter().collect())
                }
                Piece::List(element, separator) => {
                    let mut list: Vec<Match> = Vec::new();
                    while let Some(found) = self.after(if list.is_empty() { "" } else { separator }, element)
                    {
                        list.push(found);
                    }
                    fields.push(list);
                }
            }
        }
        Some(fields)
    }

    /// Matches `glue` and then an element that is not empty, or else stays where it is.
    fn after(
        &mut self,
        glue: &'static str,
        element: impl FnOnce(&mut Self) -> Option<Match>,
    ) -> Option<Match> {
        let start: usize = self.input.offset();
        let found: Option<Match> = self.input.expect(glue).and_then(|()| element(self));
        let found: Option<Match> = found.filter(|found| found.range.end > start);
        if found.is_none() {
            self.input.seek(start);
        }
        found
    }
}

/// A plain field.
pub struct One;

impl One {
    pub const fn piece(element: Recogniser, _: &'static str) -> Piece {
        Piece::One(element)
    }

    pub fn print<T>(field: &T, print: Print<T>, _: &str, out: &mut Printer) {
        print(field, out);
    }

    pub fn build<T: Syntax>(fields: &mut Iter<'_, Vec<Match>>, input: &mut Reader<'_>) -> Option<T> {
        T::build(fields.next()?.first()?, input)
    }
}

/// An `Option` field, with text that stands before it when it is there.
pub struct Optional;

impl Optional {
    pub const fn piece(element: Recogniser, prefix: &'static str) -> Piece {
        Piece::Optional(element, prefix)
    }

    pub fn print<T>(field: &Option<T>, print: Print<T>, prefix: &str, out: &mut Printer) {
        if let Some(element) = field {
            out.text(prefix);
            print(element, out);
        }
    }

    pub fn build<T: Syntax>(fields: &mut Iter<'_, Vec<Match>>, input: &mut Reader<'_>) -> Option<Option<T>> {
        Some(List::build(fields, input)?.pop())
    }
}

/// A `Vec` field, with text between its elements.
pub struct List;

impl List {
    pub const fn piece(element: Recogniser, separator: &'static str) -> Piece {
        Piece::List(element, separator)
    }

    pub fn print<T>(field: &[T], print: Print<T>, separator: &str, out: &mut Printer) {
        for (index, element) in field.iter().enumerate() {
            out.text(if index == 0 { "" } else { separator });
            print(element, out);
        }
    }

    pub fn build<T: Syntax>(fields: &mut Iter<'_, Vec<Match>>, input: &mut Reader<'_>) -> Option<Vec<T>> {
        fields.next()?.iter().map(|found| T::build(found, input)).collect()
    }
}
