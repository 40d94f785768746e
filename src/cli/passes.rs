//! `terrace passes`

use serde_json::{Value, json};
use terrace_passes::Pass;

use super::files;
use super::report::{Failure, Status};

#[derive(clap::Args)]
pub struct Passes {
    #[arg(long, default_value = "text")]
    format: Format,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    Json,
}

pub fn execute(command: &Passes) -> Result<Status, Failure> {
    let passes: Vec<Pass> = terrace::driver::all_passes();
    let text: String = match command.format {
        Format::Json => format!("{:#}\n", passes.iter().map(as_json).collect::<Value>()),
        Format::Text => {
            let languages = |pass: &Pass| match (pass.input.name(), pass.output.name()) {
                (input, _) if pass.optional => format!("{input}, optional"),
                (input, output) if input == output => input.to_owned(),
                (input, output) => format!("{input} -> {output}"),
            };
            let widest = |text: &dyn Fn(&Pass) -> usize| passes.iter().map(text).max().unwrap_or(0);
            let (first, second): (usize, usize) =
                (widest(&|pass| pass.name.len()), widest(&|pass| languages(pass).len()));
            passes
                .iter()
                .map(|pass| format!("{:first$}  {:second$}  {}\n", pass.name, languages(pass), pass.summary))
                .collect()
        }
    };
    files::print(text).map(|()| 0)
}

fn as_json(pass: &Pass) -> Value {
    json!({
        "name": pass.name,
        "input": pass.input.name(),
        "output": pass.output.name(),
        "optional": pass.optional,
        "summary": pass.summary,
    })
}
