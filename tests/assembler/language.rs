//! Expressions, directives and macros: each text gives the same bytes as a plainer one.

use crate::support::{assemble, hex, target};

#[track_caller]
fn check(name: &str, cases: &[(&str, &str)]) {
    let contents = |text: &str| {
        assemble(target(name), text)
            .sections
            .map(|section| (section.address, section.size, hex(&section.bytes)))
    };
    for (text, plain) in cases {
        assert_eq!(contents(text), contents(plain), "{text}");
    }
}

#[test]
fn expressions() {
    check(
        "mips-linux",
        &[
            (
                ".byte 1 + 2 * 3, 1 + 2 << 1, 4 + 1 & 3, 7 % 4, -7 / 2, ~1, !5, 6 ^ 3",
                ".byte 7, 5, 5, 3, 253, 254, 0, 5",
            ),
            (".byte 1 < 2, 2 == 3, 1 && 2, 0 || 0, 1 <> 2", ".byte 255, 0, 1, 0, 255"),
            (
                ".byte 0x1F, 017, 0b101, 'a', 'b, '\\n', '#', ';', '\"' # c",
                ".byte 31, 15, 5, 97, 98, 10, 35, 59, 34",
            ),
            ("a = 2\n.byte a\na = a + 1\n.byte a, b\n.set b, 9", ".byte 2, 3, 9"),
            ("a: .byte (b - a) * 2, . - a\nb:", ".byte 4, 1"),
            (".data\ns: .ascii \"abc\"\nn = . - s\n.space n, 1", ".data\n.byte 97, 98, 99, 1, 1, 1"),
            ("1: b 1f\n1: b 1b\nb 1f\n1:", "b x\nx: b x\nb y\ny:"),
            (
                "lui $2, %hi(0x12348000)\naddiu $2, $2, %lo(0x12348000)",
                "lui $2, 0x1235\naddiu $2, $2, -32768",
            ),
            ("wide = 1 << 40\n.quad wide\n.byte wide >> 40", ".word 0, 256\n.byte 1"),
        ],
    );
}

#[test]
fn layout_of_the_text() {
    check(
        "mips-linux",
        &[
            ("ADDU $V0, $A0, $4 ; nop /* a\n\"b */ nop # /* c", "addu $2,$4,$4\nnop\nnop"),
            ("\u{a0}nop\u{a0}", "nop"),
            ("nop\n.asciz \"\u{a0}/*\\101\\x42\"", "nop\n.byte 0xc2, 0xa0, '/', '*', 65, 66, 0"),
            ("jr $ra\nb .\nnop", ".set noreorder\njr $ra\nnop\nx: b x\nnop\nnop"),
            (".set push\n.set noreorder\njr $ra\n.set pop\njr $ra", ".set noreorder\njr $ra\njr $ra\nnop"),
        ],
    );
}

#[test]
fn sections_and_padding() {
    check(
        "mips-linux",
        &[
            (
                ".section .data.x\n.byte 1\n.section .comment\n.byte 2\n.previous\n.byte 3",
                ".data\n.byte 1, 3",
            ),
            (".pushsection t, \"a\"\n.byte 1\n.popsection\nnop", "nop\n.rodata\n.byte 1"),
            (
                ".data\n.byte 1\n.balign 4, 9\n.org 6, 8\n.fill 2, 2, 7",
                ".data\n.byte 1, 9, 9, 9, 8, 8, 7, 0, 7, 0",
            ),
            (".comm a, 3\n.lcomm b, 4\n.word b", ".word b\n.bss\n.space 4\nb: .space 4"),
            (".float 1.5\n.float -2e0\n.double 1", ".word 0x3fc00000, 0xc0000000, 0, 0x3ff00000"),
        ],
    );
}

