//! Which passes enable which. A enables B where B would change nothing just before A runs, and
//! would change something just after.

use std::collections::BTreeMap;

use rayon::prelude::*;
use terrace_passes::{Context, Pass, Program, pipeline};

use super::lab::guarded;
use super::{Lab, Order, Subject};
use crate::driver::{Job, Watch};

/// How often the first pass enabled the second.
pub type Enabling = BTreeMap<(&'static str, &'static str), u32>;

/// Tries every optional pass at every point of these orders.
pub fn along(lab: &Lab, orders: &[&Order]) -> Enabling {
    let walks = orders
        .par_iter()
        .flat_map(|order| lab.subjects.par_iter().map(|subject| walk(&lab.job(order), subject)));
    let mut counts: Enabling = Enabling::new();
    for pair in walks.flatten().collect::<Vec<(&str, &str)>>() {
        *counts.entry(pair).or_default() += 1;
    }
    counts
}

fn walk(job: &Job, subject: &Subject) -> Vec<(&'static str, &'static str)> {
    let optional: Vec<Pass> = pipeline::all().into_iter().filter(|pass| pass.optional).collect();
    let mut pairs: Vec<(&str, &str)> = Vec::new();
    // What has work to do on the program as the last pass left it.
    let mut known: Option<Vec<&str>> = None;
    let mut observer = |pass: &Pass, before: &Program, after: &Program, context: &Context| {
        if !pass.optional {
            known = None;
        } else if before.fingerprint(context) != after.fingerprint(context) {
            let earlier: Vec<&str> = known.take().unwrap_or_else(|| with_work(&optional, before, context));
            let later: &[&str] = known.insert(with_work(&optional, after, context));
            pairs.extend(later.iter().filter(|name| !earlier.contains(name)).map(|&name| (pass.name, name)));
        }
    };
    let mut watch: Watch<'_> = Watch { observer: Some(&mut observer), ..Watch::default() };
    // An order that fails is reported as a bug. Here it only ends early.
    let _ = guarded(|| Ok(job.finish(subject.ssa.clone(), &job.stages, &mut watch)));
    pairs
}

fn with_work(passes: &[Pass], program: &Program, context: &Context) -> Vec<&'static str> {
    let before: u64 = program.fingerprint(context);
    let changes = |pass: &&Pass| {
        let mut copy: Program = program.clone();
        copy.run(std::slice::from_ref(pass), context, None);
        copy.fingerprint(context) != before
    };
    passes
        .iter()
        .filter(|pass| pass.input == program.language())
        .filter(changes)
        .map(|pass| pass.name)
        .collect()
}
