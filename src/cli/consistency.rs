//! `terrace run --check-consistency FILE`

use terrace::driver::{Job, Language};
use terrace::targets;
use terrace_base::{Diagnostic, SourceFile, Span};
use terrace_machine::Object;
use terrace_machine::sim::{Simulator, Stop};
use terrace_machine::tables::Isa;
use terrace_passes::Program;
use terrace_passes::c0::consistency::{Checker, Outcome};
use terrace_passes::languages::c0::typed::Item;

use super::report::{Failure, note};

/// The program as the interpreter takes it.
pub fn prepare(files: &[(&SourceFile, Language)], job: &Job) -> Result<Vec<Item>, Failure> {
    if !Checker::suits(job.target.isa) {
        let suited =
            targets::ALL.iter().filter(|target| Checker::suits(target.isa)).map(|target| target.isa.name);
        let message: String = format!(
            "`{}` does not say where C0's variables lie, so there is nothing to check",
            job.target.isa.name
        );
        let help: String =
            format!("pass `--target={}`", suited.collect::<Vec<&str>>().join("` or `--target="));
        return Err(Failure::Usage(Diagnostic::new(Span::NONE, message).help(help)));
    }
    let &[(file, Language::C0)] = files else {
        return Err(Failure::usage("`--check-consistency` takes one C0 file"));
    };
    let mut program: Program = Language::C0.parse(file);
    program.run(&Language::C0.checks(), &job.context, None);
    Ok(program.into_items()?)
}

/// Runs the program to its end, and reports how many statements were checked.
pub fn run(
    items: &[Item],
    isa: &Isa,
    object: &Object,
    simulator: &mut Simulator<'_>,
    limit: u64,
) -> Result<Stop, Failure> {
    let (outcome, count): (Outcome, u64) = match Checker::new(items, isa, object, simulator, limit) {
        Ok(mut checker) => (checker.run(), checker.statements),
        Err(outcome) => (outcome, 0),
    };
    let report = || {
        note(&format!(
            "consistent: every relation held after each of {count} statement{}",
            if count == 1 { "" } else { "s" }
        ))
    };
    match outcome {
        Outcome::Inconsistent(error) => Err(Failure::Fault(error)),
        Outcome::Fault(error) => {
            report();
            Err(Failure::Fault(error))
        }
        Outcome::Stopped(stop) => {
            report();
            Ok(stop)
        }
    }
}
