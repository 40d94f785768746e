//! Two uses of one SMT layer: [`program`] verifies annotated TinyC, and [`rules`] proves the rules
//! of a `.isa` file against its instructions. docs/proofs.md is the manual.
//!
//! Internal to terrace: only what the `terrace` crate re-exports is stable.

pub mod program;
pub mod rules;
mod smt;

pub use smt::{Solver, SolverError};
