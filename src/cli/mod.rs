//! The command line: one file a command.

mod arguments;
mod assemble;
mod bare;
mod binary;
mod check;
mod compile;
mod completions;
mod consistency;
mod console;
mod disassemble;
mod explore;
mod files;
mod isa;
mod load;
mod passes;
mod prove;
mod report;
mod results;
mod run;

mod session;
mod trace;
mod verify;
mod views;

pub use arguments::Arguments;
use arguments::Command;
pub use report::note;
use report::{Failure, Status};
use terrace_base::Sources;

/// Gives the exit status.
pub fn execute(arguments: &Arguments) -> u8 {
    report::FORMAT.get_or_init(|| arguments.message_format);
    let mut sources: Sources = Sources::default();
    let result: Result<Status, Failure> = match &arguments.command {
        None => compile::execute(&arguments.compile, &mut sources),
        Some(Command::Check(check)) => check::execute(check, &mut sources),
        Some(Command::Run(run)) => run::execute(run, &mut sources),
        Some(Command::As(assemble)) => assemble::execute(assemble, &mut sources),
        Some(Command::Disasm(disassemble)) => disassemble::execute(disassemble),
        Some(Command::Passes(passes)) => passes::execute(passes),
        Some(Command::Explore(explore)) => explore::execute(explore, &mut sources),
        Some(Command::Isa(isa)) => isa::execute(isa, &mut sources),
        Some(Command::Completions { shell }) => files::print(completions::script(*shell)).map(|()| 0),
    };
    result.unwrap_or_else(|failure| failure.report(&sources))
}
