//! Random choices. Only the raw ChaCha stream is used, so a seed keeps its program across hosts and versions.

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{RngCore, SeedableRng};

pub struct Dice(ChaCha8Rng);

impl Dice {
    pub fn new(seed: u64) -> Dice {
        Dice(ChaCha8Rng::seed_from_u64(seed))
    }

    pub fn below(&mut self, limit: usize) -> usize {
        self.0.next_u32() as usize % limit
    }

    /// A number from `low` to `high`, both included.
    pub fn between(&mut self, low: i64, high: i64) -> i64 {
        low + (self.0.next_u64() % (high - low + 1) as u64) as i64
    }

    pub fn percent(&mut self, chance: usize) -> bool {
        self.below(100) < chance
    }

    pub fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())].clone()
    }

    pub fn try_pick<T: Clone>(&mut self, options: &[T]) -> Option<T> {
        (!options.is_empty()).then(|| self.pick(options))
    }

    /// A constant that is often at the edge of an immediate field or of a type.
    pub fn constant(&mut self) -> i32 {
        let magnitude: i64 = match self.below(10) {
            0..=3 => self.between(0, 9),
            4 => self.between(10, 300),
            5..=7 => (1 << self.pick(&[7, 8, 11, 12, 15, 16, 31])) + self.between(-2, 1),
            8 => 1 << self.below(32),
            _ => self.between(0, u32::MAX.into()),
        };
        (if self.percent(25) { -magnitude } else { magnitude }) as i32
    }

    /// A constant by which every `int` can be divided: neither 0 nor -1.
    pub fn divisor(&mut self) -> i32 {
        match self.constant() {
            -1 | 0 => self.pick(&[3, 7, 10, 641, 1000]),
            divisor => divisor,
        }
    }
}
