//! Bit-vector terms.
//!
//! `does` computes with 64 bits and keeps 32. Cutting is pushed down to the leaves, so the low half
//! of a wide product becomes the very term that a narrow product is. A solver takes hours to see
//! that two multipliers agree, and no time if they are one.

use super::{BitOp, Op, Sort, Term, Terms};

/// Longer sums stay as they are, since doubling again and again would double their length.
const MAX_SUMMANDS: usize = 8;

impl Terms {
    /// The low `width` bits of `value`.
    pub fn bits(&self, width: u32, value: i64) -> Term {
        self.make(Op::Bits(value as u64 & u64::MAX >> (64 - width)), Sort::Bits(width))
    }

    pub fn width(&self, a: Term) -> u32 {
        let Sort::Bits(width) = self.sort(a) else { unreachable!("only bit-vectors have a width") };
        width
    }

    /// Its value as a signed number, if it is a constant.
    pub fn constant(&self, a: Term) -> Option<i64> {
        let Op::Bits(value) = self.op(a) else { return None };
        let unused: u32 = 64 - self.width(a);
        Some((value as i64) << unused >> unused)
    }

    pub fn offset(&self, a: Term, amount: i64) -> Term {
        self.on_bits(BitOp::Add, a, self.bits(self.width(a), amount))
    }

    pub fn on_bits(&self, op: BitOp, a: Term, b: Term) -> Term {
        let commutes: bool = matches!(op, BitOp::Add | BitOp::Mul | BitOp::And | BitOp::Or | BitOp::Xor);
        let (a, b): (Term, Term) = if commutes { self.ordered(a, b) } else { (a, b) };
        self.remembered(Op::OnBits(op, a, b), self.sort(a), || match op {
            BitOp::Add => self.sum(a, b),
            _ => self.with_constant(op, a, self.constant(b)?),
        })
    }

    /// Signed.
    pub fn less(&self, a: Term, b: Term) -> Term {
        match (self.constant(a), self.constant(b)) {
            (Some(a), Some(b)) => (a < b).into(),
            _ => self.make(Op::Less(a, b), Sort::Bool),
        }
    }

    pub fn low(&self, a: Term, width: u32) -> Term {
        self.extract(a, 0, width)
    }

    pub fn extract(&self, a: Term, low: u32, width: u32) -> Term {
        if width == self.width(a) {
            return a;
        }
        let cut = |part: Term| -> Term { self.extract(part, low, width) };
        // What lies in `part`, which is the lower end of `a`. At least its top bit.
        let within = |part: Term| -> Term {
            let low: u32 = low.min(self.width(part) - 1);
            self.extract(part, low, width.min(self.width(part) - low))
        };
        self.remembered(Op::Extract(a, low), Sort::Bits(width), || {
            Some(match self.op(a) {
                Op::Bits(value) => self.bits(width, (value >> low) as i64),
                Op::Extract(whole, start) => self.extract(whole, start + low, width),
                Op::ZeroExtend(part) if low >= self.width(part) => self.bits(width, 0),
                Op::ZeroExtend(part) => self.zero_extend(within(part), width),
                Op::SignExtend(part) => self.sign_extend(within(part), width),
                Op::Concat(upper, lower) => match self.width(lower) {
                    seam if low >= seam => self.extract(upper, low - seam, width),
                    seam if low + width <= seam => cut(lower),
                    seam => self.concat(self.low(upper, low + width - seam), within(lower)),
                },
                Op::If(test, then, otherwise) => self.if_(test, cut(then), cut(otherwise)),
                Op::OnBits(op @ (BitOp::And | BitOp::Or | BitOp::Xor), a, b) => {
                    self.on_bits(op, cut(a), cut(b))
                }
                Op::OnBits(op @ (BitOp::Add | BitOp::Sub | BitOp::Mul), a, b) if low == 0 => {
                    self.on_bits(op, cut(a), cut(b))
                }
                Op::OnBits(BitOp::Add | BitOp::Sub | BitOp::Mul, ..) if low + width < self.width(a) => {
                    cut(self.low(a, low + width))
                }
                _ => return None,
            })
        })
    }

    pub fn zero_extend(&self, a: Term, width: u32) -> Term {
        match self.op(a) {
            _ if width == self.width(a) => a,
            Op::Bits(value) => self.bits(width, value as i64),
            Op::ZeroExtend(part) => self.zero_extend(part, width),
            _ => self.make(Op::ZeroExtend(a), Sort::Bits(width)),
        }
    }

    pub fn sign_extend(&self, a: Term, width: u32) -> Term {
        match (self.op(a), self.constant(a)) {
            _ if width == self.width(a) => a,
            (_, Some(value)) => self.bits(width, value),
            (Op::ZeroExtend(part), _) => self.zero_extend(part, width),
            (Op::SignExtend(part), _) => self.sign_extend(part, width),
            _ => self.make(Op::SignExtend(a), Sort::Bits(width)),
        }
    }

