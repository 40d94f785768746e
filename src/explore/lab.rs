//! Scores an order: compiles with it, runs the code, and compares with the unoptimised run.

use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;
use terrace_base::{Diagnostic, SourceFile, Span};
use terrace_machine::sim::{Options, Simulator, Stop};
use terrace_machine::{Object, Target};
use terrace_passes::optimise::Level;
use terrace_passes::pipeline::Stage;
use terrace_passes::{Context, Program};

use super::{Order, digest};
use crate::driver::{Errors, Job, Language, Streams, Watch};

/// No order makes code this many times slower than none, unless it is wrong.
const MAX_SLOWDOWN: u64 = 10;
/// Leaves very short programs room for that.
const SPARE_STEPS: u64 = 100_000;
const MAX_OUTPUT: usize = 64 << 20;

/// The programs that orders are tried on.
pub struct Lab {
    pub subjects: Vec<Subject>,
    /// Whether to verify after every pass, and not only after the last of each language.
    pub verify_each: bool,
    /// What each program reads.
    pub(super) input: Vec<u8>,
    pub(super) unoptimised: Job,
}

pub struct Subject {
    pub name: String,
    pub(super) ssa: Program,
    pub expected: Behaviour,
    unoptimised: Measure,
    /// Of the source and its language.
    pub(super) digest: u64,
    /// Many orders give the same code, which needs to run only once.
    runs: Mutex<HashMap<u64, Result<u64, String>>>,
}

/// What must not depend on the order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Behaviour {
    pub stop: Stop,
    pub output: Vec<u8>,
}

/// As `run --stats` counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Measure {
    pub instructions: u64,
    pub bytes: u64,
}

/// A measure for each program, or how the compiler went wrong.
pub type Score = Result<Vec<Measure>, String>;

/// The programs after an order's passes on `ssa`.
pub(super) struct Draft {
    job: Job,
    programs: Vec<Result<Program, String>>,
    /// Equal for drafts that print equally and have the same passes ahead of them.
    pub state: u64,
}

impl Lab {
    pub fn new(target: &'static Target, input: Vec<u8>) -> Result<Lab, Diagnostic> {
        if target.isa.stack.is_some() {
            let message: String =
                format!("`{}` is a stack machine, and has no optimiser to explore", target.isa.name);
            return Err(Diagnostic::new(Span::NONE, message));
        }
        let unoptimised: Job = Job::new(target, Level::O0, None)?.standalone();
        Ok(Lab { subjects: Vec::new(), verify_each: false, input, unoptimised })
    }

    /// Adds a whole program. Unoptimised, it has to end normally within `max_steps`.
    pub fn add(&mut self, file: &SourceFile, language: Language, max_steps: u64) -> Result<(), Errors> {
        let job: &Job = &self.unoptimised;
        let ssa: Program = job.to_ssa(&[(file, language)], &mut self.watch())?;
        let object: Object = linked(job.finish(ssa.clone(), &job.stages, &mut self.watch())?)?;
        let (expected, instructions, span): (Behaviour, u64, Span) = self.run(&object, max_steps);
        let why: Option<String> = match expected.stop {
            Stop::Exit(_) => None,
            Stop::OutputClosed => Some(format!("more than {} MiB of output", MAX_OUTPUT >> 20)),
            stop => Some(stop.to_string()),
        };
        if let Some(why) = why {
            let help: String = format!("orders can be compared only if `{}` runs to its end", file.name());
            return Err(vec![Diagnostic::new(span, format!("without optimisation: {why}")).help(help)]);
        }
        self.subjects.push(Subject {
            name: file.name().to_owned(),
            ssa,
            expected,
            unoptimised: Measure { instructions, bytes: object.own_code_size().into() },
            digest: digest([file.text(), &format!("{language:?}")].map(str::as_bytes)),
            runs: Mutex::default(),
        });
        Ok(())
    }

    pub fn score(&self, order: &Order) -> Score {
        self.finish(self.draft(order))
    }

    pub(super) fn without_passes(&self) -> Vec<Measure> {
        self.subjects.iter().map(|subject| subject.unoptimised).collect()
    }

    pub(super) fn job(&self, order: &Order) -> Job {
        let mut job: Job = Job::new(self.unoptimised.target, Level::O0, Some(&order.to_string()))
            .expect("an order is a list that parses");
        // Sharing the context shares the compiled runtime.
        job.context = Context { goal: job.context.goal, ..self.unoptimised.context.clone() };
        job
    }

