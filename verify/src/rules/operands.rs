//! Instructions whose operands are terms, and how a rule's code and formulas give them. This is
//! the symbolic twin of `terrace_machine::Bindings`.

use terrace_isa_dsl::Written;
use terrace_isa_tables::{self as tables, Body, FormId, Formula, Kind, MAX_VARS, Number, Operator, Style};

use super::path::Path;
use crate::smt::{Sort, Term, Terms};

/// An instruction, or a case of a mode.
#[derive(Clone)]
pub struct Inst {
    pub form: FormId,
    pub operands: Vec<Operand>,
}

#[derive(Clone)]
pub enum Operand {
    Register(Term),
    Int(Term),
    /// A number that the compiler does not know, and the modifier that has been applied to it.
    Address(Term, Option<u8>),
    Case(Inst),
}

/// What the variables of a rule hold.
#[derive(Default)]
pub struct Bindings(pub [Option<Operand>; MAX_VARS]);

impl Bindings {
    pub fn of(operands: &[Operand]) -> Bindings {
        Bindings(std::array::from_fn(|var| operands.get(var).cloned()))
    }

    pub fn get(&self, var: u8) -> Option<&Operand> {
        self.0[usize::from(var)].as_ref()
    }
}

impl Operand {
    pub fn registers(&self) -> Vec<Term> {
        match self {
            Operand::Register(register) => vec![*register],
            Operand::Case(case) => case.operands.iter().flat_map(Operand::registers).collect(),
            Operand::Int(_) | Operand::Address(..) => Vec::new(),
        }
    }
}

