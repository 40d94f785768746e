//! Proves the rules of a `.isa` file against the `does` clauses of its instructions.
//!
//! A rule is run on symbols instead of values, once for each way through its alternatives (`path`,
//! `operands`, `expand`, `run`, `does`). `select` and `equivalence` say what must come of it, and
//! `search` asks the solver for values with which it does not.

mod arithmetic;
mod does;
mod equivalence;
mod expand;
mod operands;
mod path;
mod run;
mod search;
mod select;
mod state;

use rayon::prelude::*;
use terrace_base::{Diagnostic, Span};
use terrace_isa_dsl::{Model, Written};
use terrace_isa_tables::{Body, FormId, Rewrite, Select};

use crate::smt::{Session, Solver, SolverError};

#[derive(Clone, Debug)]
pub enum Outcome {
    Proved,
    /// With operand values that break the rule.
    Refuted(Diagnostic),
    Undecided(Diagnostic),
    /// The rule does something that the prover cannot describe.
    Unmodelled(Diagnostic),
}

/// The outcome for each `select`, `shorten` and `peephole` rule, `relax` form and `opposite` pair.
pub fn prove(model: &Model, solver: &Solver) -> Result<Vec<Outcome>, SolverError> {
    prove_where(model, solver, |_| true)
}

/// The same for the rules whose place `is_wanted` accepts.
pub fn prove_where(
    model: &Model,
    solver: &Solver,
    is_wanted: impl Fn(Span) -> bool,
) -> Result<Vec<Outcome>, SolverError> {
    let places: &terrace_isa_dsl::Places = &model.places;
    let mut rules: Vec<(Rule<'_>, &Written)> = Vec::new();
    rules.extend(places.selects.iter().map(|(select, written)| (Rule::Select(select), written)));
    rules.extend(model.isa.rewrites.iter().map(Rule::Rewrite).zip(&places.rewrites));
    for (id, written) in model.isa.form_ids().zip(&places.forms) {
        if matches!(model.isa.form(id).body, Body::Relax(_)) {
            rules.push((Rule::Relax(id), written));
        }
        if let Some(other) = model.isa.form(id).opposite
            && (id.0 <= other.0 || model.isa.form(other).opposite != Some(id))
        {
            rules.push((Rule::Opposite(id, other), written));
        }
    }
    rules.retain(|(_, written)| is_wanted(written.span));
    rules
        .par_iter()
        .map_init(
            || Session::new(solver),
            |solver, &(rule, written)| search::decide(model, rule, written, solver),
        )
        .collect()
}

#[derive(Clone, Copy)]
enum Rule<'a> {
    Select(&'a Select),
    Rewrite(&'a Rewrite),
    Relax(FormId),
    Opposite(FormId, FormId),
}
