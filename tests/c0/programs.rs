//! Compiled programs agree with the interpreter, show their globals, and stop at what is undefined.

use terrace::targets;
use terrace_base::Sources;
use terrace_passes::c0::interpret::{End, Interpreter};
use terrace_passes::{Context, c0, pipeline};
use terrace_testgen::{Language, c0_as_c, generate};

use crate::support::{Folder, Tools};
use crate::{TEXTBOOK, terrace, terrace_in};

/// Each fault is on line 2.
const FAULTS: [(&str, &str); 5] = [
    ("typedef int[4] row; row a; int main() { int i; i = -1;\nreturn a[i] }", "array index out of range"),
    ("typedef int* ip; int main() { ip p;\np* = 1;\nreturn 0 }", "null pointer dereference"),
    ("int z; int main() { int unused;\nunused = 1 / z;\nreturn 0 }", "division by zero"),
    ("int f(int n) {\nn = f(n + 1);\nreturn n }; int main() { int r; r = f(0); return r }", "stack overflow"),
    (
        "typedef int[9000] row; typedef row* rp; void main() { rp p; while 1 {\np = new row* } }",
        "the heap is full",
    ),
];

/// Clearing these frames takes the simulator too long.
const LARGE_FRAMES: (&str, &str) =
    ("typedef int[9000] row; void f() { row r;\nf() };\nvoid main() { f() }", "stack overflow");

/// The optimiser moves the array of `h` into the frame of `f`.
const INLINED_FRAMES: (&str, &str) = (
    "typedef int[60] row; int g; int k; int h(int n) { row r; r[g] = n; return r[k] }; \
     int f(int n) { int x; int y; k = n - n / 7 * 7; g = k / 2; x = h(n);\ny = f(n + 1); return x / (y + 1) + n }; \
     void main() { f(0) }",
    "stack overflow",
);

fn report(message: &str) -> String {
    format!("error: {message}\n --> test.c0:2\n")
}

fn settings() -> impl Iterator<Item = [String; 2]> {
    targets::ALL.iter().flat_map(|target| {
        ["-O0", "-O2"].map(|level| [format!("--target={}", target.isa.name), level.into()])
    })
}

fn interpreted(text: &str) -> i32 {
    let mut program = c0::parse(Sources::default().add("test.c0", text));
    program.run(&pipeline::c0_checks(), &Context::default(), None);
    match Interpreter::new(&program.into_items().unwrap()).unwrap().run() {
        End::Result(result) => result,
        fault => panic!("{fault:?}"),
    }
}

#[test]
fn random_programs_give_the_interpreters_result_on_every_target() {
    for seed in 0..4 {
        let text = generate(Language::C0, seed);
        let expected = format!("result={} ", interpreted(&text));
        for [target, level] in settings() {
            let outcome = terrace(&["run", "--stats", &target, &level], "test.c0", &text);
            assert!(
                outcome.stderr.starts_with(&expected),
                "seed {seed} {target} {level}: {}",
                outcome.stderr
            );
        }
    }
}

#[test]
#[ignore = "needs gcc (Debian package gcc)"]
fn the_interpreter_agrees_with_gcc() {
    let folder = Folder::with(&[]);
    for seed in 0..20 {
        let wrapper = "#undef main\n#include <stdio.h>\nint main(void) { printf(\"%d\", (int)c0_main()); }";
        folder.write("a.c", format!("#define main c0_main\n{}\n{wrapper}", c0_as_c(seed)));
        folder.succeed("gcc", "-w -fwrapv a.c");
        let outcome = folder.call("./a.out", &[], "");
        assert_eq!(outcome.stdout, interpreted(&generate(Language::C0, seed)).to_string(), "seed {seed}");
    }
}

#[test]
fn a_fault_names_its_line_and_gives_no_result() {
    for (text, message) in FAULTS {
        for [target, level] in settings() {
            let outcome = terrace(&["run", "--stats", &target, &level], "test.c0", text);
            let expected = report(message);
            if (&*target, message) == ("--target=cma", "stack overflow") {
                // The machine itself notices, so the message also has a column and an excerpt.
                assert!(
                    outcome.status == 125 && outcome.stderr.starts_with(&format!("{}:", expected.trim_end()))
                );
                continue;
            }
            assert_eq!((outcome.status, outcome.stderr), (125, expected), "{target} {level}");
        }
    }
    assert!(
        terrace(&["run", "--stats"], "test.c0", "int main() { return 125 }")
            .stderr
            .starts_with("result=125 ")
    );
}

#[test]
#[ignore = "needs qemu (Debian package qemu-user)"]
fn a_fault_reads_the_same_under_linux() {
    for tools in Tools::all() {
        let target = format!("--target={}", tools.target.isa.name);
        for (text, message) in FAULTS.into_iter().chain([LARGE_FRAMES, INLINED_FRAMES]) {
            for level in ["-O0", "-O2"] {
                terrace_in(&tools.folder, &[&target, level, "--emit=exe", "-o", "exe"], "test.c0", text)
                    .succeeds();
                let output = tools.qemu("exe");
                let found = (output.status.code(), String::from_utf8(output.stderr).unwrap());
                assert_eq!(found, (Some(125), report(message)), "{target} {level}");
            }
        }
    }
}

