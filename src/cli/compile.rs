//! `terrace FILE...`

use std::path::{Path, PathBuf};

use terrace::driver::{Job, Language};
use terrace_base::{SourceFile, Sources};
use terrace_machine::{Object, Placement, Unit, assembly, stack};
use terrace_passes::Program;
use terrace_passes::stack::code::Listing;

use super::binary::Binary;
use super::files::{self, Output};
use super::report::{Failure, Status};
use super::session::{Flags, Inputs};

#[derive(clap::Args)]
pub struct Compile {
    #[command(flatten)]
    inputs: Inputs,
    /// Write each file's assembly to NAME.s in the current folder
    #[arg(short = 'c')]
    to_files: bool,
    /// Where to write the output; `-` is standard output
    #[arg(short = 'o', value_name = "OUT")]
    output: Option<PathBuf>,
    /// What to produce [default: asm]
    #[arg(long, value_name = "KIND")]
    emit: Option<Emit>,
    /// Include start-up code and the runtime in assembly, so that it runs alone
    #[arg(long)]
    runtime: bool,
    #[command(flatten)]
    flags: Flags,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Emit {
    /// Assembly
    Asm,
    /// An ELF object file
    Obj,
    /// A static ELF executable
    Exe,
    /// An a.out file
    Aout,
    /// The bare code
    Bin,
    /// The source, with every expression in brackets
    Ast,
}

impl Emit {
    fn extension(self) -> &'static str {
        match self {
            Emit::Asm => "s",
            Emit::Ast => "ast",
            _ => self.binary().map_or("", Binary::extension),
        }
    }

    fn binary(self) -> Option<Binary> {
        match self {
            Emit::Obj => Some(Binary::Obj),
            Emit::Exe => Some(Binary::Exe),
            Emit::Aout => Some(Binary::Aout),
            Emit::Bin => Some(Binary::Bin),
            _ => None,
        }
    }
}

pub fn execute(command: &Compile, sources: &mut Sources) -> Result<Status, Failure> {
    let job: Job = command.flags.job()?;
    if command.flags.print_passes {
        return files::print(job.optional_passes() + "\n").map(|()| 0);
    }
    let emit: Emit = command.emit.unwrap_or(Emit::Asm);
    emit.binary().map(|binary| binary.placement(job.target)).transpose()?;
    command.inputs.load(sources)?;
    let all: Vec<(&SourceFile, Language)> = command.inputs.languages(sources);
    if command.flags.shown().next().is_some()
        && !command.to_files
        && command.output.is_none()
        && command.emit.is_none()
    {
        // The dumps are the output. Bytes mean little without addresses, so those get the runtime.
        let standalone: bool = command.runtime || command.flags.shown().any(|name| name == "encode");
        return command.flags.compile(&all, |job| if standalone { job.standalone() } else { job }).map(|_| 0);
    }
    let is_whole: bool = command.is_standalone(emit) || job.target.isa.stack.is_some();
    let separately: bool = command.to_files && command.output.is_none() && !is_whole;
    // Nothing is written until everything has compiled.
    let mut outputs: Vec<(PathBuf, Vec<u8>)> = Vec::new();
    for files in all.chunks(if separately { 1 } else { all.len() }) {
        let path: PathBuf = command.destination(files[0].0, emit);
        if outputs.iter().any(|(earlier, _)| *earlier == path) {
            return Err(Failure::usage(format!(
                "two of the files would both be written to `{}`",
                path.display()
            )));
        }
        outputs.push((path, command.produce(files, emit)?));
    }
    for (path, bytes) in &outputs {
        Output { path, inputs: &command.inputs.files, executable: emit == Emit::Exe }.write(bytes)?;
    }
    Ok(0)
}

impl Compile {
    /// Code that has addresses needs the runtime beside it.
    fn is_standalone(&self, emit: Emit) -> bool {
        self.runtime || emit.binary().is_some_and(|binary| binary != Binary::Obj)
    }

    fn destination(&self, first: &SourceFile, emit: Emit) -> PathBuf {
        let from_stdin: bool = self.inputs.files.first().is_some_and(|path| files::is_standard(path));
        match (&self.output, Path::new(first.name()).file_name()) {
            (Some(path), _) => path.clone(),
            (None, Some(name)) if (self.to_files || emit.binary().is_some()) && !from_stdin => {
                Path::new(name).with_extension(emit.extension())
            }
            _ => "-".into(),
        }
    }

    fn produce(&self, files: &[(&SourceFile, Language)], emit: Emit) -> Result<Vec<u8>, Failure> {
        Ok(match emit {
            Emit::Ast => files
                .iter()
                .map(|(file, language)| language.bracketed_text(file))
                .collect::<Result<String, _>>()?
                .into_bytes(),
            Emit::Asm => {
                let (job, program): (Job, Program) = self.flags.compile(files, |job| {
                    if self.runtime { job.standalone() } else { job }.without_encoding()
                })?;
                if program.language().is::<Object>() {
                    return Err(Failure::usage("after `encode` there is no assembly left to print"));
                }
                if let Some(items) = program.items::<Listing>() {
                    return Ok(stack::assembly(job.target.isa, items.flat_map(Listing::lines)).into_bytes());
                }
                let units: Vec<Unit> = program.into_items()?;
                let text: String = assembly(job.target.isa, &units);
                // The process is about to end, and freeing a large program takes a while.
                std::mem::forget(units);
                text.into_bytes()
            }
            Emit::Obj | Emit::Exe | Emit::Aout | Emit::Bin => self.machine_code(files, emit)?,
        })
    }

    fn machine_code(&self, files: &[(&SourceFile, Language)], emit: Emit) -> Result<Vec<u8>, Failure> {
        let binary: Binary = emit.binary().unwrap_or(Binary::Bin);
        let placement: Placement = binary.placement(self.flags.target()?)?;
        let shape =
            |job: Job| if self.is_standalone(emit) { job.standalone() } else { job }.placed(placement);
        let (job, program): (Job, Program) = self.flags.compile(files, shape)?;
        let objects: Vec<Object> = program.into_items()?;
        binary.bytes(job.target, objects.first().ok_or_else(|| Failure::input("there is no code to write"))?)
    }
}
