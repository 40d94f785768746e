//! The report of a search: one page, which needs no script.

use std::collections::{BTreeMap, BTreeSet};

use terrace_passes::pipeline;

use super::enabling::Enabling;
use super::{Findings, Measure, Search, Trial};
use crate::views::{escape, page};

/// The area of the chart inside its axes.
const PLOT_WIDTH: f64 = 860.0;
const PLOT_HEIGHT: f64 = 280.0;
/// More dots would only make the page slow.
const MAX_DOTS: usize = 2000;

pub fn report(search: &Search<'_>, trials: &BTreeMap<u64, Trial>, findings: &Findings) -> String {
    let Search { lab, objective, .. } = search;
    let subject: String = match &lab.subjects[..] {
        [one] => one.name.clone(),
        all => format!("{} programs", all.len()),
    };
    let states: BTreeSet<u64> = trials.values().map(|trial| trial.state).collect();
    let failed: usize = trials.values().filter(|trial| trial.score.is_err()).count();
    let body: String = format!(
        include_str!("report.html"),
        subject = escape(&subject),
        objective = objective.name(),
        strategy = search.strategy.name(),
        target = escape(lab.unoptimised.target.isa.name),
        seed = search.seed,
        trials = trials.len(),
        states = states.len(),
        failed = failed,
        bugs = bugs(findings),
        costs = costs(search, findings),
        length = findings.best.steps().len(),
        start_length = search.start.steps().len(),
        best = findings.best,
        chart = chart(search, trials, findings),
        left_out = left_out(objective.cost(&findings.measures), findings),
        enabling = enabling(&findings.enabling),
    );
    page(&format!("Pass orders for {subject}"), include_str!("report.css"), &body)
}

fn bugs(findings: &Findings) -> String {
    let sections = findings.bugs.iter().map(|bug| {
        let problem: String = escape(&bug.problem);
        format!(
            "<section class=bug><h2>Compiler bug</h2><p>{problem}</p><pre>--passes={}</pre></section>\n",
            bug.order
        )
    });
    sections.collect()
}

fn costs(search: &Search<'_>, findings: &Findings) -> String {
    let unoptimised: Vec<Measure> = search.lab.without_passes();
    let row = |name: &str, part: std::ops::Range<usize>| {
        let cost = |measures: &Vec<Measure>| search.objective.cost(&measures[part.clone()]);
        let (start, best): (Option<f64>, f64) =
            (findings.start.as_ref().ok().map(cost), cost(&findings.measures));
        let (start, gain): (String, String) =
            start.map_or(("wrong".into(), String::new()), |start| (grouped(start), change(start, best)));
        let (name, none, best): (String, String, String) =
            (escape(name), grouped(cost(&unoptimised)), grouped(best));
        format!("<tr><th scope=row>{name}<td>{none}<td>{start}<td>{best}<td><b>{gain}</b>\n")
    };
    let rows =
        search.lab.subjects.iter().enumerate().map(|(index, subject)| row(&subject.name, index..index + 1));
    rows.chain((unoptimised.len() > 1).then(|| row("Geometric mean", 0..unoptimised.len()))).collect()
}

