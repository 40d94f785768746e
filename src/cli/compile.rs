//! `terrace FILE...`

use std::path::{Path, PathBuf};

use terrace::driver::{self, Job, Language, Selection};
use terrace_base::{SourceFile, Sources};
use terrace_machine::{Object, Placement};

use terrace_passes::{Pass, Program};
use terrace_verify::program::Conditions;

use super::binary::Binary;
use super::files::{self, Output};
use super::report::{Failure, Status};
use super::session::{Flags, Inputs};
use super::verify::{self, Verify};
use super::views;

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
    #[command(flatten)]
    verify: Verify,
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
    /// A page that shows what each pass does
    Html,
    /// Control-flow graphs, for Graphviz
    Dot,
}

impl Emit {
    fn extension(self) -> &'static str {
        match self {
            Emit::Asm => "s",
            Emit::Ast => "ast",
            Emit::Html => "html",
            Emit::Dot => "dot",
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
    command.flags.load(&command.inputs, sources)?;
    let all: Vec<(&SourceFile, Language)> = command.inputs.languages(sources);
    let named = || command.flags.shown().chain(command.flags.start_after.as_deref());
    if !command.verify.wanted && !named().any(verify::is_own_pass) {
        return compile(command, &command.flags, &all, emit);
    }
    let checks: Vec<Pass> = all[0].1.checks();
    let needs_compiler = |name: &str| {
        name != Selection::ALL && !verify::is_own_pass(name) && checks.iter().all(|pass| pass.name != name)
    };
    let compiles: bool = command.names_output() || command.flags.shown().any(needs_compiler);
    if compiles {
        compile(command, &command.flags.hiding(verify::is_own_pass), &all, emit)?;
    }
    let functions: Vec<Conditions> = verify::conditions(&command.flags, &all, !compiles)?;
    if command.verify.wanted {
        command.verify.decide(&functions, &command.inputs.files, sources)
    } else {
        Ok(0)
    }
}

fn compile(
    command: &Compile,
    flags: &Flags,
    all: &[(&SourceFile, Language)],
    emit: Emit,
) -> Result<Status, Failure> {
    if flags.shown().next().is_some() && !command.names_output() {
        // The dumps are the output. Bytes mean little without addresses, so those get the runtime.
        let standalone: bool = command.runtime || flags.shown().any(|name| name == "encode");
        return flags.compile(all, |job| if standalone { job.standalone() } else { job }).map(|_| 0);
    }
    let is_whole: bool = command.is_standalone(emit) || flags.target()?.isa.stack.is_some();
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
        outputs.push((path, command.produce(flags, files, emit)?));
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

    fn names_output(&self) -> bool {
        self.to_files || self.output.is_some() || self.emit.is_some()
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

    fn produce(
        &self,
        flags: &Flags,
        files: &[(&SourceFile, Language)],
        emit: Emit,
    ) -> Result<Vec<u8>, Failure> {
        let to_listing = |job: Job| if self.runtime { job.standalone() } else { job }.without_encoding();
        Ok(match emit {
            Emit::Html => views::html(flags, files, to_listing)?.into_bytes(),
            Emit::Dot => views::dot(flags, files, to_listing)?.into_bytes(),
            Emit::Ast => files
                .iter()
                .map(|(file, language)| language.bracketed_text(file))
                .collect::<Result<String, _>>()?
                .into_bytes(),
            Emit::Asm => {
                let (job, program): (Job, Program) = flags.compile(files, to_listing)?;
                if program.language().is::<Object>() {
                    return Err(Failure::usage("after `encode` there is no assembly left to print"));
                }
                driver::assembly(job.target.isa, program)?.into_bytes()
            }
            Emit::Obj | Emit::Exe | Emit::Aout | Emit::Bin => self.machine_code(flags, files, emit)?,
        })
    }

    fn machine_code(
        &self,
        flags: &Flags,
        files: &[(&SourceFile, Language)],
        emit: Emit,
    ) -> Result<Vec<u8>, Failure> {
        let binary: Binary = emit.binary().unwrap_or(Binary::Bin);
        let placement: Placement = binary.placement(flags.target()?)?;
        let shape =
            |job: Job| if self.is_standalone(emit) { job.standalone() } else { job }.placed(placement);
        let (job, program): (Job, Program) = flags.compile(files, shape)?;
        let objects: Vec<Object> = program.into_items()?;
        binary.bytes(job.target, objects.first().ok_or_else(|| Failure::input("there is no code to write"))?)
    }
}
