//! Code in rules and pseudo-instructions: `lui(t, hi(s)) lw(out, lo(s), t)`.

use terrace_base::Span;
use terrace_isa_tables::{
    Access, Body, Cost, Form, FormId, Formula, Kind, Number, Param, Place, Reg, RegSet, Routine, Term,
};

use super::formula::{Scope, VarKind};
use super::{Checker, expect_count};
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

/// What is written as an operand.
enum Given {
    Var(u8, VarKind),
    Register(Reg),
    /// A formula, or a case with its operands.
    Expression,
}

/// The cost of one instruction. A copy, which is often free, costs 1.
pub const INSTRUCTION: u16 = 4;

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
            Kind::Mode(mode) => VarKind::Operand(self.cases(mode).to_vec()),
        }
    }

    fn kind_name(&self, kind: Kind) -> &'static str {
        match kind {
            Kind::Register(class) => self.classes[usize::from(class)].name,
            Kind::Number(number) => self.number(number).name,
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
        let given: Given = self.given(kind, arg, scope, purpose)?;
        let must_fit: bool = matches!(purpose, Use::Emitted | Use::Routine);
        match (kind, given) {
            (Kind::Register(_), Given::Var(var, VarKind::Register)) => terms.push(Term::Var(var)),
            (Kind::Register(class), Given::Register(reg)) if self.members(class).contains(reg) => {
                terms.push(Term::Register(reg))
            }
            (Kind::Register(_), _) => {
                return fail(arg.span, "this is not one of the registers that the operand takes");
            }

            (
                Kind::Number(_),
                Given::Var(_, VarKind::Register | VarKind::Operand(_)) | Given::Register(_),
            ) => {
                return fail(arg.span, "this is not a number");
            }
            (Kind::Number(number), Given::Var(var, own)) => {
                self.check_number(number, &own, arg.span, must_fit && !scope.guarded)?;
                terms.push(Term::Var(var));
            }
            (Kind::Number(number), Given::Expression) => terms.push(self.computed(number, arg, scope)?),

            (Kind::Mode(mode), Given::Var(var, VarKind::Operand(cases))) => {
                self.check_cases(mode, &cases, arg.span, must_fit)?;
                terms.push(Term::Var(var));
            }
            (Kind::Mode(mode), given @ (Given::Var(_, VarKind::Register) | Given::Register(_))) => {
                let reg: Option<Reg> = if let Given::Register(reg) = given { Some(reg) } else { None };
                let case: FormId = self.register_case(mode, reg, arg.span)?;
                terms.push(Term::Form(case));
                self.operand(self.form(case).params[0].kind, arg, scope, purpose, terms)?;
            }
            (Kind::Mode(mode), _) => {
                let case: FormId = self.call(arg, scope, purpose, terms)?;
                if !self.cases(mode).contains(&case) {
                    let name: &str = self.form(case).name;
                    return fail(arg.span, format!("the operand does not take the case `{name}`"));
                }
            }
        }
        Ok(())
    }

    /// Looks an operand's name up, and declares it where a new name is allowed.
    fn given(&self, kind: Kind, arg: &Expr, scope: &mut Scope, purpose: Use) -> Result<Given> {
        let ExprKind::Name(name) = arg.kind else { return Ok(Given::Expression) };
        if let Some((var, kind)) = scope.get(name.text) {
            return Ok(Given::Var(var, kind.clone()));
        }
        if let Some(reg) = self.register_names.get(name.text) {
            return Ok(Given::Register(reg));
        }
        if self.functions.get(name.text).is_some() || scope.relaxes && name.is("next") {
            return Ok(Given::Expression);
        }
        let new: VarKind = match (purpose, kind) {
            (Use::Matched, _) => self.var_kind(kind),
            (Use::Routine, Kind::Number(_)) => VarKind::Symbol,
            _ => return Err(self.unknown_variable(name, scope)),
        };
        Ok(Given::Var(scope.add(name, new.clone())?, new))
    }

    fn computed(&self, number: u8, arg: &Expr, scope: &Scope) -> Result<Term> {
        let number: Number = self.number(number);
        match self.formula(arg, scope)? {
            Formula::Int(value) if !number.is_relative() && !number.contains(*value as i32) => {
                fail(arg.span, format!("{value} is out of range: this takes {}", number.describe()))
            }
            formula => Ok(Term::Formula(formula)),
        }
    }

    /// A variable that holds one of `cases` must suit the mode: always, or at least sometimes.
    fn check_cases(&self, mode: u8, cases: &[FormId], span: Span, must_fit: bool) -> Result<()> {
        let fits = |case: &FormId| self.cases(mode).contains(case);
        match cases.iter().find(|case| !fits(case)) {
            Some(&stray) if must_fit || !cases.iter().any(fits) => {
                let name: &str = self.form(stray).name;
                fail(span, format!("this may be the case `{name}`, which the operand does not take"))
            }
            _ => Ok(()),
        }
    }

    fn check_number(&self, wanted: u8, own: &VarKind, span: Span, must_fit: bool) -> Result<()> {
        let wanted: Number = self.number(wanted);
        let problem: String = match own {
            VarKind::Number(own)
                if must_fit && !wanted.is_relative() && !wanted.includes(&self.number(*own)) =>
            {
                format!(
                    "this may be {}, but the operand takes only {}",
                    self.number(*own).describe(),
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
    fn register_case(&self, mode: u8, reg: Option<Reg>, span: Span) -> Result<FormId> {
        let cases: &'static [FormId] = self.cases(mode);
        let members = |case: &Form| match (case.effects.place, case.params) {
            (Place::Register(..), [Param { kind: Kind::Register(class), .. }]) => Some(self.members(*class)),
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
        let (mut instructions, mut bits): (u16, u16) = (0, 0);
        for term in code {
            let Term::Form(id) = *term else { continue };
            let form: &Form = self.form(id);
            let (own, own_bits): (u16, u16) = match form.alternatives().first() {
                _ if form.name == "copy" => (1, 8),
                Some(first) => {
                    let cost: Cost = self.cost(first.code);
                    (cost.instructions, cost.bytes.saturating_mul(8))
                }
                None if form.is_case || id == FormId::UNDEFINED => (0, form.bits),
                None => (INSTRUCTION, form.bits),
            };
            instructions = instructions.saturating_add(own);
            bits = bits.saturating_add(own_bits);
        }
        // A case's share of the first unit is counted with the instruction.
        let unit: u16 = self.unit_bits as u16;
        let is_operand: bool = matches!(code.first(), Some(Term::Form(id)) if self.form(*id).is_case);
        Cost { instructions, bytes: if is_operand { bits / unit * unit / 8 } else { bits.div_ceil(8) } }
    }
}
