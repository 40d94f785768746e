//! Puts useful instructions in delay slots.
//!
//! ```text
//! addiu $sp, $sp, 24; jr $ra; nop
//! jr $ra; addiu $sp, $sp, 24
//! ```
//!
//! Best is one from before the jump that the jump does not depend on. Otherwise it is the first one
//! of either path, if running it on the other path too harms nothing.

use rustc_hash::FxHashMap;
use terrace_base::Span;
use terrace_machine::tables::{Body, Effects, Isa, RegSet};
use terrace_machine::{Base, Directive, Inst, Line, Unit};

use super::code::liveness;
use super::pad_delay_slots::filler;
use crate::{Cx, Goal, Pass};

/// How many instructions are looked at, before a jump and along a path.
const LOOK_BACK: usize = 12;
const LOOK_AHEAD: usize = 64;

pub fn pass() -> Pass {
    Pass::in_place("fill-delay-slots", "Moves useful instructions into delay slots", run).optional()
}

fn run(unit: &mut Unit, cx: &Cx<'_>) {
    let (isa, Some(filler)) = (cx.isa(), filler(cx.isa())) else { return };
    let label_of = |(at, line): (usize, &Line)| {
        if let Line::Directive(Directive::Label(Base::Label(label)), _) = line {
            Some((*label, at))
        } else {
            None
        }
    };
    let (labels, first_new): (FxHashMap<u32, usize>, u32) =
        (unit.lines.iter().enumerate().filter_map(label_of).collect(), unit.label_count());
    let mut code: Code<'_> = Code { isa, lines: unit.lines.drain(..).map(Some).collect(), labels };
    let is_idle = |code: &Code<'_>, at: usize| {
        code.jumps(at)
            && code.inst(at + 1).is_some_and(|slot| (slot.form, &slot.args) == (filler.form, &filler.args))
    };
    let mut idle: Vec<usize> = (0..code.lines.len()).filter(|&at| is_idle(&code, at)).collect();
    idle.retain(|&jump| !code.take_from_before(jump));
    // For each line, the new label that stands before it.
    let mut new_labels: FxHashMap<usize, u32> = FxHashMap::default();
    for jump in idle {
        let Some(target) =
            code.inst(jump).and_then(Inst::label).and_then(|label| code.labels.get(&label).copied())
        else {
            continue;
        };
        let is_likely: bool = target < jump && cx.goal == Goal::Speed;
        if !is_likely && code.take_from_after(jump, target) {
            continue;
        }
        let Some(rest) = code.copy_from_target(jump, target) else {
            code.take_from_after(jump, target);
            continue;
        };
        let next: u32 = first_new + new_labels.len() as u32;
        let label: u32 = *new_labels.entry(rest).or_insert(next);
        code.labels.insert(label, rest);
        if let Some(Line::Inst(inst)) = &mut code.lines[jump] {
            inst.relabel(|_| label);
        }
    }
    for (at, line) in code.lines.into_iter().enumerate() {
        unit.lines.extend(
            new_labels
                .get(&at)
                .map(|&label| Line::Directive(Directive::Label(Base::Label(label)), Span::NONE)),
        );
        unit.lines.extend(line);
    }
}

struct Code<'a> {
    isa: &'a Isa,
    /// A line that has moved leaves a gap. A jump and its slot are always neighbours.
    lines: Vec<Option<Line>>,
    labels: FxHashMap<u32, usize>,
}

