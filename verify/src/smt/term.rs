//! Hash-consed terms: equal terms are one term, so a formula is a graph and `==` is cheap.

use std::cell::RefCell;

use rustc_hash::{FxHashMap, FxHashSet};
use terrace_base::Name;

/// A term of some [`Terms`]. It is greater than each of its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Term(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    Bool,
    Int,
    /// From 1 to 64 of them.
    Bits(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Bool(bool),
    Int(i32),
    Bits(u64),
    Variable(Name),
    /// A function about which nothing is known, such as the contents of memory.
    Apply(Name, Term),
    Not(Term),
    And(Term, Term),
    Or(Term, Term),
    Implies(Term, Term),
    If(Term, Term, Term),
    Eq(Term, Term),
    OnInts(IntOp, Term, Term),
    OnBits(BitOp, Term, Term),
    /// Signed.
    Less(Term, Term),
    /// The bits from this one up. The sort says how many, here and for the extensions.
    Extract(Term, u32),
    ZeroExtend(Term),
    SignExtend(Term),
    /// The upper part, then the lower.
    Concat(Term, Term),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum IntOp {
    Add,
    Sub,
    Mul,
    Lt,
    Le,
    Gt,
    Ge,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BitOp {
    Add,
    Sub,
    Mul,
    Div,
    DivU,
    And,
    Or,
    Xor,
    Shl,
    /// Copies the sign.
    Shr,
}

/// Makes terms, and simplifies them as it does. It is shared by `&`, so that calls can nest.
pub struct Terms {
    nodes: RefCell<Vec<(Op, Sort)>>,
    known: RefCell<FxHashMap<(Op, Sort), Term>>,
}

impl Term {
    pub const FALSE: Term = Term(0);
    pub const TRUE: Term = Term(1);
}

impl From<bool> for Term {
    fn from(holds: bool) -> Term {
        if holds { Term::TRUE } else { Term::FALSE }
    }
}

impl Default for Terms {
    fn default() -> Terms {
        let truths: Vec<(Op, Sort)> = vec![(Op::Bool(false), Sort::Bool), (Op::Bool(true), Sort::Bool)];
        Terms { nodes: RefCell::new(truths), known: RefCell::default() }
    }
}

impl Terms {
    pub fn op(&self, term: Term) -> Op {
        self.nodes.borrow()[term.0 as usize].0
    }

    pub fn sort(&self, term: Term) -> Sort {
        self.nodes.borrow()[term.0 as usize].1
    }

    /// The roots and all that they are made of, each once, operands first.
    pub fn parts(&self, roots: &[Term]) -> Vec<Term> {
        self.parts_down_to(roots, |_| false)
    }

    /// The same, without looking into the terms that `is_leaf` accepts.
    pub fn parts_down_to(&self, roots: &[Term], is_leaf: impl Fn(Term) -> bool) -> Vec<Term> {
        let (mut seen, mut work): (FxHashSet<Term>, Vec<Term>) = (FxHashSet::default(), roots.to_vec());
        while let Some(term) = work.pop() {
            if seen.insert(term) && !is_leaf(term) {
                work.extend(self.op(term).operands());
            }
        }
        let mut parts: Vec<Term> = seen.into_iter().collect();
        parts.sort_unstable();
        parts
    }

    pub fn variable(&self, name: Name, sort: Sort) -> Term {
        self.make(Op::Variable(name), sort)
    }

    pub fn apply(&self, function: Name, argument: Term, sort: Sort) -> Term {
        self.make(Op::Apply(function, argument), sort)
    }

    pub fn int(&self, value: i32) -> Term {
        self.make(Op::Int(value), Sort::Int)
    }

    /// Nothing is folded, so that the formula reads like the program.
    pub fn on_ints(&self, op: IntOp, a: Term, b: Term) -> Term {
        let sort: Sort =
            if matches!(op, IntOp::Add | IntOp::Sub | IntOp::Mul) { Sort::Int } else { Sort::Bool };
        self.make(Op::OnInts(op, a, b), sort)
    }

    pub fn not(&self, a: Term) -> Term {
        match self.op(a) {
            Op::Bool(holds) => (!holds).into(),
            Op::Not(inner) => inner,
            _ => self.make(Op::Not(a), Sort::Bool),
        }
    }

    pub fn and(&self, a: Term, b: Term) -> Term {
        match (a, b) {
            (Term::FALSE, _) | (_, Term::TRUE) => a,
            (Term::TRUE, _) | (_, Term::FALSE) => b,
            _ if a == b => a,
            _ => self.make(Op::And(a, b), Sort::Bool),
        }
    }

    pub fn or(&self, a: Term, b: Term) -> Term {
        match (a, b) {
            (Term::TRUE, _) | (_, Term::FALSE) => a,
            (Term::FALSE, _) | (_, Term::TRUE) => b,
            _ if a == b => a,
            _ => self.make(Op::Or(a, b), Sort::Bool),
        }
    }

    pub fn all(&self, terms: impl IntoIterator<Item = Term>) -> Term {
        terms.into_iter().fold(Term::TRUE, |all, term| self.and(all, term))
    }

    pub fn any(&self, terms: impl IntoIterator<Item = Term>) -> Term {
        terms.into_iter().fold(Term::FALSE, |any, term| self.or(any, term))
    }

    pub fn implies(&self, a: Term, b: Term) -> Term {
        match (a, b) {
            (Term::FALSE, _) | (_, Term::TRUE) => Term::TRUE,
            (Term::TRUE, _) => b,
            _ => self.make(Op::Implies(a, b), Sort::Bool),
        }
    }

    pub fn if_(&self, test: Term, then: Term, otherwise: Term) -> Term {
        match (self.op(test), then, otherwise) {
            (Op::Bool(true), ..) => then,
            (Op::Bool(false), ..) => otherwise,
            _ if then == otherwise => then,
            (_, Term::TRUE, Term::FALSE) => test,
            (_, Term::FALSE, Term::TRUE) => self.not(test),
            _ => self.make(Op::If(test, then, otherwise), self.sort(then)),
        }
    }

    pub fn eq(&self, a: Term, b: Term) -> Term {
        match self.sort(a) {
            Sort::Bits(_) => self.eq_bits(a, b),
            Sort::Bool if a == b => Term::TRUE,
            Sort::Bool | Sort::Int => self.make(Op::Eq(a, b), Sort::Bool),
        }
    }

    pub fn ne(&self, a: Term, b: Term) -> Term {
        self.not(self.eq(a, b))
    }

    pub(super) fn make(&self, op: Op, sort: Sort) -> Term {
        self.remembered(op, sort, || None)
    }

    /// Makes the term, unless `simplify` finds a better one. It is asked only the first time.
    pub(super) fn remembered(&self, op: Op, sort: Sort, simplify: impl FnOnce() -> Option<Term>) -> Term {
        if let Some(&term) = self.known.borrow().get(&(op, sort)) {
            return term;
        }
        let term: Term = simplify().unwrap_or_else(|| {
            self.nodes.borrow_mut().push((op, sort));
            Term(self.nodes.borrow().len() as u32 - 1)
        });
        self.known.borrow_mut().insert((op, sort), term);
        term
    }
}

impl Op {
    pub fn operands(self) -> Vec<Term> {
        match self {
            Op::Bool(_) | Op::Int(_) | Op::Bits(_) | Op::Variable(_) => Vec::new(),
            Op::Apply(_, a) | Op::Not(a) | Op::Extract(a, _) | Op::ZeroExtend(a) | Op::SignExtend(a) => {
                vec![a]
            }
            Op::And(a, b) | Op::Or(a, b) | Op::Implies(a, b) | Op::Eq(a, b) | Op::Less(a, b) => vec![a, b],
            Op::OnInts(_, a, b) | Op::OnBits(_, a, b) | Op::Concat(a, b) => vec![a, b],
            Op::If(a, b, c) => vec![a, b, c],
        }
    }
}
