//! The source languages, and the passes that are their own.

use std::path::Path;

use terrace_base::SourceFile;
use terrace_passes::c::{self, Dialect};
use terrace_passes::{Context, Pass, Program, c0, pipeline};

use super::Errors;

/// A source language.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[value(rename_all = "lower")]
#[non_exhaustive]
pub enum Language {
    TinyC,
    MiniC,
    C0,
}

#[doc(hidden)]
impl Language {
    /// What a file's name suggests.
    pub fn of_path(path: &Path) -> Language {
        match path.extension().map(|extension| extension.to_ascii_lowercase()) {
            Some(extension) if extension == "mc" => Language::MiniC,
            Some(extension) if extension == "c0" => Language::C0,
            _ => Language::TinyC,
        }
    }

    /// Syntax errors are reported by the first passes.
    pub fn parse(self, file: &SourceFile) -> Program {
        if self == Language::C0 { c0::parse(file) } else { c::parse(file) }
    }

    /// The passes that find every error in a program.
    pub fn checks(self) -> Vec<Pass> {
        self.dialect().map_or_else(pipeline::c0_checks, pipeline::c_checks)
    }

    pub fn to_executable(self, context: &Context) -> Vec<Pass> {
        if self != Language::C0 {
            return [self.checks(), pipeline::c_to_executable()].concat();
        }
        let guards: Vec<Pass> = if context.unchecked { Vec::new() } else { pipeline::c0_guards() };
        let homes: Vec<Pass> =
            context.target.and_then(|isa| isa.regions).map_or(Vec::new(), |_| pipeline::c0_homes());
        let marks: Vec<Pass> =
            context.marks_statements.then(c0::consistency::mark_statements).into_iter().collect();
        [self.checks(), guards, pipeline::c0_to_executable(), homes, marks].concat()
    }

    pub fn to_ssa(self, context: &Context) -> Vec<Pass> {
        [self.to_executable(context), pipeline::lowering()].concat()
    }

    /// The program with every expression in brackets.
    pub fn bracketed_text(self, file: &SourceFile) -> Result<String, Errors> {
        self.dialect().map_or_else(|| c0::bracketed_text(file), |dialect| c::bracketed_text(file, dialect))
    }

    /// `None` for a language that is no C.
    fn dialect(self) -> Option<Dialect> {
        match self {
            Language::TinyC => Some(Dialect::TinyC),
            Language::MiniC => Some(Dialect::MiniC),
            Language::C0 => None,
        }
    }
}