fn chart(search: &Search<'_>, trials: &BTreeMap<u64, Trial>, findings: &Findings) -> String {
    let cost =
        |(&number, trial): (&u64, &Trial)| Some((number, search.objective.cost(trial.score.as_ref().ok()?)));
    let points: Vec<(u64, f64)> = trials.iter().filter_map(cost).collect();
    let (Some(&(_, first)), Some(&(last, _))) = (points.first(), points.last()) else { return String::new() };
    let start: f64 = findings.start.as_ref().map_or(first, |measures| search.objective.cost(measures));
    let lowest: f64 = points.iter().map(|point| point.1).fold(start, f64::min);
    // Bad orders are far worse than good ones are better, so the scale follows the gain.
    let gain: f64 = (start - lowest).max(start / 100.0).max(2.0);
    let (bottom, top, right): (f64, f64, f64) = (lowest - gain / 5.0, start + gain, last.max(1) as f64);
    let x = |number: f64| number / right * PLOT_WIDTH;
    let y = |cost: f64| (top - cost.min(top)) / (top - bottom) * PLOT_HEIGHT;

    let mut svg: String = String::new();
    for tick in ticks(bottom, top) {
        let (y, label): (f64, String) = (y(tick), grouped(tick));
        svg += &format!(
            "<path class=grid d='M0 {y:.1}H{PLOT_WIDTH}'/><text class=y x=-8 y={y:.1}>{label}</text>\n"
        );
    }
    for tick in ticks(0.0, right) {
        svg += &format!("<text x={:.1} y={}>{}</text>\n", x(tick), PLOT_HEIGHT + 18.0, grouped(tick));
    }
    for &(number, cost) in points.iter().step_by(points.len().div_ceil(MAX_DOTS)) {
        let (x, y, label): (f64, f64, String) = (x(number as f64), y(cost), grouped(cost));
        svg +=
            &format!("<circle cx={x:.1} cy={y:.1} r=2.5><title>trial {number}: {label}</title></circle>\n");
    }
    let (mut best, mut stairs): (f64, String) = (start, format!("M0 {:.1}", y(start)));
    for (number, cost) in points {
        if cost < best {
            best = cost;
            stairs += &format!("H{:.1}V{:.1}", x(number as f64), y(cost));
        }
    }
    svg + &format!(
        "<path class=start d='M0 {:.1}H{PLOT_WIDTH}'/><path class=best d='{stairs}H{PLOT_WIDTH}'/>",
        y(start)
    )
}

/// A few round whole numbers in a range.
fn ticks(low: f64, high: f64) -> impl Iterator<Item = f64> {
    let rough: f64 = ((high - low) / 7.0).max(1.0);
    let unit: f64 = 10f64.powf(rough.log10().floor());
    let step: f64 = unit * [1.0, 2.0, 5.0].into_iter().find(|factor| factor * unit >= rough).unwrap_or(10.0);
    ((low / step).ceil() as u64..=(high / step) as u64).map(move |index| index as f64 * step)
}

fn left_out(best: f64, findings: &Findings) -> String {
    let widest: f64 = findings.left_out.first().map_or(0.0, |first| first.1 - best).max(f64::MIN_POSITIVE);
    let rows = findings.left_out.iter().map(|&(name, cost)| {
        let (width, change): (f64, String) = (100.0 * (cost - best).max(0.0) / widest, change(best, cost));
        format!(
            "<tr><th scope=row>{name}<td>{}<td>{change}<td class=bar><i style='width:{width:.1}%'></i>\n",
            grouped(cost)
        )
    });
    rows.collect()
}

fn enabling(counts: &Enabling) -> String {
    let Some(&most) = counts.values().max() else { return "<tr><td>No pass enabled another.".to_owned() };
    let names: Vec<&str> = pipeline::all().iter().map(|pass| pass.name).collect();
    let rows = names.iter().filter(|&&name| counts.keys().any(|pair| pair.0 == name));
    let columns = names.iter().filter(|&&name| counts.keys().any(|pair| pair.1 == name));
    let mut table: String = "<tr><td>".to_owned();
    table.extend(columns.clone().map(|name| format!("<th scope=col><span>{name}</span>")));
    for &row in rows {
        table += &format!("\n<tr><th scope=row>{row}");
        table.extend(columns.clone().map(|&column| match counts.get(&(row, column)) {
            Some(count) => format!(
                "<td title='{row} enables {column}' style='--heat:{}%'>{count}",
                15 + 50 * count / most
            ),
            None => "<td>".to_owned(),
        }));
    }
    table
}

fn change(from: f64, to: f64) -> String {
    format!("{:+.2}%", 100.0 * (to / from - 1.0))
}

/// `1,234,567`
fn grouped(number: f64) -> String {
    let mut digits: String = format!("{number:.0}");
    (1..digits.len()).rev().skip(2).step_by(3).for_each(|at| digits.insert(at, ','));
    digits
}
