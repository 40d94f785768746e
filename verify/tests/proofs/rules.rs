//! Mistakes planted in the real machines. That their own rules hold is tested through the command.

use std::path::Path;

use terrace_base::Sources;
use terrace_verify::rules::{Outcome, prove_where};

use crate::z3;

/// Adds `text` to a machine. Of the rules in it, one must fail with `expected` in its report, or
/// none if that is empty.
#[track_caller]
fn check(machine: &str, text: &str, expected: &str) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../isa/planted.isa");
    let planted = format!("isa 1 \"planted\"\nextend \"{machine}.isa\"\n{text}\n");
    let open =
        |wanted: &Path| if wanted == path { Ok(planted.clone()) } else { std::fs::read_to_string(wanted) };
    let mut sources = Sources::default();
    let model = terrace_isa_dsl::load(&path, &open, &mut sources)
        .unwrap_or_else(|error| panic!("{}", error.render(&sources, false)));
    let is_planted = |span| sources.file_of(span).is_some_and(|file| file.text() == planted);
    let outcomes = prove_where(&model, &z3(), is_planted).unwrap();
    assert!(!outcomes.is_empty());
    let failures = outcomes.iter().filter_map(|outcome| match outcome {
        Outcome::Proved => None,
        Outcome::Refuted(error) | Outcome::Undecided(error) | Outcome::Unmodelled(error) => Some(error),
    });
    let reports: Vec<String> =
        failures.map(|error| format!("{}\n{}", error.message, error.help.as_deref().unwrap_or(""))).collect();
    assert_eq!(reports.len(), usize::from(!expected.is_empty()), "{text}\n{reports:#?}");
    assert!(reports.iter().all(|report| report.contains(expected)), "{text}\n{reports:#?}");
}

#[test]
#[ignore = "needs z3 (Debian package z3)"]
fn moveq_is_not_a_byte_move() {
    check("m68k", "shorten move8(imm8(k), dreg8(d)) => moveq(k, d)", " ends as ");
}

#[test]
#[ignore = "needs z3 (Debian package z3)"]
fn addq_does_not_add_nine() {
    let up_to =
        |last: u32| format!("select add(a, k: word) if k >= 1 && k <= {last} => copy(out, a) addq32(k, out)");
    check("m68k", &up_to(8), "");
    check("m68k", &up_to(9), "wrong: `addq32` cannot take 9 for `k`");
    check("m68k", "shorten addi32(k, dst) if k >= 1 && k <= 9 => addq32((k - 1 & 7) + 1, dst)", "k = 9\n");
}

#[test]
#[ignore = "needs z3 (Debian package z3)"]
fn a_signed_comparison_is_not_unsigned() {
    check("mips", "select lt(a, b) => sltu(out, a, b)", " ends as ");
    check("m68k", "select branch(lt(a, b), target) => cmp32(b, a) bcs(target)", "wrong: the code goes on at");
}

#[test]
#[ignore = "needs z3 (Debian package z3)"]
fn a_zero_extended_immediate_is_not_signed() {
    check("mips", "select and(a, k: simm16) => andi(out, a, k[15:0])", "k = 0xffff");
    check("mips", "select add(a, k: uimm16) => addiu(out, a, signed(k, 16))", " ends as ");
    check("m68k", "select add(a, k: int16) => copy(out, a) adda16(imm16(k), out)", " ends as ");
}

#[test]
#[ignore = "needs z3 (Debian package z3)"]
fn a_select_rule_does_nothing_else() {
    let through = |register: &str| format!("select neg(a) => negu({register}, a) move(out, {register})");
    check("mips", &through("at"), "");
    for register in ["s0", "sp", "ra"] {
        check("mips", &through(register), &format!("wrong: {register} ends as"));
    }
    check("mips", "select store8(a, v) => sb(v, 0, a) sb(v, 1, a)", "wrong: the byte at");
    check("mips", "select add(a, b) => add(out, a, b)", "wrong: the code faults");
    check("mips", "select load8u(a) using t => lhu(t, 0, a) andi(out, t, 255)", "wrong: the code faults");
    check("m68k", "select rem(a, b) using q => copy(q, a) divs32(b, out, q)", "holding 0x80000000");
}

#[test]
#[ignore = "needs z3 (Debian package z3)"]
fn an_output_may_be_an_input_that_dies() {
    check("mips", "select sub(a, b) => negu(out, b) addu(out, out, a)", "");
    let pseudo = "pseudo minus(d: gpr, x: gpr, y: gpr) => negu(d, y) addu(d, d, x)";
    check("mips", &format!("{pseudo}\nselect sub(a, b) => minus(out, a, b)"), " ends as ");
}

#[test]
#[ignore = "needs z3 (Debian package z3)"]
fn every_alternative_counts() {
    let rule =
        "select xor(a, k: word) => flip(out, a, k)\npseudo flip(d: gpr, s: gpr, k: word) => xori(d, s, k)";
    check("mips", rule, "wrong: no alternative of `flip`");
    check("mips", &format!("{rule} | li(at, k) xor(d, s, at)"), "");
    check(
        "mips",
        &format!("{rule} | nor(d, s, zero) if k == -2 | li(at, k) xor(d, s, at)"),
        "k = 0xfffffffe",
    );
    let pattern = "pattern near = a => indirect32(a)\npattern near = sub(a, d: simm8) => offset16_32(a, d)";
    check(
        "m68k",
        &format!("{pattern}\nselect not(load32(m: near)) => move32(m, out) not32(out)"),
        "m = offset16_32(",
    );
}

#[test]
#[ignore = "needs z3 (Debian package z3)"]
fn a_rewrite_keeps_all_that_is_not_dead() {
    let clear = "move32(imm32(0), dreg32(d))";
    check("m68k", &format!("peephole {clear} => sub32(dreg32(d), d)"), "wrong: X ends as");
    check("m68k", &format!("peephole {clear} if dead(X) => sub32(dreg32(d), d)"), "");
    let reload = "peephole lw(r, k, base) lw(r, k, base)";
    check("mips", &format!("{reload} => lw(r, k, base)"), " ends as ");
    check("mips", &format!("{reload} if r != base => lw(r, k, base)"), "");
}

#[test]
#[ignore = "needs z3 (Debian package z3)"]
fn the_forms_of_a_branch_agree() {
    let far = |long: &str| format!("relax far(r: gpr, target: word) => bltz(r, target) | {long}");
    check("mips-linux", &far("bgez(r, next) nop() j(target)"), "");
    check("mips-linux", &far("bgtz(r, next) nop() j(target)"), "holding 0\n");
    check("mips-linux", &far("bltz(r, target) nop()"), "delay slot");
    check("mips", "relax far(target: word) => bal(target) | jal(target) nop()", "wrong: ra ends as");
    let pair = "relax one(r: gpr, to: word) => bltz(r, to)\nrelax other(r: gpr, to: word) => bgtz(r, to)";
    check("mips", &format!("{pair}\nopposite one other"), "both jump or both do not");
}

#[test]
#[ignore = "needs z3 (Debian package z3)"]
fn what_cannot_be_modelled_is_not_proved() {
    let ask = "inst ask(d: gpr) { syntax \"ask {d}\"; bits 0x3f:6 0:21 d:5; does d = get() }";
    check(
        "mips",
        &format!("{ask}\nselect mul(a, 0) => ask(out)"),
        "cannot model this rule: an instruction calls the host",
    );
}
