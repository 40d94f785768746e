//! The operators of `does` on 64 bits, and those of the IR on 32, as terms.

use terrace_base::{BinaryOp, UnaryOp};
use terrace_isa_tables::Operator;

use crate::smt::{BitOp, Op, Term, Terms};

type Extend = fn(&Terms, Term, u32) -> Term;

impl Terms {
    pub(super) fn wide(&self, value: i64) -> Term {
        self.bits(64, value)
    }

    pub(super) fn is_true(&self, value: Term) -> Term {
        self.ne(value, self.bits(self.width(value), 0))
    }

    pub(super) fn one_if(&self, test: Term) -> Term {
        self.if_(test, self.wide(1), self.wide(0))
    }

    /// What [`Operator::apply`] computes.
    pub(super) fn operator(&self, operator: Operator, a: Term, b: Term) -> Term {
        if let (Some(a), Some(b)) = (self.constant(a), self.constant(b)) {
            return self.wide(operator.apply(a, b));
        }
        let is_truth = |value: Term| matches!(self.op(value), Op::If(test, ..) if value == self.one_if(test));
        match operator {
            Operator::And if is_truth(a) && is_truth(b) => {
                self.one_if(self.and(self.is_true(a), self.is_true(b)))
            }
            Operator::Add => self.on_bits(BitOp::Add, a, b),
            Operator::Sub => self.on_bits(BitOp::Sub, a, b),
            Operator::Mul => self.on_bits(BitOp::Mul, a, b),
            Operator::And => self.on_bits(BitOp::And, a, b),
            Operator::Or => self.on_bits(BitOp::Or, a, b),
            Operator::Xor => self.on_bits(BitOp::Xor, a, b),
            Operator::Shl => self.on_bits(BitOp::Shl, a, b),
            Operator::Shr => self.on_bits(BitOp::Shr, a, b),
            Operator::Div | Operator::DivU => self.divide(operator == Operator::Div, a, b).0,
            Operator::Rem | Operator::RemU => self.divide(operator == Operator::Rem, a, b).1,
            Operator::Eq => self.one_if(self.eq(a, b)),
            Operator::Ne => self.one_if(self.ne(a, b)),
            Operator::Lt => self.one_if(self.less(a, b)),
            Operator::Gt => self.one_if(self.less(b, a)),
            Operator::Le => self.one_if(self.not(self.less(b, a))),
            Operator::Ge => self.one_if(self.not(self.less(a, b))),
            Operator::Signed => match self.constant(b) {
                Some(bits) => self.sign_extend(self.low(a, 64 - (bits.wrapping_neg() & 63) as u32), 64),
                None => {
                    let unused: Term =
                        self.on_bits(BitOp::And, self.on_bits(BitOp::Sub, self.wide(0), b), self.wide(63));
                    self.on_bits(BitOp::Shr, self.on_bits(BitOp::Shl, a, unused), unused)
                }
            },
            Operator::LeadingZeros => (0..32).fold(self.wide(32), |below, bit| {
                self.if_(self.is_true(self.extract(a, bit, 1)), self.wide((31 - bit).into()), below)
            }),
        }
    }

    /// What [`BinaryOp::eval`] computes, and when it is defined.
    pub(super) fn binary_op(&self, op: BinaryOp, a: Term, b: Term) -> (Term, Term) {
        use BinaryOp::*;
        let is_unsigned: bool = matches!(op, MulHighU | DivU | RemU | ShrU | LtU | LeU | GtU | GeU);
        let [a, b]: [Term; 2] = [a, b]
            .map(|word| if is_unsigned { self.zero_extend(word, 64) } else { self.sign_extend(word, 64) });
        let operator: Operator = match op {
            Add => Operator::Add,
            Sub => Operator::Sub,
            Mul | MulHigh | MulHighU => Operator::Mul,
            Div | DivU => Operator::Div,
            Rem | RemU => Operator::Rem,
            And => Operator::And,
            Or => Operator::Or,
            Xor => Operator::Xor,
            Shl => Operator::Shl,
            Shr | ShrU => Operator::Shr,
            Eq => Operator::Eq,
            Ne => Operator::Ne,
            Lt | LtU => Operator::Lt,
            Le | LeU => Operator::Le,
            Gt | GtU => Operator::Gt,
            Ge | GeU => Operator::Ge,
        };
        let defined: Term = match op {
            Shl | Shr | ShrU => self.not(self.is_true(self.extract(b, 5, 27))),
            _ if op.divides() => self.is_true(b),
            _ => Term::TRUE,
        };
        let low: u32 = if matches!(op, MulHigh | MulHighU) { 32 } else { 0 };
        (self.extract(self.operator(operator, a, b), low, 32), defined)
    }

    pub(super) fn unary_op(&self, op: UnaryOp, a: Term) -> Term {
        match op {
            UnaryOp::Neg => self.on_bits(BitOp::Sub, self.bits(32, 0), a),
            UnaryOp::Not => self.on_bits(BitOp::Xor, a, self.bits(32, -1)),
            UnaryOp::SignExtend8 => self.sign_extend(self.low(a, 8), 32),
        }
    }

