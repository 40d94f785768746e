//! The consistency relations hold for compiled code, and each is reported when it is broken.

use terrace::driver::{Job, Language, Watch};
use terrace::targets;
use terrace_base::Sources;
use terrace_machine::Object;
use terrace_machine::sim::{Cpu, Options, Simulator};
use terrace_passes::c0::consistency::{Checker, Outcome};
use terrace_passes::optimise::Level;

use crate::{TEXTBOOK, terrace};

const PROGRAM: &str = "typedef int* ip; typedef int[2] pair; pair a; ip p;
    int f(int n) { int twice; twice = n + n; twice = twice + 1; return twice };
    int main() { int r; a[1] = 5; p = new int*; r = f(3); return r }";
const SBASE: u32 = 0x1000_0000;
const HBASE: u32 = 0x5800_0000;
const HMAX: u32 = 0x6800_0000;

fn poke(cpu: &mut Cpu<'_>, address: u32, value: u32) {
    cpu.memory.write(address, value.to_le_bytes()).unwrap();
}

/// Corrupts the machine in the middle of `f`. The report starts with `relation` and holds `details`.
#[track_caller]
fn check(corrupt: impl Fn(&mut Cpu<'_>), relation: &str, details: &str) {
    let (target, mut sources) = (targets::find("mips-c0").unwrap(), Sources::default());
    let file = sources.add("test.c0", PROGRAM);
    let job = Job::new(target, Level::O0, None).unwrap().standalone().for_consistency();
    let objects: Vec<Object> =
        job.compile(&[(file, Language::C0)], &mut Watch::default()).unwrap().into_items().unwrap();
    let mut program = Language::C0.parse(file);
    program.run(&Language::C0.checks(), &job.context, None);
    let (items, mut output) = (program.into_items().unwrap(), Vec::new());
    let mut simulator = Simulator::new(target, &objects[0], &mut output, Options { compiled: true });
    let mut checker = Checker::new(&items, target.isa, &objects[0], &mut simulator, 10_000).unwrap();
    (0..4).try_for_each(|_| checker.step()).unwrap();
    corrupt(&mut checker.simulator.cpu);
    let Err(Outcome::Inconsistent(error)) = checker.check() else { panic!("{relation} was not reported") };
    assert!(
        error.message.starts_with(&format!("{relation} fails")) && error.message.contains(details),
        "{}",
        error.message
    );
    assert_eq!(sources.position(error.span).unwrap().line, 2);
}

#[test]
fn a_wrong_value_breaks_e_consis() {
    check(|cpu| poke(cpu, SBASE + 4, 6), "e-consis", "`a[1]` is 5 in C0, but 6");
    check(|cpu| poke(cpu, cpu.registers[30] + 4, 0), "e-consis", "`twice` is 6 in C0, but 0");
    check(|cpu| cpu.memory.write(HBASE + 1, [1]).unwrap(), "e-consis", "`heap[0]` is 0 in C0, but 256");
}

#[test]
fn a_wrong_pointer_breaks_p_consis() {
    check(|cpu| poke(cpu, SBASE + 8, 0), "p-consis", "`p` is 0x58000000 in C0, but null");
}

#[test]
fn a_wrong_pc_breaks_c_consis() {
    check(|cpu| cpu.pc += 4, "c-consis", "pc should be");
}

#[test]
fn a_wrong_header_breaks_r_consis() {
    check(|cpu| poke(cpu, cpu.registers[30] - 8, 0), "r-consis", "the return address of frame 1 (`f`)");
    check(|cpu| poke(cpu, cpu.registers[30] - 4, 0), "r-consis", "the previous base");
}

#[test]
fn changed_code_breaks_pi_consis() {
    check(|cpu| poke(cpu, cpu.pc, u32::MAX), "pi-consis", "the code at");
}

#[test]
fn a_wrong_heap_or_frame_register_breaks_hsp_consis() {
    check(|cpu| cpu.registers[29] += 4, "hsp-consis", "r29 should be 0x58000004");
    check(|cpu| cpu.registers[30] += 4, "hsp-consis", "r30");
}

#[test]
fn leaving_a_region_breaks_limits() {
    check(|cpu| cpu.registers[29] = HMAX, "limits", "hmax");
    check(|cpu| cpu.registers[30] = HBASE - 16, "limits", "hbase");
}

#[test]
fn a_wrong_register_for_the_globals_is_reported() {
    check(|cpu| cpu.registers[28] = 0, "r28", "should be 0x10000000");
}

#[test]
fn the_command_counts_the_statements() {
    for (text, count, status) in [
        (PROGRAM, 7, 7),
        ("void main() { if true { if false { } else { } }; while 0 { } }", 4, 0),
        ("int main() { int i; while i < 2 { i = i + 1 }; return 1 / (i - 2) }", 5, 125),
        ("typedef int* ip; ip p; void f() { int i; p = i& }; void main() { f(); f() }", 7, 0),
    ] {
        let outcome = terrace(&["run", TEXTBOOK, "-O2", "--check-consistency"], "test.c0", text);
        assert!(
            outcome.stderr.contains(&format!("each of {count} statements")),
            "{text}: {}",
            outcome.stderr
        );
        assert_eq!(outcome.status, status, "{text}");
    }
    assert_eq!(
        terrace(
            &["run", TEXTBOOK, "--check-consistency", "--max-steps=99"],
            "test.c0",
            "void main() { while 1 { } }"
        )
        .status,
        125
    );
    assert_eq!(terrace(&["run", "--check-consistency"], "test.c0", PROGRAM).status, 2);
}

#[test]
fn random_programs_are_consistent() {
    for seed in 0..8 {
        let text = terrace_testgen::generate(terrace_testgen::Language::C0, seed);
        let stderr = terrace(&["run", TEXTBOOK, "--check-consistency", "--stats"], "test.c0", &text).stderr;
        assert!(stderr.starts_with("consistent") && stderr.contains("\nresult="), "seed {seed}: {stderr}");
    }
}
