//! Matches instructions against `shorten` and `peephole` rules, and against aliases.

use smallvec::SmallVec;
use terrace_isa_tables::{Body, FormId, Isa, Reg, RegSet, Rewrite, Term};

use crate::expand::{Fit, fit};
use crate::{Arg, Bindings, Inst};

/// What `rule` makes of the first instructions of `window`, and how many of them it takes.
/// `dead_after(n)` gives the registers that nothing reads after the first `n`.
pub fn apply_rewrite<'a>(
    isa: &Isa,
    rule: &Rewrite,
    window: impl Iterator<Item = &'a Inst> + Clone,
    dead_after: impl FnOnce(usize) -> RegSet,
) -> Option<(usize, SmallVec<[Inst; 2]>)> {
    // Most rules fail on the forms alone.
    let mut forms =
        rule.from.iter().filter_map(|term| if let Term::Form(form) = term { Some(*form) } else { None });
    let mut insts = window.clone();
    forms
        .all(|form| isa.form(form).is_case || insts.next().is_some_and(|inst| inst.form == form))
        .then_some(())?;
    let mut bindings: Bindings<'_, Reg> = Bindings::new(isa);
    let mut terms: &[Term] = rule.from;
    let mut taken: SmallVec<[&Inst; 4]> = SmallVec::new();
    for inst in window {
        terms = matches(isa, terms, inst, &mut bindings)?;
        taken.push(inst);
        if terms.is_empty() {
            break;
        }
    }
    if !terms.is_empty() {
        return None;
    }
    bindings.dead = dead_after(taken.len());
    if !bindings.holds(rule.guard) {
        return None;
    }
    let mut code: SmallVec<[Inst; 2]> = SmallVec::new();
    bindings.instantiate(rule.to, taken[0].span, |inst| code.push(inst))?;
    if let (Some(old), Some(new)) = (taken.last(), code.last_mut()) {
        new.args.extend(old.operands(isa).skip(isa.form(old.form).params.len()).map(|extra| extra[0]));
    }
    code.iter().all(|inst| fit(isa, inst.form, &inst.args) == Fit::Yes).then_some((taken.len(), code))
}

/// Applies `shorten` rules while any does. Each must save bytes, so this ends.
pub fn shorten(isa: &Isa, inst: &mut Inst) {
    loop {
        let rules = isa.form(inst.form).rewrites.iter().map(|&rule| &isa.rewrites[usize::from(rule)]);
        let shorter: Option<Inst> = rules
            .filter(|rule| rule.shortens)
            .filter_map(|rule| apply_rewrite(isa, rule, std::iter::once(&*inst), |_| RegSet::EMPTY)?.1.pop())
            .find(|shorter| shorter.size(isa) < inst.size(isa));
        match shorter {
            Some(shorter) => *inst = shorter,
            None => return,
        }
    }
}

/// For each real instruction, the pseudo-instructions that are better ways to write some of its uses.
pub(crate) fn aliases(isa: &Isa, dialect: u8) -> Vec<Vec<FormId>> {
    let mut aliases: Vec<Vec<FormId>> = vec![Vec::new(); isa.forms.len()];
    for id in isa.form_ids() {
        let (Body::Pseudo([first, ..]), Some(syntax)) = (isa.form(id).body, isa.form(id).syntax(dialect))
        else {
            continue;
        };
        let [Term::Form(real), operands @ ..] = first.code else { continue };
        let is_single: bool =
            !operands.iter().any(|term| matches!(term, Term::Form(form) if !isa.form(*form).is_case));
        // An alias earns its name by fixing an operand, as `nop` and `move` do.
        let is_special: bool = isa.form(id).params.len() < operands.len();
        let is_new_name: bool =
            isa.form(*real).syntax(dialect).is_some_and(|own| own.mnemonic != syntax.mnemonic);
        if is_single && is_special && is_new_name && first.guard.is_none() && !isa.form(id).is_case {
            aliases[usize::from(real.0)].push(id);
        }
    }
    aliases
}

/// `inst` as a use of the pseudo-instruction `alias`, if it is one.
pub(crate) fn as_alias(isa: &Isa, alias: FormId, inst: &Inst) -> Option<Inst> {
    let mut bindings: Bindings<'_, Reg> = Bindings::new(isa);
    matches(isa, isa.form(alias).alternatives()[0].code, inst, &mut bindings)?;
    let operands = (0..isa.form(alias).params.len() as u8).flat_map(|var| bindings.get(var).iter().copied());
    let written: Inst = Inst { form: alias, args: operands.collect(), span: inst.span };
    let is_plain = |arg: &Arg| !matches!(arg, Arg::Address(address) if address.modifier.is_some());
    (written.args.iter().all(is_plain) && fit(isa, alias, &written.args) == Fit::Yes).then_some(written)
}

/// Matches one instruction, and gives the terms that are left.
fn matches<'t>(
    isa: &Isa,
    terms: &'t [Term],
    inst: &Inst,
    bindings: &mut Bindings<'_, Reg>,
) -> Option<&'t [Term]> {
    let [Term::Form(form), rest @ ..] = terms else { return None };
    if *form != inst.form {
        return None;
    }
    let (mut terms, mut args): (&[Term], &[Arg]) = (rest, &inst.args);
    while let Some(term) = terms.first() {
        let wanted: Arg = match *term {
            Term::Form(form) if !isa.form(form).is_case => break,
            Term::Form(case) => Arg::Case(case),
            Term::Register(reg) => Arg::Reg(reg),
            Term::Formula(formula) => bindings.arg(formula)?,
            Term::Var(var) => {
                let operand: &[Arg] = args.split_off(..args.first()?.width(isa))?;
                match bindings.get(var) {
                    [] => bindings.bind(var, operand),
                    earlier if earlier == operand => {}
                    _ => return None,
                }
                terms = &terms[1..];
                continue;
            }
        };
        args = args.strip_prefix(&[wanted])?;
        terms = &terms[1..];
    }
    Some(terms)
}
