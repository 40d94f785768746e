//! The GNU tools and qemu, for each target that has ELF files.

use std::path::Path;
use std::process::{Command, Output};

use tempfile::TempDir;
use terrace_machine::format::{self, Format};
use terrace_machine::{Object, Target};

/// The target, the tools' prefix, qemu's name, and the flags of `as`, `ld` and `gcc`.
const TOOLS: [[&str; 6]; 3] = [
    [
        "mips-linux",
        "mipsel",
        "mipsel",
        "-mips32 -mno-fix-loongson3-llsc",
        "",
        "-march=mips32 -mno-abicalls -G0",
    ],
    ["m68k", "m68k", "m68k", "-m68020", "", "-m68020"],
    [
        "riscv32",
        "riscv64",
        "riscv32",
        "-march=rv32im -mabi=ilp32 -mno-relax",
        "-melf32lriscv",
        "-march=rv32im -mabi=ilp32",
    ],
];

/// The tools of one target, and a folder to work in.
pub struct Tools {
    pub target: &'static Target,
    row: [&'static str; 6],
    folder: TempDir,
}

impl Tools {
    /// A target whose assembly is written for the GNU tools must have a row in the table.
    pub fn all() -> impl Iterator<Item = Tools> {
        terrace::targets::ALL
            .iter()
            .filter(|target| target.isa.elf.is_some() && target.isa.dialects[0].elf_directives)
            .map(Tools::of)
    }

    pub fn of(target: &'static Target) -> Tools {
        let row = TOOLS.into_iter().find(|row| row[0] == target.isa.name).expect("add the target to TOOLS");
        Tools { target, row, folder: TempDir::new().unwrap() }
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.folder.path().join(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.folder.path().join(name)).unwrap()
    }

    /// Runs `as`, `ld`, `gcc` or another tool, which must succeed, and gives its output.
    pub fn gnu(&self, tool: &str, args: &str) -> String {
        let flags = ["as", "ld", "gcc"]
            .iter()
            .position(|&known| known == tool)
            .map_or("", |index| self.row[3 + index]);
        let output = run(self.folder.path(), &format!("{}-linux-gnu-{tool} {flags} {args}", self.row[1]));
        assert!(output.status.success(), "{tool}: {:.4000}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8_lossy(&output.stdout).into()
    }

    /// What GNU as makes of this text.
    pub fn assemble(&self, text: &str) -> Object {
        self.write("gnu.s", text);
        self.gnu("as", "gnu.s -o gnu.o");
        format::read(self.target.isa, &self.read("gnu.o")).unwrap()
    }

    pub fn save(&self, name: &str, object: &Object, format: Format) {
        self.write(name, format.write(self.target.isa, object).unwrap());
    }

    pub fn qemu(&self, name: &str) -> Output {
        run(self.folder.path(), &format!("chmod +x {name}"));
        run(self.folder.path(), &format!("qemu-{} {name}", self.row[2]))
    }
}

pub fn run(folder: &Path, command: &str) -> Output {
    let mut words = command.split_whitespace();
    let output = Command::new(words.next().unwrap()).args(words).current_dir(folder).output();
    output.unwrap_or_else(|error| panic!("{command}: {error}"))
}
