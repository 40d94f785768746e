//! What the optimiser weighs: the goal, and the little that it knows of the machine.

use terrace_base::BinaryOp;

use crate::ssa::Function;
use crate::{Context, Goal};

/// Passes that copy code stop when a function has this size, so repeating them cannot go on for ever.
const MAX_SIZE: usize = 6000;

pub struct Costs {
    pub for_size: bool,
    /// How many values fit into registers.
    pub registers: usize,
    /// Whether the machine picks one of two values without a branch.
    pub can_choose: bool,
    /// Whether a load can add a base and a scaled index by itself.
    pub scales_index: bool,
    /// The operations for which the machine calls a routine.
    pub missing: &'static [BinaryOp],
}

impl Costs {
    pub fn new(cx: &Context) -> Costs {
        Costs {
            for_size: cx.goal == Goal::Size,
            registers: 24,
            can_choose: true,
            scales_index: false,
            missing: &[],
        }
    }

    pub fn is_native(&self, op: BinaryOp) -> bool {
        !self.missing.contains(&op)
    }

    /// By how many instructions the function may still grow.
    pub fn room(&self, function: &Function) -> usize {
        MAX_SIZE.saturating_sub(function.size())
    }
}
