//! The CMa, through the command.

mod assembly;
mod description;
mod programs;
mod schemes;
#[path = "../support/mod.rs"]
mod support;

use support::{Folder, Outcome};

/// Runs the command on a file with this name and text.
fn terrace(arguments: &str, name: &str, text: &str) -> Outcome {
    Folder::with(&[(name, text)]).terrace(&format!("{arguments} {name}"))
}

impl Outcome {
    /// Of a run with `--stats`.
    #[track_caller]
    fn result(&self) -> i32 {
        let (_, rest) = self.stderr.split_once("result=").unwrap_or_else(|| panic!("{}", self.stderr));
        rest.split(' ').next().unwrap().parse().unwrap()
    }

    /// It fails, and so has no result.
    #[track_caller]
    fn failed(self, status: i32, parts: &[&str]) {
        assert!(!self.stderr.contains("result="), "{}", self.stderr);
        self.fails(status, parts);
    }
}
