//! Applies the `peephole` rules of the `.isa` file to neighbouring instructions.
//!
//! ```text
//! move (a0), d0; addq 4, a0
//! move (a0)+, d0
//! ```
//!
//! It goes from the back of each block, so what is live after a match is known.

use cranelift_entity::SecondaryMap;
use smallvec::SmallVec;
use terrace_machine::tables::{Isa, Reg, RegSet};
use terrace_machine::{Inst, apply_rewrite};

use super::code::{Function, liveness};
use super::expand_pseudos::expand_one;
use crate::ssa::Block;
use crate::{Cx, Pass};

/// How many rewrites a block gets for each instruction, since rules might undo each other.
const FUEL: usize = 4;

pub fn pass() -> Pass {
    super::on_code("peephole", "Improves neighbouring instructions by the rules of the .isa file", run)
        .optional()
}

fn run(function: &mut Function<Reg>, isa: &Isa, cx: &Cx<'_>) {
    if isa.rewrites.iter().all(|rule| rule.shortens) {
        return;
    }
    let live_out: SecondaryMap<Block, RegSet> = liveness::physicals_out(function, isa);
    for (block, data) in &mut function.blocks {
        // The instructions that are done, last first, each with what is live before it.
        let mut done: Vec<(Inst, RegSet)> = Vec::with_capacity(data.insts.len());
        let mut fuel: usize = FUEL * data.insts.len();
        while let Some(inst) = data.insts.pop() {
            let live_after =
                |taken: usize| done.len().checked_sub(taken).map_or(live_out[block], |next| done[next].1);
            let rules = isa.form(inst.form).rewrites.iter().map(|&rule| &isa.rewrites[usize::from(rule)]);
            let better: Option<(usize, SmallVec<[Inst; 2]>)> =
                rules.filter(|rule| !rule.shortens && fuel > 0).find_map(|rule| {
                    let window = std::iter::once(&inst).chain(done.iter().rev().map(|(inst, _)| inst));
                    apply_rewrite(isa, rule, window, |taken| RegSet(u64::MAX) - live_after(taken))
                });
            let Some((taken, code)) = better else {
                let live: RegSet = liveness::live_before(isa, &inst, live_after(1));
                done.push((inst, live));
                continue;
            };
            done.truncate(done.len() + 1 - taken);
            fuel -= 1;
            if let Err(error) =
                code.into_iter().try_for_each(|inst| expand_one(isa, inst, &mut |inst| data.insts.push(inst)))
            {
                return cx.error(error);
            }
        }
        data.insts.extend(done.into_iter().rev().map(|(inst, _)| inst));
    }
}
