//! Intervals of signed integers, and what operations do to them.

use terrace_base::{BinaryOp, UnaryOp, Width};

use crate::ssa::{Op, Operand};

/// From `low` to `high`, both included. Wider than the values, so that overflow can be seen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Range {
    pub low: i64,
    pub high: i64,
}

impl Range {
    pub const ALL: Range = Range { low: i32::MIN as i64, high: i32::MAX as i64 };
    pub const CHAR: Range = Range { low: -128, high: 127 };

    /// Everything, if a bound does not fit: the result may have wrapped round.
    pub fn new(low: i64, high: i64) -> Range {
        Some(Range { low, high }).filter(|range| range.is_within(Range::ALL)).unwrap_or(Range::ALL)
    }

    pub fn exactly(int: i32) -> Range {
        Range { low: int.into(), high: int.into() }
    }

    pub fn as_int(self) -> Option<i32> {
        (self.low == self.high).then_some(self.low as i32)
    }

    pub fn is_within(self, other: Range) -> bool {
        other.low <= self.low && self.high <= other.high
    }

    pub fn union(self, other: Range) -> Range {
        Range { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// The part for which `self op other` can hold, or `None` if it never does.
    pub fn given(self, op: BinaryOp, other: Range) -> Option<Range> {
        use BinaryOp::*;
        let (low, high): (i64, i64) = match op {
            Eq => (other.low, other.high),
            Ne if other.low == other.high => {
                (self.low + i64::from(self.low == other.low), self.high - i64::from(self.high == other.low))
            }
            Lt => (self.low, other.high - 1),
            Le => (self.low, other.high),
            Gt => (other.low + 1, self.high),
            Ge => (other.low, self.high),
            LtU if other.low >= 0 => (0, other.high - 1),
            LeU if other.low >= 0 => (0, other.high),
            GtU if other.low >= 0 && self.low >= 0 => (other.low + 1, self.high),
            GeU if other.low >= 0 && self.low >= 0 => (other.low, self.high),
            _ => (self.low, self.high),
        };
        Some(Range { low: low.max(self.low), high: high.min(self.high) })
            .filter(|range| range.low <= range.high)
    }

    /// The results of an instruction, given those of its operands.
    pub fn of(op: &Op, range: impl Fn(Operand) -> Range) -> Range {
        match *op {
            Op::Unary(UnaryOp::Neg, a) => Range::exactly(0).binary(BinaryOp::Sub, range(a)),
            Op::Unary(UnaryOp::Not, a) => Range::exactly(-1).binary(BinaryOp::Sub, range(a)),
            Op::Unary(UnaryOp::SignExtend8, a) if range(a).is_within(Range::CHAR) => range(a),
            Op::Unary(UnaryOp::SignExtend8, _) | Op::Load(Width::I8, _) => Range::CHAR,
            Op::Load(Width::U8, _) => Range::new(0, 255),
            Op::Binary(op, [a, b]) => range(a).binary(op, range(b)),
            Op::Choose([_, a, b]) => range(a).union(range(b)),
            Op::Param | Op::Load(Width::I32, _) | Op::Store(..) | Op::Call(_) => Range::ALL,
        }
    }

    fn binary(self, op: BinaryOp, other: Range) -> Range {
        use BinaryOp::*;
        // For operations that are monotonic in each operand.
        let corners = |apply: fn(i64, i64) -> i64| -> Range {
            let [a, b, c, d]: [i64; 4] = [
                (self.low, other.low),
                (self.low, other.high),
                (self.high, other.low),
                (self.high, other.high),
            ]
            .map(|(x, y)| apply(x, y));
            Range::new(a.min(b).min(c).min(d), a.max(b).max(c).max(d))
        };
        let is_count: bool = other.is_within(Range::new(0, 31));
        let natural: bool = self.low >= 0;
        let largest: i64 = other.high.max(-other.low) - 1;
        match op {
            Add => Range::new(self.low + other.low, self.high + other.high),
            Sub => Range::new(self.low - other.high, self.high - other.low),
            Mul => corners(|x, y| x * y),
            Div if other.low > 0 => corners(|x, y| x / y),
            Div | DivU if natural && other.low >= 0 => Range::new(0, self.high),
            DivU if other.low > 1 => Range::new(0, i64::from(u32::MAX) / other.low),
            Rem if largest >= 0 => Range::new(self.low.clamp(-largest, 0), self.high.clamp(0, largest)),
            RemU if other.low >= 0 && largest >= 0 => Range::new(0, largest),
            And if natural && other.low >= 0 => Range::new(0, self.high.min(other.high)),
            And if other.low >= 0 => Range::new(0, other.high),
            And if natural => Range::new(0, self.high),
            Or | Xor if natural && other.low >= 0 => {
                Range::new(0, (self.high.max(other.high) as u64 + 1).next_power_of_two() as i64 - 1)
            }
            Shl if is_count => corners(|x, y| x << y),
            Shr if is_count => corners(|x, y| x >> y),
            ShrU if is_count && natural => corners(|x, y| x >> y),
            ShrU if is_count => Range::new(0, i64::from(u32::MAX) >> other.low),
            _ if op.is_comparison() => Range::new(0, 1),
            _ => Range::ALL,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_result_lies_in_its_range() {
        let edges = [i32::MIN, -129, -2, -1, 0, 1, 2, 5, 31, 256, i32::MAX];
        let spans: Vec<&[i32]> = (0..edges.len())
            .flat_map(|from| (from..edges.len()).map(move |to| from..=to))
            .map(|span| &edges[span])
            .collect();
        let range = |span: &[i32]| Range::new(span[0].into(), span[span.len() - 1].into());
        for &op in BinaryOp::ALL {
            for (xs, ys) in spans.iter().flat_map(|xs| spans.iter().map(move |ys| (xs, ys))) {
                let (results, given) = (range(xs).binary(op, range(ys)), range(xs).given(op, range(ys)));
                for (&x, &y) in xs.iter().flat_map(|x| ys.iter().map(move |y| (x, y))) {
                    let Some(result) = op.eval(x, y) else { continue };
                    assert!(Range::exactly(result).is_within(results), "{x} {op:?} {y}");
                    if op.is_comparison() && result == 1 {
                        assert!(Range::exactly(x).is_within(given.unwrap()), "{x} {op:?} {y}");
                    }
                }
            }
        }
    }
}
