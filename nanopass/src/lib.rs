//! A nanopass framework: typed languages, passes between them, and programs that run through
//! passes. It knows nothing of C or of machines. docs/passes.md is its manual.

mod language;
mod list;
mod parser;
mod pass;
mod printer;
mod program;
mod reader;
mod terminal;

pub use language::{AnyLanguage, Language};
pub use list::PassList;
pub use pass::{Cx, Pass};
pub use printer::Printer;
pub use program::{Program, Times};
pub use reader::Reader;
pub use terminal::Terminal;
pub use terrace_base::{Diagnostic, Span};

/// Declares a language in the current module, from nothing or as a change to another.
///
/// ```
/// mod sugared {
///     terrace_nanopass::language! {
///         sugared;
///         Expr = Int { value: i32 } "{value}"
///              | Sub { left: Expr, right: Expr } "({left} - {right})"
///              | Neg { operand: Expr } "-({operand})";
///     }
/// }
/// mod plain {
///     terrace_nanopass::language! {
///         plain extends super::sugared;
///         Expr -= Neg;
///     }
/// }
/// use plain::{Expr, Translate};
///
/// struct LowerNeg;
///
/// impl Translate for LowerNeg {
///     fn expr_neg(&mut self, _: terrace_nanopass::Span, operand: sugared::Expr) -> Expr {
///         Expr::sub(Expr::int(0), self.expr(operand))
///     }
/// }
///
/// fn main() {
///     let before = sugared::Expr::neg(sugared::Expr::int(7));
///     assert_eq!(LowerNeg.expr(before).to_string(), "(0 - 7)");
/// }
/// ```
#[macro_export]
macro_rules! language {
    ($($input:tt)*) => { $crate::__private::define_language! { [$crate] $($input)* } };
}

/// What generated code calls. Not for people.
#[doc(hidden)]
pub mod __private {
    pub use terrace_nanopass_macros::define_language;

    pub use crate::parser::{List, Match, One, Optional, Parser, Piece, Rule, Syntax, parse};
}
