//! The assembler: text in one of a machine's dialects to a [`Unit`], and on to an [`Object`].
//!
//! Text is read once, a statement at a time. What an instruction may look like comes from the
//! syntaxes in the machine's tables; the directives are those of GNU as, MARS and SPIM.

mod annotate;
mod conditions;
mod cursor;
mod data;
mod directives;
mod explain;
mod expression;
mod include;
mod instructions;
mod macros;
mod operands;
mod parser;
mod pieces;
mod plain;
mod program;
mod reread;
mod sections;
mod statements;
mod vocabulary;

use std::path::Path;

use terrace_base::{Diagnostic, SourceFile, Sources};
use terrace_isa_tables::Isa;

use crate::{Object, Placement, Unit, emit, relax};

pub use annotate::listing;
pub(crate) use reread::Rereader;

/// Reads a file that `.include` or `.incbin` names, or tells why it cannot.
pub type ReadFile<'a> = dyn FnMut(&Path) -> Result<Vec<u8>, String> + 'a;

/// After this many errors the rest of the file is left unread.
pub(crate) const MAX_ERRORS: usize = 50;

/// Assembles `file`, which is one of `sources`. Included files are added to them.
pub fn assemble(
    isa: &Isa,
    dialect: u8,
    file: &SourceFile,
    placement: Placement,
    sources: &mut Sources,
    read: &mut ReadFile<'_>,
) -> Result<Object, Vec<Diagnostic>> {
    let (mut units, placement): (Vec<Unit>, Placement) = match pieces::parse(isa, dialect, file, placement) {
        Some(units) => (units, placement),
        None => {
            let mut parser: parser::Parser<'_, '_> =
                parser::Parser::new(isa, dialect, placement, sources, read);
            parser.read_piece(file, 0..file.text().len());
            parser.finish().map(|(unit, placement)| (vec![unit], placement))?
        }
    };
    let result: Result<Object, Vec<Diagnostic>> =
        relax(isa, &mut units).and_then(|()| emit(isa, &units, placement)).map_err(|mut errors| {
            errors.sort_by_key(|error| error.span);
            errors.dedup();
            errors.truncate(MAX_ERRORS);
            errors.into_iter().map(|error| explain::undefined(error, &units, sources)).collect()
        });
    // Freeing many lines takes a while, and nobody has to wait for that.
    rayon::spawn(|| drop(units));
    result
}
