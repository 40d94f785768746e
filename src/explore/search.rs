//! The strategies, and the loop that runs them in rounds.

use std::collections::{BTreeMap, HashSet};
use std::str::FromStr;

use rayon::prelude::*;

use super::lab::Draft;
use super::{Dice, Editor, Lab, Measure, Order, Score};

/// The trials of a round run side by side, and know only of earlier rounds.
const ROUND: usize = 12;
/// How many of the best orders breed.
const POPULATION: usize = 8;
/// How often a trial draws at most to find a state that is new. Small programs have few.
const MAX_DRAWS: usize = 4;

pub struct Search<'a> {
    pub lab: &'a Lab,
    pub objective: Objective,
    pub strategy: Strategy,
    pub seed: u64,
    /// The order of trial 0.
    pub start: Order,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Objective {
    /// Instructions run
    Instructions,
    /// Bytes of code, without the runtime
    Bytes,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Strategy {
    /// Edit the first order at random, whatever other trials gave
    Random,
    /// Edit the best order so far
    Greedy,
    /// Cross two of the best orders, and edit the result
    Genetic,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Trial {
    pub order: Order,
    /// A hash of the optimised programs.
    pub state: u64,
    pub score: Score,
}

/// The trials whose number leaves this remainder. Written `I/N`.
#[derive(Clone, Copy, Debug)]
pub struct Shard {
    remainder: u64,
    count: u64,
}

impl Search<'_> {
    /// Runs those of the shard's trials below `budget` that are not `known`, and tells `record` of
    /// each as it ends. A shard learns only from its own trials, so others cannot disturb it.
    pub fn run<E: Send>(
        &self,
        budget: u64,
        shard: Shard,
        known: &BTreeMap<u64, Trial>,
        record: impl Fn(u64, &Trial) -> Result<(), E> + Sync,
    ) -> Result<(), E> {
        let editor: Editor = Editor::new(&self.start);
        let first: Trial = known.get(&0).cloned().unwrap_or_else(|| self.first_trial());
        if shard.holds(0) && !known.contains_key(&0) {
            record(0, &first)?;
        }
        let (mut seen, mut best): (HashSet<u64>, Vec<Trial>) = (HashSet::from([first.state]), vec![first]);
        let mut numbers = shard.numbers(budget).filter(|&number| number > 0).peekable();
        while numbers.peek().is_some() {
            let fetch = |number: u64| match known.get(&number) {
                Some(trial) => Ok(trial.clone()),
                None => {
                    let trial: Trial = self.trial(number, &editor, &best, &seen);
                    record(number, &trial).map(|()| trial)
                }
            };
            let round: Vec<u64> = numbers.by_ref().take(ROUND).collect();
            let round: Vec<Trial> =
                round.into_par_iter().with_max_len(1).map(fetch).collect::<Result<_, E>>()?;
            best.extend(round.into_iter().filter(|trial| seen.insert(trial.state)));
            best.sort_by(|a, b| self.objective.compare(a, b));
            best.dedup_by(|a, b| a.score == b.score);
            best.truncate(POPULATION);
        }
        Ok(())
    }

    pub fn first_trial(&self) -> Trial {
        self.scored(self.start.clone(), self.lab.draft(&self.start))
    }

    fn trial(&self, number: u64, editor: &Editor, best: &[Trial], seen: &HashSet<u64>) -> Trial {
        let mut dice: Dice = Dice::new(self.seed, number);
        // The better of two draws.
        let mut parent = || &best[dice.below(best.len()).min(dice.below(best.len()))].order;
        let (mut order, edits): (Order, usize) = match self.strategy {
            Strategy::Random => (self.start.clone(), 1 << dice.below(6)),
            Strategy::Greedy => (best[0].order.clone(), 1 + dice.below(3)),
            Strategy::Genetic => (Editor::cross(parent(), parent(), &mut dice), 1 + dice.below(3)),
        };
        let mut draws: usize = if self.strategy == Strategy::Random { 1 } else { MAX_DRAWS };
        loop {
            order = editor.edit(&order, edits, &mut dice);
            let draft: Draft = self.lab.draft(&order);
            draws -= 1;
            if draws == 0 || !seen.contains(&draft.state) {
                return self.scored(order, draft);
            }
        }
    }

    fn scored(&self, order: Order, draft: Draft) -> Trial {
        Trial { order, state: draft.state, score: self.lab.finish(draft) }
    }
}

impl Objective {
    pub fn name(self) -> &'static str {
        match self {
            Objective::Instructions => "instructions",
            Objective::Bytes => "bytes",
        }
    }

    fn of(self, measure: Measure) -> u64 {
        match self {
            Objective::Instructions => measure.instructions,
            Objective::Bytes => measure.bytes,
        }
    }

    /// The geometric mean, in which a per cent of one program weighs as much as one of another.
    /// It is rounded to thousandths, so the cost of one program is its count.
    pub fn cost(self, measures: &[Measure]) -> f64 {
        let logarithms: f64 = measures.iter().map(|&measure| (self.of(measure).max(1) as f64).ln()).sum();
        ((logarithms / measures.len() as f64).exp() * 1000.0).round() / 1000.0
    }

    /// The better trial comes first. The other objective breaks ties, and then the length.
    pub(super) fn compare(self, a: &Trial, b: &Trial) -> std::cmp::Ordering {
        let rank = |trial: &Trial| {
            // The bits of positive numbers are in the same order as the numbers.
            let cost = |of: Objective| trial.score.as_ref().map_or(u64::MAX, |all| of.cost(all).to_bits());
            (cost(self), cost(Objective::Instructions), cost(Objective::Bytes), trial.order.steps().len())
        };
        rank(a).cmp(&rank(b))
    }
}

impl Strategy {
    pub fn name(self) -> &'static str {
        match self {
            Strategy::Random => "random",
            Strategy::Greedy => "greedy",
            Strategy::Genetic => "genetic",
        }
    }
}

impl Shard {
    pub const WHOLE: Shard = Shard { remainder: 0, count: 1 };

    pub fn holds(self, number: u64) -> bool {
        number % self.count == self.remainder
    }

    /// How many of the trials below `budget` it holds.
    pub fn size(self, budget: u64) -> u64 {
        budget.saturating_sub(self.remainder).div_ceil(self.count)
    }

    fn numbers(self, budget: u64) -> impl Iterator<Item = u64> {
        (0..self.size(budget)).map(move |index| self.remainder + index * self.count)
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    /// Job arrays count from 0 or from 1, so `0/N` and `N/N` are the same shard.
    fn from_str(text: &str) -> Result<Shard, &'static str> {
        match text.split_once('/').map(|(index, count)| (index.parse::<u64>(), count.parse::<u64>())) {
            Some((Ok(index), Ok(count @ 1..))) if index <= count => {
                Ok(Shard { remainder: index % count, count })
            }
            _ => Err("expected I/N with I at most N, such as 2/8"),
        }
    }
}
