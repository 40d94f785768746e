//! What MIPS programs do in the simulator, against qemu and SPIM.

use std::fmt::Write;

use terrace_machine::format::Format;
use terrace_machine::sim::{Host, Options, Simulator, Stop};
use terrace_machine::tables::{Body, Form, Isa, Kind, Piece, Syntax};
use terrace_testgen::Dice;

use crate::samples::number;
use crate::support::{Folder, Tools, assemble, simulate, target};

/// Their outcome depends on the host, or is a fault.
const UNTESTED: [&str; 4] = ["syscall", "break", "sc", "sync"];
/// The ends of the names of the forms that SPIM lacks.
const NOT_IN_SPIM: [&str; 3] = ["_with", "mulu", "mulu_k"];

/// One use of a form, after code that gives `$t0` to `$t3` and `hi` and `lo` random values.
/// Addresses are those of `$s0` and `cells`, and jumps skip an increment of `$t3`.
fn trial(isa: &Isa, form: &Form, syntax: &Syntax, label: &str, dice: &mut Dice) -> (String, String) {
    let mut setup = String::new();
    let same = dice.constant();
    for register in 0..4 {
        let value = if dice.percent(30) { same } else { dice.constant() };
        writeln!(setup, "li $t{register}, {value}").unwrap();
    }
    let is_unaligned = syntax.mnemonic.starts_with('u')
        || syntax.mnemonic.ends_with(['l', 'r'])
        || syntax.mnemonic.contains('b');
    let offset = dice.below(8) & if is_unaligned { 7 } else { 4 };
    let mut text = format!("{} ", syntax.mnemonic);
    for piece in syntax.pieces {
        text += &match *piece {
            Piece::Text(text) => text.to_owned(),
            Piece::Omitted(..) => String::new(),
            Piece::Param(param) => {
                match (form.params[usize::from(param)].name, form.params[usize::from(param)].kind) {
                    ("base", _) => "$s0".to_owned(),
                    ("offset", _) => offset.to_string(),
                    ("address", _) => format!("cells+{offset}"),
                    ("target", _) => label.to_owned(),
                    ("rs", _) if syntax.mnemonic.starts_with('j') => "$s1".to_owned(),
                    (_, Kind::Number(kind)) if isa.number(kind).contains(same) => same.to_string(),
                    (_, Kind::Number(kind)) => number(isa.number(kind), dice).to_string(),
                    _ => format!("$t{}", dice.below(3)),
                }
            }
        };
    }
    (format!("{setup}mthi $t2\nmtlo $t3\nli $ra, 0\nla $s0, cells\nla $s1, {label}\n"), text)
}

/// A program of those trials of `forms` that do not fault, each followed by `report`, and their texts.
fn trials(name: &str, wanted: impl Fn(&Form) -> bool, report: &str) -> (String, Vec<String>) {
    let (isa, mut dice) = (target(name).isa, Dice::new(5));
    let (mut program, mut texts) = (String::new(), Vec::new());
    let is_full = |syntax: &&Syntax| !syntax.pieces.iter().any(|piece| matches!(piece, Piece::Omitted(..)));
    let spellings = isa.forms.iter().filter_map(|form| Some((form, form.syntaxes.iter().find(is_full)?)));
    for (form, syntax) in
        spellings.filter(|(form, syntax)| wanted(form) && !UNTESTED.contains(&syntax.mnemonic))
    {
        let before = texts.len();
        for _ in 0..16 {
            let label = format!("t{}", texts.len());
            let (setup, text) = trial(isa, form, syntax, &label, &mut dice);
            // The machine does not define the lowest number divided by -1, and SPIM gives no result.
            if ["div", "rem"].contains(&syntax.mnemonic) && setup.contains("-2147483648") {
                continue;
            }
            // SPIM compares with the constant plus 1, even where that wraps.
            if form.name.starts_with('b') && [" 2147483647,", " -1,"].iter().any(|last| text.contains(last)) {
                continue;
            }
            let code = format!("{setup}{text}\nxori $t3, $t3, 16\naddiu $t3, $t3, 1\n{label}:\n");
            let alone = assemble(target(name), &format!(".set noreorder\n{code}.data\ncells: .space 16"));
            let mut output = Vec::new();
            // As compiled code, it also stops at what the machine leaves undefined.
            let options = Options { compiled: true };
            if let Stop::NoCode(_) = Simulator::new(target(name), &alone, &mut output, options).run(100) {
                program += &(code + report);
                texts.push(format!("{setup}{text}"));
            }
        }
        assert!(texts.len() > before, "`{}` always faults", form.name);
    }
    (program, texts)
}

