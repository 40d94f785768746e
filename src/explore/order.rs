//! An order of optional passes, and how to find a smallest part of one.

use std::fmt;

use rayon::prelude::*;
use terrace_base::{Diagnostic, Name};
use terrace_passes::{Pass, PassList, pipeline};

/// A list that `--passes` accepts. It prints as it parses.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Order(Vec<Step>);

/// A pass, or a whole `repeat(...)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Step {
    pub text: Name,
    /// Where its language comes in the pipeline.
    pub stage: usize,
}

impl Step {
    /// Every optional pass of a machine with registers.
    pub fn all() -> Vec<Step> {
        let all: Vec<Pass> = pipeline::all();
        let own = pipeline::optimiser().into_iter().chain(pipeline::back_end());
        own.filter(|pass| pass.optional).map(|pass| Step::new(pass.name, &all)).collect()
    }

    fn new(text: &str, all: &[Pass]) -> Step {
        let name: Option<&str> = text.split(['(', ',', ')']).find(|word| *word != "repeat");
        let first: Option<&Pass> = all.iter().find(|pass| Some(pass.name) == name);
        let stage: Option<usize> =
            first.and_then(|first| all.iter().position(|any| any.input == first.input));
        Step { text: Name::new(text), stage: stage.unwrap_or_default() }
    }
}

impl Order {
    /// Puts the steps of earlier languages first.
    pub fn new(mut steps: Vec<Step>) -> Order {
        steps.sort_by_key(|step| step.stage);
        Order(steps)
    }

    pub fn parse(text: &str) -> Result<Order, Diagnostic> {
        let all: Vec<Pass> = pipeline::all();
        let text: String = PassList::parse(text, &all)?.to_string();
        let mut depth: usize = 0;
        let ends_step = |c: char| {
            depth = depth + usize::from(c == '(') - usize::from(c == ')');
            c == ',' && depth == 0
        };
        Ok(Order(text.split_terminator(ends_step).map(|step| Step::new(step, &all)).collect()))
    }

    pub fn steps(&self) -> &[Step] {
        &self.0
    }

    pub fn without(&self, drops: impl Fn(usize, Step) -> bool) -> Order {
        let kept = self.0.iter().enumerate().filter(|&(index, &step)| !drops(index, step));
        Order(kept.map(|(_, &step)| step).collect())
    }

    /// Drops steps until no single one can go. `judge` gives the rank of an order, or `None` if it
    /// will not do; steps go only if the rank does not rise.
    pub fn reduce<R: PartialOrd + Send + Sync>(&self, judge: impl Fn(&Order) -> Option<R> + Sync) -> Order {
        let mut order: Order = self.clone();
        let Some(mut rank) = judge(&order) else { return order };
        loop {
            let can_go =
                |&index: &usize| judge(&order.without(|at, _| at == index)).is_some_and(|new| new <= rank);
            let spare: Vec<usize> = (0..order.0.len()).into_par_iter().filter(can_go).collect();
            if spare.is_empty() {
                return order;
            }
            // Of two passes that do the same work either can go, but not both. So groups are
            // tried, and halved if they fail: later steps first, which keeps the indices right.
            let mut groups: Vec<&[usize]> = vec![&spare];
            while let Some(group) = groups.pop() {
                let shorter: Order = order.without(|at, _| group.contains(&at));
                match judge(&shorter).filter(|new| *new <= rank) {
                    Some(new) => (order, rank) = (shorter, new),
                    None if group.len() > 1 => groups.extend(group.chunks(group.len().div_ceil(2))),
                    None => {}
                }
            }
        }
    }
}

impl fmt::Display for Order {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.iter().map(|step| step.text.as_str()).collect::<Vec<&str>>().join(","))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_repeat_is_one_step_and_languages_stay_in_order() {
        let order = Order::parse("gvn, repeat(repeat(dce),fold),peephole").unwrap();
        let reversed = Order::new(order.steps().iter().rev().copied().collect());
        assert_eq!(reversed.to_string(), "repeat(repeat(dce),fold),gvn,peephole");
        assert_eq!(Order::parse("").unwrap(), Order::default());
    }

    #[test]
    fn reducing_keeps_one_of_two_steps_that_do_the_same() {
        let order = Order::parse("dce,gvn,fold,gvn,licm,sink,licm,dce").unwrap();
        let needs = |order: &Order| {
            let text = order.to_string();
            (text.find("gvn")? < text.rfind("licm")?).then_some(())
        };
        assert_eq!(order.reduce(needs).to_string(), "gvn,licm");
    }
}
