//! How a command fails, and what the user then sees.

use std::io::{IsTerminal, Write};
use std::sync::OnceLock;

use serde_json::{Value, json};
use terrace::driver::Errors;
use terrace_base::{Diagnostic, Sources, Span};

/// An exit status.
pub type Status = u8;

/// The simulated program faulted.
pub const FAULT: Status = 125;

/// The statuses of a proof that fails.
pub const REFUTED: Status = 3;
pub const UNDECIDED: Status = 4;

/// More are nearly always consequences of these.
const MAX_ERRORS: usize = 50;

pub enum Failure {
    /// Errors in the input.
    Input(Errors),
    Usage(Diagnostic),
    /// The simulated program faulted.
    Fault(Diagnostic),
    /// The compiler has caught itself going wrong.
    Bug(Errors),
    /// Whoever read the output has stopped reading, and wants no message.
    ClosedPipe,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum MessageFormat {
    Human,
    /// One object a line
    Json,
}

/// Like standard error itself, there is one for the process.
pub static FORMAT: OnceLock<MessageFormat> = OnceLock::new();

pub fn wants_json() -> bool {
    FORMAT.get() == Some(&MessageFormat::Json)
}

impl From<Errors> for Failure {
    fn from(errors: Errors) -> Failure {
        Failure::Input(errors)
    }
}

impl From<Diagnostic> for Failure {
    fn from(error: Diagnostic) -> Failure {
        Failure::Input(vec![error])
    }
}

impl Failure {
    /// An error that has no place in a file.
    pub fn input(message: impl Into<String>) -> Failure {
        Diagnostic::new(Span::NONE, message).into()
    }

    pub fn usage(message: impl Into<String>) -> Failure {
        Failure::Usage(Diagnostic::new(Span::NONE, message))
    }

    pub fn report(self, sources: &Sources) -> Status {
        let (errors, status): (Errors, Status) = match self {
            Failure::Input(errors) => (errors, 1),
            Failure::Usage(error) => (vec![error], 2),
            Failure::Fault(error) => (vec![error], FAULT),
            Failure::Bug(errors) => (errors, 70),
            Failure::ClosedPipe => (Vec::new(), 0),
        };
        show(&errors, sources);
        status
    }
}

/// Writes errors to standard error.
pub fn show(errors: &[Diagnostic], sources: &Sources) {
    let colour: bool =
        std::io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    for error in errors.iter().take(MAX_ERRORS) {
        note(&if wants_json() {
            as_json("error", error, sources).to_string()
        } else {
            error.render(sources, colour)
        });
    }
    if errors.len() > MAX_ERRORS && !wants_json() {
        note(&format!("and {} more errors", errors.len() - MAX_ERRORS));
    }
}

/// Tells the user something that is no error.
pub fn remark(message: &str) {
    note(&if wants_json() {
        as_json("note", &Diagnostic::new(Span::NONE, message), &Sources::default()).to_string()
    } else {
        format!("note: {message}")
    });
}

/// Writes a line to standard error. If that fails there is nowhere left to say so.
pub fn note(line: &str) {
    let _ = writeln!(std::io::stderr(), "{line}");
}

fn as_json(level: &str, error: &Diagnostic, sources: &Sources) -> Value {
    let located = |span: Span, message: &str| {
        let (start, end) = (sources.position(span), sources.position(Span { start: span.end, ..span }));
        json!({
            "message": message,
            "file": start.map(|start| start.file),
            "line": start.map(|start| start.line),
            "column": start.map(|start| start.column),
            "end_line": end.map(|end| end.line),
            "end_column": end.map(|end| end.column),
        })
    };
    let mut value: Value = located(error.span, &error.message);
    value["level"] = json!(level);
    value["help"] = json!(error.help);
    value["related"] = error.related.iter().map(|(span, label)| located(*span, label)).collect();
    value
}
