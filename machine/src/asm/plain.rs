//! Statements in a dialect with `grammar plain`, which has no directives, macros or expressions.
//!
//! ```text
//! statement = (NAME ":")? (instruction | VARIABLE NAME ":" NUMBER | DATUM value)?
//! ```

use terrace_base::{Diagnostic, Name, Span};
use terrace_isa_tables::{Datum, Plain};

use super::cursor::{Cursor, is_word};
use super::parser::{Outcome, Parser};
use super::program::Program;
use super::vocabulary::lowercase;
use crate::{Arg, Base, Directive, SectionKind};

impl Parser<'_, '_> {
    /// Notes the labels and variables before any is used.
    pub fn find_names(&mut self, mut input: Cursor<'_>) {
        while let Some(statement) = self.splitter.next(&mut input) {
            let before_colons = statement.text.split_inclusive(':').filter_map(|part| part.strip_suffix(':'));
            let names = before_colons
                .filter_map(|part| part.split_whitespace().last().filter(|_| !part.contains(',')));
            self.vocabulary.defined.extend(names.map(Box::from));
        }
    }

    pub fn plain_statement(&mut self, plain: &Plain, mut cursor: Cursor<'_>) -> Outcome {
        let mut word: &str = cursor.take_while(is_word);
        if !word.is_empty() && cursor.eat(b':') {
            let span: Span = cursor.span(0..word.len());
            self.program.label(Base::Symbol(self.new_name(plain, word, span)?), span);
            cursor.start();
            cursor = cursor.slice(cursor.at..cursor.text.len());
            word = cursor.take_while(is_word);
        }
        if self.vocabulary.spellings(word).is_some() {
            return self.instruction(word, cursor);
        } else if cursor.text.is_empty() {
            return Ok(());
        } else if word.is_empty() {
            return Err(cursor.expected("an instruction or a label"));
        } else if plain.variable.is_some_and(|keyword| keyword.eq_ignore_ascii_case(word)) {
            self.variable(plain, &mut cursor)?;
        } else if let Some(datum) = plain.data.iter().find(|datum| datum.keyword.eq_ignore_ascii_case(word)) {
            self.datum(datum, &mut cursor)?;
        } else {
            let known = self.vocabulary.mnemonics().chain(keywords(plain));
            let error: Diagnostic = Diagnostic::new(cursor.since(0), format!("unknown instruction `{word}`"));
            return Err(error.suggest(word, known));
        }
        if cursor.is_done() { Ok(()) } else { Err(cursor.expected("the end of the line")) }
    }

    fn variable(&mut self, plain: &Plain, cursor: &mut Cursor<'_>) -> Outcome {
        let start: usize = cursor.start();
        let (word, span): (&str, Span) = (cursor.name()?, cursor.since(start));
        let name: Name = self.new_name(plain, word, span)?;
        cursor.expect(b':')?;
        let size: u64 = self.count(cursor)?;
        self.program.variables.entry(name).or_insert(span);
        self.program.switch(SectionKind::Zeroed, span);
        self.program.label(Base::Symbol(name), span);
        let outcome: Outcome =
            self.program.data(size, span, || Directive::Space { count: size as u32, fill: 0 });
        self.program.switch(SectionKind::Text, span);
        outcome
    }

    /// It fills whole units, so that the instruction after it is aligned.
    fn datum(&mut self, datum: &Datum, cursor: &mut Cursor<'_>) -> Outcome {
        datum.prefix.bytes().try_for_each(|byte| cursor.expect(byte))?;
        let bits: u32 = 8 * datum.size;
        let value: Arg = Arg::Int(self.constant(cursor, -(1 << (bits - 1))..=(1 << bits) - 1)? as i32);
        let size: u32 = datum.size.max(self.vocabulary.isa.memory.unit);
        self.program.data(size.into(), cursor.whole(), || Directive::Value { size, value })
    }

    fn new_name(&self, plain: &Plain, word: &str, span: Span) -> Outcome<Name> {
        let is_keyword: bool = self.vocabulary.spellings(word).is_some() && lowercase(word) == word
            || plain.registers.contains(&word)
            || keywords(plain).any(|keyword| keyword == word);
        if is_keyword {
            Err(Diagnostic::new(span, format!("`{word}` is a keyword, so it cannot be a name")))
        } else if word.starts_with(|c: char| c.is_ascii_digit()) || !word.bytes().all(is_word) {
            Err(Diagnostic::new(span, "a name is a letter, then letters and digits"))
        } else {
            Ok(Name::new(word))
        }
    }
}

impl Program {
    /// Why `arg` cannot be this operand: a label is always relative, and nothing else is.
    pub fn misplaced(&self, arg: Arg, is_relative: bool) -> Option<&'static str> {
        let is_label: bool = matches!(arg, Arg::Address(address)
            if !matches!(address.base, Base::Symbol(name) if self.variables.contains_key(&name)));
        match (is_label, is_relative) {
            (true, false) => Some("is not a variable that was declared before"),
            (false, true) => Some("is not a label"),
            _ => None,
        }
    }

    /// An error for each use of a variable that was taken for a label, since it came too early.
    pub fn early_uses(&self) -> Vec<Diagnostic> {
        if self.variables.is_empty() {
            return Vec::new();
        }
        let early = |(name, used): (Name, Span)| {
            let declared: Span = *self.variables.get(&name).filter(|declared| used.start < declared.start)?;
            let message: String = format!("the variable `{name}` must be declared before it is used");
            Some(Diagnostic::new(used, message).related(declared, "declared here"))
        };
        self.unit.references().filter_map(early).collect()
    }
}

fn keywords<'k>(plain: &Plain) -> impl Iterator<Item = &'k str> {
    plain.data.iter().map(|datum| datum.keyword).chain(plain.variable)
}
