//! Walks every path of a rule, and asks the solver for one on which a check fails.
//!
//! Most checks are true by the spelling of their terms. Of the rest, many are one term on hundreds
//! of paths. Each is first tried with only the assumptions about its own unknowns, which makes it
//! one claim too. Only where that is not enough is a path examined whole.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;
use terrace_base::Diagnostic;
use terrace_isa_dsl::{Model, Written};

use super::operands::Operand;
use super::path::Piece::{Register, Text, Value};
use super::path::{Check, Choices, Path, Piece};
use super::state::State;
use super::{Outcome, Rule};
use crate::smt::{Answer, Constant, Op, Session, SolverError, Term, Terms};

const MAX_PATHS: usize = 200_000;
/// The most claims that go into one question.
const BATCH: usize = 32;

pub(super) fn decide(
    model: &Model,
    rule: Rule<'_>,
    written: &Written,
    solver: &mut Session<'_>,
) -> Result<Outcome, SolverError> {
    let search: Search<'_> = Search { model, rule, written, terms: Terms::default() };
    let terms: &Terms = &search.terms;
    // Each claim with the paths that rest on it.
    let mut claims: BTreeMap<Term, Vec<usize>> = BTreeMap::new();
    let mut paths: Vec<Choices> = Vec::new();
    let mut slicer: Slicer<'_> = Slicer { terms, unknowns: FxHashMap::default() };
    let mut next: Option<Choices> = Some(Choices::default());
    while let Some(choices) = next {
        if paths.len() == MAX_PATHS {
            return Ok(search.undecided(format!("its alternatives combine in more than {MAX_PATHS} ways")));
        }
        let path: Path<'_> = search.walk(choices);
        for check in &path.checks {
            claims.entry(slicer.claim(&path.assumed, check.holds)).or_default().push(paths.len());
        }
        paths.push(path.choices.clone());
        next = path.choices.next();
    }

    let mut open: BTreeSet<usize> = claims.remove(&Term::FALSE).into_iter().flatten().collect();
    // Many claims are easy ones. A few may be hard, and together they would be far harder.
    let at_once: usize = (claims.len() / BATCH).clamp(1, BATCH);
    for batch in claims.keys().copied().collect::<Vec<Term>>().chunks(at_once) {
        if matches!(solver.ask(terms, terms.all(batch.iter().copied()), &[])?, Answer::Valid) {
            continue;
        }
        for claim in batch {
            if batch.len() > 1 && matches!(solver.ask(terms, *claim, &[])?, Answer::Valid) {
                continue;
            }
            // If the rule is wrong, it most likely shows here.
            match search.examine(&paths[claims[claim][0]], solver)? {
                Outcome::Proved => open.extend(&claims[claim][1..]),
                other => return Ok(other),
            }
        }
    }
    for batch in open.into_iter().map(|path| &paths[path]).collect::<Vec<&Choices>>().chunks(BATCH) {
        let all: Term = terms.all(batch.iter().map(|&choices| whole_claim(&search.walk(choices.clone()))));
        if matches!(solver.ask(terms, all, &[])?, Answer::Valid) {
            continue;
        }
        for choices in batch {
            match search.examine(choices, solver)? {
                Outcome::Proved => {}
                other => return Ok(other),
            }
        }
    }
    Ok(Outcome::Proved)
}

fn whole_claim(path: &Path<'_>) -> Term {
    let terms: &Terms = path.terms;
    terms.implies(
        terms.all(path.assumed.iter().copied()),
        terms.all(path.checks.iter().map(|check| check.holds)),
    )
}

struct Slicer<'a> {
    terms: &'a Terms,
    /// The variables and contents of registers that each term depends on, in order.
    unknowns: FxHashMap<Term, Vec<Term>>,
}

impl Slicer<'_> {
    /// That `holds` follows from just those assumptions that speak of nothing else.
    fn claim(&mut self, assumed: &[Term], holds: Term) -> Term {
        let terms: &Terms = self.terms;
        let own: Vec<Term> = self.unknowns(holds).to_vec();
        let relevant = assumed
            .iter()
            .filter(|&&fact| self.unknowns(fact).iter().all(|unknown| own.binary_search(unknown).is_ok()));
        let mut relevant: Vec<Term> = relevant.copied().collect();
        relevant.sort_unstable();
        terms.implies(terms.all(relevant), holds)
    }

    fn unknowns(&mut self, term: Term) -> &[Term] {
        let is_unknown = |part: Term| matches!(self.terms.op(part), Op::Variable(_) | Op::Apply(..));
        self.unknowns.entry(term).or_insert_with(|| {
            self.terms
                .parts_down_to(&[term], is_unknown)
                .into_iter()
                .filter(|&part| is_unknown(part))
                .collect()
        })
    }
}

