//! `terrace as`, `terrace disasm`, and `run` and `--emit` with machine code.

use std::process::Command;

use tempfile::TempDir;
use terrace::targets::ALL;
use terrace_machine::format::Format;

const HELLO: &str = ".data\ntext: .asciiz \"Hello\"\n.text\nhelper: li $v0, 4\nsyscall\njr $ra\n\
    main: move $s0, $ra\nla $a0, text\njal helper\nli $v0, 0\njr $s0\n";
const PROGRAM: &str = "int cell; int main() { cell = 6; return cell * 7; }";

struct Folder(TempDir);

impl Folder {
    fn with(files: &[(&str, &str)]) -> Folder {
        let folder = Folder(TempDir::new().unwrap());
        files.iter().for_each(|(name, text)| std::fs::write(folder.0.path().join(name), text).unwrap());
        folder
    }

    fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.0.path().join(name)).unwrap()
    }

    /// Runs terrace, which must end with this status and print this somewhere.
    #[track_caller]
    fn check(&self, args: &str, status: i32, printed: &str) {
        let mut terrace = Command::new(env!("CARGO_BIN_EXE_terrace"));
        let output = terrace.args(args.split(' ')).current_dir(self.0.path()).output().unwrap();
        let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        assert!(
            output.status.code() == Some(status) && text.contains(printed),
            "{args}: {}\n{text}",
            output.status
        );
    }
}

#[test]
fn assembly_runs_from_main_until_that_returns() {
    let folder = Folder::with(&[
        ("hello.asm", HELLO),
        ("outer.s", ".include \"hello.asm\""),
        ("fault.s", "nop\nlw $t0, 0($zero)"),
        ("other.s", "rts\nmain: moveq #1,%d0\nrts\nillegal"),
    ]);
    folder.check("run hello.asm", 0, "Hello");
    folder.check("run outer.s --stats", 0, "instructions=9");
    folder.check("run fault.s", 125, "fault.s:2:1");
    folder.check("run other.s --target m68k --stats", 1, "instructions=2");
}

#[test]
fn output_is_named_after_the_input() {
    let folder = Folder::with(&[("a.s", "nop"), ("b.s", "rts"), ("bad.s", "nop\nnope"), ("bad.bin", "kept")]);
    folder.check("as a.s --listing", 0, "00400000  00000000");
    assert!(!folder.0.path().join("a").exists());
    folder.check("as a.s", 0, "");
    folder.check("run a --stats", 0, "instructions=1");
    folder.check("as a.s --emit bin", 0, "");
    folder.check("as b.s --syntax sekerinski --emit bin", 0, "");
    folder.check("as b.s --target m68k", 0, "");
    folder.check("as bad.s --emit bin", 1, "bad.s:2:1");
    assert_eq!(["a.bin", "b.bin", "bad.bin"].map(|name| folder.read(name)), [&[0; 4][..], b"Nu", b"kept"]);
    folder.check("disasm b.o", 0, "rts");
    folder.check("disasm b.bin --target m68k", 0, "rts");
}

#[test]
fn mistakes_are_named() {
    let folder = Folder::with(&[("a.s", "nop"), ("a.c", PROGRAM), ("short", "\x7fELF\x01\x01")]);
    folder.check("as a.s --emit aout", 2, "m68k");
    folder.check("a.c --emit aout", 2, "has no a.out format");
    folder.check("as a.s --syntax sekerinsky", 2, "did you mean `sekerinski`");
    folder.check("as a.s -o a.s", 2, "would overwrite");
    folder.check("as a.s --target mips-linux", 0, "");
    folder.check("run a.o", 1, "has to be linked");
    folder.check("disasm a.o --target m68k", 1, "not for the target `m68k`");
    folder.check("disasm short", 1, "damaged");
    folder.check("run short", 1, "damaged");
}

#[test]
fn compiled_code_is_the_same_as_bytes_and_as_text() {
    let kinds = [
        ("obj", Format::Relocatable),
        ("exe", Format::Executable),
        ("aout", Format::AOut),
        ("bin", Format::Raw),
    ];
    for isa in ALL.iter().map(|target| target.isa) {
        let (folder, target) = (Folder::with(&[("a.c", PROGRAM)]), format!("--target={}", isa.name));
        folder.check(&format!("a.c {target} --runtime -o a.s"), 0, "");
        folder.check(&format!("run a.s {target}"), 42, "");
        for (kind, format) in kinds.into_iter().filter(|(_, format)| format.placement(isa).is_ok()) {
            folder.check(&format!("a.c {target} --runtime --emit {kind} -o direct"), 0, "");
            folder.check(&format!("as a.s {target} --emit {kind} -o assembled"), 0, "");
            let code = |name: &str| {
                terrace_machine::format::read(isa, &folder.read(name)).unwrap().sections[0].bytes.clone()
            };
            assert!(code("direct") == code("assembled"), "{target} {kind}");
            if matches!(format, Format::Executable | Format::AOut) {
                folder.check(&format!("run direct {target}"), 42, "");
                folder.check(&format!("disasm direct {target} -o again.s"), 0, "");
                folder.check(&format!("as again.s {target} --emit {kind} -o again"), 0, "");
                folder.check(&format!("run again {target}"), 42, "");
            }
        }
    }
}
