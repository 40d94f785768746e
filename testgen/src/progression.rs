//! The values of a loop counter, and a test that stops after exactly those.

use std::ops::RangeInclusive;

use crate::dice::Dice;

pub type Range = RangeInclusive<i64>;

pub const CHAR: Range = -128..=127;
pub const INT: Range = i32::MIN as i64..=i32::MAX as i64;
pub const UNSIGNED: Range = 0..=u32::MAX as i64;

pub struct Progression {
    pub start: i64,
    pub stride: i64,
    pub trips: i64,
}

impl Progression {
    /// Up or down, near zero or against a limit. Even the value after the last trip is within `limits`.
    pub fn new(dice: &mut Dice, trips: i64, limits: &Range) -> Progression {
        let (min, max): (i64, i64) = (*limits.start(), *limits.end());
        let step: i64 = dice.pick(&[1, 1, 1, 1, 1, 1, 2, 2, 3, 4, 7, 8, 9, 128, 2048, 32768, 1 << 28]);
        let step: i64 = step.min((max - min) / trips);
        let span: i64 = step * trips;
        let upward: bool = dice.percent(60);
        let lowest: i64 = match dice.below(10) {
            0..=4 if upward => 0,
            0..=4 => -step,
            5 => dice.between(-5, 5),
            6 => min + dice.between(0, 1),
            7 => max - span - dice.between(0, 1),
            8 => (min + max - span) / 2,
            _ => dice.constant().into(),
        };
        let lowest: i64 = lowest.clamp(min, max - span);
        let (start, stride): (i64, i64) = if upward { (lowest, step) } else { (lowest + span, -step) };
        Progression { start, stride, trips }
    }

    /// The value after the last trip.
    pub fn end(&self) -> i64 {
        self.start + self.stride * self.trips
    }

    /// The values that the body sees.
    pub fn range(&self) -> Range {
        let last: i64 = self.end() - self.stride;
        self.start.min(last)..=self.start.max(last)
    }

    pub fn sign(&self) -> char {
        if self.stride > 0 { '+' } else { '-' }
    }

    /// The comparison that holds until the counter reaches or passes a bound.
    pub fn before(&self) -> &'static str {
        if self.stride > 0 { "<" } else { ">" }
    }

    /// An operator and a bound to compare the counter with.
    pub fn test(&self, dice: &mut Dice) -> (&'static str, i64) {
        let slack: i64 = dice.between(0, self.stride.abs() - 1) * self.stride.signum();
        match dice.below(5) {
            0 => ("!=", self.end()),
            1 | 2 => (self.before(), self.end() - slack),
            _ => (if self.stride > 0 { "<=" } else { ">=" }, self.end() - self.stride + slack),
        }
    }
}

/// Whether every value in `range` is an index into `length` elements.
pub fn indexes(range: &Range, length: i64) -> bool {
    *range.start() >= 0 && *range.end() < length
}
