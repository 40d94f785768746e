//! A C0 file as its syntax tree. The text of this language is the source itself.

use terrace_base::{Diagnostic, SourceFile};
use terrace_nanopass::{Language, Printer, Reader};
use terrace_syntax::c0;

use crate::languages::syntax::print_source;

/// The one item of a program.
#[derive(Clone)]
pub struct File {
    pub tree: c0::Tree,
    /// Syntax errors wait here, so that an earlier error of another kind is still found.
    pub errors: Vec<Diagnostic>,
}

impl File {
    pub fn new(source: &SourceFile) -> File {
        let terrace_syntax::Parse { tree, errors } = c0::parse(source);
        File { tree, errors }
    }
}

impl<C> Language<C> for File {
    const NAME: &'static str = "c0-syntax";

    fn print(&self, _: &C, out: &mut Printer) {
        print_source(&self.tree.to_string(), out);
    }

    fn parse(input: &mut Reader<'_>, _: &C) -> Result<File, Diagnostic> {
        input.seek(input.file().text().len());
        Ok(File::new(input.file()))
    }
}
