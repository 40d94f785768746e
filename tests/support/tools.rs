//! The GNU tools and qemu, for each target that has ELF files.

use std::process::Output;

use terrace_machine::format::{self, Format};
use terrace_machine::{Object, Target};

use super::Folder;

/// How the tools for a target are called.
struct Row {
    target: &'static str,
    prefix: &'static str,
    qemu: &'static str,
    as_flags: &'static str,
    ld_flags: &'static str,
    gcc_flags: &'static str,
}

const ROWS: &[Row] = &[
    Row {
        target: "mips-linux",
        prefix: "mipsel-linux-gnu",
        qemu: "qemu-mipsel",
        as_flags: "-mips32 -mno-fix-loongson3-llsc",
        ld_flags: "",
        gcc_flags: "-march=mips32 -mno-abicalls -G0",
    },
    Row {
        target: "m68k",
        prefix: "m68k-linux-gnu",
        qemu: "qemu-m68k",
        as_flags: "-m68020",
        ld_flags: "",
        gcc_flags: "-m68020",
    },
    Row {
        target: "riscv32",
        prefix: "riscv64-linux-gnu",
        qemu: "qemu-riscv32",
        as_flags: "-march=rv32im -mabi=ilp32 -mno-relax",
        ld_flags: "-melf32lriscv",
        gcc_flags: "-march=rv32im -mabi=ilp32",
    },
];

/// The tools of one target, and a folder to work in.
pub struct Tools {
    pub target: &'static Target,
    pub folder: Folder,
    row: &'static Row,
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
        let row = ROWS.iter().find(|row| row.target == target.isa.name).expect("add the target to ROWS");
        Tools { target, row, folder: Folder::with(&[]) }
    }

    /// Runs `as`, `ld`, `gcc` or another tool, which must succeed, and gives its output.
    #[track_caller]
    pub fn gnu(&self, tool: &str, args: &str) -> String {
        let flags = match tool {
            "as" => self.row.as_flags,
            "ld" => self.row.ld_flags,
            "gcc" => self.row.gcc_flags,
            _ => "",
        };
        self.gnu_without_flags(tool, &format!("{flags} {args}"))
    }

    #[track_caller]
    pub fn gnu_without_flags(&self, tool: &str, args: &str) -> String {
        String::from_utf8_lossy(&self.folder.succeed(&format!("{}-{tool}", self.row.prefix), args)).into()
    }

    /// What GNU as makes of this text.
    pub fn assemble(&self, text: &str) -> Object {
        self.folder.write("gnu.s", text);
        self.gnu("as", "gnu.s -o gnu.o");
        format::read(self.target.isa, &self.folder.bytes("gnu.o")).unwrap()
    }

    pub fn save(&self, name: &str, object: &Object, format: Format) {
        self.folder.write(name, format.write(self.target.isa, object).unwrap());
        self.folder.succeed("chmod", &format!("+x {name}"));
    }

    pub fn qemu(&self, name: &str) -> Output {
        self.folder.output(self.row.qemu, name)
    }
}
