//! Source files and places in them.
//!
//! All files of one compilation share one range of offsets, so a span needs no file number.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use crate::Name;

/// A range of bytes in [`Sources`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// No place. No file contains offset 0.
    pub const NONE: Span = Span { start: 0, end: 0 };

    pub fn is_none(self) -> bool {
        self.start == 0
    }

    /// This span, or `fallback` if there is none.
    #[inline]
    pub fn or(self, fallback: Span) -> Span {
        if self.is_none() { fallback } else { self }
    }

    /// From the start of this span to the end of a later one.
    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end.max(self.end) }
    }
}

/// The files of one compilation.
#[derive(Default)]
pub struct Sources {
    files: Vec<SourceFile>,
}

impl Sources {
    /// Adds a file. Readers of user files keep the total size below 4 GiB.
    pub fn add(&mut self, name: impl Into<String>, text: impl Into<String>) -> &SourceFile {
        let start: u32 = self.files.last().map_or(1, |last| last.end() + 1);
        self.files.push(SourceFile {
            name: name.into(),
            text: Arc::new(text.into()),
            start,
            line_starts: OnceLock::new(),
        });
        &self.files[self.files.len() - 1]
    }

    pub fn files(&self) -> &[SourceFile] {
        &self.files
    }

    pub fn file_of(&self, span: Span) -> Option<&SourceFile> {
        self.files.iter().find(|file| (file.start..=file.end()).contains(&span.start))
    }

    pub fn position(&self, span: Span) -> Option<Position<'_>> {
        self.file_of(span).map(|file| file.position(span))
    }
}

/// A clone shares the text, so a reader can hold a file while it adds others.
#[derive(Clone)]
pub struct SourceFile {
    name: String,
    text: Arc<String>,
    start: u32,
    line_starts: OnceLock<Vec<usize>>,
}

impl SourceFile {
    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// The span of a range of bytes of this file's text.
    #[inline]
    pub fn span(&self, range: Range<usize>) -> Span {
        Span { start: self.start + range.start as u32, end: self.start + range.end as u32 }
    }

    /// The bytes of this file's text that `span` covers.
    pub fn range(&self, span: Span) -> Range<usize> {
        let offset =
            |at: u32| -> usize { self.text.floor_char_boundary(at.saturating_sub(self.start) as usize) };
        offset(span.start)..offset(span.end.max(span.start))
    }

    pub fn position(&self, span: Span) -> Position<'_> {
        let starts: &[usize] = self.line_starts();
        let offset: usize = self.range(span).start;
        let line: usize = starts.partition_point(|&start| start <= offset);
        Position { file: &self.name, line, column: self.text[starts[line - 1]..offset].chars().count() + 1 }
    }

    fn line_starts(&self) -> &[usize] {
        self.line_starts.get_or_init(|| {
            std::iter::once(0).chain(self.text.match_indices('\n').map(|(at, _)| at + 1)).collect()
        })
    }

    fn end(&self) -> u32 {
        self.start + self.text.len() as u32
    }
}

/// Where the lines of a file start, for passes that put line numbers into the program.
#[derive(Clone, Debug)]
pub struct Lines {
    file: Name,
    end: u32,
    starts: Arc<[u32]>,
}

impl Lines {
    pub fn of(file: &SourceFile) -> Lines {
        let starts = file.line_starts().iter().map(|&at| file.start + at as u32);
        Lines { file: Name::new(&file.name), end: file.end(), starts: starts.collect() }
    }

    /// The name of the file and the number of the line, if the span is in this file.
    pub fn find(&self, span: Span) -> Option<(Name, u32)> {
        let line: usize = self.starts.partition_point(|&start| start <= span.start);
        (line > 0 && span.start <= self.end).then_some((self.file, line as u32))
    }
}

/// A place as people count: from 1, in characters. Prints as `FILE:LINE:COLUMN`.
#[derive(Clone, Copy, Debug)]
pub struct Position<'a> {
    pub file: &'a str,
    pub line: usize,
    pub column: usize,
}

impl std::fmt::Display for Position<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_count_characters_in_the_right_file() {
        let mut sources = Sources::default();
        sources.add("a", "one");
        let span = sources.add("b", "x\n\tä y").span(6..7);
        assert_eq!(sources.position(span).unwrap().to_string(), "b:2:4");
        assert!(sources.position(Span::NONE).is_none());
    }
}
