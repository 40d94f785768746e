//! A TinyC or MiniC file as its syntax tree. The text of this language is the source itself.

use terrace_base::{Diagnostic, SourceFile};
use terrace_nanopass::{Language, Printer, Reader};
use terrace_syntax::c;

/// The one item of a program.
#[derive(Clone)]
pub struct File {
    pub tree: c::Tree,
    /// Syntax errors wait here, so that an earlier error of another kind is still found.
    pub errors: Vec<Diagnostic>,
}

impl File {
    pub fn new(source: &SourceFile) -> File {
        let terrace_syntax::Parse { tree, errors } = c::parse(source);
        File { tree, errors }
    }
}

impl<C> Language<C> for File {
    const NAME: &'static str = "syntax";

    fn print(&self, _: &C, out: &mut Printer) {
        print_source(&self.tree.to_string(), out);
    }

    fn parse(input: &mut Reader<'_>, _: &C) -> Result<File, Diagnostic> {
        input.seek(input.file().text().len());
        Ok(File::new(input.file()))
    }
}

pub(super) fn print_source(text: &str, out: &mut Printer) {
    text.lines().for_each(|line| out.show(format_args!("{}\n", line.trim())));
}