#[test]
#[ignore = "needs qemu-mipsel (Debian package qemu-user)"]
fn instructions_do_what_they_do_in_qemu() {
    const REPORT_BYTES: usize = 40;
    let report = "mfhi $t4; mflo $t5; la $a1, cells
        .irp r, 8, 9, 10, 11, 12, 13\nsw $\\r, \\r*4-20($a1)\n.endr
        sw $ra, 36($a1); li $a0, 1; li $a2, 40; li $v0, 4004; syscall\n";
    let (code, texts) = trials("mips-linux", |form| matches!(form.body, Body::Encoded(_)), report);
    let text = format!(
        ".set noreorder\n{code}li $a0, 0; li $v0, 4001; syscall\n.data\ncells: .word 0x81828384, 0x05f60708\n.space 40"
    );
    let (tools, object) = (Tools::of(target("mips-linux")), assemble(target("mips-linux"), &text));
    tools.save("trials", &object, Format::Executable);
    let (theirs, (stop, ours)) = (tools.qemu("trials").stdout, simulate(tools.target, &object));
    for ((ours, theirs), text) in ours.chunks(REPORT_BYTES).zip(theirs.chunks(REPORT_BYTES)).zip(&texts) {
        assert_eq!(ours, theirs, "{text}");
    }
    assert_eq!((stop, ours.len(), theirs.len()), (Stop::Exit(0), texts.len() * REPORT_BYTES, ours.len()));
}

#[test]
fn unaligned_and_double_accesses_work_at_any_distance_and_through_their_own_register() {
    for (code, expected) in [
        ("ulw $a0, 1($s0)", "-2063334654"),
        ("move $a0, $s0; ulw $a0, 1($a0)", "-2063334654"),
        ("addiu $a0, $s0, -32765; ulw $a0, 32766($a0)", "-2063334654"),
        ("ulw $a0, ($s0)", "67305985"),
        ("move $a0, $s0; ulh $a0, 3($a0)", "-31484"),
        ("move $at, $s0; ulhu $a0, 3($at)", "34052"),
        ("li $t0, 3; ulhu $a0, cells($t0)", "34052"),
        ("li $a0, 0x70605; ush $a0, cells+1; lw $t0, ($s0); addu $a0, $a0, $t0", "67963654"),
        ("li $t0, -1; usw $t0, cells+3; ulhu $a0, 6($s0)", "2303"),
        ("move $v1, $s0; ld $v1, ($v1)", "134678149"),
        ("li $t7, 5; li $s0, 6; sd $t7, cells; lw $a0, cells+4", "6"),
        ("li $t0, -46340; mulo $a0, $t0, 46340", "-2147395600"),
        ("li $t0, 65535; mulou $a0, $t0, $t0", "-131071"),
    ] {
        let text = format!(
            ".data\ncells: .byte 1, 2, 3, 4, 0x85, 6, 7, 8\n.text\nla $s0, cells; {code}; li $v0, 1; syscall"
        );
        let (_, printed) = simulate(target("mips"), &assemble(target("mips"), &text));
        assert_eq!(String::from_utf8(printed).unwrap(), expected, "{code}");
    }
}

