//! The front end of TinyC and MiniC: from the syntax tree to the `executable` language.

pub mod build_ast;
pub mod check_dialect;
pub mod check_jumps;
pub mod check_types;
pub mod complete_main;
pub mod erase_annotations;
pub mod fold_sizeof;
pub mod resolve_names;

use terrace_base::{Diagnostic, SourceFile, Span};

use crate::languages::{ast, syntax};
use crate::{Context, Pass, Program, pipeline};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    TinyC,
    MiniC,
}

/// A source file as a program in the `syntax` language. `build-ast` reports its syntax errors.
pub fn parse(file: &SourceFile) -> Program {
    Program::new(vec![syntax::File::new(file)])
}

/// The program with every expression in brackets. It need not be well-typed.
pub fn bracketed_text(file: &SourceFile, dialect: Dialect) -> Result<String, Vec<Diagnostic>> {
    let mut passes: Vec<Pass> = pipeline::c_checks(dialect);
    passes.retain(|pass| pass.input.is::<syntax::File>());
    let mut program: Program = parse(file);
    program.run(&passes, &Context::default(), None);
    Ok(program.into_items::<ast::Item>()?.iter().map(|item| format!("{item}\n")).collect())
}

/// The error for a construct that only MiniC has.
fn needs_minic(span: Span, construct: &str) -> Diagnostic {
    Diagnostic::new(span, format!("{construct} is not part of TinyC"))
        .help("MiniC has it: pass `--lang=minic`")
}
