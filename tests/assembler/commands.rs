//! `terrace as`, `terrace disasm`, and `run` and `--emit` with machine code.

use terrace::targets::ALL;
use terrace_machine::format::Format;

use crate::support::Folder;

const HELLO: &str = ".data\ntext: .asciiz \"Hello\"\n.text\nhelper: li $v0, 4\nsyscall\njr $ra\n\
    main: move $s0, $ra\nla $a0, text\njal helper\nli $v0, 0\njr $s0\n";
const PROGRAM: &str = "int cell; int main() { cell = 6; return cell * 7; }";

/// Runs terrace, which must end with this status and print this somewhere.
#[track_caller]
fn check(folder: &Folder, args: &str, status: i32, printed: &str) {
    let (stdout, stderr) = folder.ends(args, status);
    assert!(stdout.contains(printed) || stderr.contains(printed), "{args}\n{stdout}{stderr}");
}

#[test]
fn assembly_runs_from_main_until_that_returns() {
    let folder = Folder::with(&[
        ("hello.asm", HELLO),
        ("outer.s", ".include \"hello.asm\""),
        ("fault.s", "nop\nlw $t0, 0($zero)"),
        ("other.s", "rts\nmain: moveq #1,%d0\nrts\nillegal"),
    ]);
    check(&folder, "run hello.asm", 0, "Hello");
    check(&folder, "run outer.s --stats", 0, "instructions=9");
    check(&folder, "run fault.s", 125, "fault.s:2:1");
    check(&folder, "run other.s --target m68k --stats", 1, "instructions=2");
}

#[test]
fn output_is_named_after_the_input() {
    let folder = Folder::with(&[("a.s", "nop"), ("b.s", "rts"), ("bad.s", "nop\nnope"), ("bad.bin", "kept")]);
    check(&folder, "as a.s --listing", 0, "00400000  00000000");
    assert!(!folder.path("a").exists());
    check(&folder, "as a.s", 0, "");
    check(&folder, "run a --stats", 0, "instructions=1");
    check(&folder, "as a.s --emit bin", 0, "");
    check(&folder, "as b.s --syntax sekerinski --emit bin", 0, "");
    check(&folder, "as b.s --target m68k", 0, "");
    check(&folder, "as bad.s --emit bin", 1, "bad.s:2:1");
    assert_eq!(["a.bin", "b.bin", "bad.bin"].map(|name| folder.bytes(name)), [&[0; 4][..], b"Nu", b"kept"]);
    check(&folder, "disasm b.o", 0, "rts");
    check(&folder, "disasm b.bin --target m68k", 0, "rts");
}

#[test]
fn mistakes_are_named() {
    let folder = Folder::with(&[("a.s", "nop"), ("a.c", PROGRAM), ("short", "\x7fELF\x01\x01")]);
    check(&folder, "as a.s --emit aout", 2, "m68k");
    check(&folder, "a.c --emit aout", 2, "has no a.out format");
    check(&folder, "as a.s --syntax sekerinsky", 2, "did you mean `sekerinski`");
    check(&folder, "as a.s -o a.s", 2, "would overwrite");
    check(&folder, "as a.s --target mips-linux", 0, "");
    check(&folder, "run a.o", 1, "has to be linked");
    check(&folder, "disasm a.o --target m68k", 1, "not for the target `m68k`");
    check(&folder, "disasm short", 1, "damaged");
    check(&folder, "run short", 1, "damaged");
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
        check(&folder, &format!("a.c {target} --runtime -o a.s"), 0, "");
        check(&folder, &format!("run a.s {target}"), 42, "");
        for (kind, format) in kinds.into_iter().filter(|(_, format)| format.placement(isa).is_ok()) {
            check(&folder, &format!("a.c {target} --runtime --emit {kind} -o direct"), 0, "");
            check(&folder, &format!("as a.s {target} --emit {kind} -o assembled"), 0, "");
            let code = |name: &str| {
                terrace_machine::format::read(isa, &folder.bytes(name)).unwrap().sections[0].bytes.clone()
            };
            assert!(code("direct") == code("assembled"), "{target} {kind}");
            if matches!(format, Format::Executable | Format::AOut) {
                check(&folder, &format!("run direct {target}"), 42, "");
                check(&folder, &format!("disasm direct {target} -o again.s"), 0, "");
                check(&folder, &format!("as again.s {target} --emit {kind} -o again"), 0, "");
                check(&folder, &format!("run again {target}"), 42, "");
            }
        }
    }
}
