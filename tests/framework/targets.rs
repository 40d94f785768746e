//! Machines that are not built in run every test program.

use rayon::prelude::*;
use terrace::{Compiler, Language, Level, Source, Target};

use crate::support::files_in;

static TOY: Target = terrace::isa!("examples/outside/toy.isa");
static MINIMAL: Target = terrace::isa!("tests/isa/minimal.isa");

fn check(target: &'static Target) {
    let mut paths = files_in("tests/programs/minic");
    paths.retain(|path| path.extension().unwrap() == "mc");
    assert!(!paths.is_empty());
    paths.par_iter().for_each(|path| {
        let source = Source::new("test.mc", &std::fs::read_to_string(path).unwrap(), Language::MiniC);
        let expected = std::fs::read_to_string(path.with_extension("out")).unwrap();
        for level in [Level::O0, Level::O2] {
            let executable = Compiler::new(target).level(level).compile(&source).unwrap();
            let outcome = executable.run(b"", 100_000_000).unwrap();
            let transcript =
                format!("{}result={}\n", String::from_utf8_lossy(&outcome.output), outcome.result);
            assert_eq!(transcript, expected, "{path:?} at {level:?}");
        }
    });
}

#[test]
fn the_toy_of_the_tutorial_runs_everything() {
    check(&TOY);
}

#[test]
fn a_machine_with_five_registers_and_few_instructions_runs_everything() {
    check(&MINIMAL);
}

#[test]
fn part_of_a_program_is_encoded_only_for_the_last_dump() {
    let dump = |text: &str, pass: &str| {
        Compiler::new(&TOY).dump_after(&Source::new("test.c", text, Language::TinyC), pass)
    };
    assert!(dump("int f() { return 1; }", "encode").unwrap().contains("object after encode"));
    let error = dump("int g(); int f() { return g(); }", "encdoe").unwrap_err().to_string();
    assert!(error.contains("no pass `encdoe` ran"), "{error}");
}
