//! The CMa, through the command.

mod assembly;
mod description;
mod programs;
mod schemes;

use std::process::Command;

struct Outcome {
    status: i32,
    output: String,
    errors: String,
}

/// Runs the command on a file with this name and text.
fn terrace(arguments: &str, name: &str, text: &str) -> Outcome {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), text).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_terrace"));
    let done = command.current_dir(&folder).args(arguments.split_whitespace()).arg(name).output().unwrap();
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    Outcome { status: done.status.code().unwrap(), output: text(&done.stdout), errors: text(&done.stderr) }
}

impl Outcome {
    #[track_caller]
    fn succeeded(self) -> String {
        assert_eq!(self.status, 0, "{}", self.errors);
        self.output
    }

    /// Of a run with `--stats`.
    #[track_caller]
    fn result(&self) -> i32 {
        let (_, rest) = self.errors.split_once("result=").unwrap_or_else(|| panic!("{}", self.errors));
        rest.split(' ').next().unwrap().parse().unwrap()
    }

    #[track_caller]
    fn failed(&self, status: i32, parts: &[&str]) {
        assert_eq!(self.status, status, "{}", self.errors);
        assert!(parts.iter().all(|part| self.errors.contains(part)), "{parts:?} in {}", self.errors);
        assert!(!self.errors.contains("result="), "{}", self.errors);
    }
}
