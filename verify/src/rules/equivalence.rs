//! Rules that compare code with code: `shorten`, `peephole`, `relax` and `opposite`.

use terrace_isa_dsl::Written;
use terrace_isa_tables::{self as tables, Alternative, FormId, Kind, Param, RegSet, Rewrite};

use super::does::Location;
use super::expand::Source;
use super::operands::{Bindings, Inst, Operand};
use super::path::Path;
use super::path::Piece::Text;
use super::run::Effect;
use crate::smt::{Term, Terms};

impl Path<'_> {
    /// Wherever the rule applies, the new code does what the old did, but for dead registers.
    pub fn check_rewrite(&mut self, rule: &Rewrite, written: &Written) -> Option<()> {
        let mut bindings: Bindings = Bindings::default();
        // The operands that are still to come, last first.
        let mut kinds: Vec<Kind> = Vec::new();
        for term in rule.from {
            match (*term, kinds.pop()) {
                (tables::Term::Form(form), _) => {
                    kinds.extend(self.isa.form(form).params.iter().rev().map(|param| param.kind))
                }
                (tables::Term::Var(var), Some(kind)) if bindings.get(var).is_none() => {
                    bindings.0[usize::from(var)] =
                        Some(self.some_operand(written.vars[usize::from(var)], kind)?);
                }
                _ => {}
            }
        }
        self.show(written, &bindings);
        let (old, new): (Vec<Inst>, Vec<Inst>) =
            (self.instantiate(rule.from, &bindings)?, self.instantiate(rule.to, &bindings)?);
        if !(self.may_fit(&old) && self.may_fit(&new) && self.holds(rule.guard, &bindings)) {
            return None;
        }
        let (wanted, found): (Effect, Effect) =
            (self.effect(old, Source::Given)?, self.effect(new, Source::Made)?);
        self.require_control_and_memory(&found, &wanted);
        self.require_registers(&found.state, &wanted.state, |path, register| path.is_dead(register));
        Some(())
    }

    /// Each alternative does what the first does, but for the scratch registers that either names.
    pub fn check_relax(&mut self, form: FormId) -> Option<()> {
        let (first, others): (&Alternative, &[Alternative]) =
            self.isa.form(form).alternatives().split_first()?;
        let other: &Alternative = self.pick(others)?;
        let bindings: Bindings = Bindings::of(&self.branch_operands(form)?);
        let (short, long): (Vec<Inst>, Vec<Inst>) =
            (self.instantiate(first.code, &bindings)?, self.instantiate(other.code, &bindings)?);
        let (short, long): (Vec<Inst>, Vec<Inst>) =
            (self.expand(short, Source::Made)?, self.expand(long, Source::Made)?);
        let named = short.iter().chain(&long).flat_map(|inst| &inst.operands).flat_map(Operand::registers);
        let fixed = named.filter(|&register| self.terms.constant(register).is_some());
        let scratch: RegSet =
            fixed.fold(RegSet::EMPTY, |set, register| set | self.class_of(register)) - self.protected();
        let (wanted, found): (Effect, Effect) = (self.run(&short), self.run(&long));
        self.assume(self.terms.not(wanted.faults));
        let same_operand: Term = match (found.operand, wanted.operand) {
            (Some(Location::Register(a)), Some(Location::Register(b)))
            | (Some(Location::Memory(a)), Some(Location::Memory(b)))
            | (Some(Location::Value(a)), Some(Location::Value(b))) => self.terms.eq(a, b),
            (a, b) => (a.is_none() && b.is_none()).into(),
        };
        self.require(same_operand, &[Text("its alternatives are different operands")]);
        self.require_control_and_memory(&found, &wanted);
        self.require_registers(&found.state, &wanted.state, |path, register| {
            path.is_among(register, scratch)
        });
        Some(())
    }

    /// Exactly one of the two jumps, and otherwise they do the same.
    pub fn check_opposite(&mut self, one: FormId, other: FormId) -> Option<()> {
        let operands: Vec<Operand> = self.branch_operands(one)?;
        let target: Option<Term> = operands.iter().rev().find_map(|operand| match *operand {
            Operand::Address(target, _) => Some(target),
            _ => None,
        });
        self.give_up(target.is_none().into(), "the target is not a plain number");
        let (terms, target, straight): (&Terms, Term, Term) = (self.terms, target?, self.straight_on());
        self.assume(terms.ne(target, straight));
        let mut wanted: Effect =
            self.effect(vec![Inst { form: one, operands: operands.clone() }], Source::Given)?;
        let found: Effect = self.effect(vec![Inst { form: other, operands }], Source::Made)?;
        let goes =
            |a: Term, b: Term| terms.and(terms.eq(wanted.destination, a), terms.eq(found.destination, b));
        self.require(
            terms.or(goes(target, straight), goes(straight, target)),
            &[
                Text("it and its opposite, `"),
                Text(self.isa.form(other).name),
                Text("`, both jump or both do not"),
            ],
        );
        wanted.destination = found.destination;
        self.require_control_and_memory(&found, &wanted);
        self.require_registers(&found.state, &wanted.state, |_, _| Term::FALSE);
        Some(())
    }

    /// Given code is taken not to fault.
    fn effect(&mut self, code: Vec<Inst>, source: Source) -> Option<Effect> {
        let code: Vec<Inst> = self.expand(code, source)?;
        let effect: Effect = self.run(&code);
        if source == Source::Given {
            self.assume(self.terms.not(effect.faults));
        }
        Some(effect)
    }

    /// Any operands, of which the last, if it is a number, is a label.
    fn branch_operands(&mut self, form: FormId) -> Option<Vec<Operand>> {
        let params: &[Param] = self.isa.form(form).params;
        let mut operands: Vec<Operand> = params
            .iter()
            .map(|param| self.some_operand(param.name, param.kind))
            .collect::<Option<Vec<Operand>>>()?;
        if let Some(last) = operands.last_mut()
            && let Operand::Int(target) = *last
        {
            *last = Operand::Address(target, None);
        }
        if let (Some(&Operand::Address(target, _)), false) = (operands.last(), self.isa.form(form).is_case) {
            self.assume_label(target);
        }
        self.shown.extend(params.iter().map(|param| param.name).zip(operands.iter().cloned()));
        Some(operands)
    }
}