    pub(super) fn draft(&self, order: &Order) -> Draft {
        let job: Job = self.job(order);
        let optimise =
            |subject: &Subject| guarded(|| self.compile(&job, subject.ssa.clone(), &job.stages[..1]));
        let programs: Vec<Result<Program, String>> = self.subjects.par_iter().map(optimise).collect();
        let mut rest: Job = job.clone();
        rest.stages.remove(0);
        let texts = programs.iter().flatten().map(|program| program.to_text(&job.context));
        let texts: Vec<String> =
            texts.chain([rest.optional_passes(), format!("{:?}", job.context.goal)]).collect();
        Draft { job, programs, state: digest(texts.iter().map(String::as_bytes)) }
    }

    pub(super) fn finish(&self, Draft { job, programs, .. }: Draft) -> Score {
        let measure = |(subject, program): (&Subject, Result<Program, String>)| {
            guarded(|| self.measure(subject, self.compile(&job, program?, &job.stages[1..])?))
                .map_err(|problem| format!("in {}: {problem}", subject.name))
        };
        // Gathered first, so that the problem is the first program's and not the quickest's.
        let measures: Vec<Result<Measure, String>> =
            self.subjects.par_iter().zip(programs).map(measure).collect();
        measures.into_iter().collect()
    }

    fn watch(&self) -> Watch<'static> {
        Watch { verify_each: self.verify_each, ..Watch::default() }
    }

    fn compile(&self, job: &Job, mut program: Program, stages: &[Stage]) -> Result<Program, String> {
        for run in stages.split_inclusive(|stage| matches!(stage, Stage::Optional(_))) {
            program = job.finish(program, run, &mut self.watch()).map_err(|errors| refusal(&errors[0]))?;
            program.verify(&job.context).map_err(|error| refusal(&error))?;
        }
        Ok(program)
    }

    fn measure(&self, subject: &Subject, program: Program) -> Result<Measure, String> {
        let object: Object = linked(program).map_err(|errors| refusal(&errors[0]))?;
        let layout: String =
            format!("{:?}", (object.entry, object.sections.each_ref().map(|s| (s.address, s.size))));
        let code: u64 =
            digest(object.sections.iter().map(|section| &section.bytes[..]).chain([layout.as_bytes()]));
        let runs = || subject.runs.lock().unwrap_or_else(PoisonError::into_inner);
        let known: Option<Result<u64, String>> = runs().get(&code).cloned();
        let run: Result<u64, String> = known.unwrap_or_else(|| {
            let limit: u64 = subject.unoptimised.instructions * MAX_SLOWDOWN + SPARE_STEPS;
            let (behaviour, instructions, _) = self.run(&object, limit);
            behaviour.difference(&subject.expected).map_or(Ok(instructions), Err)
        });
        runs().insert(code, run.clone());
        Ok(Measure { instructions: run?, bytes: object.own_code_size().into() })
    }

    /// Also gives the instructions run, and the source of a fault.
    fn run(&self, object: &Object, limit: u64) -> (Behaviour, u64, Span) {
        let mut streams: Streams<'_> =
            Streams { input: self.input.iter(), output: Vec::new(), limit: MAX_OUTPUT };
        let mut simulator: Simulator<'_> =
            Simulator::new(self.unoptimised.target, object, &mut streams, Options { compiled: true });
        let stop: Stop = simulator.run(limit);
        let span: Option<Span> = if matches!(stop, Stop::Exit(_)) { None } else { simulator.blame() };
        let steps: u64 = simulator.steps;
        (Behaviour { stop, output: streams.output }, steps, span.unwrap_or_default())
    }
}

impl Behaviour {
    fn difference(&self, expected: &Behaviour) -> Option<String> {
        if self.stop != expected.stop {
            return Some(format!("expected {}, but got {}", expected.stop, self.stop));
        }
        let same: usize = self.output.iter().zip(&expected.output).take_while(|(a, b)| a == b).count();
        let rest = |output: &[u8]| output[same..output.len().min(same + 20)].escape_ascii().to_string();
        (self.output != expected.output).then(|| {
            format!(
                "after {same} bytes of output, expected `{}`, but got `{}`",
                rest(&expected.output),
                rest(&self.output)
            )
        })
    }
}

/// A pass that panics is a finding, and no reason to lose the search.
pub(super) fn guarded<T>(work: impl FnOnce() -> Result<T, String>) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let message: Option<&str> = panic.downcast_ref::<String>().map(String::as_str);
        Err(format!(
            "the compiler panicked: {}",
            message.or(panic.downcast_ref().copied()).unwrap_or_default()
        ))
    })
}

fn refusal(error: &Diagnostic) -> String {
    let help: String = error.help.as_ref().map(|help| format!(" ({help})")).unwrap_or_default();
    format!("the compiler refused its own code: {}{help}", error.message)
}

fn linked(program: Program) -> Result<Object, Errors> {
    Ok(program.into_items::<Object>()?.remove(0))
}
