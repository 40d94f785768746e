//! The instructions, assembly and calling convention of the textbook machine.

use std::collections::BTreeSet;

use terrace::targets;

use crate::support::{Folder, Tools};
use crate::{TEXTBOOK, terrace, terrace_in};

/// The sheet's spelling, and the same instruction for GNU as.
const INSTRUCTIONS: [(&str, &str); 12] = [
    ("lw 2 1 -4", "lw $2, -4($1)"),
    ("sb 3 30 8", "sb $3, 8($30)"),
    ("sltui 1 2 3", "sltiu $1, $2, 3"),
    ("lui 4 65535", "lui $4, 65535"),
    ("srav 1 2 3", "srav $1, $2, $3"),
    ("sll 1 2 3", "sll $1, $2, 3"),
    ("nor 1 2 3", "nor $1, $2, $3"),
    ("jalr 31 5", "jalr $31, $5"),
    ("sysc", "syscall"),
    ("movg2s 3 7", "mtc0 $7, $3"),
    ("movs2g 3 7", "mfc0 $7, $3"),
    ("eret", "eret"),
];

fn words(bytes: &[u8]) -> Vec<u32> {
    bytes.as_chunks().0.iter().map(|word| u32::from_le_bytes(*word)).collect()
}

fn assembled(text: &str) -> Result<Vec<u32>, String> {
    let folder = Folder::with(&[]);
    let outcome = terrace_in(&folder, &["as", TEXTBOOK, "--emit=bin", "-o", "out"], "test.s", text);
    std::fs::read(folder.path("out")).map(|bytes| words(&bytes)).map_err(|_| outcome.stderr)
}

#[test]
fn it_has_the_sheets_instructions_and_no_others() {
    let sheet = "lb lh lw lbu lhu sb sh sw addi addiu slti sltui andi ori xori lui bltz bgez beq bne blez bgtz j jal \
                 sll srl sra sllv srlv srav add addu sub subu and or xor nor slt sltu jr jalr sysc eret movg2s movs2g";
    let forms = targets::find("mips-c0").unwrap().isa.forms.iter();
    let written: BTreeSet<&str> = forms.filter_map(|form| Some(form.syntaxes.first()?.mnemonic)).collect();
    assert_eq!(written, sheet.split_whitespace().collect());
    for refused in ["mul 1 2 3", "addi 1 2 40000", "li 1 2", "beq 1 2 32768"] {
        assert!(assembled(refused).unwrap_err().contains("test.s:1:"), "{refused}");
    }
}

#[test]
fn a_branch_counts_from_itself() {
    let expected = [0x1022_0000, 0x1400_ffff, 0x1c60_0002, 0x0460_fffd, 0x0800_0005];
    assert_eq!(
        assembled("top: beq 1 2 top\nbne 0 0 top\nbgtz 3 end\nbltz 3 -3\nend: j 5").unwrap(),
        expected
    );
}

#[test]
#[ignore = "needs GNU as for MIPS (Debian package binutils-mipsel-linux-gnu)"]
fn its_encodings_are_those_of_mips32() {
    let (sheet, gnu): (Vec<&str>, Vec<&str>) = INSTRUCTIONS.into_iter().unzip();
    let tools = Tools::of(targets::find("mips-linux").unwrap());
    tools.folder.write("a.s", format!(".set noreorder\n.set noat\n{}\n", gnu.join("\n")));
    tools.gnu("as", "a.s -o a.o");
    tools.gnu("objcopy", "-O binary -j .text a.o a.bin");
    assert_eq!(assembled(&sheet.join("\n")).unwrap(), words(&tools.folder.bytes("a.bin")));
}

#[test]
fn an_executable_does_not_hold_the_gap_between_constants_and_globals() {
    let folder = Folder::with(&[]);
    terrace_in(
        &folder,
        &[TEXTBOOK, "--emit=exe", "-o", "out"],
        "a.mc",
        "int g = 3; char *s = \"ab\"; int main() { return g + s[1]; }",
    );
    assert!(std::fs::metadata(folder.path("out")).unwrap().len() < 50_000);
    assert!(folder.terrace("run --stats out").stderr.contains("result=101 "));
}

#[test]
fn its_own_assembly_runs() {
    let text =
        "int a0; int add(int sp) { return sp * a0 }; int main() { int r; a0 = 6; r = add(7); return r }";
    let assembly = terrace(&[TEXTBOOK, "-O0", "--runtime"], "test.c0", text).stdout;
    assert_eq!(terrace(&["run", TEXTBOOK], "test.s", &assembly).status, 42, "{assembly}");
}

#[test]
fn globals_start_at_sbase_and_take_a_word_each() {
    let text =
        "typedef bool* bp; char c; bool b; bp p; bp q; void main() { p = b&; q = new bool*; q = new bool* }";
    assert!(
        terrace(&["run", TEXTBOOK, "--globals"], "test.c0", text)
            .stdout
            .ends_with("p = 0x10000004\nq = 0x58000004\n")
    );
}

#[test]
fn frames_take_many_arguments_and_large_variables() {
    let text = "int f(int a, int b, int c, int d, int e, int g) { int big[20000]; big[19999] = e; \
                return a ? f(a - 1, b, c, d, g, e) + big[19999] * b : c / d; } \
                int main() { int (*p)(int, int, int, int, int, int) = f; return p(3, 2, 50, 7, 5, 6); }";
    for level in ["-O0", "-O2"] {
        assert_eq!(terrace(&["run", TEXTBOOK, level], "test.mc", text).status, 39, "{level}");
    }
}