impl Path<'_> {
    /// The address after the rule's code. Code of any size ends here, so return addresses compare.
    pub fn end(&self) -> Term {
        self.variable("code.end", 32)
    }

    pub fn is_dead(&self, register: Term) -> Term {
        self.known(self.terms.apply("is.dead".into(), register, Sort::Bool))
    }

    /// Any operand of this kind.
    pub fn some_operand(&mut self, name: &str, kind: Kind) -> Option<Operand> {
        Some(match kind {
            Kind::Register(class) => {
                Operand::Register(self.some_register(name, self.isa.class(class).members))
            }
            Kind::Number(number) => {
                let (value, number): (Term, &Number) = (self.variable(name, 32), self.isa.number(number));
                if number.is_relative() {
                    return Some(Operand::Address(value, None));
                }
                self.assume(self.contains(number, value));
                Operand::Int(value)
            }
            Kind::Mode(mode) => {
                let form: FormId = *self.pick(self.isa.mode(mode).cases)?;
                let params = self.isa.form(form).params.iter();
                let operands =
                    params.map(|param| self.some_operand(&format!("{name}.{}", param.name), param.kind));
                Operand::Case(Inst { form, operands: operands.collect::<Option<Vec<Operand>>>()? })
            }
        })
    }

    /// Keeps the variables for a counterexample.
    pub fn show(&mut self, written: &Written, bindings: &Bindings) {
        let named = written.vars.iter().zip(&bindings.0);
        self.shown.extend(named.filter_map(|(&name, operand)| Some((name, operand.clone()?))));
    }

    /// What [`Number::contains`] computes.
    pub fn contains(&self, number: &Number, value: Term) -> Term {
        let terms: &Terms = self.terms;
        if let Style::OneOf(values) = number.style {
            return terms.any(values.iter().map(|&one| terms.eq(value, terms.bits(32, one.into()))));
        }
        let within = |wide: Term| -> Term {
            terms.not(
                terms.or(terms.less(wide, terms.wide(number.min)), terms.less(terms.wide(number.max), wide)),
            )
        };
        let is_all: bool = number.min <= i32::MIN.into() && number.max >= i32::MAX.into();
        terms.all([
            if is_all {
                Term::TRUE
            } else {
                terms.or(within(terms.sign_extend(value, 64)), within(terms.zero_extend(value, 64)))
            },
            self.is_multiple(value, number.step),
            if number.nonzero { terms.is_true(value) } else { Term::TRUE },
        ])
    }

    /// `step` is a power of two.
    pub fn is_multiple(&self, value: Term, step: u32) -> Term {
        if step == 1 {
            Term::TRUE
        } else {
            self.terms.not(self.terms.is_true(self.terms.low(value, step.ilog2())))
        }
    }

    /// A guard that depends on an unknown address does not hold.
    pub fn holds(&mut self, guard: Option<&Formula>, bindings: &Bindings) -> bool {
        guard.is_none_or(|guard| match self.formula(guard, bindings) {
            Some(Operand::Int(value)) => self.decide(self.terms.is_true(value)),
            _ => false,
        })
    }

    /// The forms in `code` with their operands. Fails if it computes with an unknown address.
    pub fn instantiate(&mut self, mut code: &[tables::Term], bindings: &Bindings) -> Option<Vec<Inst>> {
        let mut insts: Vec<Inst> = Vec::new();
        while !code.is_empty() {
            let Operand::Case(inst) = self.operand(&mut code, bindings)? else { return None };
            insts.push(inst);
        }
        Some(insts)
    }

    /// Whether the form has a meaning of its own, and so stands for no other.
    pub fn is_real(&self, form: FormId) -> bool {
        matches!(self.isa.form(form).body, Body::Encoded(_) | Body::Marker)
    }

    fn operand(&mut self, code: &mut &[tables::Term], bindings: &Bindings) -> Option<Operand> {
        Some(match *code.split_off_first()? {
            tables::Term::Form(form) => {
                let operands = self.isa.form(form).params.iter().map(|_| self.operand(code, bindings));
                Operand::Case(Inst { form, operands: operands.collect::<Option<Vec<Operand>>>()? })
            }
            tables::Term::Var(var) => bindings.get(var)?.clone(),
            tables::Term::Register(reg) => Operand::Register(self.register(reg)),
            tables::Term::Formula(formula) => self.computed(formula, bindings)?,
        })
    }

    fn computed(&mut self, formula: &Formula, bindings: &Bindings) -> Option<Operand> {
        Some(match self.formula(formula, bindings)? {
            Operand::Int(value) => Operand::Int(self.terms.low(value, 32)),
            other => other,
        })
    }

    /// In here, an `Int` has 64 bits.
    fn formula(&mut self, formula: &Formula, bindings: &Bindings) -> Option<Operand> {
        let terms: &Terms = self.terms;
        let truth = |test: Term| -> Operand { Operand::Int(terms.one_if(test)) };
        Some(match *formula {
            Formula::Int(value) => Operand::Int(terms.wide(value)),
            Formula::Var(var) => match bindings.get(var)? {
                Operand::Int(value) => Operand::Int(terms.sign_extend(*value, 64)),
                Operand::Case(_) => return None,
                other => other.clone(),
            },
            Formula::Register(reg) => Operand::Register(self.register(reg)),
            Formula::Next => Operand::Address(self.end(), None),
            Formula::Binary(operator, left, right) => {
                match (operator, self.formula(left, bindings)?, self.formula(right, bindings)?) {
                    (Operator::LeadingZeros, Operand::Int(a), Operand::Int(b)) => {
                        Operand::Int(self.spell_out(terms.operator(operator, a, b))?)
                    }
                    (_, Operand::Int(a), Operand::Int(b)) => Operand::Int(terms.operator(operator, a, b)),
                    (Operator::Eq, Operand::Register(a), Operand::Register(b)) => truth(self.same(a, b)),
                    (Operator::Ne, Operand::Register(a), Operand::Register(b)) => {
                        truth(terms.not(self.same(a, b)))
                    }
                    (Operator::Add | Operator::Sub, Operand::Address(a, None), Operand::Int(b)) => {
                        Operand::Address(
                            terms.low(terms.operator(operator, terms.zero_extend(a, 64), b), 32),
                            None,
                        )
                    }
                    _ => return None,
                }
            }
            Formula::If(test, then, otherwise) => {
                let Operand::Int(test) = self.formula(test, bindings)? else { return None };
                let chosen: &Formula = if self.decide(terms.is_true(test)) { then } else { otherwise };
                self.formula(chosen, bindings)?
            }
            Formula::IsNumber(value, number) => {
                let value: Operand = self.computed(value, bindings)?;
                truth(self.surely_fits(Kind::Number(number), &value).into())
            }
            Formula::IsRegister(register, class) => {
                let register: Term = self.formula_register(register, bindings)?;
                truth(self.decide_class(register, self.isa.class(class).members).into())
            }
            Formula::Modifier(modifier, address) => {
                let address: Operand = self.computed(address, bindings)?;
                let (Operand::Int(plain) | Operand::Address(plain, None)) = address else { return None };
                let argument: Bindings = Bindings::of(&[Operand::Int(plain)]);
                match (address, self.computed(self.isa.modifier(modifier).formula, &argument)?) {
                    (Operand::Int(_), Operand::Int(value)) => Operand::Int(terms.sign_extend(value, 64)),
                    (_, Operand::Int(value)) => Operand::Address(value, Some(modifier)),
                    _ => return None,
                }
            }
            Formula::Dead(register) => {
                let register: Term = self.formula_register(register, bindings)?;
                truth(self.is_dead(register))
            }
            Formula::Mentions(var, register) => {
                let register: Term = self.formula_register(register, bindings)?;
                truth(
                    terms.any(bindings.get(var)?.registers().into_iter().map(|own| self.same(own, register))),
                )
            }
        })
    }

    /// Takes a path for each value of a count of bits, since shifts by a constant are easy to decide.
    fn spell_out(&mut self, count: Term) -> Option<Term> {
        let settled: Term = self.settled(count);
        if self.terms.constant(settled).is_some() {
            return Some(settled);
        }
        let value: Term = self.terms.wide(*self.pick(&(0..=32).collect::<Vec<i64>>())?);
        self.assume(self.terms.eq(count, value));
        Some(value)
    }

    fn formula_register(&mut self, formula: &Formula, bindings: &Bindings) -> Option<Term> {
        if let Operand::Register(register) = self.formula(formula, bindings)? { Some(register) } else { None }
    }
}
