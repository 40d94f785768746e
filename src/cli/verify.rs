//! `terrace -v`

use std::path::PathBuf;
use std::time::Duration;

use terrace::driver::{self, Job, Language, Watch};
use terrace_base::{Diagnostic, SourceFile, Sources};
use terrace_passes::{Pass, Program};
use terrace_verify::program::{self, Conditions, Verdict, languages::passive};
use terrace_verify::{Solver, SolverError};

use super::files::{self, Output};
use super::report::{self, Failure, REFUTED, Status, UNDECIDED};
use super::session::Flags;

#[derive(clap::Args)]
pub struct Verify {
    /// Prove the program's assertions, invariants and termination terms
    #[arg(short = 'v', help_heading = "Proofs")]
    pub wanted: bool,
    /// With -v: also write the formula in SMT-LIB
    #[arg(long, value_name = "OUT", requires = "wanted", help_heading = "Proofs")]
    smt_lib: Option<PathBuf>,
    #[command(flatten)]
    solver: SolverFlags,
}

#[derive(clap::Args)]
pub struct SolverFlags {
    /// The Z3 to run
    #[arg(long, value_name = "PATH", default_value = "z3", help_heading = "Proofs")]
    solver: PathBuf,
    /// How long the solver may take for one question
    #[arg(long, value_name = "SECONDS", default_value = "30", value_parser = seconds, help_heading = "Proofs")]
    timeout: Duration,
}

impl SolverFlags {
    pub fn solver(&self) -> Solver {
        Solver { program: self.solver.clone(), limit: self.timeout }
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let limit: Option<Duration> =
        text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    limit.filter(|limit| !limit.is_zero()).ok_or("expected a positive number of seconds")
}

pub fn is_own_pass(name: &str) -> bool {
    program::passes().iter().any(|pass| pass.name == name)
}

/// Takes the files through the verifier's passes. Those that it shares with the compiler are
/// watched only if `alone`.
pub fn conditions(
    flags: &Flags,
    files: &[(&SourceFile, Language)],
    alone: bool,
) -> Result<Vec<Conditions>, Failure> {
    let job: Job = flags.job()?;
    let mut items: Vec<passive::Item> = Vec::new();
    flags.watched(None, |watch| {
        for &(file, language) in files {
            let (mut checks, mut own): (Vec<Pass>, Vec<Pass>) = (language.checks(), program::passes());
            if checks.last().is_none_or(|last| last.output != own[0].input) {
                return Err(Failure::usage("the verifier takes only TinyC and MiniC"));
            }
            let mut program: Program = match &flags.start_after {
                None => language.parse(file),
                Some(name) => {
                    let done: Pass = skip_to(name, &mut checks)
                        .or_else(|| skip_to(name, &mut own))
                        .ok_or_else(|| Failure::usage(format!("verifying cannot go on after `{name}`")))?;
                    Program::parse(done.output, file, &job.context)?
                }
            };
            program = match alone {
                true => job.finish(program, &driver::fixed(checks), watch)?,
                false => job.finish(program, &driver::fixed(checks), &mut Watch::default())?,
            };
            items.extend(job.finish(program, &driver::fixed(own), watch)?.into_items()?);
        }
        Ok(())
    })?;
    if items.is_empty() {
        return Err(
            Diagnostic::new(files[0].0.span(0..0), "there is no function definition to verify").into()
        );
    }
    Ok(items.iter().map(Conditions::new).collect::<Result<Vec<Conditions>, Diagnostic>>()?)
}

/// Removes the passes up to the one of this name, or else all, and gives that one.
fn skip_to(name: &str, passes: &mut Vec<Pass>) -> Option<Pass> {
    let count: usize = passes.iter().position(|pass| pass.name == name).map_or(passes.len(), |at| at + 1);
    passes.drain(..count).find(|pass| pass.name == name)
}

impl Verify {
    /// Prints the formulas, what fails, and last the verdict.
    pub fn decide(
        &self,
        functions: &[Conditions],
        inputs: &[PathBuf],
        sources: &Sources,
    ) -> Result<Status, Failure> {
        say(functions.iter().map(|function| function.text(sources)).collect())?;
        if let Some(path) = &self.smt_lib {
            let script: String = functions.iter().map(Conditions::smt_lib).collect();
            Output { path, inputs, executable: false }.write(script.as_bytes())?;
        }
        let solver: Solver = self.solver.solver();
        let verdicts: Result<Vec<Verdict>, SolverError> =
            functions.iter().map(|function| function.decide(&solver)).collect();
        let verdicts: Vec<Verdict> = match verdicts {
            Ok(verdicts) => verdicts,
            Err(error) => return no_solver(error, sources),
        };
        for verdict in &verdicts {
            report::show(&[&verdict.refuted[..], &verdict.undecided].concat(), sources);
        }
        let those = |test: fn(&Verdict) -> bool| -> Vec<String> {
            let chosen = functions.iter().zip(&verdicts).filter(|(_, verdict)| test(verdict));
            chosen
                .map(|(function, _)| {
                    format!("{} correctness of {}", function.correctness(), function.function)
                })
                .collect()
        };
        let (status, lead, subjects): (Status, &str, Vec<String>) = match [
            those(|verdict| !verdict.refuted.is_empty()),
            those(|verdict| !verdict.undecided.is_empty()),
        ] {
            [refuted, _] if !refuted.is_empty() => {
                (REFUTED, "invalid: the annotations do not prove", refuted)
            }
            [_, undecided] if !undecided.is_empty() => (UNDECIDED, "unknown: could not decide", undecided),
            _ => (0, "valid: proved", those(|_| true)),
        };
        say(format!("{lead} {}\n", subjects.join(", "))).map(|()| status)
    }
}

pub fn no_solver(error: SolverError, sources: &Sources) -> Result<Status, Failure> {
    report::show(&[error.into()], sources);
    say("unknown: there is no solver to ask\n".into()).map(|()| UNDECIDED)
}

/// Prints. The exit status is a verdict, so a reader that has gone must not turn it into success.
pub fn say(text: String) -> Result<(), Failure> {
    files::print(text)
        .or_else(|failure| if matches!(failure, Failure::ClosedPipe) { Ok(()) } else { Err(failure) })
}
