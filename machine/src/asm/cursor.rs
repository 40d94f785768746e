//! A place in a piece of assembly text.

use std::ops::Range;

use terrace_base::{Diagnostic, Span, describe_char, look_alike};

#[derive(Clone, Copy)]
pub struct Cursor<'t> {
    pub text: &'t str,
    pub at: usize,
    pub source: Source,
}

#[derive(Clone, Copy)]
pub enum Source {
    /// The text stands in a file, from this offset on.
    File(u32),
    /// The text was made up for the statement here.
    Expansion(Span),
}

/// Whether a byte can be part of a symbol's name.
#[inline]
pub fn is_name(byte: u8) -> bool {
    is_word(byte) || byte == b'.' || byte == b'$'
}

#[inline]
pub fn is_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

#[inline]
pub fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\r' | b'\x0c')
}

impl<'t> Cursor<'t> {
    pub fn new(text: &'t str, source: Source) -> Cursor<'t> {
        Cursor { text, at: 0, source }
    }

    #[inline]
    pub fn slice(&self, range: Range<usize>) -> Cursor<'t> {
        let source: Source = match self.source {
            Source::File(start) => Source::File(start + range.start as u32),
            expansion => expansion,
        };
        Cursor::new(&self.text[range], source)
    }

    #[inline]
    pub fn span(&self, range: Range<usize>) -> Span {
        match self.source {
            Source::File(start) => Span { start: start + range.start as u32, end: start + range.end as u32 },
            Source::Expansion(span) => span,
        }
    }

    /// The span of all the text.
    #[inline]
    pub fn whole(&self) -> Span {
        self.span(0..self.text.len())
    }

    /// The span of what was read since `start`.
    pub fn since(&self, start: usize) -> Span {
        self.span(start..self.at)
    }

    #[inline]
    pub fn rest(&self) -> &'t str {
        &self.text[self.at..]
    }

    /// The byte this far ahead, or 0 after the end.
    #[inline]
    pub fn byte(&self, ahead: usize) -> u8 {
        self.text.as_bytes().get(self.at + ahead).copied().unwrap_or(0)
    }

    /// Skips blanks, and gives the position after them.
    #[inline]
    pub fn start(&mut self) -> usize {
        while is_blank(self.byte(0)) {
            self.at += 1;
        }
        self.at
    }

    /// Skips blanks, and gives the byte after them.
    #[inline]
    pub fn peek(&mut self) -> u8 {
        self.start();
        self.byte(0)
    }

    #[inline]
    pub fn is_done(&mut self) -> bool {
        self.start() == self.text.len()
    }

    #[inline]
    pub fn eat(&mut self, byte: u8) -> bool {
        // Not `at += usize::from(found)`: once inlined, rustc 1.95 drops the comparison from that sum.
        if self.peek() != byte {
            return false;
        }
        self.at += 1;
        true
    }

    /// `accept` must treat all bytes outside ASCII alike.
    #[inline]
    pub fn take_while(&mut self, accept: impl Fn(u8) -> bool) -> &'t str {
        let start: usize = self.at;
        self.at += self.text.as_bytes()[start..].iter().take_while(|&&byte| accept(byte)).count();
        &self.text[start..self.at]
    }

    /// The name that comes next, or nothing.
    #[inline]
    pub fn word(&mut self) -> &'t str {
        self.start();
        self.take_while(is_name)
    }

    pub fn name(&mut self) -> Result<&'t str, Diagnostic> {
        match self.peek() {
            first if is_name(first) && !first.is_ascii_digit() => Ok(self.word()),
            _ => Err(self.expected("a name")),
        }
    }

    pub fn expect(&mut self, byte: u8) -> Result<(), Diagnostic> {
        if self.eat(byte) { Ok(()) } else { Err(self.expected(&format!("`{}`", char::from(byte)))) }
    }

    /// The statement from its first word that is no label.
    pub fn without_labels(mut self) -> Cursor<'t> {
        let mut start: usize = self.start();
        while !self.word().is_empty() && self.eat(b':') {
            start = self.start();
        }
        self.slice(start..self.text.len())
    }

    /// Where a slice of this text starts.
    pub fn offset_of(&self, slice: &Cursor<'t>) -> usize {
        slice.text.as_ptr().addr() - self.text.as_ptr().addr()
    }

    pub fn skip_rest(&mut self) {
        self.at = self.text.len();
    }

    /// An error at what comes next.
    pub fn expected(mut self, wanted: &str) -> Diagnostic {
        let start: usize = self.start();
        self.at += usize::from(self.byte(0) == b'%' && is_name(self.byte(1)));
        self.take_while(is_name);
        let found: String = match self.rest().chars().next() {
            _ if self.at > start => format!("`{}`", &self.text[start..self.at]),
            None => "the end of the line".into(),
            Some(other) => {
                self.at += other.len_utf8();
                describe_char(other)
            }
        };
        Diagnostic::new(self.since(start), format!("expected {wanted}, found {found}"))
    }

    /// The bytes of a string in double quotes.
    pub fn string(&mut self) -> Result<Vec<u8>, Diagnostic> {
        let start: usize = self.start();
        if !self.eat(b'"') {
            return Err(self.expected("a string in double quotes"));
        }
        let mut bytes: Vec<u8> = Vec::new();
        loop {
            bytes.extend_from_slice(self.take_while(|byte| byte != b'"' && byte != b'\\').as_bytes());
            let escape: usize = self.at;
            match self.byte(0) {
                b'"' => break,
                b'\\' => bytes.push(self.escape().ok_or_else(|| {
                    Diagnostic::new(
                        self.span(escape..self.at.max(escape + 2)),
                        "this escape stands for no byte",
                    )
                })?),
                _ => {
                    let cause: String = look_alike(&self.text[start..self.at], "\"");
                    return Err(Diagnostic::new(
                        self.since(start),
                        format!("this string is never closed{cause}"),
                    ));
                }
            }
        }
        self.at += 1;
        Ok(bytes)
    }

    /// The byte that the escape at the cursor stands for.
    pub fn escape(&mut self) -> Option<u8> {
        self.at += 1;
        let byte: u8 = match self.byte(0) {
            b'0'..=b'7' => {
                let length: usize = (0..3).take_while(|&at| matches!(self.byte(at), b'0'..=b'7')).count();
                self.at += length;
                return u8::from_str_radix(&self.text[self.at - length..self.at], 8).ok();
            }
            b'x' | b'X' => {
                self.at += 1;
                return u8::from_str_radix(self.take_while(|byte| byte.is_ascii_hexdigit()), 16).ok();
            }
            b'a' => 7,
            b'b' => 8,
            b't' => 9,
            b'n' => 10,
            b'v' => 11,
            b'f' => 12,
            b'r' => 13,
            itself if itself.is_ascii_punctuation() => itself,
            _ => return None,
        };
        self.at += 1;
        Some(byte)
    }

    /// Moves past the string or character constant that starts here, but not past the line's end.
    pub fn skip_quoted(&mut self) {
        let quote: u8 = self.byte(0);
        self.at += 1;
        while !matches!(self.byte(0), 0 | b'\n') && (quote == b'\'' || self.byte(0) != quote) {
            self.at += usize::from(self.byte(0) == b'\\' && !matches!(self.byte(1), 0 | b'\n'));
            self.at = self.text.ceil_char_boundary(self.at + 1);
            if quote == b'\'' {
                break;
            }
        }
        self.at += usize::from(self.byte(0) == quote);
    }
}