    pub fn concat(&self, upper: Term, lower: Term) -> Term {
        let (seam, width): (u32, u32) = (self.width(lower), self.width(upper) + self.width(lower));
        match (self.op(upper), self.op(lower)) {
            (Op::Bits(upper), Op::Bits(lower)) => self.bits(width, (upper << seam | lower) as i64),
            (Op::Bits(0), _) => self.zero_extend(lower, width),
            (Op::Extract(a, high), Op::Extract(b, low)) if a == b && high == low + seam => {
                self.extract(a, low, width)
            }
            _ => self.make(Op::Concat(upper, lower), Sort::Bits(width)),
        }
    }

    pub(super) fn eq_bits(&self, a: Term, b: Term) -> Term {
        let (a, b): (Term, Term) = self.ordered(a, b);
        let is_constant = |term: Term| -> bool { self.constant(term).is_some() };
        match (self.op(a), self.as_offset(a), self.as_offset(b)) {
            _ if a == b || is_constant(a) => (a == b).into(),
            (_, (one, from), (other, to)) if one == other => (from == to).into(),
            (Op::If(test, then, otherwise), ..) if [then, otherwise, b].into_iter().all(is_constant) => {
                self.if_(test, (then == b).into(), (otherwise == b).into())
            }
            (Op::ZeroExtend(part), ..)
                if self.zero_extend(self.low(b, self.width(part)), self.width(b)) == b =>
            {
                self.eq(part, self.low(b, self.width(part)))
            }
            (Op::SignExtend(part), ..)
                if self.sign_extend(self.low(b, self.width(part)), self.width(b)) == b =>
            {
                self.eq(part, self.low(b, self.width(part)))
            }
            _ => self.make(Op::Eq(a, b), Sort::Bool),
        }
    }

    /// A constant comes last.
    fn ordered(&self, a: Term, b: Term) -> (Term, Term) {
        let rank = |term: Term| -> (bool, Term) { (self.constant(term).is_some(), term) };
        if rank(a) <= rank(b) { (a, b) } else { (b, a) }
    }

    fn as_offset(&self, a: Term) -> (Term, i64) {
        match self.op(a) {
            Op::OnBits(BitOp::Add, base, amount) if let Some(amount) = self.constant(amount) => {
                (base, amount)
            }
            _ => (a, 0),
        }
    }

    /// Sorts the summands and adds up the constants, so that an address has one spelling.
    fn sum(&self, a: Term, b: Term) -> Option<Term> {
        let (mut work, mut summands, mut constant): (Vec<Term>, Vec<Term>, i64) = (vec![a, b], Vec::new(), 0);
        while let Some(term) = work.pop() {
            match self.op(term) {
                _ if summands.len() > MAX_SUMMANDS => return None,
                Op::OnBits(BitOp::Add, a, b) => work.extend([a, b]),
                Op::Bits(value) => constant = constant.wrapping_add(value as i64),
                _ => summands.push(term),
            }
        }
        summands.sort_unstable();
        let constant: Term = self.bits(self.width(a), constant);
        if summands.is_empty() || self.constant(constant) != Some(0) {
            summands.push(constant);
        }
        summands.into_iter().reduce(|a, b| self.make(Op::OnBits(BitOp::Add, a, b), self.sort(a)))
    }

    /// Something simpler for `a op k`.
    fn with_constant(&self, op: BitOp, a: Term, k: i64) -> Option<Term> {
        let width: u32 = self.width(a);
        Some(match (op, self.constant(a), k) {
            (BitOp::Mul, Some(a), _) => self.bits(width, a.wrapping_mul(k)),
            (BitOp::And, Some(a), _) => self.bits(width, a & k),
            (BitOp::Or, Some(a), _) => self.bits(width, a | k),
            (BitOp::Xor, Some(a), _) => self.bits(width, a ^ k),
            (BitOp::Or | BitOp::Xor | BitOp::Shl | BitOp::Shr, _, 0) | (BitOp::And, _, -1) => a,
            (BitOp::Mul | BitOp::And, _, 0) | (BitOp::Or, _, -1) => self.bits(width, k),
            (BitOp::Sub, ..) => self.offset(a, k.wrapping_neg()),
            (BitOp::Mul, _, 1..) if k.count_ones() == 1 => {
                self.on_bits(BitOp::Shl, a, self.bits(width, k.ilog2().into()))
            }
            (BitOp::And, _, 1..) if k & k.wrapping_add(1) == 0 => {
                self.zero_extend(self.low(a, k.count_ones()), width)
            }
            (BitOp::Shl, _, 1..) if k < width.into() => {
                self.concat(self.low(a, width - k as u32), self.bits(k as u32, 0))
            }
            (BitOp::Shr, _, 1..) if k < width.into() => {
                self.sign_extend(self.extract(a, k as u32, width - k as u32), width)
            }
            _ => return None,
        })
    }
}
