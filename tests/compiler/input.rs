//! Files as people save them, files that are too much, and output that goes nowhere.

use std::process::{Command, Stdio};

use crate::support::Folder;

/// A file's name, a command for it, its text with `OK` where a mistake can go, and that place.
const FILES: [(&str, &str, &str, &str); 6] = [
    ("a b.c", "run --stats", "// Größe\nint main() {\n\t/* ä */ return OK 42;\n}\n", "3:17"),
    ("a b.mc", "run --stats", "// Größe\nint main() {\n\t/* ä */ return OK -' ';\n}\n", "3:17"),
    ("a b.c0", "run --stats", "// Größe\nint main() {\n\t/* ä */ return OK 6 · 7\n}\n", "3:17"),
    ("a b.s", "run --stats", "# Größe\nmain:\tLI $A0, OK 42\n\tli $v0, 17\n\tSYSCALL\n", "2:15"),
    ("a b.cma", "run --stats", "// Größe\nLOADC OK 42\nhalt\n", "2:7"),
    (
        "a b.isa",
        "isa check",
        "isa 1 \"Größe\"\nextend \"mips.isa\"\nnumber tiny = OK 0..3\n\
         pseudo zap(r: gpr) \"zap {r}\" => move(r, zero)\n",
        "3:15",
    ),
];

fn variants(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let wide = |unit: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{}", text.replace('\n', "\r\n")).encode_utf16().flat_map(unit).collect()
    };
    let mut all = vec![
        ("byte-order mark", format!("\u{feff}{text}").into_bytes()),
        ("UTF-16LE", wide(u16::to_le_bytes)),
        ("UTF-16BE", wide(u16::to_be_bytes)),
        ("CRLF", text.replace('\n', "\r\n").into_bytes()),
        ("CR", text.replace('\n', "\r").into_bytes()),
        ("no-break spaces", text.replace(' ', "\u{a0}").into_bytes()),
        ("no last newline", text.trim_end().into()),
    ];
    all.extend(
        text.chars().map(u8::try_from).collect::<Result<Vec<u8>, _>>().map(|bytes| ("Windows-1252", bytes)),
    );
    all
}

fn call(name: &str, command: &str, contents: &[u8]) -> crate::support::Outcome {
    let folder = Folder::with(&[]);
    folder.write(name, contents);
    folder.call(env!("CARGO_BIN_EXE_terrace"), &command.split(' ').chain([name]).collect::<Vec<_>>(), "")
}

#[test]
fn every_way_of_saving_a_file_gives_the_same_result() {
    for (name, command, text, _) in FILES {
        let text = text.replace("OK ", "");
        let clean = call(name, command, text.as_bytes());
        assert!(clean.stderr.starts_with("result=") || clean.stdout.contains("is complete"), "{clean:?}");
        for (variant, bytes) in variants(&text) {
            assert_eq!(
                format!("{:?}", call(name, command, &bytes)),
                format!("{clean:?}"),
                "{name}, {variant}"
            );
        }
    }
}

#[test]
fn pasted_characters_are_named_at_their_place() {
    for (name, command, text, place) in FILES {
        for (pasted, described) in
            [("\u{2212}", "typographic minus"), ("\u{201c}", "typographic double quote")]
        {
            for (_, bytes) in variants(&text.replace("OK ", pasted)) {
                call(name, command, &bytes).fails(1, &[described, &format!("{name}:{place}")]);
            }
        }
    }
}

#[test]
fn a_pasted_closing_quote_or_flag_is_named() {
    for (name, command, text) in [
        ("a.c", "check", "char *f() { return \"Hello”; }"),
        ("a.mc", "check", "int c = 'a’;"),
        ("a.c0", "check", "char c; int main() { c = 'a’; return 0 }"),
        ("a.s", "run", ".asciiz \"Hello”"),
        ("a.isa", "isa check", "isa 1 \"Hello”"),
    ] {
        call(name, command, text.as_bytes()).fails(1, &["typographic", "quote; write"]);
    }
    Folder::with(&[]).terrace("–O2").fails(1, &["typographic dash"]);
    Folder::with(&[]).terrace("--passes “gvn,dce”").fails(2, &["typographic double quote"]);
}

#[test]
fn long_chains_compile() {
    let chain: String = (0..3000).map(|n| format!("if (x == {n}) r = {}; else ", n + 1)).collect();
    let sum = " + x".repeat(2999);
    for (body, expected) in [
        (format!("x = 2999; {chain} r = 0;"), "result=3000\n"),
        (format!("x = 2; r = x{sum};"), "result=6000\n"),
    ] {
        let source = format!("int x; int main() {{ int r; {body} return r; }}");
        assert_eq!(call("a.c", "run --stats", source.as_bytes()).transcript(), expected);
    }
}

#[test]
fn what_is_too_much_is_refused() {
    let brackets = format!("{}1{}", "(".repeat(200_000), ")".repeat(200_000));
    let cases = [
        ("a.c", "check", format!("int main() {{ return {brackets}; }}"), "deep"),
        ("a.c0", "check", format!("int main() {{ return {brackets} }}"), "deep"),
        ("a.s", "run", format!(".word {brackets}"), "deep"),
        ("a.isa", "isa check", format!("isa 1 \"\"\nconst c = 1\nnumber n = 0..{brackets}"), "deep"),
        ("a.ir", "--start-after=lower-ptr", format!("word main() {{ return {brackets}; }}"), "deep"),
        ("a.mc", "run", "int a[1000000000]; int main() { return 0; }".into(), "256 MiB"),
        ("a.c0", "run", "typedef int[1000000000] t; t a; int main() { return 0 }".into(), "MiB"),
        ("a.s", "run", ".data\n.space 4000000000".into(), "MiB"),
        ("a.s", "run", ".include \"a.s\"".into(), "a.s"),
        ("a.isa", "isa check", "isa 1 \"\"\ninclude \"a.isa\"".into(), "includes itself"),
    ];
    for (name, command, text, message) in cases {
        call(name, command, text.as_bytes()).fails(1, &[message, &format!("{name}:")]);
    }
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    let folder = Folder::with(&[("a.c", "int putchar(int c); int main() { while (1) putchar(10); }")]);
    for arguments in [&["run", "a.c"][..], &["--dump-after=all"], &["passes"]] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = Command::new(env!("CARGO_BIN_EXE_terrace"));
        let output = command
            .args(arguments)
            .current_dir(folder.path(""))
            .stdout(writer)
            .stdin(Stdio::null())
            .output()
            .unwrap();
        let errors = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.success() && errors.lines().all(|line| line.starts_with("note:")),
            "{arguments:?}: {errors}"
        );
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_reported() {
    Folder::with(&[]).terrace("-o /dev/full").fails(1, &["cannot write to /dev/full"]);
    let help = ["-c", "\"$0\" --help > /dev/full", env!("CARGO_BIN_EXE_terrace")];
    Folder::with(&[]).call("sh", &help, "").fails(1, &["cannot write to standard output"]);
}
