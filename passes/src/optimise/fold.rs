//! Computes the instructions whose operands are all constants.
//!
//! ```text
//! %1 = mul 6, 7; return %1
//! return 42
//! ```
//!
//! An operation without a defined result, such as a division by zero, stays for run time.

use super::edit::sweep;
use crate::Pass;
use crate::ssa::{Function, Operand};

pub fn pass() -> Pass {
    super::local("fold", "Computes operations on constants", run)
}

fn run(function: &mut Function) {
    sweep(function, |sweep, value| {
        sweep.function.values[value].op.evaluate(Operand::as_int).map(Operand::Int)
    });
}
