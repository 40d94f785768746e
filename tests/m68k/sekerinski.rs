//! Sekerinski's syntax: the code that it stands for, and what it refuses.

use crate::support::{TERRACE, hex};
use crate::with_source;

const ASSEMBLE: &str = "as --target=m68k --syntax=sekerinski --emit=bin -o - test.s";

fn check(source: &str, code: &str) {
    assert_eq!(hex(&with_source(source).succeed(TERRACE, ASSEMBLE)), code.replace(' ', ""), "{source:.200}");
}

fn check_error(source: &str, line: usize, message: &str) {
    let output = with_source(source).output(TERRACE, ASSEMBLE);
    let error = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(1), "{source}");
    assert_eq!(
        error.split("test.s:").nth(1).and_then(|place| place.split(':').next()),
        Some(&*line.to_string())
    );
    assert!(error.contains(message), "{source}\n{error}");
}

#[test]
fn the_ten_addressing_modes() {
    check("movel d1,d2\nmovel a3,d2", "2401 240b");
    check("movel (a1),(a2)+\nmoveb (a7)+,(a7-)", "24d1 1f1f");
    check("tstw (a4,0)\ntstw (a4,-32768)\ntstw (a4,32768)", "4a6c0000 4a6c8000 4a74017000008000");
    check("pea (a0,-128,d3*8)\npea (a0,128,a3*1)", "48703e80 4870b9200080");
    check("pea (a0,70000,d0*2)", "48700b3000011170");
    check("clrw 16\ncmpw #-2,d0", "427900000010 b07cfffe");
    check("here: cmpiw #7,here", "0c7a0007fffc");
}

#[test]
fn quick_forms() {
    check("addil #8,d0\nsubib #1,(a0)\naddiw #9,d0", "5080 5310 06400009");
    check("addaw #3,a1\nsubal #8,a7\naddal #0,a1", "5649 518f d3fc00000000");
    check(
        "movel #127,d3\nmovel #128,d3\nmovew #1,d3\nmovel #1,a3",
        "767f 263c00000080 363c0001 267c00000001",
    );
    check("adddl #1,d0", "d0bc00000001");
}

#[test]
fn odd_names_and_operands() {
    check("moveregeal #3,(a7-)\nmoveearegw (a7)+,#32768", "48e70003 4c9f8000");
    check("divls d1,d2:d3\nlink a6,#-32769", "4c413802 480effff7fff");
    check("datab #-1\ndatab #255\ndataw #65535\ndatal #-2", "ffff 00ff ffff fffffffe");
    check("dataw #010 ; ten, /* not eight", "000a");
}

#[test]
fn only_keywords_are_reserved() {
    check("var sp:2\nvar X:2\nvar D0:2\nclrw X\nclrw sp\nclrw D0", "427900020002 427900020000 427900020004");
    check("Rts:\nnop: bra nop\nbra Rts", "60fe 60fc");
}

#[test]
fn variables_lie_after_the_text() {
    check("var a:1\nrts\nvar b:4\nmovel b,a", "4e75 23f9 00020001 00020000");
    let long = "datal #0\n".repeat(0x8000);
    check(&format!("var a:4\nclrl a\n{long}"), &format!("42b900040000{}", "0".repeat(0x40000)));
}

#[test]
fn a_far_label_gets_a_long_displacement() {
    let long = "datal #0\n".repeat(0x2000);
    check(&format!("lea far,a0\n{long}far:"), &format!("41fb017000008006{}", "0".repeat(0x10000)));
}

#[test]
fn mistakes_are_located() {
    check_error("rts\naddb a0,(a1)", 2, "`addb` accepts");
    check_error("adddb a0,d1", 1, "`adddb` accepts");
    check_error("moveb d0,a0", 1, "`moveb` accepts");
    check_error("tstl a0", 1, "`tstl` accepts");
    check_error("code: rts\n\nmovel d0,code", 3, "variable");
    check_error("clrl late\nvar late:4", 1, "variable");
    check_error("movel late,d0\nvar late:4", 1, "before");
    check_error("var x:4\nbra x", 2, "label");
    check_error("bra 100", 1, "label");
    check_error("var x:4\nx: rts", 2, "defined twice");
    check_error("var x:-4", 1, "negative");
    check_error("d0: rts", 1, "keyword");
    check_error("var rts:4", 1, "keyword");
    check_error("moveb #256,d0", 1, "out of range");
    check_error("movew #4294967295,d0", 1, "out of range");
    check_error("movel #4294967296,d0", 1, "32 bits");
    check_error("datab #-129", 1, "out of range");
    check_error("asrib #0,d0", 1, "out of range");
    check_error("movel #0x10,d0", 1, "not a number");
    check_error("movel #1+1,d0", 1, "does not take `#1+1`");
    check_error("RTZ", 1, "unknown instruction");
    check_error("moveq #1,d0", 1, "unknown instruction");
    check_error(".text", 1, "expected an instruction");
}

#[test]
fn upper_case_is_a_keyword_unless_the_program_defines_it() {
    check("VAR n:2\nMOVEL D1,D2\nCLRW n\nRTS\nDATAW #7", "2401 427900020000 4e75 0007");
    check("bra D0\nRTS: rts\nD0: MOVEL D1,d0", "6002 4e75 2001");
}
