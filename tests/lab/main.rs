//! `terrace explore`, `--emit=html` and `--emit=dot`, through the command.

mod explore;
mod views;

use std::path::PathBuf;
use std::process::{Command, Output};

use tempfile::TempDir;

/// A scratch folder with `sum.c` in it.
struct Desk(TempDir);

impl Desk {
    fn new() -> Desk {
        let desk = Desk(TempDir::new().unwrap());
        desk.write("sum.c", include_str!("../../examples/sum.c"));
        desk
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, text: &str) {
        std::fs::write(self.path(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_terrace"));
        command.args(line.split(' ')).current_dir(&self.0);
        command
    }

    /// Gives the standard output and the standard error.
    fn run(&self, line: &str, status: i32) -> (String, String) {
        let Output { status: found, stdout, stderr } = self.command(line).output().unwrap();
        let [stdout, stderr] = [stdout, stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(found.code(), Some(status), "terrace {line}\n{stdout}{stderr}");
        (stdout, stderr)
    }
}
