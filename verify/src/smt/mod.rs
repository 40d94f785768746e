//! Terms over truth values, integers and bit-vectors, their text, and the solver that decides them.

mod bits;
mod print;
mod solver;
mod term;

pub use solver::{Answer, Constant, Session, Solver, SolverError};
pub use term::{BitOp, IntOp, Op, Sort, Term, Terms};