    /// The quotient and the remainder, from one divider of 32 bits if that is enough.
    fn divide(&self, signed: bool, a: Term, b: Term) -> (Term, Term) {
        let both_are = |extend: Extend| -> bool {
            [a, b].into_iter().all(|value| extend(self, self.low(value, 32), 64) == value)
        };
        let (op, width, extend): (BitOp, u32, Extend) = match signed {
            _ if both_are(Terms::zero_extend) => (BitOp::DivU, 32, Terms::zero_extend),
            true => (BitOp::Div, if both_are(Terms::sign_extend) { 32 } else { 64 }, Terms::sign_extend),
            false => (BitOp::DivU, 64, Terms::zero_extend),
        };
        let mut quotient: Term = extend(self, self.on_bits(op, self.low(a, width), self.low(b, width)), 64);
        if op == BitOp::Div {
            // Only this quotient can need one bit more than the operands.
            quotient =
                self.if_(self.eq(b, self.wide(-1)), self.on_bits(BitOp::Sub, self.wide(0), a), quotient);
        }
        quotient = self.if_(self.is_true(b), quotient, self.wide(0));
        let remainder: Term = self.on_bits(BitOp::Sub, a, self.on_bits(BitOp::Mul, quotient, b));
        (quotient, extend(self, self.low(remainder, width), 64))
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::smt::{Answer, Session, Solver, Sort};

    const EDGES: [i64; 11] = [i64::MIN, i32::MIN as i64, -7, -1, 0, 1, 4, 31, 64, 255, 0xffff_ffff];

    /// Asks whether `build` gives what `expect` does, with each operand a constant or a variable.
    fn check(
        name: &str,
        shape: impl Fn(&Terms, Term) -> Term,
        build: impl Fn(&Terms, Term, Term) -> Term,
        expect: impl Fn(i64, i64) -> Option<i64>,
        solver: &mut Session<'_>,
    ) {
        let terms = Terms::default();
        let (mut known, mut claim) = (Term::TRUE, Term::TRUE);
        let operands = EDGES.map(|value| {
            let variable = terms.variable(format!("x{}", value as u64).as_str().into(), Sort::Bits(64));
            known = terms.and(known, terms.eq(variable, terms.wide(value)));
            [terms.wide(value), variable].map(|term| shape(&terms, term))
        });
        for (a, b) in operands.iter().flat_map(|a| operands.iter().map(move |b| (a, b))) {
            let Some(wanted) = expect(terms.constant(a[0]).unwrap(), terms.constant(b[0]).unwrap()) else {
                continue;
            };
            for result in a.iter().flat_map(|&a| b.map(|b| build(&terms, a, b))) {
                claim = terms.and(claim, terms.eq(result, terms.bits(terms.width(result), wanted)));
            }
        }
        assert!(
            matches!(solver.ask(&terms, terms.implies(known, claim), &[]).unwrap(), Answer::Valid),
            "{name}"
        );
    }

    #[test]
    #[ignore = "needs z3 (Debian package z3)"]
    fn terms_compute_what_the_simulator_and_the_optimiser_do() {
        use Operator::*;
        let z3 = Solver { program: "z3".into(), limit: Duration::from_secs(60) };
        let mut solver = Session::new(&z3);
        let shapes: [fn(&Terms, Term) -> Term; 3] = [
            |_, term| term,
            |terms, term| terms.zero_extend(terms.low(term, 32), 64),
            |terms, term| terms.sign_extend(terms.low(term, 32), 64),
        ];
        let operators = [
            Add,
            Sub,
            Mul,
            Div,
            Rem,
            And,
            Or,
            Xor,
            Shl,
            Shr,
            Eq,
            Ne,
            Lt,
            Le,
            Gt,
            Ge,
            DivU,
            RemU,
            Signed,
            LeadingZeros,
        ];
        for (operator, shape) in
            operators.into_iter().flat_map(|operator| shapes.map(|shape| (operator, shape)))
        {
            for (low, width) in [(0, 64), (0, 32), (28, 8)] {
                let build = |terms: &Terms, a, b| terms.extract(terms.operator(operator, a, b), low, width);
                check(
                    &format!("{operator:?}"),
                    shape,
                    build,
                    |a, b| Some(operator.apply(a, b) >> low),
                    &mut solver,
                );
            }
        }
        for &op in BinaryOp::ALL {
            let word = |terms: &Terms, term| terms.low(term, 32);
            let eval = |a, b| op.eval(a as i32, b as i32).map(i64::from);
            check(op.name(), word, |terms, a, b| terms.binary_op(op, a, b).0, eval, &mut solver);
            let defined = |terms: &Terms, a, b| terms.one_if(terms.binary_op(op, a, b).1);
            check(op.name(), word, defined, |a, b| Some(eval(a, b).is_some().into()), &mut solver);
        }
    }
}
