//! Programs must do the same under the interpreter whatever passes run, and verify after each.
//!
//! `TERRACE_SEEDS=100..5000 cargo test --release --test optimiser` tries more random programs.

mod common;

use std::ops::Range;

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{RngCore, SeedableRng};
use terrace_base::Sources;
use terrace_nanopass::PassList;
use terrace_passes::c::Dialect;
use terrace_passes::optimise::Level;
use terrace_passes::ssa::{self, Item, Outcome};
use terrace_passes::{Context, Goal, Program, c, pipeline};
use terrace_testgen::{Language, generate};

fn lower(source: &str, dialect: Dialect) -> Program {
    let mut sources = Sources::default();
    let mut program = c::parse(sources.add("test", source));
    program.run(&common::to_ssa(dialect), &Context::default(), None);
    assert_eq!(common::render(program.errors(), &sources), "");
    program
}

fn interpret(program: &Program, max_steps: u64) -> Outcome {
    ssa::interpret(&program.clone().into_items::<Item>().unwrap(), b"", max_steps)
}

fn optimise(program: &Program, list: &str, context: &Context, limit: usize) -> Result<Program, String> {
    let mut program = program.clone();
    let passes = PassList::parse(list, &pipeline::all()).unwrap().only(program.language());
    passes.run_stepwise(&mut program, context, &mut { limit }, &mut |program, pass| {
        program.run(std::slice::from_ref(pass), context, None);
        program.verify(context).map_err(|error| format!("after `{}`: {}", pass.name, error.message))
    })?;
    Ok(program)
}

/// A failure names the first pass after which the program is wrong.
fn check(name: &str, program: &Program, expected: &Outcome, list: &str, context: &Context) {
    let agrees = |limit: usize| {
        let optimised = optimise(program, list, context, limit);
        let optimised = optimised.unwrap_or_else(|error| panic!("{name}, {context:?}, {list}: {error}"));
        let outcome = interpret(&optimised, 4 * expected.steps + 1000);
        outcome.result == expected.result && outcome.output == expected.output
    };
    if !agrees(usize::MAX) {
        let limit = (0..).find(|&limit| !agrees(limit)).unwrap();
        panic!("{name}, {context:?}, {list}: wrong with --pass-limit={limit}");
    }
}

fn whole(goal: Goal) -> Context {
    Context { goal, whole_program: true, ..Context::default() }
}

/// Half are a level with some passes replaced, since many passes need others to go first.
fn random_order(random: &mut ChaCha8Rng) -> String {
    let names: Vec<&str> = pipeline::optimiser().iter().map(|pass| pass.name).collect();
    let mut below = |limit: usize| random.next_u32() as usize % limit;
    let changed_in_ten = [2, 10][below(2)];
    let level = Level::O2.passes().split(',').filter(|name| names.contains(name));
    let order: Vec<&str> =
        level.map(|name| if below(10) < changed_in_ten { names[below(names.len())] } else { name }).collect();
    order.join(",")
}

fn check_every_way(name: &str, program: &Program, seed: u64, orders: usize) {
    let expected = interpret(program, 50_000_000);
    assert_ne!(expected.result, Err(ssa::Fault::StepLimit), "{name}");
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    for level in [Level::O2, Level::Os] {
        check(name, program, &expected, level.passes(), &whole(level.goal()));
    }
    for _ in 0..orders {
        let context = Context { whole_program: random.next_u32() % 4 != 0, ..Context::default() };
        check(name, program, &expected, &random_order(&mut random), &context);
    }
}

fn seeds() -> Range<u64> {
    let Ok(range) = std::env::var("TERRACE_SEEDS") else { return 0..12 };
    let (from, to) = range.split_once("..").expect("TERRACE_SEEDS is FROM..TO");
    from.parse().unwrap()..to.parse().unwrap()
}

#[test]
fn random_programs_survive_random_orders() {
    for seed in seeds() {
        let (language, dialect) =
            if seed % 4 == 0 { (Language::TinyC, Dialect::TinyC) } else { (Language::MiniC, Dialect::MiniC) };
        check_every_way(&format!("seed {seed}"), &lower(&generate(language, seed), dialect), seed, 2);
    }
}

#[test]
fn hard_cases_survive_random_orders() {
    for path in common::files_in("tests/hard") {
        let program = lower(&std::fs::read_to_string(&path).unwrap(), Dialect::MiniC);
        check_every_way(&path.display().to_string(), &program, seeds().start, seeds().count().min(200) / 2);
    }
}

#[test]
fn benchmarks_print_what_they_should() {
    for path in common::files_in("../benches/programs") {
        let Some(dialect) = common::dialect_of(&path) else { continue };
        let program = lower(&std::fs::read_to_string(&path).unwrap(), dialect);
        let optimised = optimise(&program, Level::O2.passes(), &whole(Goal::Speed), usize::MAX).unwrap();
        let outcome = interpret(&optimised, 50_000_000);
        let printed =
            format!("{}result={}\n", String::from_utf8_lossy(&outcome.output), outcome.result.unwrap());
        assert_eq!(
            printed,
            std::fs::read_to_string(path.with_extension("out")).unwrap(),
            "{}",
            path.display()
        );
    }
}

#[test]
fn repeating_every_pass_stops_growing() {
    let names: Vec<&str> = pipeline::optimiser().iter().map(|pass| pass.name).collect();
    let list = format!("repeat({})", names.join(","));
    let size = |program: &Program| -> usize {
        program.items::<Item>().unwrap().filter_map(Item::as_function).map(ssa::Function::size).sum()
    };
    let path =
        common::files_in("tests/hard").into_iter().find(|path| path.ends_with("recursion.mc")).unwrap();
    let program = lower(&std::fs::read_to_string(path).unwrap(), Dialect::MiniC);
    let once = optimise(&program, &list, &whole(Goal::Speed), usize::MAX).unwrap();
    let twice = optimise(&once, &list, &whole(Goal::Speed), usize::MAX).unwrap();
    assert_eq!(interpret(&twice, 1_000_000).output, interpret(&program, 1_000_000).output);
    assert!(size(&twice) <= size(&once), "{} became {}", size(&once), size(&twice));
}

#[test]
fn fingerprints_differ_exactly_when_texts_do() {
    let (context, mut sources) = (whole(Goal::Speed), Sources::default());
    let mut program = lower(&generate(Language::MiniC, 1), Dialect::MiniC);
    let mut before = (program.to_text(&context), program.fingerprint(&context));
    for pass in pipeline::optimiser() {
        program.run(std::slice::from_ref(&pass), &context, None);
        let after = (program.to_text(&context), program.fingerprint(&context));
        let reread = Program::parse(pass.output, sources.add("dump", after.0.clone()), &context).unwrap();
        assert_eq!(reread.fingerprint(&context), after.1, "after `{}`", pass.name);
        assert_eq!(before.0 == after.0, before.1 == after.1, "after `{}`", pass.name);
        before = after;
    }
}

#[test]
fn a_value_that_stands_still_is_no_counter() {
    let source = "int sum = 1; int main(void) {
        int still = sum;
        for (int i = 0; i < 4; i++) { still = still + 0; sum = sum * 3 + still; }
        return sum; }";
    let program = lower(source, Dialect::MiniC);
    let expected = interpret(&program, 1000);
    assert_eq!(expected.result, Ok(121));
    let list = "rotate-loops,prune-params,count-loops,dce,replace-counters";
    check("still", &program, &expected, list, &whole(Goal::Speed));
}
