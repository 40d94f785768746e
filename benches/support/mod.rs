//! Runs terrace and its peers.

// Each benchmark uses only some of it.
#![allow(dead_code)]

use std::path::Path;
use std::process::{Command, Output, Stdio};

pub const TERRACE: &str = env!("CARGO_BIN_EXE_terrace");

/// A target that GCC and qemu know too.
pub struct Peer {
    pub target: &'static str,
    /// What the names of GCC and binutils start with.
    pub prefix: &'static str,
    pub flags: &'static str,
    pub qemu: &'static str,
}

pub const PEERS: [Peer; 3] = [
    Peer {
        target: "mips-linux",
        prefix: "mipsel-linux-gnu",
        flags: "-march=mips32 -mno-abicalls -G0 -mno-check-zero-division -mno-fix-24k",
        qemu: "qemu-mipsel",
    },
    Peer {
        target: "m68k",
        prefix: "m68k-linux-gnu",
        flags: "-m68020 -fomit-frame-pointer",
        qemu: "qemu-m68k",
    },
    Peer {
        target: "riscv32",
        prefix: "riscv64-linux-gnu",
        flags: "-march=rv32im -mabi=ilp32 -mno-relax -msmall-data-limit=0",
        qemu: "qemu-riscv32",
    },
];

impl Peer {
    /// GCC, set to compile C with the meaning that MiniC gives it.
    pub fn gcc(&self) -> String {
        let meaning: &str = "-fsigned-char -fwrapv -fno-strict-aliasing -fno-builtin -fcommon";
        format!(
            "{}-gcc {} {meaning} -w -fno-pic -fno-asynchronous-unwind-tables -x c",
            self.prefix, self.flags
        )
    }
}

/// A command whose words are separated by spaces. `terrace` stands for the one that was just built.
pub fn command(folder: &Path, line: &str) -> Command {
    let mut words = line.split_whitespace().map(|word| if word == "terrace" { TERRACE } else { word });
    let mut command: Command = Command::new(words.next().expect("a command"));
    command.args(words).current_dir(folder).stdin(Stdio::null());
    command
}

pub fn output(folder: &Path, line: &str) -> Output {
    command(folder, line)
        .output()
        .unwrap_or_else(|error| panic!("`{line}`: {error}; docs/performance.md lists the packages"))
}

/// Runs a command that must succeed, and gives what it prints.
pub fn run(folder: &Path, line: &str) -> String {
    let output: Output = output(folder, line);
    assert!(output.status.success(), "`{line}`: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).into_owned()
}

/// Whether the command line names this part, or names none.
pub fn is_wanted(part: &str) -> bool {
    let words: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    words.is_empty() || words.iter().any(|word| word == part)
}
