//! One way through the alternatives of a rule: what is assumed on it, and what must hold.
//!
//! Code that meets a choice asks its path and goes on. The rule is then run again with other
//! answers, until it has had them all.

use rustc_hash::FxHashMap;
use terrace_base::Name;
use terrace_isa_dsl::Model;
use terrace_isa_tables::{Isa, Reg, RegSet};

use super::operands::Operand;
use crate::smt::{BitOp, Op, Sort, Term, Terms};

/// A register is a term too, since a rule leaves open which it is. This is the width of its number.
const REGISTER_BITS: u32 = 8;

pub struct Path<'a> {
    pub model: &'a Model,
    pub isa: &'static Isa,
    pub terms: &'a Terms,
    pub choices: Choices,
    pub assumed: Vec<Term>,
    /// Each may count on those before it.
    pub checks: Vec<Check>,
    /// The rule's variables, for a counterexample.
    pub shown: Vec<(&'static str, Operand)>,
    /// The addresses at which memory was read before any store, and the bytes there.
    pub bytes: Vec<(Term, Term)>,
    facts: FxHashMap<Term, bool>,
    /// The terms that are assumed to equal a constant.
    constants: FxHashMap<Term, Term>,
    /// The registers that a variable can still be.
    classes: FxHashMap<Term, RegSet>,
}

/// The answers to a path's choices, each with how many there were.
#[derive(Clone, Default)]
pub struct Choices {
    answers: Vec<(usize, usize)>,
    used: usize,
}

pub struct Check {
    pub holds: Term,
    /// Whether it is the prover that is at fault if it does not hold, and not the rule.
    pub is_limit: bool,
    pub otherwise: Vec<Piece>,
}

/// Part of a message. A counterexample fills in the terms.
#[derive(Clone, Copy)]
pub enum Piece {
    Text(&'static str),
    Value(Term),
    Register(Term),
}

impl Choices {
    /// The answers for the next path, if there is one.
    pub fn next(mut self) -> Option<Choices> {
        while self.answers.pop_if(|(answer, count)| *answer + 1 == *count).is_some() {}
        self.answers.last_mut()?.0 += 1;
        Some(Choices { used: 0, ..self })
    }
}

impl<'a> Path<'a> {
    pub fn new(model: &'a Model, terms: &'a Terms, choices: Choices) -> Path<'a> {
        Path {
            model,
            isa: model.isa,
            terms,
            choices: Choices { used: 0, ..choices },
            assumed: Vec::new(),
            checks: Vec::new(),
            shown: Vec::new(),
            bytes: Vec::new(),
            facts: FxHashMap::default(),
            constants: FxHashMap::default(),
            classes: FxHashMap::default(),
        }
    }

