//! What a pseudo-instruction stands for on a path. This is the symbolic twin of
//! `terrace_machine::expand`: the first alternative that surely fits, or else the last that may.

use terrace_isa_tables::{Body, Form, Kind, Number, Style};

use super::operands::{Bindings, Inst, Operand};
use super::path::Piece::{Register, Text, Value};
use super::path::{Path, Piece};
use crate::smt::Term;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    No,
    /// It depends on an address.
    Maybe,
    Yes,
}

/// Where code comes from, and so what it means if it cannot be encoded.
#[derive(Clone, Copy, PartialEq)]
pub enum Source {
    /// It is there already, so that does not happen.
    Given,
    /// The rule makes it, so that is a mistake.
    Made,
}

impl Path<'_> {
    /// The real instructions for `code`, if there are any.
    pub fn expand(&mut self, code: Vec<Inst>, source: Source) -> Option<Vec<Inst>> {
        let mut real: Vec<Inst> = Vec::new();
        for mut inst in code {
            self.check_operands(&inst, source);
            for operand in &mut inst.operands {
                if let Operand::Case(case) = operand {
                    *case = self.expand(vec![case.clone()], source)?.pop()?;
                }
            }
            if self.is_real(inst.form) {
                real.push(inst);
            } else {
                let chosen: Vec<Inst> = self.choose(&inst, source)?;
                real.extend(self.expand(chosen, source)?);
            }
        }
        Some(real)
    }

    pub fn may_fit(&mut self, code: &[Inst]) -> bool {
        self.fit(code) != Fit::No
    }

    pub fn surely_fits(&mut self, kind: Kind, operand: &Operand) -> bool {
        self.operand_fit(kind, operand) == Fit::Yes
    }

    fn choose(&mut self, inst: &Inst, source: Source) -> Option<Vec<Inst>> {
        let (form, bindings): (&Form, Bindings) = (self.isa.form(inst.form), Bindings::of(&inst.operands));
        // That the others mean the same is a proof of its own.
        if let Body::Relax([first, ..]) = form.body {
            return self.instantiate(first.code, &bindings);
        }
        let mut fallback: Option<Vec<Inst>> = None;
        for alternative in form.alternatives() {
            if self.holds(alternative.guard, &bindings)
                && let Some(code) = self.instantiate(alternative.code, &bindings)
            {
                match self.fit(&code) {
                    Fit::Yes => return Some(code),
                    Fit::Maybe => fallback = Some(code),
                    Fit::No => {}
                }
            }
        }
        if fallback.is_none() && source == Source::Made {
            self.require(
                Term::FALSE,
                &[Text("no alternative of `"), Text(form.name), Text("` takes these operands")],
            );
        }
        fallback
    }

    fn check_operands(&mut self, inst: &Inst, source: Source) {
        let form: &Form = self.isa.form(inst.form);
        for (param, operand) in form.params.iter().zip(&inst.operands) {
            let (fits, shown): (Term, Piece) = match (param.kind, operand) {
                (Kind::Register(class), &Operand::Register(register)) => {
                    (self.is_among(register, self.isa.class(class).members), Register(register))
                }
                // Distances are checked when the instruction has an address.
                (Kind::Number(number), _) if self.isa.number(number).is_relative() => continue,
                (Kind::Number(number), &(Operand::Int(value) | Operand::Address(value, _))) => {
                    (self.contains(self.isa.number(number), value), Value(value))
                }
                (Kind::Mode(_), Operand::Case(_)) => continue,
                _ => (Term::FALSE, Text("this kind of operand")),
            };
            match source {
                Source::Given => self.assume(fits),
                Source::Made => self.require(
                    fits,
                    &[
                        Text("`"),
                        Text(form.name),
                        Text("` cannot take "),
                        shown,
                        Text(" for `"),
                        Text(param.name),
                        Text("`"),
                    ],
                ),
            }
        }
    }

    fn fit(&mut self, code: &[Inst]) -> Fit {
        let mut worst: Fit = Fit::Yes;
        for inst in code {
            for (param, operand) in self.isa.form(inst.form).params.iter().zip(&inst.operands) {
                if worst != Fit::No {
                    worst = worst.min(self.operand_fit(param.kind, operand));
                }
            }
        }
        worst
    }

    fn operand_fit(&mut self, kind: Kind, operand: &Operand) -> Fit {
        let fits: bool = match (kind, operand) {
            (Kind::Register(class), Operand::Register(register)) => {
                self.decide_class(*register, self.isa.class(class).members)
            }
            (Kind::Mode(mode), Operand::Case(case)) if self.isa.mode(mode).cases.contains(&case.form) => {
                return self.fit(std::slice::from_ref(case));
            }
            (Kind::Number(number), Operand::Int(value)) => {
                let number: &Number = self.isa.number(number);
                matches!(number.style, Style::FromPc(_) | Style::Region(_))
                    || self.decide(self.contains(number, *value))
            }
            (Kind::Number(number), Operand::Address(_, modifier)) => {
                let number: &Number = self.isa.number(number);
                let result =
                    |modifier: u8| -> &Number { self.isa.number(self.isa.modifier(modifier).result) };
                match number.style {
                    Style::FromField(_) => return Fit::Maybe,
                    _ if number.is_relative() || modifier.is_some_and(|own| number.includes(result(own))) => {
                        true
                    }
                    Style::Registers(_) => false,
                    _ if number.is_word() => true,
                    _ => return Fit::Maybe,
                }
            }
            _ => false,
        };
        if fits { Fit::Yes } else { Fit::No }
    }
}
