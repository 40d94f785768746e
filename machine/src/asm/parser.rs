//! Reads statements: labels, then an assignment, a directive, a macro call or an instruction.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};
use terrace_base::{Diagnostic, Name, SourceFile, Sources, Span};
use terrace_isa_tables::Isa;

use super::cursor::{Cursor, Source};
use super::expression::{Evaluator, Value};
use super::instructions::Meaning;
use super::macros::Macros;
use super::operands::Memo;
use super::program::Program;
use super::sections::Sections;
use super::statements::Splitter;
use super::vocabulary::{Vocabulary, lowercase};
use super::{MAX_ERRORS, ReadFile};
use crate::{Arg, Base, Directive, Placement, SectionKind, Unit};

/// A low guess, to make room for the lines at once.
const BYTES_PER_LINE: usize = 48;

pub type Outcome<T = ()> = Result<T, Diagnostic>;

pub struct Parser<'a, 'r> {
    pub vocabulary: Vocabulary<'a>,
    pub splitter: Splitter,
    pub program: Program,
    pub sections: Sections,
    pub macros: Macros,
    pub sources: &'a mut Sources,
    pub read: &'a mut ReadFile<'r>,
    /// The files that are being read, the outermost first.
    pub files: Vec<String>,
    /// Where each `.if` that is still open stands.
    pub conditions: Vec<Span>,
    /// The symbols that `.local` has named.
    pub locals: FxHashSet<Name>,
    /// Whether the assembler fills delay slots, and what `.set push` has saved of that.
    pub reorders: bool,
    pub saved_reorders: Vec<bool>,
    /// Whether data aligns itself; `.align 0` turns that off until the next section.
    pub aligns_data: bool,
    /// The size of the values in the last statement, if it was a list that later lines may continue.
    pub open_list: Option<u32>,
    /// Whether the rest of the input is left unread.
    pub stopped: bool,
    /// Whether anything was read whose meaning may depend on all the text before it.
    pub looks_back: bool,
    /// Instructions by their text.
    pub remembered: FxHashMap<Box<str>, Meaning>,
    pub memo: Memo,
    errors: Vec<Diagnostic>,
}

impl<'a, 'r> Parser<'a, 'r> {
    pub fn new(
        isa: &'a Isa,
        dialect: u8,
        placement: Placement,
        sources: &'a mut Sources,
        read: &'a mut ReadFile<'r>,
    ) -> Self {
        let vocabulary: Vocabulary<'a> = Vocabulary::new(isa, dialect);
        Parser {
            splitter: Splitter::new(vocabulary.dialect),
            program: Program::new(),
            sections: Sections::new(placement),
            macros: Macros::default(),
            sources,
            read,
            files: Vec::new(),
            conditions: Vec::new(),
            locals: FxHashSet::default(),
            reorders: true,
            saved_reorders: Vec::new(),
            aligns_data: vocabulary.dialect.aligns_data,
            open_list: None,
            stopped: false,
            looks_back: false,
            remembered: FxHashMap::default(),

            memo: Memo::default(),
            errors: Vec::new(),
            vocabulary,
        }
    }

    /// Reads these bytes of the outermost file.
    pub fn read_piece(&mut self, file: &SourceFile, range: Range<usize>) {
        self.program.unit.lines.reserve(range.len() / BYTES_PER_LINE);
        let outcome: Outcome = self.file(file, range);
        self.errors.extend(outcome.err());
    }

    /// Whether an instruction that came next would be read as at the start of a file.
    pub fn is_at_rest(&self) -> bool {
        self.program.is_at_rest()
            && self.sections.is_at_rest()
            && self.macros.is_empty()
            && self.locals.is_empty()
            && self.saved_reorders.is_empty()
            && self.aligns_data == self.vocabulary.dialect.aligns_data
    }

    /// The unit, and the placement with the addresses that the file asks for.
    pub fn finish(self) -> Result<(Unit, Placement), Vec<Diagnostic>> {
        let (unit, missing) = self.program.finish();
        let mut errors: Vec<Diagnostic> = self.errors;
        if !self.stopped {
            errors.extend(self.conditions.last().map(|&span| Diagnostic::new(span, "this has no `.endif`")));
            errors.extend(missing);
        }
        errors.sort_by(|a, b| (a.span, &a.message).cmp(&(b.span, &b.message)));
        errors.dedup();
        if errors.is_empty() { Ok((unit, self.sections.placement)) } else { Err(errors) }
    }

    pub fn file(&mut self, file: &SourceFile, range: Range<usize>) -> Outcome {
        let source: Source = Source::File(file.span(range.clone()).start);
        let text: std::borrow::Cow<'_, str> =
            self.splitter.blank_out(Cursor::new(&file.text()[range], source))?;
        if self.vocabulary.dialect.plain.is_some() {
            self.find_names(Cursor::new(&text, source));
        }
        self.files.push(file.name().into());
        self.statements(Cursor::new(&text, source));
        self.files.pop();
        Ok(())
    }

