//! `terrace disasm FILE`

use std::path::PathBuf;

use terrace_machine::{Object, Target, disassemble};

use super::binary;
use super::files::{self, Output};
use super::report::{Failure, Status};

#[derive(clap::Args)]
pub struct Disassemble {
    /// An ELF, a.out or raw file; `-` is standard input
    file: PathBuf,
    /// The machine [default: the one that the file names]
    #[arg(long, value_name = "NAME")]
    target: Option<String>,
    /// Where to write the assembly
    #[arg(short = 'o', value_name = "OUT", default_value = "-")]
    output: PathBuf,
}

pub fn execute(command: &Disassemble) -> Result<Status, Failure> {
    let bytes: Vec<u8> = files::read(&command.file)?;
    let (target, object): (&Target, Object) = binary::load(&command.file, &bytes, command.target.as_deref())?;
    let output: Output<'_> =
        Output { path: &command.output, inputs: std::slice::from_ref(&command.file), executable: false };
    output.write(disassemble(target.isa, &object).as_bytes()).map(|()| 0)
}
