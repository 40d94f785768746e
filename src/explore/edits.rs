//! Random changes to orders.

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{RngCore, SeedableRng};

use super::order::{Order, Step};

/// The longest run of steps that one edit copies.
const MAX_RUN: usize = 12;
/// How many steps an order may have beyond twice the start's.
const SPARE_STEPS: usize = 100;

/// Only the raw ChaCha stream is used, so a seed means the same on every host.
pub struct Dice(ChaCha8Rng);

impl Dice {
    /// The streams of one seed are independent.
    pub fn new(seed: u64, stream: u64) -> Dice {
        let mut random: ChaCha8Rng = ChaCha8Rng::seed_from_u64(seed);
        random.set_stream(stream);
        Dice(random)
    }

    pub fn below(&mut self, limit: usize) -> usize {
        self.0.next_u32() as usize % limit
    }
}

pub struct Editor {
    passes: Vec<Step>,
    /// Most passes pay only with others around them, and a run of these steps brings those along.
    model: Vec<Step>,
}

impl Editor {
    pub fn new(start: &Order) -> Editor {
        let passes: Vec<Step> = Step::all();
        Editor {
            model: if start.steps().is_empty() { passes.clone() } else { start.steps().to_vec() },
            passes,
        }
    }

    /// An order of this many passes, each drawn from all.
    pub fn draw(&self, length: usize, dice: &mut Dice) -> Order {
        Order::new((0..length).map(|_| self.passes[dice.below(self.passes.len())]).collect())
    }

    pub fn edit(&self, order: &Order, edits: usize, dice: &mut Dice) -> Order {
        let mut steps: Vec<Step> = order.steps().to_vec();
        (0..edits).for_each(|_| self.edit_once(&mut steps, dice));
        while steps.len() > 2 * self.model.len() + SPARE_STEPS {
            steps.remove(dice.below(steps.len()));
        }
        Order::new(steps)
    }

    /// The start of one order and the end of another. Both are cut at the same fraction of their
    /// length, where related orders do related work.
    pub fn cross(first: &Order, second: &Order, dice: &mut Dice) -> Order {
        let percent: usize = dice.below(101);
        let cut = |order: &Order| order.steps().len() * percent / 100;
        Order::new([&first.steps()[..cut(first)], &second.steps()[cut(second)..]].concat())
    }

    fn edit_once(&self, steps: &mut Vec<Step>, dice: &mut Dice) {
        let any: Step = self.passes[dice.below(self.passes.len())];
        if steps.is_empty() {
            return steps.push(any);
        }
        let (at, gap): (usize, usize) = (dice.below(steps.len()), dice.below(steps.len() + 1));
        let chosen: Step = steps[at];
        match dice.below(10) {
            0 | 1 => steps.insert(gap, any),
            2..=4 => {
                let run = self.model[dice.below(self.model.len())..].iter().take(2 + dice.below(MAX_RUN - 1));
                steps.splice(gap..gap, run.copied());
            }
            5 => _ = steps.remove(at),
            6 => steps.retain(|&step| step != chosen),
            7 => steps[at] = any,
            _ => {
                steps.remove(at);
                steps.insert(gap.min(steps.len()), chosen);
            }
        }
    }
}