#[test]
fn assembly_brings_the_helpers_that_it_needs() {
    let (text, message) = FAULTS[2];
    for [target, level] in settings().filter(|[target, _]| target != "--target=cma") {
        let assembly = terrace(&[&target, &level], "test.c0", text).stdout;
        let mut helpers = assembly.split([' ', '\t', '\n', ',', '(']).filter(|word| word.starts_with("__"));
        assert!(
            assembly.contains("__fail_at.copy:") && helpers.all(|name| name.contains(".copy")),
            "{assembly}"
        );
        // Only the start-up code gives this machine a stack.
        if target == TEXTBOOK {
            continue;
        }
        let outcome = terrace(&["run", "--stats", &target], "test.s", &assembly);
        let expected = report(message);
        assert_eq!((outcome.status, outcome.stderr), (125, expected), "{target} {level}");
    }
}

#[test]
#[ignore = "needs SPIM (Debian package spim)"]
fn a_fault_reads_the_same_in_spim() {
    let folder = Folder::with(&[]);
    for (text, message) in &FAULTS[..3] {
        terrace_in(&folder, &["-c"], "test.c0", text).succeeds();
        let outcome = folder.call("spim", &["-file", "test.s"], "");
        assert_eq!((outcome.status, outcome.stderr), (125, report(message)));
    }
}

#[test]
fn the_checks_can_be_left_out() {
    let text = "typedef int[2] pair; typedef struct {pair p; int next} s; s v; int main() { int i; i = 2; v.next = 7; return v.p[i] }";
    assert_eq!(terrace(&["run", "-O0"], "test.c0", text).status, 125);
    assert_eq!(terrace(&["run", "-O0", "--no-checks"], "test.c0", text).status, 7);
}

#[test]
fn the_textbook_machine_checks_its_limits_by_itself() {
    let recursion = (
        "test.mc",
        "int main() { int large[99999]; large[0] = 1;\nreturn main() + large[0]; }",
        "stack overflow",
    );
    for (name, text, message) in [recursion, ("test.c0", FAULTS[4].0, FAULTS[4].1)] {
        let outcome = terrace(&["run", "-O0", "--no-checks", TEXTBOOK], name, text);
        assert!(
            outcome.stderr.starts_with(&format!("error: {message}\n --> {name}:2:")),
            "{}",
            outcome.stderr
        );
    }
}

#[test]
fn globals_are_shown_in_order_at_every_level() {
    let c0 = "typedef int* ip; typedef struct {bool ok; char c} s; typedef s[2] row; int unused; row q; uint u; ip p;
              void main() { q[1].ok = 1; q[0].c = 'x'; u = 0 - 1; u = u - 1 }";
    let c0_lines = "unused = 0\nq[0].ok = false\nq[0].c = 'x'\nq[1].ok = true\nq[1].c = '\\0'\nu = 4294967294\np = null\n";
    let c = "char c = 'x'; struct { char a; int b[2]; } s; int *p; int main() { s.b[1] = -41; s.a = 10; print_char(33); }";
    let c_lines = "!c = 'x'\ns.a = '\\n'\ns.b[0] = 0\ns.b[1] = -41\np = null\n";
    for [target, level] in settings() {
        assert_eq!(
            terrace(&["run", "--globals", &target, &level], "test.c0", c0).stdout,
            c0_lines,
            "{target} {level}"
        );
        let c = format!("void print_char(char c); {c}");
        assert_eq!(
            terrace(&["run", "--globals", &target, &level], "test.mc", &c).stdout,
            c_lines,
            "{target} {level}"
        );
    }
}

#[test]
fn the_example_sorts() {
    let outcome = terrace(&["run", "--globals"], "tree.c0", include_str!("../../examples/tree.c0"));
    assert_eq!(outcome.status, 8);
    assert!(
        outcome.stdout.starts_with("sorted[0] = 11\n") && outcome.stdout.ends_with("ascending = true\n"),
        "{}",
        outcome.stdout
    );
}

#[test]
fn the_bracketed_text_has_one_spelling() {
    let outcome = terrace(
        &["--emit=ast"],
        "test.c0",
        "typedef int' ip; int f(ip p) { if ~p' ≤ 1 ∨ 0 {p@ = p * -2 · 3}; return u }~",
    );
    let expected = "typedef int* ip; int f(ip p) { if ((!((p*) <= 1)) || 0) then { (p*) = ((p*) - (2 * 3)); } return u; }";
    assert_eq!(outcome.stdout.split_whitespace().collect::<Vec<_>>().join(" "), expected);
}
