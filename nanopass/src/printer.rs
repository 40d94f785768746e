//! Writes IR text, indenting by braces and remembering where each line came from.

use std::fmt::{self, Write};

use crate::Span;

/// Deeper nesting is not shown, or a long else-if chain would print in quadratic space.
const MAX_INDENT: usize = 40;

/// Collects text. A line that ends in `{` indents what follows, up to a line that starts with `}`.
/// Line breaks in a row count as one, so an empty list leaves no empty line.
#[derive(Default)]
pub struct Printer {
    text: String,
    depth: usize,
    line_ended: bool,
    origin: Span,
    origins: Vec<Span>,
}

impl Printer {
    pub fn text(&mut self, text: &str) {
        for (index, line) in text.split('\n').enumerate() {
            self.line_ended |= index > 0;
            if !line.is_empty() {
                self.start_line(line);
                self.text.push_str(line);
            }
        }
    }

    pub fn show(&mut self, value: impl fmt::Display) {
        // Writing to a string cannot fail.
        let _ = write!(self, "{value}");
    }

    /// Says where in the source the text that follows came from.
    pub fn origin(&mut self, span: Span) {
        self.origin = span.or(self.origin);
    }

    /// For each line, the source that it came from.
    pub fn origins(&self) -> &[Span] {
        &self.origins
    }

    pub fn as_str(&self) -> &str {
        &self.text
    }

    pub fn into_string(self) -> String {
        self.text
    }

    /// Adds whole lines.
    pub(crate) fn append(&mut self, lines: &Printer, after_gap: bool) {
        if after_gap {
            self.text.push('\n');
            self.origins.push(Span::NONE);
        }
        if !lines.text.is_empty() {
            self.text.extend([&lines.text, "\n"]);
            self.origins.extend(&lines.origins);
        }
    }

    fn start_line(&mut self, line: &str) {
        let ended: bool = std::mem::take(&mut self.line_ended);
        if self.text.is_empty() {
            self.origins.push(self.origin);
        } else if ended {
            self.depth += usize::from(self.text.ends_with('{'));
            self.depth = self.depth.saturating_sub(usize::from(line.starts_with('}')));
            self.text.push('\n');
            self.text.extend(std::iter::repeat_n("  ", self.depth.min(MAX_INDENT)));
            self.origins.push(self.origin);
        }
    }
}

impl Write for Printer {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.text(text);
        Ok(())
    }
}
