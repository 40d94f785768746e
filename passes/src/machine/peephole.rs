//! Applies the `peephole` rules of the `.isa` file to neighbouring instructions.
//!
//! ```text
//! move (a0), d0; add d0, d1; addq 4, a0
//! move (a0)+, d0; add d0, d1
//! ```
//!
//! It goes from the back of each block, so what is live after a match is known. An instruction
//! that only works on registers also counts as a neighbour of those that it could move up to.

use cranelift_entity::SecondaryMap;
use smallvec::SmallVec;
use terrace_machine::tables::{Effects, Isa, Reg, RegSet, Rewrite};
use terrace_machine::{Inst, apply_rewrite};

use super::code::{Function, liveness};
use super::expand_pseudos::expand_one;
use crate::ssa::Block;
use crate::{Cx, Pass};

/// How many rewrites a block gets for each instruction, since rules might undo each other.
const FUEL: usize = 4;
/// How many instructions one may move past.
const REACH: usize = 8;

pub fn pass() -> Pass {
    super::on_code("peephole", "Improves neighbouring instructions by the rules of the .isa file", run)
        .optional()
}

/// An instruction that is done.
struct Done {
    inst: Inst,
    effects: Effects,
    live_after: RegSet,
}

/// Code that replaces an instruction and so many of those that are done.
type Improvement = (usize, SmallVec<[Inst; 2]>);

fn run(function: &mut Function<Reg>, isa: &Isa, cx: &Cx<'_>) {
    if isa.rewrites.iter().all(|rule| rule.shortens) {
        return;
    }
    let live_out: SecondaryMap<Block, RegSet> = liveness::physicals_out(function, isa);
    for (block, data) in &mut function.blocks {
        // The last instruction comes first.
        let mut done: Vec<Done> = Vec::with_capacity(data.insts.len());
        let mut fuel: usize = FUEL * data.insts.len();
        let mut live: RegSet = live_out[block];
        while let Some(inst) = data.insts.pop() {
            let improve =
                || with_neighbours(isa, &inst, live, &done).or_else(|| with_distant(isa, &inst, &done));
            let Some((taken, code)) = (fuel > 0).then(improve).flatten() else {
                let effects: Effects = inst.effects(isa);
                done.push(Done { inst, effects, live_after: live });
                live = liveness::across(isa, &effects, live);
                continue;
            };
            live = done.drain(done.len() - taken..).next().map_or(live, |last| last.live_after);
            fuel -= 1;
            if let Err(error) =
                code.into_iter().try_for_each(|inst| expand_one(isa, inst, &mut |inst| data.insts.push(inst)))
            {
                return cx.error(error);
            }
        }
        data.insts.extend(done.into_iter().rev().map(|done| done.inst));
    }
}

fn rules<'a>(isa: &'a Isa, inst: &Inst) -> impl Iterator<Item = &'a Rewrite> + use<'a> {
    isa.form(inst.form)
        .rewrites
        .iter()
        .map(|&rule| &isa.rewrites[usize::from(rule)])
        .filter(|rule| !rule.shortens)
}

fn with_neighbours(isa: &Isa, inst: &Inst, live: RegSet, done: &[Done]) -> Option<Improvement> {
    let live_after = |taken: usize| done.get(done.len() + 1 - taken).map_or(live, |last| last.live_after);
    rules(isa, inst).find_map(|rule| {
        let window = std::iter::once(inst).chain(done.iter().rev().map(|done| &done.inst));
        let (taken, code) = apply_rewrite(isa, rule, window, |taken| RegSet(u64::MAX) - live_after(taken))?;
        Some((taken - 1, code))
    })
}

/// Matches `inst` with a later instruction that does not depend on those between them.
fn with_distant(isa: &Isa, inst: &Inst, done: &[Done]) -> Option<Improvement> {
    rules(isa, inst).next()?;
    let (mut read, mut written): (RegSet, RegSet) = Default::default();
    for (at, later) in
        done.iter().enumerate().rev().take(REACH + 1).take_while(|(_, later)| !later.effects.jumps)
    {
        let (between, own): (&[Done], &Effects) = (&done[at + 1..], &later.effects);
        let is_held: bool = own.loads
            || own.stores
            || own.traps
            || own.writes.intersects(read | written)
            || own.reads.intersects(written);
        (read, written) = (read | own.reads, written | own.writes);
        if is_held || between.is_empty() {
            continue;
        }
        let live =
            || between.iter().fold(later.live_after, |live, done| liveness::across(isa, &done.effects, live));
        let mut found = rules(isa, inst).filter_map(|rule| {
            apply_rewrite(isa, rule, [inst, &later.inst].into_iter(), |_| RegSet(u64::MAX) - live())
        });
        if let Some((_, mut code)) = found.find(|(taken, _)| *taken == 2) {
            code.extend(between.iter().rev().map(|done| done.inst.clone()));
            return Some((between.len() + 1, code));
        }
    }
    None
}
