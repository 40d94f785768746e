//! Whether operands fit a form, and what a pseudo-instruction stands for.

use smallvec::SmallVec;
use terrace_base::Diagnostic;
use terrace_isa_tables::{Alternative, Body, Form, FormId, Isa, Kind, Number, Style};

use crate::{Arg, Args, Bindings, Inst, RegLike};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fit {
    No,
    /// It depends on an address, and is checked once that is known.
    Maybe,
    Yes,
}

/// Whether `args` are operands of this form.
pub fn fit<R: RegLike>(isa: &Isa, form: FormId, args: &[Arg<R>]) -> Fit {
    let mut rest: &[Arg<R>] = args;
    let mut worst: Fit = Fit::Yes;
    for param in isa.form(form).params {
        let Some(operand) = rest.first().and_then(|first| rest.split_off(..first.width(isa))) else {
            return Fit::No;
        };
        worst = worst.min(match (param.kind, &operand[0]) {
            (Kind::Register(class), Arg::Reg(reg))
                if reg.physical().is_none_or(|reg| isa.class(class).members.contains(reg)) =>
            {
                Fit::Yes
            }
            (Kind::Number(number), arg) => number_fit(isa, number, arg),
            (Kind::Mode(mode), Arg::Case(case)) if isa.mode(mode).cases.contains(case) => {
                fit(isa, *case, &operand[1..])
            }
            _ => Fit::No,
        });
    }
    worst
}

#[inline]
pub(crate) fn number_fit<R>(isa: &Isa, number: u8, arg: &Arg<R>) -> Fit {
    let number: &Number = isa.number(number);
    match arg {
        Arg::Reg(_) | Arg::Case(_) => Fit::No,
        // Distances are checked when the instruction has an address.
        Arg::Address(_) if matches!(number.style, Style::FromField(_)) => Fit::Maybe,
        _ if matches!(number.style, Style::FromPc(_) | Style::Region(_)) => Fit::Yes,
        Arg::Int(value) if number.contains(*value) => Fit::Yes,
        Arg::Int(_) => Fit::No,
        Arg::Address(address) => match address.modifier {
            Some(modifier) if number.includes(isa.number(isa.modifier(modifier).result)) => Fit::Yes,
            _ if matches!(number.style, Style::Registers(_)) => Fit::No,
            _ if number.is_word() => Fit::Yes,
            _ => Fit::Maybe,
        },
    }
}

/// Replaces pseudo-instructions and pseudo-cases by what they stand for, again and again, and hands
/// the result to `out`. `relax` forms stay, and so do the forms that `keep` accepts.
pub fn expand<R: RegLike>(
    isa: &Isa,
    mut inst: Inst<R>,
    keep: &impl Fn(&Form) -> bool,
    out: &mut impl FnMut(Inst<R>),
) -> Result<(), Diagnostic> {
    let form: &Form = isa.form(inst.form);
    let span: terrace_base::Span = inst.span;
    let misfit = |form: &Form| {
        Diagnostic::new(span, format!("no alternative of `{}` takes these operands", form.name))
    };
    while let Some((at, case)) = pseudo_case(isa, &inst.args) {
        let operands: std::ops::Range<usize> = at + 1..at + 1 + case.params.len();
        let bindings: Bindings<'_, R> = Bindings::of_operands(isa, &inst.args[operands.clone()]);
        let chosen: Option<Args<R>> = choose(case.alternatives(), &bindings, |alternative| {
            let args: Args<R> = bindings.args(alternative.code)?;
            let Arg::Case(real) = args[0] else { return None };
            Some((fit(isa, real, &args[1..]), args))
        });
        inst.args.drain(at..operands.end);
        inst.args.insert_from_slice(at, &chosen.ok_or_else(|| misfit(case))?);
    }
    let (Body::Pseudo(alternatives), false) = (form.body, keep(form)) else {
        out(inst);
        return Ok(());
    };
    let bindings: Bindings<'_, R> = Bindings::of_operands(isa, &inst.args);
    let chosen: Option<SmallVec<[Inst<R>; 2]>> = choose(alternatives, &bindings, |alternative| {
        let mut code: SmallVec<[Inst<R>; 2]> = SmallVec::new();
        bindings.instantiate(alternative.code, span, |inst| code.push(inst))?;
        Some((code.iter().map(|inst| fit(isa, inst.form, &inst.args)).min().unwrap_or(Fit::Yes), code))
    });
    let mut code: SmallVec<[Inst<R>; 2]> = chosen.ok_or_else(|| misfit(form))?;
    if let Some(last) = code.last_mut() {
        last.args.extend(inst.operands(isa).skip(form.params.len()).map(|extra| extra[0]));
    }
    code.into_iter().try_for_each(|inst| expand(isa, inst, keep, out))
}

/// The bytes of all that it stands for.
#[inline]
pub(crate) fn expanded_size(isa: &Isa, inst: &Inst) -> Result<u32, Diagnostic> {
    if is_expanded(isa, inst) {
        return Ok(inst.size(isa));
    }
    let mut bytes: u32 = 0;
    expand(isa, inst.clone(), &|_| false, &mut |real| bytes += real.size(isa)).map(|()| bytes)
}

/// Whether [`expand`] would leave it as it is, whatever it keeps.
#[inline]
pub(crate) fn is_expanded<R>(isa: &Isa, inst: &Inst<R>) -> bool {
    !matches!(isa.form(inst.form).body, Body::Pseudo(_)) && pseudo_case(isa, &inst.args).is_none()
}

#[inline]
fn pseudo_case<R>(isa: &Isa, args: &[Arg<R>]) -> Option<(usize, &'static Form)> {
    args.iter().enumerate().find_map(|(at, arg)| match arg {
        Arg::Case(case) if matches!(isa.form(*case).body, Body::Pseudo(_)) => Some((at, isa.form(*case))),
        _ => None,
    })
}

/// The first alternative that surely fits, or else the last, and so roomiest, that may.
#[inline]
fn choose<R: RegLike, T>(
    alternatives: &[Alternative],
    bindings: &Bindings<'_, R>,
    build: impl Fn(&Alternative) -> Option<(Fit, T)>,
) -> Option<T> {
    let mut fallback: Option<T> = None;
    for alternative in alternatives.iter().filter(|alternative| bindings.holds(alternative.guard)) {
        match build(alternative) {
            Some((Fit::Yes, built)) => return Some(built),
            Some((Fit::Maybe, built)) => fallback = Some(built),
            Some((Fit::No, _)) | None => {}
        }
    }
    fallback
}
