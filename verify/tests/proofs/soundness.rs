//! No program that is reported valid fails an assertion, or runs for ever if it is reported total.
//!
//! Few random annotations are right. So a program starts with many, each on a line of its own,
//! and loses those that are refuted, until the verifier accepts the rest.

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{RngCore, SeedableRng};
use terrace_base::Sources;
use terrace_passes::c::{self, Dialect};
use terrace_passes::{Context, pipeline, ssa};

use crate::{conditions, z3};

const PROGRAMS: u64 = 60;

/// Runs `f` on a grid of inputs. The result has bit 0 set if an assertion failed, bit 1 if the fuel
/// ran out, and bit 2 if an assertion held. Steps are so small that nothing overflows.
const MAIN: &str = "int main() {
    for (int i = 0; i < 64; i++) { fuel = 300; f(i % 4 - 1, i / 4 % 4 - 1, i / 16 - 1); }
    return seen;
}";

struct Generator {
    random: ChaCha8Rng,
    /// Each line as it is verified, and as it is run.
    lines: Vec<(String, String)>,
}

impl Generator {
    fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.random.next_u32() as usize % options.len()]
    }

    fn variable(&mut self) -> &'static str {
        self.pick(&["a", "a", "b", "b", "c"])
    }

    fn test(&mut self) -> String {
        let (left, op, right) = (
            self.variable(),
            self.pick(&["<", "<=", "<=", ">=", ">=", ">", "==", "!="]),
            self.pick(&["0", "0", "1", "2", "a", "b"]),
        );
        match self.pick(&[0, 0, 0, 0, 0, 1, 2]) {
            0 => format!("{left} {op} {right}"),
            1 => format!("({left} {op} {right} || {})", self.test()),
            _ => format!("!({left} {op} {right})"),
        }
    }

    fn both(&mut self, text: String) {
        self.lines.push((text.clone(), text));
    }

    fn annotation(&mut self, text: String) {
        self.lines.push((text, String::new()));
    }

    fn block(&mut self, depth: u32, in_loop: bool) {
        self.both("{".into());
        if self.pick(&[true, false, false, false]) {
            let text = format!("int c = a + {};", self.pick(&[0, 1]));
            self.both(text);
        }
        for _ in 0..self.pick(&[2, 3, 4]) {
            self.stmt(depth, in_loop);
        }
        self.both("}".into());
    }

    fn stmt(&mut self, depth: u32, in_loop: bool) {
        let (variable, test) = (self.variable(), self.test());
        let value = format!(
            "{} {}",
            self.pick(&[variable, variable, "0", "a", "b"]),
            self.pick(&["+ 1", "- 1", "+ 0"])
        );
        match self.random.next_u32() % if depth < 2 { 11 } else { 7 } {
            0 | 1 => self.both(format!("{variable} = {value};")),
            2..=4 => self.lines.push((format!("_Assert({test});"), format!("seen |= {test} ? 4 : 1;"))),
            5 => self.lines.push((format!("_Assume({test});"), format!("if (!({test})) return;"))),
            6 => {
                let jump = if in_loop { self.pick(&["break", "continue"]) } else { "return" };
                self.both(format!("if ({test}) {jump};"));
            }
            7 | 8 => {
                self.both(format!("if ({test})"));
                self.block(depth + 1, in_loop);
                self.both("else".into());
                self.block(depth + 1, in_loop);
            }
            _ => {
                self.lines
                    .push((format!("_Assume({variable} >= 0);"), format!("if ({variable} < 0) return;")));
                self.both(format!("while ({variable} > 0)"));
                self.annotation("_Invariant(1".into());
                for candidate in [format!("{variable} >= 0"), test, self.test()] {
                    self.annotation(format!("&& {candidate}"));
                }
                self.annotation(")".into());
                self.annotation(format!("_Term({variable})"));
                self.lines.push(("{".into(), "{ if (--fuel < 0) { seen |= 2; return; }".into()));
                self.both(format!("{variable} = {variable} - 1;"));
                self.block(depth + 1, true);
                self.both("}".into());
            }
        }
    }
}

fn run(text: &str) -> i32 {
    let mut program =
        c::parse(Sources::default().add("run.mc", format!("int seen; int fuel; {text} {MAIN}")));
    let passes =
        [pipeline::c_checks(Dialect::MiniC), pipeline::c_to_executable(), pipeline::lowering()].concat();
    program.run(&passes, &Context::default(), None);
    ssa::interpret(&program.into_items().unwrap(), b"", 10_000_000).result.unwrap()
}

#[test]
#[ignore = "needs z3 (Debian package z3)"]
fn valid_programs_pass_their_assertions() {
    let (mut asserting, mut terminating, mut failing_at_first) = (0, 0, 0);
    for seed in 0..PROGRAMS {
        let mut generator = Generator { random: ChaCha8Rng::seed_from_u64(seed), lines: Vec::new() };
        generator.both("void f(int a, int b, int c) {".into());
        generator.block(0, false);
        generator.both("}".into());
        let mut lines = generator.lines;
        let texts = |lines: &[(String, String)]| -> (String, String) {
            lines.iter().map(|(verified, run)| (format!("{verified}\n"), format!("{run}\n"))).collect()
        };
        failing_at_first += run(&texts(&lines).1) & 1;
        let total = loop {
            let mut sources = Sources::default();
            let function = conditions(&texts(&lines).0, &mut sources).unwrap();
            let verdict = function.decide(&z3()).unwrap();
            assert_eq!(verdict.undecided, []);
            if verdict.refuted.is_empty() {
                break function.total;
            }
            for error in verdict.refuted {
                lines[sources.position(error.span).unwrap().line - 1] = Default::default();
            }
        };
        let (verified, executable) = texts(&lines);
        let seen = run(&executable);
        assert_eq!(seen & if total { 3 } else { 1 }, 0, "seed {seed} is reported valid:\n{verified}");
        asserting += i32::from(seen & 4 != 0);
        terminating += i32::from(total && verified.contains("while"));
    }
    let counts = [asserting, terminating, failing_at_first];
    assert!(counts.iter().all(|&count| count >= 5), "the programs test too little: {counts:?}");
}
