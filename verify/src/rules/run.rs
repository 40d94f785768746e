//! Runs a sequence of real instructions, with its jumps and delay slots.

use terrace_isa_tables::{Abi, RegSet};

use super::does::{Control, Execution, Location};
use super::operands::{Inst, Operand};
use super::path::Path;
use super::path::Piece::{Register, Text, Value};
use super::state::State;
use crate::smt::{Term, Terms};

/// What some code does.
pub struct Effect {
    pub state: State,
    pub faults: Term,
    /// On a machine with delay slots: whether the instruction after the code runs next.
    pub runs_slot: Term,
    /// Where execution goes on after that.
    pub destination: Term,
    /// If the code is a case: what the operand is.
    pub operand: Option<Location>,
}

impl Path<'_> {
    /// The destination of code that does not jump.
    pub fn straight_on(&self) -> Term {
        self.terms.offset(self.end(), self.isa.delay_slot_size().into())
    }

    /// Assumes that an instruction can stand at `target`.
    pub fn assume_label(&mut self, target: Term) {
        self.assume(self.is_multiple(target, self.isa.memory.unit));
    }

    /// The effect of code that does nothing.
    pub fn no_effect(&self) -> Effect {
        Effect {
            state: State::default(),
            faults: Term::FALSE,
            runs_slot: Term::TRUE,
            destination: self.straight_on(),
            operand: None,
        }
    }

    pub fn run(&mut self, code: &[Inst]) -> Effect {
        let (terms, slot): (&Terms, i64) = (self.terms, self.isa.delay_slot_size().into());
        let mut address: Term =
            terms.offset(self.end(), -code.iter().map(|inst| self.bits(inst) / 8).sum::<i64>());
        let mut effect: Effect = self.no_effect();
        // The jumps that have left the straight way, and the one whose delay slot comes next.
        let (mut away, mut delayed): (Vec<Control>, Option<Control>) = (Vec::new(), None);
        let mut runs: Term = Term::TRUE;
        for inst in code {
            let after: Term = terms.offset(address, self.bits(inst) / 8);
            let control: Control =
                Control { jumps: Term::FALSE, target: after, skips_slot: Term::FALSE, faults: effect.faults };
            let next: Term = terms.offset(after, slot);
            let mut execution: Execution<'_, '_> =
                Execution { path: self, state: &mut effect.state, address, next, control, steps: 0 };
            effect.operand = execution.run(inst, runs);
            let control: Control = execution.control;
            away.extend(if slot == 0 { Some(control) } else { delayed.replace(control) });
            away.retain(|jump| jump.jumps != Term::FALSE && jump.target != after);
            let skipped: Term = if slot == 0 { Term::FALSE } else { control.skips_slot };
            runs = terms.not(terms.or(skipped, terms.any(away.iter().map(|jump| jump.jumps))));
            (address, effect.faults) = (after, control.faults);
        }
        effect.runs_slot = if slot == 0 { Term::TRUE } else { runs };
        let jumps = away.into_iter().chain(delayed);
        effect.destination =
            jumps.rfold(effect.destination, |other, jump| terms.if_(jump.jumps, jump.target, other));
        effect
    }

    /// Requires all that `found` does to be as `wanted`, apart from what it does to registers.
    pub fn require_control_and_memory(&mut self, found: &Effect, wanted: &Effect) {
        let terms: &Terms = self.terms;
        self.require(terms.not(found.faults), &[Text("the code faults")]);
        let (to, not_to): (Term, Term) = (found.destination, wanted.destination);
        self.require(
            terms.eq(to, not_to),
            &[Text("the code goes on at "), Value(to), Text(" instead of "), Value(not_to)],
        );
        self.require(
            terms.eq(found.runs_slot, wanted.runs_slot),
            &[Text("the code differs in whether the delay slot after it runs")],
        );
        for &(address, _) in found.state.memory.iter().chain(&wanted.state.memory) {
            let [is, should]: [Term; 2] = [found, wanted].map(|effect| effect.state.byte(self, address));
            self.require(
                terms.eq(is, should),
                &[
                    Text("the byte at "),
                    Value(address),
                    Text(" ends as "),
                    Value(is),
                    Text(" instead of "),
                    Value(should),
                ],
            );
        }
    }

    /// Requires the registers to end as in `wanted`, but for those of which `is_free` holds.
    pub fn require_registers(
        &mut self,
        found: &State,
        wanted: &State,
        is_free: impl Fn(&Path<'_>, Term) -> Term,
    ) {
        for &(register, _) in wanted.registers.iter().chain(&found.registers) {
            let free: Term = is_free(self, register);
            if free != Term::TRUE {
                let [is, should]: [Term; 2] = [found, wanted].map(|state| state.read(self, register));
                self.require(
                    self.terms.or(free, self.terms.eq(is, should)),
                    &[Register(register), Text(" ends as "), Value(is), Text(" instead of "), Value(should)],
                );
            }
        }
    }

    /// What a rule must leave alone, whatever else it may use as scratch.
    pub fn protected(&self) -> RegSet {
        let abi: &Abi = &self.isa.abi;
        abi.allocatable() | abi.link.into_iter().chain([abi.stack_pointer]).collect()
    }

    fn bits(&self, inst: &Inst) -> i64 {
        let own = |operand: &Operand| if let Operand::Case(case) = operand { self.bits(case) } else { 0 };
        i64::from(self.isa.form(inst.form).bits) + inst.operands.iter().map(own).sum::<i64>()
    }
}
