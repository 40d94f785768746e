//! What `terrace run` makes of one file: assembly and machine code need no compiler.

use std::path::Path;

use terrace::driver::Code;
use terrace::targets;
use terrace_base::{Diagnostic, SourceFile, Sources, decode_text};
use terrace_machine::sim::Bare;
use terrace_machine::tables::Isa;
use terrace_machine::{Object, Placement, Target, stack};

use super::assemble::Assembler;
use super::binary::{self, Binary};
use super::files;
use super::report::Failure;

/// What the flags say about the file.
pub struct Loader<'a> {
    pub target: Option<&'a str>,
    pub syntax: Option<&'a str>,
    pub bare: bool,
}

impl Loader<'_> {
    /// A file that has to be compiled is only added to `sources`.
    pub fn load(
        &self,
        path: &Path,
        sources: &mut Sources,
    ) -> Result<Option<(&'static Target, Code)>, Failure> {
        let extension: String = path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
        let stack_machine: Option<&'static Target> = self.stack_machine(&extension)?;
        let bytes: Vec<u8> = files::read(path)?;
        if let Some(target) = stack_machine {
            let file: &SourceFile = sources.add(files::name_of(path), decode_text(bytes));
            return Ok(Some((target, Code::Stack(stack_code(target.isa, file)?))));
        }
        let (target, object): (&'static Target, Object) =
            if extension == Binary::Bin.extension() || binary::identify(path, &bytes)?.is_some() {
                self.machine_code(path, &bytes)?
            } else if is_assembly(&extension) || self.syntax.is_some() {
                let assembler: Assembler = Assembler::new(self.target, self.syntax)?;
                let placement: Placement =
                    if self.bare { Bare::PLACEMENT } else { Placement::native(assembler.target.isa) };
                (assembler.target, assembler.assemble(path, bytes, placement, sources)?)
            } else {
                sources.add(files::name_of(path), decode_text(bytes));
                return Ok(None);
            };
        Ok(Some((target, Code::Bytes(Box::new(object)))))
    }

    /// The stack machine whose assembly the file is: `NAME.s` with `--target`, or `NAME.TARGET`.
    fn stack_machine(&self, extension: &str) -> Result<Option<&'static Target>, Failure> {
        let find = |name: &str| targets::find(name).filter(|target| target.isa.stack.is_some());
        match (find(extension), self.target) {
            (Some(_), Some(named)) if find(named).is_none() => {
                Err(Failure::usage(format!("this file is for the target `{extension}`, not for `{named}`")))
            }
            (own, Some(named)) if own.is_some() || is_assembly(extension) => Ok(find(named)),
            (own, _) => Ok(own),
        }
    }

    fn machine_code(&self, path: &Path, bytes: &[u8]) -> Result<(&'static Target, Object), Failure> {
        if self.bare {
            return Err(Failure::usage("`--bare` runs assembly, which it places at address 0"));
        }
        let (target, object): (&'static Target, Object) = binary::load(path, bytes, self.target)?;
        if object.entry.is_none() {
            let name: String = files::name_of(path);
            return Err(Failure::input(format!("`{name}` is an object file, which has to be linked first")));
        }
        Ok((target, object))
    }
}

pub fn is_assembly(extension: &str) -> bool {
    matches!(extension, "s" | "asm")
}

fn stack_code(isa: &Isa, file: &SourceFile) -> Result<stack::Code, Failure> {
    let code: stack::Code = stack::resolve(stack::read(isa, file, 0..file.text().len())?)?;
    if code.insts.is_empty() {
        return Err(Diagnostic::new(file.span(0..0), "this file has no instructions").into());
    }
    Ok(code)
}
