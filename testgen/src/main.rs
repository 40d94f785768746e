//! Prints one generated program.

use std::io::Write;
use std::process::ExitCode;

use terrace_testgen::{Language, c0_as_c, generate, large};

const USAGE: &str = "usage: terrace-testgen tinyc|minic|c0|c0-as-c SEED
       terrace-testgen large|large-function SEED LINES";

fn main() -> ExitCode {
    let arguments: Vec<String> =
        std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned()).collect();
    let Some(program) = program(&arguments) else {
        eprintln!("{USAGE}");
        return ExitCode::from(2);
    };
    match std::io::stdout().write_all(program.as_bytes()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            eprintln!("terrace-testgen: cannot write the program: {error}");
            ExitCode::FAILURE
        }
        _ => ExitCode::SUCCESS,
    }
}

fn program(arguments: &[String]) -> Option<String> {
    let [kind, seed, rest @ ..] = arguments else { return None };
    let seed: u64 = seed.parse().ok()?;
    match (kind.as_str(), rest) {
        ("tinyc", []) => Some(generate(Language::TinyC, seed)),
        ("minic", []) => Some(generate(Language::MiniC, seed)),
        ("c0", []) => Some(generate(Language::C0, seed)),
        ("c0-as-c", []) => Some(c0_as_c(seed)),
        ("large", [lines]) => Some(large(lines.parse().ok()?, seed, false)),
        ("large-function", [lines]) => Some(large(lines.parse().ok()?, seed, true)),
        _ => None,
    }
}
