//! The `.isa` language: text, to a checked model, to tables and Rust. docs/isa.md is its manual.
//!
//! Internal to terrace: only what the `terrace` crate re-exports is stable.

mod check;
mod generate;
mod read;
pub mod semantics;

use std::path::{Path, PathBuf};

pub use generate::generate;
use terrace_base::{Diagnostic, Sources, Span};
use terrace_isa_tables::{Isa, Select};

/// The newest version of the language that this release reads.
pub const VERSION: i64 = 1;

type Result<T> = std::result::Result<T, Diagnostic>;

/// A checked description. Its tables are leaked, so that they look like those that `isa!` makes.
pub struct Model {
    pub isa: &'static Isa,
    pub semantics: semantics::Semantics,
    /// The file itself, then those that it builds on.
    pub files: Vec<PathBuf>,
    pub places: Places,
}

/// Where things are written in the file.
#[derive(Default)]
pub struct Places {
    pub forms: Vec<Written>,
    pub rewrites: Vec<Written>,
    /// Each `select` rule once, without the variants that have their operands exchanged.
    pub selects: Vec<(Select, Written)>,
    /// The same for the alternatives of each named pattern.
    pub patterns: Vec<Vec<(Select, Written)>>,
}

/// The place of a form or rule, and the names of its variables.
#[derive(Clone, Default)]
pub struct Written {
    pub span: Span,
    pub vars: Vec<&'static str>,
}

/// Reads and checks the file at `path`. `open` gives the text of a file, which is added to `sources`.
pub fn load(
    path: &Path,
    open: &dyn Fn(&Path) -> std::io::Result<String>,
    sources: &mut Sources,
) -> Result<Model> {
    check::check(read::read(path, open, sources)?)
}

fn leak<T>(items: impl IntoIterator<Item = T>) -> &'static [T] {
    items.into_iter().collect::<Vec<T>>().leak()
}

fn defined_twice(name: read::Token) -> Diagnostic {
    Diagnostic::new(name.span, format!("`{}` is defined twice", name.text))
}

fn fail<T>(span: Span, message: impl Into<String>) -> Result<T> {
    Err(Diagnostic::new(span, message))
}
