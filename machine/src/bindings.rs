//! The variables of a rule: evaluates its formulas and fills in its code.

use smallvec::SmallVec;
use terrace_base::Span;
use terrace_isa_tables::{Formula, Isa, MAX_VARS, Operator, RegSet, Term};

use crate::expand::{Fit, number_fit};
use crate::{Address, Arg, Args, Base, Inst, RegLike};

pub struct Bindings<'a, R> {
    isa: &'a Isa,
    /// Where in `pool` each variable starts, and its length.
    vars: [(u8, u8); MAX_VARS],
    pool: SmallVec<[Arg<R>; 12]>,
    /// The label that `next` stands for.
    pub next: Option<u32>,
    /// The registers of which `dead` holds.
    pub dead: RegSet,
}

#[derive(Clone, Copy, PartialEq)]
enum Value<R> {
    Int(i64),
    Reg(R),
    Address(Address),
}

impl<'a, R: RegLike> Bindings<'a, R> {
    #[inline]
    pub fn new(isa: &'a Isa) -> Self {
        Bindings { isa, vars: [(0, 0); MAX_VARS], pool: SmallVec::new(), next: None, dead: RegSet::EMPTY }
    }

    /// Binds the variables to the operands in `args`, in order.
    #[inline]
    pub fn of_operands(isa: &'a Isa, args: &[Arg<R>]) -> Self {
        let mut bindings: Self = Bindings::new(isa);
        bindings.pool.extend_from_slice(args);
        let mut at: usize = 0;
        for var in &mut bindings.vars {
            let Some(arg) = args.get(at) else { break };
            *var = (at as u8, arg.width(isa) as u8);
            at += arg.width(isa);
        }
        bindings
    }

    #[inline]
    pub fn bind(&mut self, var: u8, operand: &[Arg<R>]) {
        self.vars[usize::from(var)] = (self.pool.len() as u8, operand.len() as u8);
        for &arg in operand {
            self.pool.push(arg);
        }
    }

    /// Empty if the variable is not bound.
    #[inline]
    pub fn get(&self, var: u8) -> &[Arg<R>] {
        let (start, length): (u8, u8) = self.vars[usize::from(var)];
        &self.pool[usize::from(start)..usize::from(start + length)]
    }

    /// A guard that depends on an unknown address does not hold.
    #[inline]
    pub fn holds(&self, guard: Option<&Formula>) -> bool {
        guard.is_none_or(|guard| self.int(guard).is_some_and(|value| value != 0))
    }

    /// Hands each instruction of `code` to `out`. Fails if it computes with an unknown address.
    #[inline]
    pub fn instantiate(&self, code: &[Term], span: Span, mut out: impl FnMut(Inst<R>)) -> Option<()> {
        let mut rest: &[Term] = code;
        while let [Term::Form(form), operands @ ..] = rest {
            let starts_inst = |term: &Term| matches!(term, Term::Form(form) if !self.isa.form(*form).is_case);
            let end: usize = operands.iter().position(starts_inst).unwrap_or(operands.len());
            out(Inst { form: *form, args: self.args(&operands[..end])?, span });
            rest = &operands[end..];
        }
        Some(())
    }

    /// The operands that `terms` stand for.
    #[inline]
    pub fn args(&self, terms: &[Term]) -> Option<Args<R>> {
        let mut args: Args<R> = Args::new();
        for term in terms {
            match *term {
                Term::Form(case) => args.push(Arg::Case(case)),
                Term::Var(var) => self.get(var).iter().for_each(|&arg| args.push(arg)),
                Term::Register(reg) => args.push(Arg::Reg(reg.into())),
                Term::Formula(formula) => args.push(self.arg(formula)?),
            }
        }
        Some(args)
    }

    pub fn arg(&self, formula: &Formula) -> Option<Arg<R>> {
        Some(match self.value(formula)? {
            Value::Int(value) => Arg::Int(value as i32),
            Value::Reg(reg) => Arg::Reg(reg),
            Value::Address(address) => Arg::Address(address),
        })
    }

    fn int(&self, formula: &Formula) -> Option<i64> {
        if let Value::Int(value) = self.value(formula)? { Some(value) } else { None }
    }

    fn reg(&self, formula: &Formula) -> Option<R> {
        if let Value::Reg(reg) = self.value(formula)? { Some(reg) } else { None }
    }

    fn value(&self, formula: &Formula) -> Option<Value<R>> {
        let truth = |holds: bool| -> Value<R> { Value::Int(holds.into()) };
        Some(match *formula {
            Formula::Int(value) => Value::Int(value),
            Formula::Var(var) => match *self.get(var).first()? {
                Arg::Int(value) => Value::Int(value.into()),
                Arg::Reg(reg) => Value::Reg(reg),
                Arg::Address(address) => Value::Address(address),
                Arg::Case(_) => return None,
            },
            Formula::Register(reg) => Value::Reg(reg.into()),
            Formula::Next => {
                Value::Address(Address { base: Base::Label(self.next?), addend: 0, modifier: None })
            }
            Formula::Binary(operator, left, right) => {
                binary(operator, self.value(left)?, self.value(right)?)?
            }
            Formula::If(test, then, otherwise) => {
                self.value(if self.int(test)? != 0 { then } else { otherwise })?
            }
            Formula::IsNumber(value, number) => {
                truth(number_fit(self.isa, number, &self.arg(value)?) == Fit::Yes)
            }
            Formula::IsRegister(reg, class) => {
                truth(self.isa.class(class).members.contains(self.reg(reg)?.physical()?))
            }
            Formula::Modifier(modifier, address) => match self.value(address)? {
                Value::Int(value) => Value::Int(apply_modifier(self.isa, modifier, value as i32).into()),
                Value::Address(address @ Address { modifier: None, .. }) => {
                    Value::Address(Address { modifier: Some(modifier), ..address })
                }
                _ => return None,
            },
            Formula::Dead(reg) => truth(self.dead.contains(self.reg(reg)?.physical()?)),
            Formula::Mentions(var, reg) => truth(self.get(var).contains(&Arg::Reg(self.reg(reg)?))),
        })
    }
}

/// The value of `%modifier(address)`.
pub(crate) fn apply_modifier(isa: &Isa, modifier: u8, address: i32) -> i32 {
    let bindings: Bindings<'_, terrace_isa_tables::Reg> = Bindings::of_operands(isa, &[Arg::Int(address)]);
    bindings.int(isa.modifier(modifier).formula).unwrap_or(0) as i32
}

fn binary<R: RegLike>(operator: Operator, left: Value<R>, right: Value<R>) -> Option<Value<R>> {
    Some(match (operator, left, right) {
        (_, Value::Int(a), Value::Int(b)) => Value::Int(operator.apply(a, b)),
        (Operator::Eq | Operator::Ne, Value::Reg(_), Value::Reg(_)) => {
            Value::Int(((left == right) == (operator == Operator::Eq)).into())
        }
        (Operator::Add | Operator::Sub, Value::Address(address), Value::Int(b))
            if address.modifier.is_none() =>
        {
            Value::Address(Address { addend: operator.apply(address.addend.into(), b) as i32, ..address })
        }
        _ => return None,
    })
}
