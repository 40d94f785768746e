//! What bad assembly is told.

use terrace_machine::Placement;
use terrace_testgen::Dice;

use crate::support::{encoded_targets, target, try_assemble};

fn check(name: &str, texts: &[&str]) -> String {
    let errors = |text: &&str| {
        try_assemble(target(name), 0, text, Placement::native(target(name).isa))
            .err()
            .unwrap_or_else(|| panic!("accepted: {text}"))
    };
    texts.iter().map(errors).collect::<Vec<String>>().join("\n")
}

#[test]
fn instructions() {
    insta::assert_snapshot!(check(
        "mips",
        &[
            "nop\n  adiu $t0, $t0, 1\n  lui $t0, 65536",
            "addu $t0, $t1, $t10",
            "sllv $t0, $t1",
            "jr $ra, $t0",
            "lui $t0, \u{2212}1",
            "li $t0, 0x100000000",
            "loop: beq $t0, $t1, lop",
            "a: nop\na: nop",
            "b x\n.space 200000\nx:",
        ]
    ));
}

#[test]
fn modes() {
    insta::assert_snapshot!(check(
        "m68k",
        &["clr.b %a0", "asl.l #9,%d0", "move.l (%a0,%d1*3),%d0", ".byte 1\nrts"]
    ));
}

#[test]
fn directives() {
    insta::assert_snapshot!(check(
        "mips",
        &[
            ".byte 1, 256",
            ".wrod 1",
            ".asciiz \"open",
            ".ascii \"\\q\"",
            ".word 09, 1",
            ".word 1 / (2 - 2)",
            ".space later\nlater = 1",
            "a = b\nb = a\n.word a",
            "b 1f\nb 1b",
            ".bss\n.word 1",
            ".word 1, 2\n.org 4",
            ".if 1\n/* open",
            ".if 1",
            ".macro m(%a)\nlui %a, -1\n.end_macro\nm($t0)\nm(1, 2)",
            ".include \"missing.s\"",
            ".include \"circle.s\"",
        ]
    ));
}

#[test]
fn excess_is_refused_at_once() {
    let doubling: String = (0..90).map(|n| format!("a{n} = a{} + a{0}\n", n + 1)).collect();
    for (text, message) in [
        (".space 4000000000".to_owned(), "larger than 256 MiB"),
        (".bss\n.org 4000000000".to_owned(), "larger than 1024 MiB"),
        (".word 1:1000000000000".to_owned(), "larger than 256 MiB"),
        ("x: .word x:1000000000".to_owned(), "more than 32 MiB"),
        (".rept 1000000000\n.endr".to_owned(), "more than 32 MiB"),
        (".macro m\nm\nm\n.endm\nm".to_owned(), "nested more than 100 deep"),
        (".macro m a\nm \\a\\a\\a\\a\\a\\a\\a\\a\n.endm\nm 1".to_owned(), "more than 32 MiB"),
        (format!(".word {}1", "(".repeat(200_000)), "nested too deeply"),
        (format!("li $t0, {}1", "-".repeat(200_000)), "nested too deeply"),
        (format!("x: .word x{}", "*x".repeat(20_000)), "more than 300 others"),
        (doubling + "a90 = 1", "more than 300 others"),
    ] {
        let errors = check("mips", &[&text]);
        assert!(errors.contains(message), "{text:.60}: {errors:.300}");
    }
}

#[test]
fn garbled_text_never_panics() {
    const WORDS: &str = "x x: 1: 1f 1b . .word .byte .ascii .space .align .org .set .eqv .macro .endm .end_macro .rept .endr \
        .irp .if .else .endif .exitm .section .data .bss .comm .size .include m 0 2 4 -1 0x7fffffffffffffff \" ' \\ \\a %a \
        %hi( ( ) , , = + - * / << : ; # /* */ ä \u{a0} \0 $t0 %d0 a0 lw li move.l jmp";
    let words: Vec<&str> = WORDS.split(' ').chain(["\n"; 12]).collect();
    let (mut dice, mut accepted) = (Dice::new(3), 0);
    for target in encoded_targets().cycle().take(1500) {
        let text: String =
            (0..dice.below(14)).flat_map(|_| [dice.pick(&words), dice.pick(&[" ", " ", ""])]).collect();
        let dialect = dice.below(target.isa.dialects.len()) as u8;
        accepted += usize::from(try_assemble(target, dialect, &text, Placement::Relocatable).is_ok());
    }
    assert!((50..1400).contains(&accepted), "{accepted}");
}
