//! Random programs under random orders of passes, on every register machine, verified after every pass.
//!
//! `TERRACE_SEEDS=0..20000 cargo test --release --test differential` tries more pairs.

mod gcc;
#[path = "../support/mod.rs"]
mod support;

use std::ops::Range;

use clap::ValueEnum;
use rayon::prelude::*;
use terrace::driver::{Job, Language, STACK_SIZE, Watch};
use terrace::explore::{Behaviour, Bug, Dice, Editor, Lab, Order};
use terrace::targets;
use terrace_base::Sources;
use terrace_machine::Target;
use terrace_machine::sim::Stop;
use terrace_passes::optimise::Level;
use terrace_passes::ssa;
use terrace_testgen as testgen;

const MAX_STEPS: u64 = 100_000_000;

#[test]
fn random_programs_survive_random_orders() {
    check_seeds(3, |pair| pair.run().map(drop));
}

/// A seed stands for a program, a target and an order.
struct Pair {
    seed: u64,
    generated: testgen::Language,
    language: Language,
    target: &'static Target,
}

/// Unless `TERRACE_SEEDS` says otherwise, each language meets each target `rounds` times.
fn check_seeds(rounds: usize, check: impl Fn(&Pair) -> Result<(), String> + Sync) {
    let known = |own: testgen::Language| Some((own, Language::from_str(&format!("{own:?}"), true).ok()?));
    let languages: Vec<_> = testgen::Language::ALL.into_iter().filter_map(known).collect();
    let machines: Vec<&Target> = targets::ALL.iter().filter(|target| target.isa.stack.is_none()).collect();
    let seeds: Range<usize> = match std::env::var("TERRACE_SEEDS") {
        Ok(range) => {
            let (from, to) = range.split_once("..").expect("TERRACE_SEEDS is FROM..TO");
            from.parse().unwrap()..to.parse().unwrap()
        }
        Err(_) => 0..rounds * languages.len() * machines.len(),
    };
    let failure = |seed: usize| {
        let (generated, language) = languages[seed % languages.len()];
        let target = machines[seed / languages.len() % machines.len()];
        let problem = check(&Pair { seed: seed as u64, generated, language, target }).err()?;
        Some(format!("seed {seed}, {language:?}, --target={}: {problem}", target.isa.name))
    };
    let pool = rayon::ThreadPoolBuilder::new().stack_size(STACK_SIZE).build().unwrap();
    let failures: Vec<String> = pool.install(|| seeds.clone().into_par_iter().filter_map(failure).collect());
    assert!(
        failures.is_empty(),
        "{} of {} pairs failed:\n{}",
        failures.len(),
        seeds.len(),
        failures.join("\n")
    );
}

impl Pair {
    /// What the program does, if the interpreter, the unoptimised code and the optimised code agree.
    fn run(&self) -> Result<Behaviour, String> {
        let mut sources = Sources::default();
        let file = &sources.add("program", testgen::generate(self.generated, self.seed)).clone();
        let mut lab = Lab::new(self.target, Vec::new()).unwrap();
        lab.verify_each = true;
        lab.add(file, self.language, MAX_STEPS).map_err(|errors| errors[0].render(&sources, false))?;

        let expected = lab.subjects[0].expected.clone();
        // The interpreter needs the usual layout of data, which not every target has.
        let job = Job::new(targets::find(targets::DEFAULT).unwrap(), Level::O0, None).unwrap().standalone();
        let lowered = job.to_ssa(&[(file, self.language)], &mut Watch::default()).unwrap();
        let items: Vec<ssa::Item> = lowered.into_items().unwrap();
        let meaning = ssa::interpret(&items, b"", MAX_STEPS);
        if meaning.result.map(Stop::Exit) != Ok(expected.stop) || meaning.output != expected.output {
            return Err(format!("unoptimised code gives {expected:?}, but the interpreter {meaning:?}"));
        }
        match lab.score(&self.order()).err().map(|_| Bug::shrink(&lab, &self.order())) {
            None => Ok(expected),
            Some(Some(bug)) => Err(format!("--passes={} {}", bug.order, bug.problem)),
            Some(None) => Err(format!("--passes={} fails only sometimes", self.order())),
        }
    }

    /// Half are a level with changes, since many passes find nothing to do unless others go first.
    fn order(&self) -> Order {
        let mut dice = Dice::new(self.seed, 0);
        let level = Order::parse([Level::O2, Level::O2, Level::Os][dice.below(3)].passes()).unwrap();
        let editor = Editor::new(&level);
        match dice.below(2) {
            0 => editor.draw(dice.below(120), &mut dice),
            _ => editor.edit(&level, dice.below(30), &mut dice),
        }
    }
}
