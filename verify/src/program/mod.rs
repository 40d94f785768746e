//! The verifier of annotated programs. Four passes leave code without loops or assignments, whose
//! weakest preconditions are the [`Conditions`]; the solver then gives the [`Verdict`].

mod check_verifiable;
mod choose_correctness;
mod conditions;
mod cut_loops;
pub mod languages;
mod number_versions;
mod verdict;

pub use conditions::Conditions;
use terrace_passes::Pass;
pub use verdict::Verdict;

/// From `typed` to `passive`.
pub fn passes() -> Vec<Pass> {
    vec![check_verifiable::pass(), choose_correctness::pass(), cut_loops::pass(), number_versions::pass()]
}
