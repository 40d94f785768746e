//! C0 on every target, and the textbook machine.

mod consistency;
mod interrupts;
mod machine;
mod programs;

use std::process::{Command, Output};

const TEXTBOOK: &str = "--target=mips-c0";

struct Outcome {
    status: i32,
    stdout: String,
    stderr: String,
}

impl From<Output> for Outcome {
    fn from(output: Output) -> Outcome {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Outcome {
            status: output.status.code().unwrap(),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
        }
    }
}

/// Runs the command on one file, in a folder of its own.
fn terrace_in(folder: &tempfile::TempDir, arguments: &[&str], name: &str, text: &str) -> Outcome {
    std::fs::write(folder.path().join(name), text).unwrap();
    Command::new(env!("CARGO_BIN_EXE_terrace"))
        .current_dir(folder)
        .args(arguments)
        .arg(name)
        .output()
        .unwrap()
        .into()
}

fn terrace(arguments: &[&str], name: &str, text: &str) -> Outcome {
    terrace_in(&tempfile::tempdir().unwrap(), arguments, name, text)
}
