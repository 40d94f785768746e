//! The `ssa` language: every value is a 32-bit integer, defined once.
//!
//! Blocks take parameters in place of phi instructions, so that a value travels with its edge and
//! editing the graph cannot leave a phi behind. Constants and addresses are operands, not
//! instructions: they need no placing, and the selector sees them wherever they are used.

mod edit;
mod fingerprint;
mod inspect;
mod interpret;
mod ir;
mod parse;
mod print;
mod verify;

pub use edit::Substitution;
pub use inspect::{Binary, EdgeId, Term};
pub use interpret::{Fault, Outcome, interpret};
pub use ir::*;
use terrace_base::Diagnostic;
use terrace_nanopass::{Language, Printer, Reader, Terminal};

use crate::Context;

impl Language<Context> for Item {
    const NAME: &'static str = "ssa";

    fn print(&self, _: &Context, out: &mut Printer) {
        match self {
            Item::Function(function) => function.print(out),
            Item::Data(data) => data.print(out),
        }
    }

    fn parse(input: &mut Reader<'_>, _: &Context) -> Result<Item, Diagnostic> {
        parse::item(input)
    }

    fn verify(&self, _: &Context) -> Result<(), Diagnostic> {
        match self {
            Item::Function(function) => function.verify(),
            Item::Data(data) => data.verify(),
        }
    }

    fn fingerprint(&self, _: &Context) -> u64 {
        fingerprint::of(self)
    }
}

/// The tree languages hold finished data as it is.
impl Terminal for Data {
    fn print(&self, out: &mut Printer) {
        Data::print(self, out);
    }

    fn parse(input: &mut Reader<'_>) -> Option<Data> {
        let exported: bool = input.eat("export");
        parse::data(input, exported)
    }
}

#[cfg(test)]
mod tests;
