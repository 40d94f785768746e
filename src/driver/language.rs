//! The source languages, and the passes that are their own.

use std::path::Path;

use terrace_base::SourceFile;
use terrace_passes::c::{self, Dialect};
use terrace_passes::{Pass, Program, pipeline};

use super::Errors;

/// A source language.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[value(rename_all = "lower")]
#[non_exhaustive]
pub enum Language {
    TinyC,
    MiniC,
}

#[doc(hidden)]
impl Language {
    /// What a file's name suggests.
    pub fn of_path(path: &Path) -> Language {
        match path.extension().map(|extension| extension.to_ascii_lowercase()) {
            Some(extension) if extension == "mc" => Language::MiniC,
            _ => Language::TinyC,
        }
    }

    /// Syntax errors are reported by the first passes.
    pub fn parse(self, file: &SourceFile) -> Program {
        c::parse(file)
    }

    /// The passes that find every error in a program.
    pub fn checks(self) -> Vec<Pass> {
        pipeline::c_checks(self.dialect())
    }

    pub fn to_executable(self) -> Vec<Pass> {
        [self.checks(), pipeline::c_to_executable()].concat()
    }

    pub fn to_ssa(self) -> Vec<Pass> {
        [self.to_executable(), pipeline::lowering()].concat()
    }

    /// The program with every expression in brackets.
    pub fn bracketed_text(self, file: &SourceFile) -> Result<String, Errors> {
        c::bracketed_text(file, self.dialect())
    }

    fn dialect(self) -> Dialect {
        match self {
            Language::TinyC => Dialect::TinyC,
            Language::MiniC => Dialect::MiniC,
        }
    }
}