    pub fn pick<'o, T>(&mut self, options: &'o [T]) -> Option<&'o T> {
        let Choices { answers, used } = &mut self.choices;
        if options.len() < 2 {
            return options.first();
        }
        if *used == answers.len() {
            answers.push((0, options.len()));
        }
        *used += 1;
        options.get(answers[*used - 1].0)
    }

    /// Whether `test` holds on this path. If it may or may not, there is a path for each.
    pub fn decide(&mut self, test: Term) -> bool {
        if let Op::Bool(holds) = self.terms.op(self.known(test)) {
            return holds;
        }
        let holds: bool = self.pick(&[true, false]) == Some(&true);
        self.assume(if holds { test } else { self.terms.not(test) });
        holds
    }

    pub fn assume(&mut self, fact: Term) {
        if self.known(fact) != Term::TRUE {
            self.assumed.push(fact);
            self.learn(fact, true);
        }
    }

    /// `test`, or its value if that has been assumed in these very words.
    pub fn known(&self, test: Term) -> Term {
        match self.terms.op(test) {
            Op::Not(inner) => self.terms.not(self.known(inner)),
            _ => self.facts.get(&test).map_or(test, |&holds| holds.into()),
        }
    }

    /// A sum with the constants filled in that its summands are assumed to be.
    pub fn settled(&self, sum: Term) -> Term {
        match self.terms.op(sum) {
            _ if self.constants.is_empty() => sum,
            Op::OnBits(BitOp::Add, a, b) if !matches!(self.terms.op(b), Op::OnBits(BitOp::Add, ..)) => {
                self.terms.on_bits(BitOp::Add, self.settled(a), self.settled(b))
            }
            _ => self.constants.get(&sum).copied().unwrap_or(sum),
        }
    }

    pub fn require(&mut self, holds: Term, otherwise: &[Piece]) {
        if self.known(holds) != Term::TRUE {
            self.checks.push(Check { holds, is_limit: false, otherwise: otherwise.to_vec() });
        }
    }

    /// Notes that the model is wrong if `when` can hold.
    pub fn give_up(&mut self, when: Term, why: &'static str) {
        if when != Term::FALSE {
            self.checks.push(Check {
                holds: self.terms.not(when),
                is_limit: true,
                otherwise: vec![Piece::Text(why)],
            });
        }
    }

    pub fn variable(&self, name: &str, width: u32) -> Term {
        self.terms.variable(Name::new(name), Sort::Bits(width))
    }

    pub fn register(&self, reg: Reg) -> Term {
        self.terms.bits(REGISTER_BITS, reg.0.into())
    }

    /// Any one of `class`.
    pub fn some_register(&mut self, name: &str, class: RegSet) -> Term {
        let register: Term = self.variable(&format!("{name}.register"), REGISTER_BITS);
        self.confine(register, class);
        register
    }

    pub fn class_of(&self, register: Term) -> RegSet {
        match self.terms.op(register) {
            Op::Bits(number) => RegSet::of(Reg(number as u8)),
            _ => self.classes.get(&register).copied().unwrap_or(RegSet(u64::MAX)),
        }
    }

    /// Assumes that the register is one of `class`.
    pub fn confine(&mut self, register: Term, class: RegSet) {
        self.assume(self.is_among(register, class));
        self.classes.insert(register, self.class_of(register) & class);
    }

    /// As [`Path::decide`], for whether the register is one of `class`.
    pub fn decide_class(&mut self, register: Term, class: RegSet) -> bool {
        let holds: bool = self.decide(self.is_among(register, class));
        let own: RegSet = self.class_of(register);
        self.classes.insert(register, if holds { own & class } else { own - class });
        holds
    }

    pub fn is_among(&self, register: Term, class: RegSet) -> Term {
        let own: RegSet = self.class_of(register);
        if (own - class).is_empty() || !own.intersects(class) {
            return own.intersects(class).into();
        }
        let terms: &Terms = self.terms;
        let (firsts, lasts): (RegSet, RegSet) = (class - RegSet(class.0 << 1), class - RegSet(class.0 >> 1));
        terms.any(firsts.iter().zip(lasts.iter()).map(|(first, last)| {
            terms.not(
                terms.or(
                    terms.less(register, self.register(first)),
                    terms.less(self.register(last), register),
                ),
            )
        }))
    }

    /// Whether they are one register.
    pub fn same(&self, a: Term, b: Term) -> Term {
        if self.class_of(a).intersects(self.class_of(b)) {
            self.known(self.terms.eq(a, b))
        } else {
            Term::FALSE
        }
    }

    fn learn(&mut self, test: Term, holds: bool) {
        self.facts.insert(test, holds);
        match (self.terms.op(test), holds) {
            (Op::Not(inner), _) => self.learn(inner, !holds),
            (Op::Eq(term, value), true) if self.terms.constant(value).is_some() => {
                _ = self.constants.insert(term, value)
            }
            (Op::And(a, b), true) | (Op::Or(a, b), false) => {
                [a, b].into_iter().for_each(|part| self.learn(part, holds))
            }
            _ => {}
        }
    }
}