    pub fn statements(&mut self, mut input: Cursor<'_>) {
        while !self.stopped
            && !self.macros.is_leaving
            && let Some(statement) = self.splitter.next(&mut input)
        {
            let outcome: Outcome = match self.macros.substitute_words(statement) {
                Ok(None) => self.statement(statement, &mut input),
                Ok(Some(text)) => {
                    self.statement(Cursor::new(&text, Source::Expansion(statement.whole())), &mut input)
                }
                Err(error) => Err(error),
            };
            if let Err(mut error) = outcome {
                if let Source::Expansion(_) = statement.source {
                    error.message += &format!(", in the expansion `{:.80}`", statement.text);
                }
                self.errors.push(error);
                self.stopped |= self.errors.len() >= MAX_ERRORS || self.macros.is_exhausted();
            }
        }
    }

    pub fn expression(&mut self, cursor: &mut Cursor<'_>) -> Outcome<Value> {
        // No directive takes a register, so such a name is a symbol.
        Evaluator { shadows_registers: true, ..Evaluator::new(&self.vocabulary, &mut self.program) }
            .expression(cursor)
            .map_err(|mistake| mistake.report(cursor))
    }

    /// An expression whose value must be known here, and lie in `range`.
    pub fn constant(
        &mut self,
        cursor: &mut Cursor<'_>,
        range: std::ops::RangeInclusive<i64>,
    ) -> Outcome<i64> {
        let start: usize = cursor.start();
        let Value { base, addend, .. } = self.expression(cursor)?;
        let message: String = match base {
            None if range.contains(&addend) => return Ok(addend),
            None => format!("{addend} is out of range: this takes {} to {}", range.start(), range.end()),
            Some(_) => "this must be a constant that is known here".into(),
        };
        Err(Diagnostic::new(cursor.since(start), message))
    }

    /// Later uses get this value; uses before the first assignment get the first.
    pub fn assign(&mut self, name: &str, cursor: &mut Cursor<'_>) -> Outcome {
        self.program.place_labels();
        let (name, value): (Name, Value) = (Name::new(name), self.expression(cursor)?);
        // The name may stand in an instruction that is remembered.
        self.remembered = FxHashMap::default();
        if self.program.values.insert(name, value).is_none() {
            let arg: Arg = value.arg().unwrap_or_else(|| self.program.wide(value.addend));
            self.program.directive(Directive::Set(name, arg), cursor.whole());
        }
        Ok(())
    }

    /// Directives that span several statements read on in `input`.
    fn statement(&mut self, mut cursor: Cursor<'_>, input: &mut Cursor<'_>) -> Outcome {
        if let Some(meaning) = self.remembered.get(cursor.text).cloned() {
            self.place(&meaning, cursor.whole());
            return Ok(());
        }
        if let Some(plain) = &self.vocabulary.dialect.plain {
            return self.plain_statement(plain, cursor);
        }
        let mut word: &str = cursor.word();
        let continues =
            |word: &str| self.open_list.is_some() && word.starts_with(|c: char| c.is_ascii_digit());
        // In a list, `0:10` is ten zeros.
        let is_repeat: bool =
            continues(word) && Cursor { at: cursor.at + 1, ..cursor }.peek().is_ascii_digit();
        while !is_repeat && !word.is_empty() && cursor.eat(b':') {
            self.label(word, cursor.span(0..word.len()))?;
            cursor.start();
            cursor = cursor.slice(cursor.at..cursor.text.len());
            word = cursor.word();
        }
        if cursor.text.is_empty() {
            return Ok(());
        }
        let list: Option<u32> = self.open_list.take();
        if self.sections.is_discarding() && !Sections::is_switch(word) {
            return Ok(());
        } else if !word.is_empty() && word != "." && cursor.eat(b'=') {
            self.assign(word, &mut cursor)?;
        } else if self.macros.defines(word) {
            self.call_macro(word, &mut cursor)?;
        } else if self.vocabulary.spellings(word).is_some() {
            return self.instruction(word, cursor);
        } else if word.starts_with('.') {
            self.directive(word, &mut cursor, input)?;
        } else if let Some(size) = list.filter(|_| self.program.section != SectionKind::Text || is_data(word))
        {
            cursor.at = 0;
            self.values(size, &mut cursor)?;
        } else if word.is_empty() {
            return Err(cursor.expected("an instruction, a directive or a label"));
        } else {
            let known = self.vocabulary.mnemonics().chain(self.macros.names());
            let error: Diagnostic =
                Diagnostic::new(cursor.span(0..word.len()), format!("unknown instruction `{word}`"));
            return Err(error.suggest(&lowercase(word), known));
        }
        if cursor.is_done() { Ok(()) } else { Err(cursor.expected("the end of the line")) }
    }

    fn label(&mut self, word: &str, span: Span) -> Outcome {
        match word.parse::<u64>() {
            _ if self.sections.is_discarding() => {}
            Ok(number) => self.program.numeric_label(number, span),
            Err(_) if is_data(word) => {
                return Err(Diagnostic::new(span, "a label's name cannot start with a digit"));
            }
            Err(_) => self.program.label(Base::Symbol(Name::new(word)), span),
        }
        Ok(())
    }
}

/// Whether a statement that starts with this word can only be a number.
fn is_data(word: &str) -> bool {
    word.bytes().next().is_none_or(|first| first.is_ascii_digit())
}
