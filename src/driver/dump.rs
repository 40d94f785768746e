//! The first line of a dump, which says what it holds and in which version of the format.
//!
//! ```text
//! // terrace-ir 1: ssa after gvn for NAME, whole program
//! ```

use std::fmt;

use terrace_base::{Diagnostic, SourceFile, Span};

const MARK: &str = "// terrace-ir ";
const VERSION: u32 = 1;
const WHOLE: &str = ", whole program";

pub struct Header<'a> {
    pub language: &'a str,
    /// `before` or `after`.
    pub side: &'a str,
    pub pass: &'a str,
    pub target: &'a str,
    pub whole_program: bool,
}

impl fmt::Display for Header<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Header { language, side, pass, target, whole_program } = self;
        write!(
            f,
            "{MARK}{VERSION}: {language} {side} {pass} for {target}{}",
            if *whole_program { WHOLE } else { "" }
        )
    }
}

impl<'a> Header<'a> {
    /// Text that was written by hand needs no header.
    pub fn of(file: &'a SourceFile) -> Result<Option<(Header<'a>, Span)>, Diagnostic> {
        let start: usize = file.text().len() - file.text().trim_start().len();
        let line: &str = file.text()[start..].lines().next().unwrap_or_default().trim_end();
        let Some(rest) = line.strip_prefix(MARK) else { return Ok(None) };
        let span: Span = file.span(start..start + line.len());
        let (rest, whole_program): (&str, bool) =
            rest.strip_suffix(WHOLE).map_or((rest, false), |rest| (rest, true));
        match rest
            .split_once(": ")
            .map(|(version, rest)| (version.parse::<u32>(), rest.splitn(5, ' ').collect::<Vec<&str>>()))
        {
            Some((Ok(1..=VERSION), words)) if let [language, side, pass, "for", target] = words[..] => {
                Ok(Some((Header { language, side, pass, target, whole_program }, span)))
            }
            Some((Ok(version), _)) if version > VERSION => {
                Err(Diagnostic::new(span, format!("this release reads dumps up to version {VERSION}")))
            }
            _ => Err(Diagnostic::new(span, "this is not the first line of a dump")),
        }
    }
}

/// A pass that runs several times is dumped each time. This empties all dumps but the last, and
/// keeps the lines where they are.
pub fn last_dump(text: String) -> String {
    match text.rfind(&format!("\n{MARK}")) {
        Some(end) => "\n".repeat(text[..end].matches('\n').count()) + &text[end..],
        None => text,
    }
}