struct Search<'a> {
    model: &'a Model,
    rule: Rule<'a>,
    written: &'a Written,
    terms: Terms,
}

impl Search<'_> {
    fn walk(&self, choices: Choices) -> Path<'_> {
        let mut path: Path<'_> = Path::new(self.model, &self.terms, choices);
        // A path ends early where the rule does not apply, or at a check that is plainly false.
        let _: Option<()> = match self.rule {
            Rule::Select(select) => path.check_select(select, self.written),
            Rule::Rewrite(rewrite) => path.check_rewrite(rewrite, self.written),
            Rule::Relax(form) => path.check_relax(form),
            Rule::Opposite(one, other) => path.check_opposite(one, other),
        };
        path
    }

    fn examine(&self, choices: &Choices, solver: &mut Session<'_>) -> Result<Outcome, SolverError> {
        let path: &Path<'_> = &self.walk(choices.clone());
        let lines: Vec<Vec<Piece>> = inputs(path);
        let pieces = lines.iter().chain(path.checks.iter().map(|check| &check.otherwise)).flatten();
        let shown = pieces
            .filter_map(|piece| if let Value(term) | Register(term) = *piece { Some(term) } else { None });
        let wanted: Vec<Term> = path.checks.iter().map(|check| check.holds).chain(shown).collect();
        let values: BTreeMap<Term, Constant> = match solver.ask(&self.terms, whole_claim(path), &wanted)? {
            Answer::Valid => return Ok(Outcome::Proved),
            Answer::Unknown(reason) => return Ok(self.undecided(reason)),
            Answer::Invalid(values) => wanted.into_iter().zip(values).collect(),
        };
        let fill =
            |pieces: &[Piece]| -> String { pieces.iter().map(|&piece| self.text(piece, &values)).collect() };
        let failed: Option<&Check> =
            path.checks.iter().find(|check| values[&check.holds] == Constant::Bool(false));
        let error = |message: String| Diagnostic::new(self.written.span, message);
        Ok(match failed {
            None => self.undecided("the solver's counterexample breaks nothing".into()),
            Some(Check { is_limit: true, otherwise, .. }) => {
                Outcome::Unmodelled(error(format!("cannot model this rule: {}", fill(otherwise))))
            }
            Some(Check { otherwise, .. }) => {
                let mut lines: Vec<String> = lines.iter().map(|line| fill(line)).collect();
                lines.dedup();
                let error: Diagnostic = error(format!("this rule is wrong: {}", fill(otherwise)));
                Outcome::Refuted(if lines.is_empty() {
                    error
                } else {
                    error.help(format!("it breaks with\n{}", lines.join("\n")))
                })
            }
        })
    }

    fn text(&self, piece: Piece, values: &BTreeMap<Term, Constant>) -> String {
        match piece {
            Text(text) => text.into(),
            Register(term)
                if let Constant::Bits(number) = values[&term]
                    && let Some(register) = self.model.isa.registers.get(number as usize) =>
            {
                register.name.into()
            }
            Value(term) | Register(term) => values[&term].to_string(),
        }
    }

    fn undecided(&self, reason: String) -> Outcome {
        Outcome::Undecided(Diagnostic::new(self.written.span, "cannot decide this rule").help(reason))
    }
}

/// A line for each variable, and one for the memory that is read.
fn inputs(path: &Path<'_>) -> Vec<Vec<Piece>> {
    let mut lines: Vec<Vec<Piece>> = Vec::new();
    for (name, operand) in &path.shown {
        let mut line: Vec<Piece> = vec![Text(name), Text(" = ")];
        describe(path, operand, &mut line);
        lines.push(line);
    }
    let bytes = path
        .bytes
        .iter()
        .map(|&(address, byte)| vec![Text("mem8["), Value(address), Text("] = "), Value(byte)]);
    lines.extend(bytes.reduce(|all, own| [all, vec![Text(", ")], own].concat()));
    lines
}

fn describe(path: &Path<'_>, operand: &Operand, line: &mut Vec<Piece>) {
    match *operand {
        Operand::Register(register) => {
            line.extend([
                Register(register),
                Text(" holding "),
                Value(State::default().read(path, register)),
            ]);
        }
        Operand::Int(value) | Operand::Address(value, _) => line.push(Value(value)),
        Operand::Case(ref case) => {
            line.extend([Text(path.isa.form(case.form).name), Text("(")]);
            for (index, operand) in case.operands.iter().enumerate() {
                line.push(Text(if index == 0 { "" } else { ", " }));
                describe(path, operand, line);
            }
            line.push(Text(")"));
        }
    }
}
