//! `terrace check FILE...`

use terrace::driver::Errors;
use terrace::targets;
use terrace_base::Sources;
use terrace_passes::{Context, Program};

use super::report::{Failure, Status};
use super::session::{Inputs, find_target};

#[derive(clap::Args)]
pub struct Check {
    #[command(flatten)]
    inputs: Inputs,
    /// The machine, which decides the sizes of types
    #[arg(long, value_name = "NAME", default_value = targets::DEFAULT)]
    target: String,
}

pub fn execute(command: &Check, sources: &mut Sources) -> Result<Status, Failure> {
    let context: Context = Context::for_target(find_target(&command.target)?.isa);
    command.inputs.load(sources)?;
    let mut errors: Errors = Vec::new();
    for (file, language) in command.inputs.languages(sources) {
        let mut program: Program = language.parse(file);
        program.run(&language.checks(), &context, None);
        errors.extend_from_slice(program.errors());
    }
    if errors.is_empty() { Ok(0) } else { Err(errors.into()) }
}
