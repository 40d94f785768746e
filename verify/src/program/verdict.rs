//! Decides the conditions of a function, and finds the obligations that fail.
//!
//! One question settles a correct function. Otherwise the obligations are halved until those that
//! fail stand alone, each with the others taken for granted, so that one mistake is one error.

use std::ops::Range;

use terrace_base::{Diagnostic, Name, Span};

use super::Conditions;
use super::conditions::{Obligation, Origin};
use super::languages::passive::{GoalForm, StartForm};
use super::number_versions::variable_of;
use crate::smt::{Answer, Constant, Op, Session, Solver, SolverError, Term};

/// The search ends after this many failures, or this many obligations without an answer.
const MAX_REFUTED: usize = 10;
const MAX_UNDECIDED: usize = 3;

/// A function is correct if both lists are empty.
#[derive(Debug, Default)]
pub struct Verdict {
    pub refuted: Vec<Diagnostic>,
    pub undecided: Vec<Diagnostic>,
}

impl Conditions {
    pub fn decide(&self, solver: &Solver) -> Result<Verdict, SolverError> {
        let solver: &mut Session<'_> = &mut Session::new(solver);
        let mut verdict: Verdict = Verdict::default();
        let mut work: Vec<Range<usize>> = std::iter::once(0..self.obligations.len()).collect();
        while let Some(checked) = work.pop()
            && verdict.refuted.len() < MAX_REFUTED
            && verdict.undecided.len() < MAX_UNDECIDED
        {
            if checked.len() == 1 {
                self.decide_one(checked.start, solver, &mut verdict)?;
                continue;
            }
            let middle: usize = checked.start.midpoint(checked.end);
            match solver.ask(&self.terms, self.terms.all(self.formulas(checked.clone())), &[])? {
                Answer::Valid => {}
                // A function without obligations is asked about only to learn that there is a solver.
                _ if checked.is_empty() => {}
                Answer::Invalid(_) => work.extend([middle..checked.end, checked.start..middle]),
                // Halving would wait out the time limit once for each level.
                Answer::Unknown(_) => work.extend(checked.rev().map(|number| number..number + 1)),
            }
        }
        Ok(verdict)
    }

    fn decide_one(
        &self,
        number: usize,
        solver: &mut Session<'_>,
        verdict: &mut Verdict,
    ) -> Result<(), SolverError> {
        let obligation: &Obligation = &self.obligations[number];
        let (subject, verb): (&str, &str) = words(&obligation.goal);
        let mut unknown: Option<String> = None;
        let conditions = self.origins.iter().zip(self.formulas(number..number + 1));
        for (origin, formula) in conditions.filter(|&(_, formula)| formula != Term::TRUE) {
            let inputs: Vec<(Name, Term)> = self.inputs(formula);
            let parts = obligation.parts.iter().map(|&(_, part)| part);
            let wanted: Vec<Term> =
                inputs.iter().chain(&obligation.reads).map(|&(_, term)| term).chain(parts).collect();
            match solver.ask(&self.terms, formula, &wanted)? {
                Answer::Valid => {}
                Answer::Unknown(reason) => unknown = Some(reason),
                Answer::Invalid(values) => {
                    verdict.refuted.push(counterexample(obligation, origin, &inputs, &values));
                    return Ok(());
                }
            }
        }
        let span: Span = obligation.parts.iter().fold(Span::NONE, |all, &(part, _)| all.or(part).to(part));
        verdict.undecided.extend(unknown.map(|reason| {
            Diagnostic::new(span.or(obligation.span), format!("cannot decide whether {subject} may {verb}"))
                .help(reason)
        }));
        Ok(())
    }

    /// The variables of `formula` that stand for values at the start of its paths.
    fn inputs(&self, formula: Term) -> Vec<(Name, Term)> {
        let input = |part: Term| match self.terms.op(part) {
            Op::Variable(name) if variable_of(name) == name => Some((name, part)),
            _ => None,
        };
        self.terms.parts(&[formula]).into_iter().filter_map(input).collect()
    }
}

/// `values` are those of the inputs, of what the obligation reads, and of its parts.
fn counterexample(
    obligation: &Obligation,
    origin: &Origin,
    inputs: &[(Name, Term)],
    values: &[Constant],
) -> Diagnostic {
    let (at_start, rest): (&[Constant], &[Constant]) = values.split_at(inputs.len());
    let (at_end, truths): (&[Constant], &[Constant]) = rest.split_at(obligation.reads.len());
    let wrong = obligation.parts.iter().zip(truths).find(|(_, holds)| **holds == Constant::Bool(false));
    let span: Span = wrong.map_or(Span::NONE, |(&(span, _), _)| span).or(obligation.span);
    let (subject, verb): (&str, &str) = words(&obligation.goal);
    let start: &str = match origin.start {
        None => "when the function starts",
        Some(StartForm::InLoop) => "when a round of this loop starts",
        Some(StartForm::AfterLoop) => "when this loop ends",
    };
    let mut error: Diagnostic = Diagnostic::new(span, format!("{subject} may {verb}"))
        .related(origin.span, format!("{start}{}", state(" with ", inputs, at_start)));
    // A `break` or `continue` stands after the invariant, and a loop before it.
    if obligation.span.start > span.start {
        error = error.related(obligation.span, "when the body is left here");
    }
    match state("where it fails, ", &obligation.reads, at_end) {
        text if text.is_empty() => error,
        text => error.help(text),
    }
}

/// `lead`, then `x = 1, y = 2`; or nothing, if the program has no name for any of the variables.
fn state(lead: &str, variables: &[(Name, Term)], values: &[Constant]) -> String {
    let show = |(&(version, _), value): (&(Name, Term), &Constant)| -> Option<String> {
        let name: &str = variable_of(version).as_str();
        Some(match name.split_once('.') {
            _ if name.starts_with('$') => return None,
            Some((own, "0")) => format!("{own} (global) = {value}"),
            Some((own, number)) => format!("{own} (declaration {number}) = {value}"),
            None => format!("{name} = {value}"),
        })
    };
    let mut shown: Vec<String> = variables.iter().zip(values).filter_map(show).collect();
    shown.sort();
    shown.dedup();
    if shown.is_empty() { String::new() } else { format!("{lead}{}", shown.join(", ")) }
}

/// What may go wrong, and how.
fn words(goal: &GoalForm) -> (&'static str, &'static str) {
    match goal {
        GoalForm::Assertion => ("this assertion", "fail"),
        GoalForm::InvariantOnEntry => ("this invariant", "fail on entry to the loop"),
        GoalForm::InvariantAfterBody => ("this invariant", "fail after the loop's body"),
        GoalForm::InvariantAtBreak => ("this invariant", "fail at a `break`"),
        GoalForm::TermOnEntry => ("this termination term", "be negative on entry to the loop"),
        GoalForm::TermAfterBody => ("this termination term", "be negative after the loop's body"),
        GoalForm::TermDecreases => ("this termination term", "fail to decrease"),
    }
}