#[test]
fn macros_and_conditions() {
    check(
        "mips-linux",
        &[
            (".rept 2\n.rept 2\n.byte 1\n.endr\n.byte 2\n.endr", ".byte 1, 1, 2, 1, 1, 2"),
            (".irp r, 4, 5\nmove $2, $\\r\n.endr", "move $2, $4\nmove $2, $5"),
            (
                ".macro m a, b=7\n.byte \\a, \\b, \\a\\()0\n.endm\nm 1\nm 2 3\nm b=1, a=4",
                ".byte 1,7,10,2,3,20,4,1,40",
            ),
            (".macro m n\n.if \\n == 0\n.exitm\n.endif\n.byte \\n\nm \\n - 1\n.endm\nm 3", ".byte 3, 2, 1"),
            (".macro m all:vararg\nx\\@: .byte \\all\n.endm\nm 1, 2\nm 3", ".byte 1, 2, 3"),
            (".if 0\n.if 1\nbad\n.else\n.endif\n.elseif 2\n.byte 1\n.else\nbad\n.endif", ".byte 1"),
            (
                "a:\n.ifdef a\n.byte 1\n.endif\n.ifndef b\n.byte 2\n.endif\n.ifnc x,x\nbad\n.endif",
                ".byte 1, 2",
            ),
            (".include \"lib/seven.s\"\n.incbin \"lib/eight.s\", 1, 2", ".byte 8, 'b', 'y'"),
        ],
    );
}

#[test]
fn large_files_give_the_same_bytes_on_any_number_of_threads() {
    let body = format!("jr $ra\nlw $2, x #{:1000}\n", "").repeat(300);
    for (before, after) in [
        ("", ""),
        (".set noreorder", ""),
        ("# not noreorder", ""),
        ("k = 1", "li $2, k"),
        (".data\na: .word 0\nb:\n.text", "li $2, b - a"),
        (".macro nop\n.endm", "nop"),
        (".data\n.text", ".previous\nnop"),
        (".data\n.byte 1\n.text", ".data\na: .byte 2\n.balign 4\nb: .word b - a"),
        ("/*", "*/"),
    ] {
        let [one, two] = [1, 2].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| {
                assemble(target("mips-linux"), &format!("x:\n{before}\n{body}{after}"))
                    .sections
                    .map(|section| section.bytes)
            })
        });
        assert!(one == two, "{before}");
    }
}

#[test]
fn programs_for_mars_and_spim() {
    check(
        "mips",
        &[
            (
                "addi $t0 $t1 -1\nlw $t0 4 ($sp)\n.word 1 -2, 3 - 4",
                "addi $8,$9,-1\nlw $8,4($29)\n.word 1, -2, -1",
            ),
            (".data\n.word 7:2\n 1, 2,\n 0:2\nx:\n x", ".data\n.word 7, 7, 1, 2, 0, 0\nx: .word x"),
            (".data\n.byte 1\nx:\n.word x", ".data\n.byte 1, 0, 0, 0\n.word 0x10010004"),
            (".data\n.align 0\n.byte 1\n.half 2\n.asciiz \"a\"", ".data\n.byte 1, 2, 0, 97, 0"),
            (
                ".data 0x10000000\nx: .word x\n.data 0x10000008\n.byte 1",
                ".data 0x10000000\n.word 0x10000000, 0\n.byte 1",
            ),
            (".eqv N 4\n.eqv R $t0\nli R, N\n.ascii \"N\"", "li $t0, 4\n.byte 'N'"),
            (".extern x 8\nla $t0, x", "la $t0, x\n.bss\nx: .space 8"),
            ("lw $t0, x+4($t1)\n.data\nx:", "lui $at, 0x1001\naddu $at, $at, $t1\nlw $t0, 4($at)"),
            (
                ".macro say (%s)\n.data\nt: .asciiz %s\n.text\nla $a0, t\n.end_macro\nsay(\"a, b\")\nsay \"t\"",
                "la $a0, a\nla $a0, b\n.data\na: .asciiz \"a, b\"\nb: .asciiz \"t\"",
            ),
            (".macro m\nnop\n.end_macro\n.macro m(%r)\njr %r\n.end_macro\nm()\nm($ra)", "nop\njr $ra"),
        ],
    );
}
