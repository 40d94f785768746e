//! The MC68020, through the command line, against GNU as and qemu.

mod branches;
mod meaning;
mod sekerinski;
mod spellings;

use std::process::{Command, Output};

use tempfile::TempDir;

const TERRACE: &str = env!("CARGO_BIN_EXE_terrace");

/// A folder with `test.s` in it.
struct Folder(TempDir);

impl Folder {
    fn new(source: &str) -> Folder {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("test.s"), source).unwrap();
        Folder(folder)
    }

    fn run(&self, program: &str, args: &str) -> Output {
        let output = Command::new(program).args(args.split(' ')).current_dir(&self.0).output();
        output.unwrap_or_else(|error| panic!("cannot run {program}: {error}"))
    }

    fn succeed(&self, program: &str, args: &str) -> Vec<u8> {
        let output = self.run(program, args);
        assert!(output.status.success(), "{program} {args}: {}", String::from_utf8_lossy(&output.stderr));
        output.stdout
    }

    fn our_code(&self) -> Vec<u8> {
        self.succeed(TERRACE, "as --target=m68k --emit=obj -o out.o test.s");
        self.linked_code()
    }

    fn gnu_code(&self) -> Vec<u8> {
        self.succeed("m68k-linux-gnu-as", "-m68020 -o out.o test.s");
        self.linked_code()
    }

    fn linked_code(&self) -> Vec<u8> {
        self.succeed("m68k-linux-gnu-ld", "-e0 -Ttext=0x10000 --defsym=outside=0x123456 -o out out.o");
        self.succeed("m68k-linux-gnu-objcopy", "-Obinary -j.text out");
        std::fs::read(self.0.path().join("out")).unwrap()
    }
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}
