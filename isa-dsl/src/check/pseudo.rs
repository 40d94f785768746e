//! Pseudo-instructions, pseudo-cases and `relax` forms: forms that stand for other forms.

use terrace_base::Span;
use terrace_isa_tables::{
    Access, Alternative, Body, Effects, Form, FormId, Formula, Kind, Limit, Param, Place, RegSet, Style, Term,
};

use super::Checker;
use super::code::{INSTRUCTION, Use};
use super::effects::Trace;
use super::formula::Scope;
use crate::read::ast;
use crate::{Result, fail, leak};

/// The most instructions that one pseudo-instruction may stand for.
const MAX_COST: u16 = 256 * INSTRUCTION;

/// The most forms that it may pass through on the way, in any of its alternatives.
const MAX_EXPANSION: u32 = 1 << 16;

impl Checker<'_> {
    pub(super) fn pseudo(
        &mut self,
        id: FormId,
        form: &ast::Form,
        relaxes: bool,
        written: &[ast::Alternative],
        mode: Option<u8>,
    ) -> Result<()> {
        let mut scope: Scope = Scope::default();
        scope.relaxes = relaxes;
        for ((name, _), param) in form.params.iter().zip(self.form(id).params) {
            scope.add(*name, self.var_kind(param.kind))?;
        }
        let mut alternatives: Vec<Alternative> = Vec::new();
        for alternative in written {
            let span: Span = alternative.code.first().map_or(form.name.span, |call| call.span);
            let code: &'static [Term] = leak(match (mode, &alternative.code[..]) {
                (None, code) => self.code(code, &mut scope, Use::Tried)?,
                (Some(mode), [case]) => self.sibling(mode, case, &mut scope)?,
                (Some(_), _) => return fail(span, "a pseudo-case stands for one case"),
            });
            let passed = code.iter().filter_map(|term| {
                if let Term::Form(id) = term { Some(self.expansions.get(id).unwrap_or(&1)) } else { None }
            });
            let passed: u32 = passed.fold(1, |sum, &own| own.saturating_add(sum));
            self.expansions.entry(id).and_modify(|most| *most = passed.max(*most)).or_insert(passed);
            if passed > MAX_EXPANSION || self.cost(code).instructions > MAX_COST {
                return fail(span, "this stands for too many instructions");
            }
            let plain: Alternative = Alternative {
                guard: self.guard(alternative.guard.as_ref(), &scope)?,
                code,
                bytes: 0,
                limits: &[],
            };
            let checked: Alternative = if relaxes { self.with_reach(id, plain, span)? } else { plain };
            if relaxes && alternatives.last().is_some_and(|last| last.bytes >= checked.bytes) {
                return fail(span, "each alternative of a `relax` form must be longer than the one before");
            }
            alternatives.push(checked);
        }
        if let (true, Some(_), [Term::Form(first), ..]) = (relaxes, mode, alternatives[0].code) {
            self.form_mut(id).bits = self.form(*first).bits;
        }
        self.set_effects(id, self.merged_trace(self.form(id), &alternatives));
        self.form_mut(id).body =
            if relaxes { Body::Relax(leak(alternatives)) } else { Body::Pseudo(leak(alternatives)) };
        Ok(())
    }

    /// What a pseudo-case stands for: another case of its mode.
    fn sibling(&mut self, mode: u8, case: &ast::Expr, scope: &mut Scope) -> Result<Vec<Term>> {
        let mut terms: Vec<Term> = Vec::new();
        let id: FormId = self.call(case, scope, Use::Tried, &mut terms)?;
        if self.cases(mode).contains(&id) {
            Ok(terms)
        } else {
            fail(case.span, "this is not a case of the same mode")
        }
    }

    /// Adds the size of an alternative, and how far the target may be.
    fn with_reach(&self, id: FormId, alternative: Alternative, span: Span) -> Result<Alternative> {
        let params: &[Param] = self.form(id).params;
        if !matches!(params.last(), Some(last) if matches!(last.kind, Kind::Number(_)))
            || params.iter().any(|p| matches!(p.kind, Kind::Mode(_)))
        {
            return fail(self.place(id), "a `relax` form takes registers and numbers, and last its target");
        }
        let target: u8 = params.len() as u8 - 1;
        let (mut bytes, mut limits): (u32, Vec<Limit>) = (0, Vec::new());
        match alternative.guard {
            None => {}
            Some(Formula::IsNumber(Formula::Var(var), number)) if *var == target => {
                limits.extend(self.limit(Kind::Number(*number), 0, self.form(id).is_case))
            }
            Some(_) => return fail(span, "the guard of a `relax` alternative is `TARGET is KIND`"),
        }
        self.measure(alternative.code, Some(target), span, &mut bytes, &mut limits)?;
        Ok(Alternative { guard: None, bytes, limits: leak(limits), ..alternative })
    }

    /// Adds the code's size to `bytes`, and a limit for each instruction that is given the variable `target`.
    fn measure(
        &self,
        code: &[Term],
        target: Option<u8>,
        span: Span,
        bytes: &mut u32,
        limits: &mut Vec<Limit>,
    ) -> Result<()> {
        for inst in self.instructions(code) {
            let forms: Vec<&Form> = inst
                .iter()
                .filter_map(|term| if let Term::Form(id) = term { Some(self.form(*id)) } else { None })
                .collect();
            let position: Option<usize> =
                inst[1..].iter().position(|term| matches!(term, Term::Var(var) if Some(*var) == target));
            match forms[..] {
                [Form { body: Body::Pseudo([only]), .. }] => {
                    self.measure(only.code, position.map(|at| at as u8), span, bytes, limits)?
                }
                _ if forms.iter().all(|form| matches!(form.body, Body::Encoded(_))) => {
                    limits.extend(
                        position
                            .filter(|_| forms.len() == 1)
                            .and_then(|at| self.limit(forms[0].params[at].kind, *bytes, forms[0].is_case)),
                    );
                    *bytes += forms.iter().map(|form| u32::from(form.bits)).sum::<u32>() / 8;
                }
                _ => return fail(span, "the size of a `relax` alternative must not depend on its operands"),
            }
        }
        Ok(())
    }

    fn limit(&self, kind: Kind, offset: u32, in_case: bool) -> Option<Limit> {
        let Kind::Number(number) = kind else { return None };
        match self.number(number).style {
            Style::FromPc(_) | Style::FromField(_) if in_case => Some(Limit { offset: 0, number }),
            Style::FromPc(anchor) => Some(Limit { offset: anchor.wrapping_add_unsigned(offset), number }),
            _ => None,
        }
    }

    /// Whatever any alternative does. An operand that only some of them write is also read.
    fn merged_trace(&self, form: &Form, alternatives: &[Alternative]) -> Trace {
        let traces: Vec<Trace> =
            alternatives.iter().map(|alternative| self.trace(form, alternative.code)).collect();
        let mut merged: Trace = Trace::new(form);
        for trace in &traces {
            merged.effects = Effects { place: trace.effects.place, ..either(merged.effects, trace.effects) };
            for (all, own) in merged.params.iter_mut().zip(&trace.params) {
                *all = all.or(*own);
            }
        }
        for (index, all) in merged.params.iter_mut().enumerate() {
            all.reads |= all.writes && traces.iter().any(|trace| !trace.params[index].writes);
        }
        merged.effects.leaves = traces.iter().all(|trace| trace.effects.leaves);
        merged
    }

    fn trace(&self, form: &Form, code: &[Term]) -> Trace {
        let mut trace: Trace = Trace::new(form);
        let mut branched: bool = false;
        for inst in self.instructions(code) {
            let accesses: Vec<(Term, Access)> = self.accesses(inst);
            let effects: Effects = self.effects_of(inst);
            // An instruction reads all its operands before it writes any.
            for step in [Access::READ, Access::WRITE] {
                for (term, access) in &accesses {
                    let access: Access =
                        Access { reads: access.reads && step.reads, writes: access.writes && step.writes };
                    match *term {
                        Term::Var(var) => trace.touch_param(var, access),
                        Term::Register(reg) => trace.touch_all(RegSet::of(reg), access),
                        Term::Form(_) | Term::Formula(_) => {}
                    }
                }
                trace.touch_all(if step.reads { effects.reads } else { effects.writes }, step);
            }
            let place: Place = match effects.place {
                Place::Register(param, whole) => match inst[1 + usize::from(param)] {
                    Term::Var(var) => Place::Register(var, whole),
                    _ => Place::Value,
                },
                other => other,
            };
            let own: Effects = Effects { reads: RegSet::EMPTY, writes: RegSet::EMPTY, ..effects };
            trace.effects =
                Effects { leaves: effects.leaves && !branched, place, ..either(trace.effects, own) };
            branched |= effects.jumps;
        }
        trace
    }

    /// The effects of one form together with those of its cases.
    fn effects_of(&self, inst: &[Term]) -> Effects {
        let [Term::Form(id), operands @ ..] = inst else { return Effects::default() };
        let (form, mut at): (&Form, usize) = (self.form(*id), 0);
        form.params.iter().fold(form.effects, |effects, param| {
            at += 1;
            let Term::Form(case) = operands[at - 1] else { return effects };
            let own: Effects = self.form(case).effects;
            at += self.form(case).params.len();
            let in_memory: bool = own.place == Place::Memory;
            either(
                effects,
                Effects {
                    loads: own.loads || in_memory && param.access.reads,
                    stores: own.stores || in_memory && param.access.writes,
                    ..own
                },
            )
        })
    }
}

/// What either does. The rest comes from the first.
fn either(a: Effects, b: Effects) -> Effects {
    Effects {
        reads: a.reads | b.reads,
        writes: a.writes | b.writes,
        loads: a.loads || b.loads,
        stores: a.stores || b.stores,
        jumps: a.jumps || b.jumps,
        traps: a.traps || b.traps,
        positioned: a.positioned || b.positioned,
        ..a
    }
}
