//! The front end of C0: from the syntax tree to the `executable` language.

pub mod build_ast;
pub mod check_types;
pub mod consistency;
pub mod home_variables;
pub mod insert_checks;
pub mod interpret;
pub mod leave_c0;
pub mod limit_memory;
pub mod lower_new;
pub mod resolve_stars;
pub mod resolve_types;
pub mod zero_locals;

use terrace_base::{Diagnostic, SourceFile};

use crate::languages::c0::{syntax, unambiguous};
use crate::types::{Type, TypeKind};
use crate::{Context, Program};

/// A source file as a program in `c0-syntax`. `build-c0-ast` reports its syntax errors.
pub fn parse(file: &SourceFile) -> Program {
    Program::new(vec![syntax::File::new(file)])
}

/// The program with every expression in brackets. It need not be well-typed.
pub fn bracketed_text(file: &SourceFile) -> Result<String, Vec<Diagnostic>> {
    let mut program: Program = parse(file);
    program.run(&[build_ast::pass(), resolve_stars::pass()], &Context::default(), None);
    Ok(program.into_items::<unambiguous::Item>()?.iter().map(|item| format!("{item}\n")).collect())
}

/// A type as C0 writes it.
fn spelt(ty: Type) -> String {
    match ty.kind() {
        TypeKind::Unsigned => "uint".to_owned(),
        TypeKind::WideChar => "char".to_owned(),
        TypeKind::Pointer(pointee) if *pointee == Type::VOID => "null".to_owned(),
        TypeKind::Pointer(pointee) => spelt(*pointee) + "*",
        TypeKind::Array(element, length) => format!("{}[{length}]", spelt(*element)),
        TypeKind::Struct(record) => record.tag.to_string(),
        _ => ty.to_string(),
    }
}