impl Code<'_> {
    fn inst(&self, at: usize) -> Option<&Inst> {
        if let Some(Some(Line::Inst(inst))) = self.lines.get(at) { Some(inst) } else { None }
    }

    fn jumps(&self, at: usize) -> bool {
        self.inst(at).is_some_and(|inst| self.isa.form(inst.form).effects.jumps)
    }

    /// The first instruction from here on.
    fn first_from(&self, at: usize) -> Option<usize> {
        (at..self.lines.len()).take(LOOK_AHEAD).find(|&at| self.inst(at).is_some())
    }

    /// The effects of an instruction that could stand in a slot.
    fn movable(&self, at: usize) -> Option<Effects> {
        let inst: &Inst = self.inst(at)?;
        let effects: Effects = inst.effects(self.isa);
        let is_one_unit: bool = matches!(self.isa.form(inst.form).body, Body::Encoded(_))
            && inst.size(self.isa) == self.isa.memory.unit;
        (is_one_unit && !effects.jumps && !effects.positioned && !effects.traps).then_some(effects)
    }

    /// What the jump itself does. The arguments of a call are read only after its slot.
    fn jump_effects(&self, at: usize) -> Option<Effects> {
        let inst: &Inst = self.inst(at)?;
        let own = inst.operands(self.isa).take(self.isa.form(inst.form).params.len()).flatten().copied();
        Some(Inst { args: own.collect(), ..*inst }.effects(self.isa))
    }

    fn take_from_before(&mut self, jump: usize) -> bool {
        let Some(mut passed) = self.jump_effects(jump) else { return false };
        for at in (jump.saturating_sub(LOOK_BACK)..jump).rev().filter(|&at| self.lines[at].is_some()) {
            let Some(inst) = self.inst(at).filter(|_| at == 0 || !self.jumps(at - 1)) else { break };
            let own: Effects = inst.effects(self.isa);
            let shares_registers: bool =
                own.writes.intersects(passed.reads | passed.writes) || own.reads.intersects(passed.writes);
            let shares_memory: bool =
                own.stores && (passed.loads || passed.stores || passed.traps) || own.loads && passed.stores;
            if !shares_registers && !shares_memory && self.movable(at).is_some() {
                self.lines[jump + 1] = self.lines[at].take();
                return true;
            }
            (passed.reads, passed.writes) = (passed.reads | own.reads, passed.writes | own.writes);
            (passed.loads, passed.stores, passed.traps) =
                (passed.loads || own.loads, passed.stores || own.stores, passed.traps || own.traps);
        }
        false
    }

    fn take_from_after(&mut self, jump: usize, target: usize) -> bool {
        let Some(next) = (jump + 2..self.lines.len()).find(|&at| self.lines[at].is_some()) else {
            return false;
        };
        let fits: bool = self.jump_effects(jump).is_some_and(|effects| !effects.leaves)
            && self.is_harmless(next, jump, target);
        if fits {
            self.lines[jump + 1] = self.lines[next].take();
        }
        fits
    }

    /// Gives the line at which the jump must now arrive.
    fn copy_from_target(&mut self, jump: usize, target: usize) -> Option<usize> {
        let (first, own): (usize, Effects) = (self.first_from(target)?, self.jump_effects(jump)?);
        let fits: bool = if own.leaves {
            self.movable(first).is_some() && own.writes.is_empty()
        } else {
            self.is_harmless(first, jump, jump + 2)
        };
        (fits && first + 1 < self.lines.len()).then(|| {
            self.lines[jump + 1] = self.lines[first].clone();
            first + 1
        })
    }

    /// Whether the instruction at `at` can run in the slot of `jump` on the way to `path`.
    fn is_harmless(&self, at: usize, jump: usize, path: usize) -> bool {
        let (Some(own), Some(jump)) = (self.movable(at), self.jump_effects(jump)) else { return false };
        let mut budget: usize = LOOK_AHEAD;
        let is_special: bool = own.writes.intersects(liveness::reserved(self.isa))
            || (own.reads | own.writes).intersects(jump.writes);
        !own.loads && !own.stores && !is_special && self.is_dead(own.writes, path, &mut budget)
    }

    /// Whether every path from here sets these registers before it reads them.
    fn is_dead(&self, mut registers: RegSet, mut at: usize, budget: &mut usize) -> bool {
        while !registers.is_empty() {
            let Some((inst, here)) =
                self.first_from(at).and_then(|here| self.inst(here).zip(Some(here))).filter(|_| *budget > 0)
            else {
                return false;
            };
            *budget -= 1;
            let (effects, slot): (Effects, Effects) = (
                inst.effects(self.isa),
                self.inst(here + 1).map(|slot| slot.effects(self.isa)).unwrap_or_default(),
            );
            if effects.reads.intersects(registers) || effects.jumps && slot.reads.intersects(registers) {
                return false;
            }
            (registers, at) = (registers - effects.writes, here + 1);
            if !effects.jumps {
                continue;
            }
            (registers, at) = (registers - slot.writes, here + 2);
            match inst.label().map(|label| self.labels.get(&label)) {
                Some(Some(&target)) if effects.leaves => at = target,
                Some(Some(&target)) if self.is_dead(registers, target, budget) => {}
                // Calls and returns list the scratch registers that they read; a jump through a table does not.
                None if self.leaves_function(inst, &effects) => {
                    return (registers - self.isa.abi.scratch).is_empty();
                }
                _ => return false,
            }
        }
        true
    }

    fn leaves_function(&self, inst: &Inst, effects: &Effects) -> bool {
        let link: RegSet = self.isa.abi.link.into_iter().collect();
        (effects.reads | effects.writes).intersects(link)
            || inst.args.iter().any(|arg| matches!(arg, terrace_machine::Arg::Address(_)))
    }
}
