//! `terrace explore FILE...`

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Once;
use std::sync::atomic::{AtomicU64, Ordering};

use indicatif::{ProgressBar, ProgressStyle};
use terrace::explore::{Findings, Lab, Measure, Objective, Order, Search, Shard, Strategy, Trial, report};
use terrace::targets;
use terrace_base::{Diagnostic, Sources, Span};
use terrace_machine::Target;
use terrace_passes::optimise::Level;

use super::files;
use super::report::{Failure, Status};
use super::results::Results;
use super::session::{Inputs, find_target, level};

#[derive(clap::Args)]
pub struct Explore {
    #[command(flatten)]
    inputs: Inputs,
    /// The machine; `terrace isa list` shows them
    #[arg(long, value_name = "NAME", default_value = targets::DEFAULT)]
    target: String,
    /// What to make small
    #[arg(long, default_value = "instructions")]
    objective: Objective,
    /// How to choose the next orders
    #[arg(long, value_name = "NAME", default_value = "genetic")]
    strategy: Strategy,
    /// How many trials the search has in all
    #[arg(long, value_name = "N", default_value_t = 300, value_parser = clap::value_parser!(u64).range(1..))]
    budget: u64,
    /// The same seed gives the same trials
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    /// The folder for the results. If it holds this search, that goes on
    #[arg(long, value_name = "DIR", default_value = "terrace-explore")]
    out: PathBuf,
    /// Start from this level's order [default: -O2, or -Os for bytes]
    #[arg(short = 'O', value_name = "LEVEL", value_parser = level)]
    level: Option<Level>,
    /// Start from this order
    #[arg(long, value_name = "LIST", conflicts_with = "level")]
    passes: Option<String>,
    /// Run only every Nth trial; N processes with I from 1 to N share the search
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// First take over the trials in these folders, which hold the same search
    #[arg(long, value_name = "DIR", num_args = 1..)]
    merge: Vec<PathBuf>,
    /// What the programs read as their standard input [default: nothing]
    #[arg(long, value_name = "FILE")]
    input: Option<PathBuf>,
    /// Refuse a program that runs more instructions than this without optimisation
    #[arg(long, value_name = "N", default_value_t = 1_000_000_000)]
    max_steps: u64,
    /// Check the program after each pass, and not only after the last of each language
    #[arg(long)]
    verify_each: bool,
}

pub fn execute(command: &Explore, sources: &mut Sources) -> Result<Status, Failure> {
    let target: &'static Target = find_target(&command.target)?;
    let usual: Level = if command.objective == Objective::Bytes { Level::Os } else { Level::O2 };
    let start: &str = command.passes.as_deref().unwrap_or(command.level.unwrap_or(usual).passes());
    let start: Order = Order::parse(start).map_err(Failure::Usage)?;
    command.inputs.load(sources)?;
    let input: Vec<u8> = command.input.as_deref().map(files::read).transpose()?.unwrap_or_default();
    let mut lab: Lab = Lab::new(target, input).map_err(Failure::Usage)?;
    lab.verify_each = command.verify_each;
    for (file, language) in command.inputs.languages(sources) {
        lab.add(file, language, command.max_steps)?;
    }
    // Shrinking an order that makes a pass panic repeats the panic many times. Once tells where it is.
    let (usual_hook, once) = (std::panic::take_hook(), Once::new());
    std::panic::set_hook(Box::new(move |panic| once.call_once(|| usual_hook(panic))));
    let Explore { objective, strategy, seed, .. } = *command;
    let search: Search<'_> = Search { lab: &lab, objective, strategy, seed, start };

    let results: Results<'_> = Results::open(&command.out, &search)?;
    command.merge.iter().try_for_each(|other| results.merge(other, sources))?;
    let progress: ProgressBar = command.run(&search, &results, sources)?;
    progress.set_message("stripping the best order");
    let trials: BTreeMap<u64, Trial> = results.tidy(sources)?;
    let findings: Findings = Findings::new(&search, &trials);
    results.write_report(&report(&search, &trials, &findings), trials.len(), sources)?;
    progress.finish_and_clear();

    files::print(command.summary(&search, trials.len(), &findings))?;
    let bugs = findings.bugs.iter().map(|bug| {
        let flags: String = format!("--verify-each --target={} --passes={}", command.target, bug.order);
        Diagnostic::new(Span::NONE, format!("compiler bug {}", bug.problem)).help(format!(
            "`terrace run FILE {flags}` shows it, unless the program itself has undefined behaviour"
        ))
    });
    if findings.bugs.is_empty() { Ok(0) } else { Err(Failure::Bug(bugs.collect())) }
}

impl Explore {
    /// Runs the missing trials. The bar is drawn only if standard error is a terminal.
    fn run(
        &self,
        search: &Search<'_>,
        results: &Results<'_>,
        sources: &mut Sources,
    ) -> Result<ProgressBar, Failure> {
        let (shard, known): (Shard, BTreeMap<u64, Trial>) =
            (self.shard.unwrap_or(Shard::WHOLE), results.tidy(sources)?);
        let style: ProgressStyle =
            ProgressStyle::with_template("{bar:30} {pos}/{len} trials, {eta} left, {msg}")
                .expect("the template is well formed");
        let done: usize = known.range(..self.budget).filter(|(number, _)| shard.holds(**number)).count();
        let progress: ProgressBar =
            ProgressBar::new(shard.size(self.budget)).with_style(style).with_position(done as u64);
        let cost =
            |trial: &Trial| trial.score.as_ref().map_or(u64::MAX, |all| self.objective.cost(all) as u64);
        let best: AtomicU64 = AtomicU64::new(known.values().map(cost).min().unwrap_or(u64::MAX));
        search.run(self.budget, shard, &known, |number, trial| {
            let best: u64 = best.fetch_min(cost(trial), Ordering::Relaxed).min(cost(trial));
            progress.set_message(format!("best {best} {}", self.objective.name()));
            progress.inc(1);
            results.append(number, trial)
        })?;
        Ok(progress)
    }

    fn summary(&self, search: &Search<'_>, trials: usize, findings: &Findings) -> String {
        let cost = |measures: &Vec<Measure>| self.objective.cost(measures);
        let (unit, best): (&str, f64) = (self.objective.name(), cost(&findings.measures));
        let (first, change): (String, String) = match findings.start.as_ref().map(cost) {
            Ok(first) => (format!("{first:.0} {unit}"), format!(" ({:+.2}%)", 100.0 * (best / first - 1.0))),
            Err(_) => ("wrong".to_owned(), String::new()),
        };
        let (before, after): (usize, usize) = (search.start.steps().len(), findings.best.steps().len());
        format!(
            "trials: {trials} of {}, in {}\nfirst:  {first} with {before} passes\n\
             best:   {best:.0} {unit} with {after} passes{change}\n--passes={}\n",
            self.budget.max(trials as u64),
            self.out.display(),
            findings.best
        )
    }
}
