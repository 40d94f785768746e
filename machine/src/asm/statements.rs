//! Cuts text into statements, and leaves out the comments.

use std::borrow::Cow;

use terrace_base::Diagnostic;
use terrace_isa_tables::Dialect;

use super::cursor::{Cursor, is_blank};

pub struct Splitter {
    comments: &'static [&'static str],
    /// The bytes that may end a statement or start a quotation.
    stops: [bool; 256],
}

impl Splitter {
    pub fn new(dialect: &Dialect) -> Splitter {
        let mut stops: [bool; 256] = [false; 256];
        for byte in dialect.comments.iter().filter_map(|comment| comment.bytes().next()).chain(*b"\n;\"'") {
            stops[usize::from(byte)] = true;
        }
        Splitter { comments: dialect.comments, stops }
    }

    /// The next statement that is not empty, without the blanks around it.
    #[inline]
    pub fn next<'t>(&self, input: &mut Cursor<'t>) -> Option<Cursor<'t>> {
        let bytes: &[u8] = input.text.as_bytes();
        while !input.is_done() {
            let start: usize = input.at;
            // No statement starts with `#`, so there it is a comment in every dialect.
            let mut is_comment: bool = bytes[start] == b'#';
            while !is_comment {
                input.at +=
                    bytes[input.at..].iter().take_while(|&&byte| !self.stops[usize::from(byte)]).count();
                match input.byte(0) {
                    0 | b'\n' => break,
                    _ if self.starts_comment(input) => is_comment = true,
                    b';' => break,
                    b'"' | b'\'' => input.skip_quoted(),
                    _ => input.at += 1,
                }
            }
            let end: usize =
                input.at - bytes[start..input.at].iter().rev().take_while(|&&b| is_blank(b)).count();
            if is_comment {
                input.take_while(|byte| byte != b'\n');
            }
            input.at = bytes.len().min(input.at + 1);
            if end > start {
                return Some(input.slice(start..end));
            }
        }
        None
    }

    /// The text with blanks for block comments. Every offset stays as it is.
    pub fn blank_out<'t>(&self, mut input: Cursor<'t>) -> Result<Cow<'t, str>, Diagnostic> {
        if !input.text.contains("/*") {
            return Ok(Cow::Borrowed(input.text));
        }
        let mut clean: String = String::with_capacity(input.text.len());
        while let Some(first) = input.rest().chars().next() {
            let start: usize = input.at;
            if input.rest().starts_with("/*") {
                let length: Option<usize> = input.rest()[2..].find("*/");
                let unclosed =
                    || Diagnostic::new(input.span(start..start + 2), "this comment is never closed");
                input.at += length.ok_or_else(unclosed)? + 4;
            } else {
                match first {
                    _ if self.starts_comment(&input) => drop(input.take_while(|byte| byte != b'\n')),
                    '"' | '\'' => input.skip_quoted(),
                    _ => input.at += first.len_utf8(),
                }
                clean.push_str(&input.text[start..input.at]);
                continue;
            }
            clean.extend(
                input.text[start..input.at].bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' }),
            );
        }
        Ok(Cow::Owned(clean))
    }

    fn starts_comment(&self, input: &Cursor<'_>) -> bool {
        self.comments.iter().any(|comment| input.text.as_bytes()[input.at..].starts_with(comment.as_bytes()))
    }
}
