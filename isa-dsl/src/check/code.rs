//! Code in rules and pseudo-instructions: `lui(t, hi(s)) lw(out, lo(s), t)`.

use terrace_base::Span;
use terrace_isa_tables::{
    Access, Body, Cost, Form, FormId, Formula, Kind, Number, Param, Place, Reg, RegSet, Routine, Term,
};

use super::formula::{Scope, VarKind};
use super::{Checker, expect_count, unknown};
use crate::read::Token;
use crate::read::ast::{Expr, ExprKind, Item};
use crate::{Result, fail, leak};

/// What a piece of code is for.
#[derive(Clone, Copy, PartialEq)]
pub enum Use {
    /// It is emitted as it stands, so its operands have to fit.
    Emitted,
    /// It is used only if its operands turn out to fit.
    Tried,
    /// It is matched, so a new name is a new variable.
    Matched,
    /// It is emitted, and a new name is a symbol.
    Routine,
}

impl Checker<'_> {
    pub(super) fn code(&mut self, calls: &[Expr], scope: &mut Scope, purpose: Use) -> Result<Vec<Term>> {
        let mut terms: Vec<Term> = Vec::new();
        for call in calls {
            let form: FormId = self.call(call, scope, purpose, &mut terms)?;
            if self.form(form).is_case {
                return fail(
                    call.span,
                    format!("`{}` is an operand, not an instruction", self.form(form).name),
                );
            }
        }
        Ok(terms)
    }

    pub(super) fn routines(&mut self) -> Result<Vec<Routine>> {
        let mut routines: Vec<Routine> = Vec::new();
        for item in self.items() {
            let Item::Routine { name, code } = item else { continue };
            let mut scope: Scope = Scope::default();
            let code: Vec<Term> = self.code(code, &mut scope, Use::Routine)?;
            routines.push(Routine {
                name: name.text,
                symbols: leak(scope.written(name.span).vars),
                code: leak(code),
            });
        }
        Ok(routines)
    }

    /// A form with its operands.
    pub(super) fn call(
        &mut self,
        call: &Expr,
        scope: &mut Scope,
        purpose: Use,
        terms: &mut Vec<Term>,
    ) -> Result<FormId> {
        let ExprKind::Call(name, args) = &call.kind else {
            return fail(call.span, "expected a form with its operands, such as `nop()`");
        };
        let id: FormId = self.form_names.find(*name, "instruction or case")?;
        self.finish(id, name.span)?;
        if matches!(self.form(id).body, Body::Marker) && id != FormId::UNDEFINED {
            return fail(name.span, format!("`{}` belongs to the compiler", name.text));
        }
        let params: &'static [Param] = self.form(id).params;
        expect_count(*name, params.len(), args.len(), "operand")?;
        terms.push(Term::Form(id));
        for (param, arg) in params.iter().zip(args) {
            self.operand(param.kind, arg, scope, purpose, terms).map_err(|error| match error.help {
                None => error.help(format!(
                    "`{}` of `{}` is a `{}`",
                    param.name,
                    name.text,
                    self.kind_name(param.kind)
                )),
                Some(_) => error,
            })?;
        }
        Ok(id)
    }

    pub(super) fn var_kind(&self, kind: Kind) -> VarKind {
        match kind {
            Kind::Register(_) => VarKind::Register,
            Kind::Number(number) => VarKind::Number(number),
            Kind::Mode(mode) => VarKind::Operand(self.modes[usize::from(mode)].cases.to_vec()),
        }
    }

    fn kind_name(&self, kind: Kind) -> &'static str {
        match kind {
            Kind::Register(class) => self.classes[usize::from(class)].name,
            Kind::Number(number) => self.numbers[usize::from(number)].name,
            Kind::Mode(mode) => self.modes[usize::from(mode)].name,
        }
    }

    fn operand(
        &mut self,
        kind: Kind,
        arg: &Expr,
        scope: &mut Scope,
        purpose: Use,
        terms: &mut Vec<Term>,
    ) -> Result<()> {
        let name: Option<Token> = if let ExprKind::Name(name) = arg.kind { Some(name) } else { None };
        let register: Option<Reg> = name
            .filter(|name| scope.get(name.text).is_none())
            .and_then(|name| self.register_names.get(name.text));
        let is_known = |name: &Token| {
            scope.get(name.text).is_some()
                || self.functions.get(name.text).is_some()
                || scope.relaxes && name.is("next")
        };
        if let Some(new) = name.filter(|name| register.is_none() && !is_known(name)) {
            match (purpose, kind) {
                (Use::Matched, _) => scope.add(new, self.var_kind(kind))?,
                (Use::Routine, Kind::Number(_)) => scope.add(new, VarKind::Symbol)?,
                _ => {
                    return Err(unknown(
                        new,
                        "variable or register",
                        scope.vars.iter().map(|var| var.0.text).chain(self.register_names.0.keys().copied()),
                    ));
                }
            };
        }
        let var: Option<(u8, VarKind)> =
            name.and_then(|name| scope.get(name.text)).map(|(var, kind)| (var, kind.clone()));
        let exact: bool = matches!(purpose, Use::Emitted | Use::Routine);
        match (kind, var, register) {
            (Kind::Register(_), Some((var, VarKind::Register)), _) => terms.push(Term::Var(var)),
            (Kind::Register(class), _, Some(reg))
                if self.classes[usize::from(class)].members.contains(reg) =>
            {
                terms.push(Term::Register(reg))
            }
            (Kind::Register(_), ..) => {
                return fail(arg.span, "this is not one of the registers that the operand takes");
            }
            (Kind::Number(_), Some((_, VarKind::Register | VarKind::Operand(_))), _)
            | (Kind::Number(_), _, Some(_)) => {
                return fail(arg.span, "this is not a number");
            }
            (Kind::Number(number), Some((var, own)), _) => {
                self.check_number(number, &own, arg.span, exact && !scope.guarded)?;
                terms.push(Term::Var(var));
            }
            (Kind::Number(number), None, None) => {
                let (formula, number): (&'static Formula, Number) =
                    (self.formula(arg, scope)?, self.numbers[usize::from(number)]);
                if let Formula::Int(value) = *formula
                    && !number.is_relative()
                    && !number.contains(value as i32)
                {
                    return fail(
                        arg.span,
                        format!("{value} is out of range: this takes {}", number.describe()),
                    );
                }
                terms.push(Term::Formula(formula));
            }
            (Kind::Mode(mode), Some((var, VarKind::Operand(cases))), _) => {
                let allowed: &[FormId] = self.modes[usize::from(mode)].cases;
                let stray: Option<&FormId> = cases.iter().find(|case| !allowed.contains(case));
                if let Some(stray) =
                    stray.filter(|_| exact || !cases.iter().any(|case| allowed.contains(case)))
                {
                    return fail(
                        arg.span,
                        format!(
                            "this may be the case `{}`, which the operand does not take",
                            self.form(*stray).name
                        ),
                    );
                }
                terms.push(Term::Var(var));
            }
            (Kind::Mode(mode), Some((_, VarKind::Register)), _) | (Kind::Mode(mode), _, Some(_)) => {
                let case: FormId = self.register_case(mode, register, arg.span)?;
                terms.push(Term::Form(case));
                self.operand(self.form(case).params[0].kind, arg, scope, purpose, terms)?;
            }
            (Kind::Mode(mode), ..) => {
                let case: FormId = self.call(arg, scope, purpose, terms)?;
                if !self.modes[usize::from(mode)].cases.contains(&case) {
                    return fail(
                        arg.span,
                        format!("the operand does not take the case `{}`", self.form(case).name),
                    );
                }
            }
        }
        Ok(())
    }

    fn check_number(&self, wanted: u8, own: &VarKind, span: Span, exact: bool) -> Result<()> {
        let wanted: &Number = &self.numbers[usize::from(wanted)];
        let problem: String = match own {
            VarKind::Number(own)
                if exact && !wanted.is_relative() && !wanted.includes(&self.numbers[usize::from(*own)]) =>
            {
                format!(
                    "this may be {}, but the operand takes only {}",
                    self.numbers[usize::from(*own)].describe(),
                    wanted.describe()
                )
            }
            VarKind::Slot if !wanted.is_word() => {
                "a frame can be of any size, so a `slot` needs an operand that takes any `word`".into()
            }
            VarKind::Symbol | VarKind::Label if !wanted.is_word() && !wanted.is_relative() => {
                "an address does not fit here".into()
            }
            _ => return Ok(()),
        };
        fail(span, problem)
    }

    /// The case that a bare register stands for: the narrowest that takes `reg`, or else the widest.
    fn register_case(&mut self, mode: u8, reg: Option<Reg>, span: Span) -> Result<FormId> {
        let cases: &'static [FormId] = self.modes[usize::from(mode)].cases;
        let members = |case: &Form| match (case.effects.place, case.params) {
            (Place::Register(..), [Param { kind: Kind::Register(class), .. }]) => {
                Some(self.classes[usize::from(*class)].members)
            }
            _ => None,
        };
        let candidates = cases.iter().filter_map(|&case| Some((members(self.form(case))?, case)));
        let best: Option<(RegSet, FormId)> = match reg {
            Some(reg) => candidates
                .filter(|(members, _)| members.contains(reg))
                .min_by_key(|(members, _)| members.len()),
            None => candidates.min_by_key(|(members, _)| std::cmp::Reverse(members.len())),
        };
        best.map_or_else(|| fail(span, "the operand has no case that is this register"), |(_, case)| Ok(case))
    }

    /// Splits code into its instructions.
    pub(super) fn instructions<'t>(&self, code: &'t [Term]) -> Vec<&'t [Term]> {
        code.chunk_by(|_, next| !matches!(next, Term::Form(form) if !self.form(*form).is_case)).collect()
    }

    /// The terms of one form that are not cases, each with what the form does to it.
    pub(super) fn accesses(&self, terms: &[Term]) -> Vec<(Term, Access)> {
        let [Term::Form(id), rest @ ..] = terms else { return Vec::new() };
        let (mut rest, mut accesses) = (rest.iter(), Vec::new());
        for param in self.form(*id).params {
            match rest.next() {
                Some(Term::Form(case)) => {
                    let case: &Form = self.form(*case);
                    accesses.extend(
                        (0..case.params.len())
                            .zip(&mut rest)
                            .map(|(index, term)| (*term, case.access_through(index, param.access))),
                    );
                }
                other => accesses.extend(other.map(|term| (*term, param.access))),
            }
        }
        accesses
    }

    /// What code costs, if each pseudo-instruction takes its first alternative.
    pub(super) fn cost(&self, code: &[Term]) -> Cost {
        let own = |term: &Term| match term {
            Term::Form(id) if self.form(*id).name == "copy" => (1, 8),
            Term::Form(id) => match self.form(*id).alternatives().first() {
                Some(first) => {
                    let cost: Cost = self.cost(first.code);
                    (cost.instructions, cost.bytes.saturating_mul(8))
                }
                None => (
                    if self.form(*id).is_case || *id == FormId::UNDEFINED { 0 } else { 4 },
                    self.form(*id).bits,
                ),
            },
            _ => (0, 0),
        };
        let (instructions, bits): (u16, u16) =
            code.iter().map(own).fold((0, 0), |sum: (u16, u16), own: (u16, u16)| {
                (sum.0.saturating_add(own.0), sum.1.saturating_add(own.1))
            });
        // A case's share of the first unit is counted with the instruction.
        let unit: u16 = self.unit_bits as u16;
        let is_operand: bool = matches!(code.first(), Some(Term::Form(id)) if self.form(*id).is_case);
        Cost { instructions, bytes: if is_operand { bits / unit * unit / 8 } else { bits.div_ceil(8) } }
    }
}
