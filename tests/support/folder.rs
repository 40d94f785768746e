//! Runs the built command, and other programs, in a folder of its own.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

pub const TERRACE: &str = env!("CARGO_BIN_EXE_terrace");

pub struct Folder(tempfile::TempDir);

#[derive(Debug)]
pub struct Outcome {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Folder {
        let folder = Folder(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn bytes(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    pub fn names(&self) -> Vec<String> {
        files_in(self.0.path())
            .iter()
            .map(|path| path.file_name().unwrap().to_str().unwrap().to_owned())
            .collect()
    }

    /// The arguments are separated by spaces.
    pub fn terrace(&self, arguments: &str) -> Outcome {
        self.feed(arguments, "")
    }

    /// The standard output and error of terrace, which must end with this status.
    #[track_caller]
    pub fn ends(&self, arguments: &str, status: i32) -> (String, String) {
        let output = self.output(TERRACE, arguments);
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        assert_eq!(output.status.code(), Some(status), "terrace {arguments}\n{stdout}{stderr}");
        (stdout, stderr)
    }

    pub fn command(&self, program: &str, arguments: &str) -> Command {
        let mut command = Command::new(program);
        command.args(arguments.split(' ').filter(|word| !word.is_empty())).current_dir(&self.0);
        command
    }

    /// For a program that writes bytes, or may be killed.
    pub fn output(&self, program: &str, arguments: &str) -> Output {
        let output = self.command(program, arguments).output();
        output.unwrap_or_else(|error| panic!("cannot start {program}: {error}"))
    }

    /// The standard output of a program that must succeed.
    #[track_caller]
    pub fn succeed(&self, program: &str, arguments: &str) -> Vec<u8> {
        let Output { status, stdout, stderr } = self.output(program, arguments);
        assert!(status.success(), "{program} {arguments}: {:.4000}", String::from_utf8_lossy(&stderr));
        stdout
    }

    pub fn feed(&self, arguments: &str, input: &str) -> Outcome {
        self.call(TERRACE, &arguments.split_whitespace().collect::<Vec<_>>(), input)
    }

    pub fn call(&self, program: &str, arguments: &[&str], input: &str) -> Outcome {
        let mut command = Command::new(program);
        command
            .args(arguments)
            .current_dir(self.0.path())
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        let mut child = command.spawn().unwrap_or_else(|error| panic!("cannot start {program}: {error}"));
        child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
        let status =
            output.status.code().unwrap_or_else(|| panic!("{program} was killed: {}", text(&output.stderr)));
        Outcome { status, stdout: text(&output.stdout), stderr: text(&output.stderr) }
    }
}

impl Outcome {
    #[track_caller]
    pub fn succeeds(self) -> String {
        assert_eq!(self.status, 0, "{}", self.stderr);
        self.stdout
    }

    #[track_caller]
    pub fn fails(self, status: i32, parts: &[&str]) {
        assert_eq!(self.status, status, "{self:?}");
        parts.iter().for_each(|part| assert!(self.stderr.contains(part), "no `{part}` in:\n{}", self.stderr));
    }

    /// What a `.out` file holds, from `run --stats`: the output, then main's result.
    #[track_caller]
    pub fn transcript(&self) -> String {
        let last = self.stderr.lines().last().unwrap_or_default();
        assert!(last.starts_with("result="), "{self:?}");
        format!("{}{}\n", self.stdout, last.split(' ').next().unwrap())
    }
}

pub fn files_in(folder: impl AsRef<Path>) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap();
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}
