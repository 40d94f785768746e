//! `terrace as FILE`

use std::path::{Path, PathBuf};

use terrace::targets;
use terrace_base::{Diagnostic, SourceFile, Sources, Span, decode_text};
use terrace_machine::{Object, Placement, Target, assemble, listing};

use super::binary::Binary;
use super::files::{self, Output};
use super::report::{Failure, Status};
use super::session::find_target;

/// Every target answers to this with its first syntax.
const DEFAULT_SYNTAX: &str = "gnu";

#[derive(clap::Args)]
pub struct Assemble {
    /// The file; `-` is standard input
    file: PathBuf,
    /// The machine; `terrace isa list` shows them
    #[arg(long, value_name = "NAME")]
    target: Option<String>,
    /// The way the assembly is written [default: gnu]
    #[arg(long, value_name = "NAME")]
    syntax: Option<String>,
    /// What to produce [default: obj, if the syntax is written for a linker]
    #[arg(long, value_name = "KIND")]
    emit: Option<Binary>,
    /// Where to write the output; `-` is standard output [default: named after FILE]
    #[arg(short = 'o', value_name = "OUT")]
    output: Option<PathBuf>,
    /// Print addresses and bytes beside the source; a file is then written only with -o
    #[arg(long)]
    listing: bool,
}

/// A target, and the dialect that its assembly is written in.
#[derive(Clone, Copy)]
pub struct Assembler {
    pub target: &'static Target,
    dialect: u8,
}

pub fn execute(command: &Assemble, sources: &mut Sources) -> Result<Status, Failure> {
    let assembler: Assembler = Assembler::new(command.target.as_deref(), command.syntax.as_deref())?;
    let target: &Target = assembler.target;
    let emit: Binary = command.emit.unwrap_or(assembler.usual_output());
    let placement: Placement = emit.placement(target)?;
    let object: Object =
        assembler.assemble(&command.file, files::read(&command.file)?, placement, sources)?;
    if !command.listing || command.output.is_some() {
        let named_after: &Path = Path::new(command.file.file_name().unwrap_or_default());
        let path: PathBuf = match &command.output {
            Some(path) => path.clone(),
            None if files::is_standard(&command.file) => command.file.clone(),
            None => named_after.with_extension(emit.extension()),
        };
        let inputs: Vec<PathBuf> = sources.files().iter().map(|file| file.name().into()).collect();
        Output { path: &path, inputs: &inputs, executable: emit == Binary::Exe }
            .write(&emit.bytes(target, &object)?)?;
    }
    if command.listing {
        files::print(listing(&object, sources))?;
    }
    Ok(0)
}

impl Assembler {
    /// Without a target, a syntax that only one has chooses that one.
    pub fn new(target: Option<&str>, syntax: Option<&str>) -> Result<Assembler, Failure> {
        let syntax: &str = syntax.unwrap_or(DEFAULT_SYNTAX);
        let with = |target: &'static Target| -> Option<Assembler> {
            let dialect: Option<usize> =
                target.isa.dialects.iter().position(|dialect| dialect.name == syntax);
            Some(Assembler { target, dialect: dialect.or((syntax == DEFAULT_SYNTAX).then_some(0))? as u8 })
        };
        let first: &'static Target = find_target(target.unwrap_or(targets::DEFAULT))?;
        let others: &[Target] = if target.is_none() { targets::ALL } else { &[] };
        let candidates = std::iter::once(first).chain(others);
        candidates.clone().find_map(with).ok_or_else(|| {
            let known = candidates.flat_map(|target| target.isa.dialects).map(|dialect| dialect.name);
            let message: String = format!("the target `{}` has no syntax `{syntax}`", first.isa.name);
            Failure::Usage(
                Diagnostic::new(Span::NONE, message).suggest(syntax, known.chain([DEFAULT_SYNTAX])),
            )
        })
    }

    /// Without the directives of ELF, a file is a whole program.
    fn usual_output(self) -> Binary {
        let is_linked: bool = self.target.isa.dialects[usize::from(self.dialect)].elf_directives;
        let mut choices = [Binary::Obj, Binary::Aout, Binary::Exe].into_iter().skip(usize::from(!is_linked));
        choices.find(|kind| kind.placement(self.target).is_ok()).unwrap_or(Binary::Bin)
    }

    pub fn assemble(
        self,
        path: &Path,
        bytes: Vec<u8>,
        placement: Placement,
        sources: &mut Sources,
    ) -> Result<Object, Failure> {
        let file: SourceFile = sources.add(files::name_of(path), decode_text(bytes)).clone();
        let mut read = |path: &Path| files::read_bytes(path).map_err(|error| error.to_string());
        Ok(assemble(self.target.isa, self.dialect, &file, placement, sources, &mut read)?)
    }
}
