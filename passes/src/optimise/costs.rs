//! What the optimiser weighs: the goal, and the little that it knows of the machine.

use terrace_base::BinaryOp;
use terrace_machine::tables::{Pattern, Root, Select};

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
    pub missing: Vec<BinaryOp>,
}

impl Costs {
    pub fn new(cx: &Context) -> Costs {
        let indexes = |rule: &Select| {
            matches!(rule.pattern, Pattern::Node(_, [_, Pattern::Node(Root::Binary(BinaryOp::Shl), _)]))
        };
        let lacks = |op: &BinaryOp| {
            !op.is_comparison() && cx.target.is_some_and(|isa| !isa.has_native(Root::Binary(*op)))
        };
        Costs {
            for_size: cx.goal == Goal::Size,
            registers: cx.target.map_or(24, |isa| isa.abi.allocatable().len()),
            can_choose: cx.target.is_none_or(|isa| isa.has_native(Root::Choose)),
            scales_index: cx.target.is_some_and(|isa| isa.patterns.iter().copied().flatten().any(indexes)),
            missing: BinaryOp::ALL.iter().copied().filter(lacks).collect(),
        }
    }

    /// Whether the machine does it without calling a routine.
    pub fn is_native(&self, op: BinaryOp) -> bool {
        !self.missing.contains(&op)
    }

    /// By how many instructions the function may still grow.
    pub fn room(&self, function: &Function) -> usize {
        MAX_SIZE.saturating_sub(function.size())
    }
}