#[test]
fn a_product_that_overflows_traps() {
    for code in ["li $t0, 46341; mulo $a0, $t0, $t0", "li $t0, 65536; mulou $a0, $t0, $t0"] {
        assert_eq!(
            simulate(target("mips"), &assemble(target("mips"), code)).0,
            Stop::Fault("trap"),
            "{code}"
        );
    }
}

/// What SPIM prints after its banner, and its exit status.
fn spim(text: &str, input: &str) -> (String, i32) {
    let outcome = Folder::with(&[("a.s", text)]).call("spim", &["-stext", "4000000", "-file", "a.s"], input);
    assert!(outcome.stderr.is_empty(), "{:.2000}", outcome.stderr);
    (outcome.stdout.split_once("exceptions.s\n").unwrap().1.to_owned(), outcome.status)
}

#[test]
#[ignore = "needs SPIM (Debian package spim)"]
fn pseudo_instructions_do_what_they_do_in_spim() {
    let wanted = |form: &Form| {
        matches!(form.body, Body::Pseudo(_)) && !NOT_IN_SPIM.iter().any(|end| form.name.ends_with(end))
    };
    let (code, texts) = trials("mips", wanted, "jal report\n");
    let print = |value: &str| format!("{value}\nli $v0, 1\nsyscall\nli $a0, 32\nli $v0, 11\nsyscall\n");
    let values = [
        "move $a0, $t0",
        "move $a0, $t1",
        "move $a0, $t2",
        "move $a0, $t3",
        "lw $a0, cells",
        "lw $a0, cells+4",
    ];
    let text = format!(
        ".data\ncells: .word 0x81828384, 0x05f60708, 0\n.text\nmain:\n{code}li $v0, 10\nsyscall\nreport:\n{}li $a0, 10\nsyscall\njr $ra\n",
        values.map(print).concat()
    );
    let (theirs, (stop, ours)) =
        (spim(&text, "").0, simulate(target("mips"), &assemble(target("mips"), &text)));
    let ours = String::from_utf8(ours).unwrap();
    for ((ours, theirs), text) in ours.lines().zip(theirs.lines()).zip(&texts) {
        assert_eq!(ours, theirs, "{text}");
    }
    assert_eq!(
        (stop, ours.lines().count(), theirs.lines().count()),
        (Stop::Exit(0), texts.len(), texts.len())
    );
}

#[test]
#[ignore = "needs SPIM (Debian package spim)"]
fn system_calls_do_what_they_do_in_spim() {
    struct Terminal(std::str::Bytes<'static>, Vec<u8>);
    impl Host for Terminal {
        fn write(&mut self, stream: u32, bytes: &[u8]) -> bool {
            self.1.write(stream, bytes)
        }

        fn read(&mut self) -> Option<u8> {
            self.0.next()
        }
    }
    const INPUT: &str = "  -123\na line\nxlonger than that\n";
    let text = "
        .data
        line: .space 16
        .text
        main: li $v0, 5; syscall; move $a0, $v0; li $v0, 1; syscall
        la $a0, line; li $a1, 16; li $v0, 8; syscall; li $v0, 4; syscall
        li $v0, 12; syscall; move $a0, $v0; li $v0, 11; syscall
        la $a0, line; li $a1, 5; li $v0, 8; syscall; li $v0, 4; syscall
        li $a0, 8; li $v0, 9; syscall; move $s0, $v0; li $v0, 9; syscall
        subu $a0, $v0, $s0; sw $a0, 4($v0); lw $a0, 4($v0); li $v0, 1; syscall
        li $a0, 7; li $v0, 17; syscall
    "
    .replace("; ", "\n");
    let (object, mut terminal) = (assemble(target("mips"), &text), Terminal(INPUT.bytes(), Vec::new()));
    let options = Options { compiled: false };
    let stop = Simulator::new(target("mips"), &object, &mut terminal, options).run(100);
    assert_eq!(stop, Stop::Exit(7));
    assert_eq!((String::from_utf8(terminal.1).unwrap(), 7), spim(&text, INPUT));
}
