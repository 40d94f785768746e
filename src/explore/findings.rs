//! What a search has shown: its best order, what each pass adds to that, and bugs of the compiler.

use std::collections::BTreeMap;

use rayon::prelude::*;
use terrace_base::Name;

use super::enabling::{self, Enabling};
use super::order::Step;
use super::{Lab, Measure, Order, Score, Search, Trial};

/// One bug may spoil many trials, and shrinking each would only find it again.
const MAX_SHRUNK: usize = 8;

pub struct Findings {
    pub start: Score,
    /// The best trial's order, without the passes that add nothing.
    pub best: Order,
    pub measures: Vec<Measure>,
    /// For each pass of the best order, the cost if it never runs. The dearest comes first.
    pub left_out: Vec<(Name, f64)>,
    pub enabling: Enabling,
    pub bugs: Vec<Bug>,
}

/// An order that goes wrong, and does not if any one pass is dropped.
#[derive(Debug)]
pub struct Bug {
    pub order: Order,
    pub problem: String,
}

impl Bug {
    /// `None` if nothing is wrong with the order.
    pub fn shrink(lab: &Lab, order: &Order) -> Option<Bug> {
        let order: Order = order.reduce(|order| lab.score(order).is_err().then_some(()));
        lab.score(&order).err().map(|problem| Bug { order, problem })
    }
}

impl Findings {
    pub fn new(search: &Search<'_>, trials: &BTreeMap<u64, Trial>) -> Findings {
        let Search { lab, objective, .. } = *search;
        let cost = |order: &Order| lab.score(order).ok().map(|measures| objective.cost(&measures));
        // A shard may not have the first trial, yet its answer should be no worse.
        let first: Trial = search.first_trial();
        let winner: &Trial = trials.values().min_by(|a, b| objective.compare(a, b)).unwrap_or(&first);
        let best: Order = std::cmp::min_by(winner, &first, |a, b| objective.compare(a, b)).order.reduce(cost);
        let (best, measures): (Order, Vec<Measure>) = match lab.score(&best) {
            Ok(measures) => (best, measures),
            Err(_) => (Order::default(), lab.without_passes()),
        };

        let mut distinct: Vec<Step> = best.steps().to_vec();
        distinct.sort_by_key(|step| step.text.as_str());
        distinct.dedup();
        let without = |&gone: &Step| Some((gone.text, cost(&best.without(|_, step| step == gone))?));
        let mut left_out: Vec<(Name, f64)> = distinct.par_iter().filter_map(without).collect();
        left_out.sort_by(|a, b| b.1.total_cmp(&a.1));

        let mut bugs: Vec<Bug> = Vec::new();
        let failed = trials.values().filter(|trial| trial.score.is_err()).take(MAX_SHRUNK);
        for bug in failed.filter_map(|trial| Bug::shrink(lab, &trial.order)) {
            if bugs.iter().all(|known| known.order != bug.order) {
                bugs.push(bug);
            }
        }
        let orders: &[&Order] = if best == search.start { &[&best] } else { &[&search.start, &best] };
        let enabling: Enabling = enabling::along(lab, orders);
        Findings { start: first.score, best, measures, left_out, enabling, bugs }
    }
}
