//! C0 on every target, and the textbook machine.

mod consistency;
mod interrupts;
mod machine;
mod programs;
#[path = "../support/mod.rs"]
mod support;

use support::{Folder, Outcome, TERRACE};

const TEXTBOOK: &str = "--target=mips-c0";

/// Runs the command on a file with this name and text.
fn terrace_in(folder: &Folder, arguments: &[&str], name: &str, text: &str) -> Outcome {
    folder.write(name, text);
    folder.call(TERRACE, &[arguments, &[name]].concat(), "")
}

fn terrace(arguments: &[&str], name: &str, text: &str) -> Outcome {
    terrace_in(&Folder::with(&[]), arguments, name, text)
}
