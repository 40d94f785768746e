//! A cursor over IR text. White space and `//` comments between tokens do not count.

use std::any::{Any, TypeId};
use std::ops::Range;

use rustc_hash::FxHashMap;
use terrace_base::{SourceFile, describe_char};

use crate::{Diagnostic, Span, Terminal};

/// Reads tokens. A method that fails leaves the position alone and notes what it expected, so
/// parsers return `Option` and [`Reader::error`] explains the failure that got furthest.
pub struct Reader<'a> {
    file: &'a SourceFile,
    offset: usize,
    furthest: usize,
    expected: Vec<Expected>,
    state: FxHashMap<TypeId, Box<dyn Any>>,
}

#[derive(Clone, Copy, PartialEq)]
enum Expected {
    Token(&'static str),
    Kind(&'static str),
}

impl<'a> Reader<'a> {
    pub fn new(file: &'a SourceFile) -> Reader<'a> {
        Reader { file, offset: 0, furthest: 0, expected: Vec::new(), state: FxHashMap::default() }
    }

    pub fn file(&self) -> &'a SourceFile {
        self.file
    }

    /// The text from the next token on.
    pub fn rest(&mut self) -> &'a str {
        let mut rest: &str = self.file.text()[self.offset..].trim_start();
        while rest.starts_with("//") {
            rest = rest.split_once('\n').map_or("", |(_, after)| after).trim_start();
        }
        self.offset = self.file.text().len() - rest.len();
        rest
    }

    pub fn at_end(&mut self) -> bool {
        self.rest().is_empty()
    }

    pub fn offset(&self) -> usize {
        self.offset
    }

    /// Moves to an offset that [`Reader::offset`] gave, or to one a whole token further.
    pub fn seek(&mut self, offset: usize) {
        self.offset = offset;
    }

    pub fn span(&self, range: Range<usize>) -> Span {
        self.file.span(range)
    }

    /// The span of the next token.
    pub fn here(&mut self) -> Span {
        let length: usize = next_token(self.rest()).len();
        self.span(self.offset..self.offset + length)
    }

    /// Skips `text` if it comes next. Spaces in it stand for any white space, or none.
    pub fn eat(&mut self, text: &'static str) -> bool {
        self.attempt(|input| text.split_whitespace().try_for_each(|token| input.token(token))).is_some()
    }

    /// Like [`Reader::eat`], for use with `?`.
    pub fn expect(&mut self, text: &'static str) -> Option<()> {
        self.eat(text).then_some(())
    }

    pub fn read<T: Terminal>(&mut self) -> Option<T> {
        self.attempt(T::parse)
    }

    /// Reads the longest run of characters that satisfy `part`, if `convert` accepts it.
    pub fn run<T>(
        &mut self,
        what: &'static str,
        part: impl Fn(char) -> bool,
        convert: impl FnOnce(&'a str) -> Option<T>,
    ) -> Option<T> {
        let rest: &'a str = self.rest();
        let text: &'a str = &rest[..rest.find(|c| !part(c)).unwrap_or(rest.len())];
        let Some(value) = Some(text).filter(|text| !text.is_empty()).and_then(convert) else {
            return self.fail(what);
        };
        self.offset += text.len();
        Some(value)
    }

    /// Reads a word of letters, digits and `_`, if `convert` accepts it.
    pub fn word<T>(&mut self, what: &'static str, convert: impl FnOnce(&'a str) -> Option<T>) -> Option<T> {
        self.run(what, is_word, convert)
    }

    /// Reads elements separated by commas, up to and including `close`.
    pub fn list<T>(
        &mut self,
        close: &'static str,
        mut element: impl FnMut(&mut Self) -> Option<T>,
    ) -> Option<Vec<T>> {
        let mut elements: Vec<T> = Vec::new();
        while !self.eat(close) {
            if !elements.is_empty() {
                self.expect(",")?;
            }
            elements.push(element(self)?);
        }
        Some(elements)
    }

    /// Runs `parse`, and goes back if it fails.
    pub fn attempt<T>(&mut self, parse: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let start: usize = self.offset;
        let result: Option<T> = parse(self);
        if result.is_none() {
            self.offset = start;
        }
        result
    }

    /// Notes that `what`, such as "a type", should have come next.
    pub fn fail<T>(&mut self, what: &'static str) -> Option<T> {
        self.note(Expected::Kind(what));
        None
    }

    /// What was expected at the furthest place that any attempt reached.
    pub fn error(&self) -> Diagnostic {
        let found: &str = next_token(&self.file.text()[self.furthest..]);
        let expected = self.expected.iter().map(|expected| match expected {
            Expected::Token(token) => format!("`{token}`"),
            Expected::Kind(kind) => (*kind).to_owned(),
        });
        let expected: String = expected.collect::<Vec<String>>().join(" or ");
        let described: String = match found.chars().next() {
            None => "the end of the file".into(),
            Some(c) if is_word(c) => format!("`{found}`"),
            Some(c) => describe_char(c),
        };
        Diagnostic::new(
            self.span(self.furthest..self.furthest + found.len()),
            format!("expected {expected}, found {described}"),
        )
    }

    /// A value that lives as long as the reader, for terminals that refer to earlier text.
    pub fn state<T: Default + 'static>(&mut self) -> &mut T {
        let state: &mut Box<dyn Any> =
            self.state.entry(TypeId::of::<T>()).or_insert_with(|| Box::new(T::default()));
        state.downcast_mut().expect("the key is the value's type")
    }

    /// If nothing got beyond `start`, replaces all but the first `known` expectations by `what`.
    pub(crate) fn summarise(&mut self, start: usize, known: usize, what: &'static str) {
        if self.furthest == start {
            self.expected.truncate(known);
            if !self.expected.contains(&Expected::Kind(what)) {
                self.expected.push(Expected::Kind(what));
            }
        }
    }

    /// How many expectations are noted for the current position.
    pub(crate) fn expectations(&self) -> usize {
        if self.furthest == self.offset { self.expected.len() } else { 0 }
    }

    fn token(&mut self, token: &'static str) -> Option<()> {
        let after: Option<&str> = self.rest().strip_prefix(token);
        if after.is_none_or(|after| token.ends_with(is_word) && after.starts_with(is_word)) {
            self.note(Expected::Token(token));
            return None;
        }
        self.offset += token.len();
        Some(())
    }

    fn note(&mut self, expected: Expected) {
        self.rest();
        if self.offset > self.furthest {
            self.furthest = self.offset;
            self.expected.clear();
        }
        if self.offset == self.furthest && !self.expected.contains(&expected) {
            self.expected.push(expected);
        }
    }
}

fn is_word(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

fn next_token(text: &str) -> &str {
    let word: usize = text.find(|c| !is_word(c)).unwrap_or(text.len());
    &text[..word.max(text.chars().next().map_or(0, char::len_utf8))]
}
