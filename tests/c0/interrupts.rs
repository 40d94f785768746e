//! Each interrupt of the textbook machine: its cause, `epc`, masking and priority.

use crate::{TEXTBOOK, terrace};

const ILL: u32 = 1 << 1;
const MAL: u32 = 1 << 2;
const PFF: u32 = 1 << 3;
const PFLS: u32 = 1 << 4;
const SYSC: u32 = 1 << 5;
const OVF: u32 = 1 << 6;
const IO: u32 = 1 << 7;

/// The number of the user's first instruction.
const FIRST: u32 = 13;

/// Enters `user` at the virtual address 0 with this `sr`, and halts at the next interrupt. Page 1
/// is not valid, page 2 is the kernel's, and there is no page 3. Register 9 holds 2^31.
fn kernel(sr: u32, user: &str) -> String {
    format!(
        "movs2g eca 1\n andi 1 1 1\n beq 1 0 0\n addiu 1 0 table\n movg2s pto 1\n addiu 1 0 3\n movg2s ptl 1\n\
         addiu 1 0 {sr}\n movg2s esr 1\n lui 9 0x8000\n movg2s epc 0\n eret\n\
         table: .word user + 0x800, 0x1000, 0x800, 0x800\n .org 0x1000\n user: {user}\n beq 0 0 0\n"
    )
}

#[track_caller]
fn check_registers(text: &str, flags: &[&str], expected: &[(&str, u32)]) {
    let outcome =
        terrace(&[&["run", TEXTBOOK, "--bare", "--max-steps=1000"], flags].concat(), "test.s", text);
    assert_eq!(outcome.status, 0, "{}", outcome.stderr);
    let value = |name: &str| {
        let digits = outcome.stdout.lines().find_map(|line| line.strip_prefix(&format!("{name} = 0x")));
        digits.map_or(0, |digits| u32::from_str_radix(digits, 16).unwrap())
    };
    assert_eq!(expected.iter().map(|&(name, _)| (name, value(name))).collect::<Vec<_>>(), expected, "{text}");
}

/// `io` is the user's instruction, from 0, during which input arrives.
#[track_caller]
fn check(sr: u32, user: &str, io: Option<u32>, expected: &[(&str, u32)]) {
    let flag = io.map(|step| format!("--io-at={}", FIRST + step));
    check_registers(&kernel(sr, user), flag.as_deref().as_slice(), expected);
}

#[test]
fn a_machine_starts_with_a_reset() {
    check_registers("j 0", &[], &[("eca", 1), ("epc", 0), ("sr", 0), ("mode", 0), ("pc", 0)]);
    check_registers("j 0", &["--io-at=1"], &[("eca", 1)]);
}

#[test]
fn an_interrupt_saves_the_status_and_eret_restores_it() {
    check(OVF, "sysc", None, &[("esr", OVF), ("sr", 0), ("mode", 0), ("pc", 8)]);
    check(OVF, "", None, &[("eca", 1), ("sr", OVF), ("mode", 1), ("pc", 0)]);
}

#[test]
fn an_illegal_instruction_aborts() {
    for user in [".word 0xffffffff", ".word 0x00220018", "eret", "movg2s pto 0", "movs2g ptl 2"] {
        check(0, user, None, &[("eca", ILL), ("epc", 4), ("r2", 0), ("ptl", 3)]);
    }
    check(IO, "movs2g ptl 2", Some(0), &[("eca", ILL | IO), ("epc", 4), ("r2", 0)]);
}

#[test]
fn a_misaligned_access_aborts() {
    check(0, "lw 2 0 2", None, &[("eca", MAL), ("epc", 4), ("edata", 2), ("r2", 0)]);
    check(0, "sh 9 0 1", None, &[("eca", MAL), ("edata", 1)]);
    check(0, "addiu 2 0 6\n jr 2", None, &[("eca", MAL), ("epc", 10), ("edata", 6)]);
    check_registers("movs2g eca 1\n andi 1 1 1\n beq 1 0 0\n lh 2 0 1", &[], &[("eca", MAL), ("epc", 16)]);
    // It comes before the page fault, so the access is not repeated.
    check(IO, "lw 2 0 0x1001", Some(0), &[("eca", MAL | PFLS | IO), ("epc", 4)]);
}

#[test]
fn a_page_fault_on_fetch_repeats() {
    check(0, "j 0x400", None, &[("eca", PFF), ("epc", 0x1000), ("edata", 0x1000)]);
    check(IO, "j 0xc00", Some(1), &[("eca", PFF | IO), ("epc", 0x3000)]);
}

#[test]
fn a_page_fault_on_load_or_store_repeats() {
    check(0, "addiu 2 0 7\n lw 2 0 0x1004", None, &[("eca", PFLS), ("epc", 4), ("edata", 0x1004), ("r2", 7)]);
    check(0, "sb 2 9 1", None, &[("eca", PFLS), ("epc", 0), ("edata", 0x8000_0001)]);
    check(IO, "sw 2 0 0x3000", Some(0), &[("eca", PFLS | IO), ("epc", 0)]);
}

#[test]
fn user_addresses_are_translated() {
    check(
        0,
        "lw 2 0 0x2030\n sw 9 0 0x100\n lbu 3 0 0x103",
        None,
        &[("eca", 1), ("r2", 0x1800), ("r3", 0x80)],
    );
}

#[test]
fn a_system_call_continues() {
    check(0, "sysc", None, &[("eca", SYSC), ("epc", 4)]);
    check(IO, "sysc", Some(0), &[("eca", SYSC | IO), ("epc", 4)]);
}

#[test]
fn an_overflow_continues_unless_it_is_masked() {
    for (user, result) in [("addi 2 9 -1", i32::MAX as u32), ("sub 2 0 9", 1 << 31), ("add 2 9 9", 0)] {
        check(OVF, user, None, &[("eca", OVF), ("epc", 4), ("r2", result)]);
        check(IO, user, None, &[("eca", 1), ("mode", 1), ("r2", result)]);
    }
    check(OVF, "addiu 2 9 -1", None, &[("eca", 1)]);
    check(OVF | IO, "add 2 9 9", Some(0), &[("eca", OVF | IO), ("epc", 4)]);
    check(IO, "add 2 9 9", Some(0), &[("eca", IO), ("epc", 4)]);
}

#[test]
fn input_continues_unless_it_is_masked() {
    check(IO, "addiu 2 0 7", Some(0), &[("eca", IO), ("epc", 4), ("r2", 7)]);
    check(IO, "beq 0 0 9", Some(0), &[("eca", IO), ("epc", 36)]);
    check(OVF, "sysc", Some(0), &[("eca", SYSC)]);
}

#[test]
fn the_example_kernel_serves_its_user() {
    let counts = [("r20", 4), ("r21", 3), ("r22", 1), ("r23", 1), ("r2", 6)];
    check_registers(include_str!("../../examples/kernel.s"), &["--io-at=15"], &counts);
}

#[test]
fn only_a_machine_with_interrupts_runs_bare() {
    assert_eq!(terrace(&["run", "--bare"], "test.s", "nop").status, 2);
    assert_eq!(terrace(&["run", "--bare", TEXTBOOK], "test.c0", "void main() {}").status, 2);
}
