//! Chooses the shortest alternative of each `relax` form that reaches its target.
//!
//! Every form starts at its first alternative and only moves on when it does not reach. Growth
//! never brings a target closer, so no form grows without need, and the process ends.
//!
//! One sweep for each link of a chain of branches that push each other over the limit would take
//! quadratic time. So offsets are kept current in a Fenwick tree, and a form that grows has its
//! neighbours looked at again at once: a chain runs to its end within one sweep.

use rayon::prelude::*;
use terrace_base::{Diagnostic, Span};
use terrace_isa_tables::{Alternative, Isa};

use crate::layout::{Fragment, FragmentKind, Layout};
use crate::{Address, Arg, Base, Bindings, Boundary, Directive, Inst, Line, SectionKind, Unit, expand};

/// How many forms on each side are looked at again: more than an 8-bit displacement can span.
const NEIGHBOURS: usize = 64;

/// Replaces every `relax` form by real instructions.
pub fn relax(isa: &Isa, units: &mut [Unit]) -> Result<(), Vec<Diagnostic>> {
    let mut layout: Layout = Layout::new(isa, units)?;
    let mut chosen: Vec<Vec<(usize, &'static Alternative)>> = vec![Vec::new(); units.len()];
    for section in SectionKind::ALL {
        let mut branches: Vec<Branch> = branches(isa, units, &layout, section);
        loop {
            layout.measure().map_err(|error| vec![error])?;
            if !sweep(isa, &mut branches, &mut layout.sections[section as usize]) {
                break;
            }
        }
        for branch in branches {
            chosen[branch.unit].push((branch.line, &branch.alternatives[0]));
        }
    }
    let errors: Vec<Diagnostic> = units
        .par_iter_mut()
        .zip(chosen)
        .filter_map(|(unit, chosen)| substitute(isa, unit, chosen).err())
        .collect();
    if errors.is_empty() { Ok(()) } else { Err(errors) }
}

struct Branch {
    unit: usize,
    line: usize,
    fragment: usize,
    /// The present choice, and those that are left.
    alternatives: &'static [Alternative],
    /// The fragment that it goes to and an addend, if that is in the same section.
    target: Option<(usize, i32)>,
    /// Padding can swallow growth, so across it only exact offsets count.
    crosses_padding: bool,
}

fn branches(isa: &Isa, units: &[Unit], layout: &Layout, section: SectionKind) -> Vec<Branch> {
    let fragments: &[Fragment] = &layout.sections[section as usize];
    let pads = |at: &usize| match fragments[*at].kind {
        FragmentKind::Pad(Boundary::Multiple(bytes)) => bytes > isa.memory.unit,
        kind => matches!(kind, FragmentKind::Pad(_)),
    };
    let padding: Vec<usize> = (0..fragments.len()).filter(pads).collect();
    let pads_before = |fragment: usize| -> usize { padding.partition_point(|&at| at < fragment) };
    let branch = |(fragment, own): (usize, &Fragment)| -> Option<Branch> {
        let FragmentKind::Relax { unit, line } = own.kind else { return None };
        let (unit, line): (usize, usize) = (unit as usize, line as usize);
        let Line::Inst(inst) = &units[unit].lines[line] else { return None };
        let target: Option<(usize, i32)> = match inst.args.get(isa.form(inst.form).params.len() - 1) {
            Some(&Arg::Address(Address { base, addend, modifier: None })) => layout
                .place(unit, base)
                .filter(|place| place.section == section)
                .map(|place| (place.fragment as usize, addend)),
            _ => None,
        };
        let crosses_padding: bool = target.is_some_and(|(to, _)| pads_before(to) != pads_before(fragment));
        Some(Branch {
            unit,
            line,
            fragment,
            alternatives: isa.form(inst.form).alternatives(),
            target,
            crosses_padding,
        })
    };
    fragments.iter().enumerate().filter_map(branch).collect()
}

/// Looks at every branch at least once. Tells whether any grew.
fn sweep(isa: &Isa, branches: &mut [Branch], fragments: &mut [Fragment]) -> bool {
    let mut growth: Growth = Growth(Vec::new());
    let mut work: Vec<usize> = (0..branches.len()).rev().collect();
    let mut queued: Vec<bool> = vec![true; branches.len()];
    let mut looked: Vec<bool> = vec![false; branches.len()];
    while let Some(index) = work.pop() {
        queued[index] = false;
        let branch: &mut Branch = &mut branches[index];
        let [present, next, ..] = branch.alternatives else { continue };
        if std::mem::replace(&mut looked[index], true) && branch.crosses_padding {
            continue;
        }
        let offset = |at: usize| {
            fragments[at].offset.wrapping_add(if branch.crosses_padding { 0 } else { growth.before(at) })
        };
        let distance: Option<i32> = branch.target.map(|(to, addend)| {
            (offset(to).wrapping_sub(offset(branch.fragment)) as i32).wrapping_add(addend)
        });
        let reaches = |limit: &terrace_isa_tables::Limit| {
            distance.is_some_and(|distance| {
                isa.number(limit.number).contains(distance.wrapping_sub(limit.offset))
            })
        };
        if present.limits.iter().all(reaches) {
            continue;
        }
        growth.add(branch.fragment, next.bytes - present.bytes, fragments.len());
        fragments[branch.fragment].size = next.bytes;
        branch.alternatives = &branch.alternatives[1..];
        for near in index.saturating_sub(NEIGHBOURS)..branches.len().min(index + NEIGHBOURS) {
            if !std::mem::replace(&mut queued[near], true) {
                work.push(near);
            }
        }
    }
    !growth.0.is_empty()
}

/// How much each fragment has grown in this sweep, as a Fenwick tree. Empty until one does.
struct Growth(Vec<u32>);

impl Growth {
    fn add(&mut self, fragment: usize, bytes: u32, fragments: usize) {
        self.0.resize(fragments + 1, 0);
        let mut node: usize = fragment + 1;
        while node < self.0.len() {
            self.0[node] += bytes;
            node += node & node.wrapping_neg();
        }
    }

    fn before(&self, fragment: usize) -> u32 {
        let (mut node, mut sum): (usize, u32) = (if self.0.is_empty() { 0 } else { fragment }, 0);
        while node > 0 {
            sum += self.0[node];
            node &= node - 1;
        }
        sum
    }
}

fn substitute(
    isa: &Isa,
    unit: &mut Unit,
    mut chosen: Vec<(usize, &'static Alternative)>,
) -> Result<(), Diagnostic> {
    let mut label: Option<u32> = None;
    // Most forms become one instruction, in place. The lines of the others are spliced in afterwards.
    let mut longer: Vec<(usize, Vec<Line>)> = Vec::new();
    let mut code: Vec<Line> = Vec::new();
    chosen.sort_by_key(|&(line, _)| line);
    for (line, alternative) in chosen {
        let Line::Inst(inst) = &unit.lines[line] else { continue };
        let next: u32 = *label.get_or_insert_with(|| unit.label_count());
        let mut bindings: Bindings<'_, terrace_isa_tables::Reg> = Bindings::of_operands(isa, &inst.args);
        bindings.next = Some(next);
        let mut result: Result<(), Diagnostic> = Ok(());
        let add = |inst: Inst| {
            if result.is_ok() {
                result = expand(isa, inst, &|_| false, &mut |real| code.push(Line::Inst(real)));
            }
        };
        let built: Option<()> = bindings.instantiate(alternative.code, inst.span, add);
        built.ok_or_else(|| Diagnostic::new(inst.span, "this cannot be the target of a branch"))?;
        result?;
        if code.iter().any(|line| line.args().contains(&Arg::label(next))) {
            code.push(Line::Directive(Directive::Label(Base::Label(next)), Span::NONE));
            label = Some(next + 1);
        }
        match code.len() {
            1 => unit.lines[line] = code.remove(0),
            _ => longer.push((line, std::mem::take(&mut code))),
        }
    }
    if !longer.is_empty() {
        let mut longer = longer.into_iter().peekable();
        for (index, line) in std::mem::take(&mut unit.lines).into_iter().enumerate() {
            match longer.next_if(|(at, _)| *at == index) {
                Some((_, code)) => unit.lines.extend(code),
                None => unit.lines.push(line),
            }
        }
    }
    Ok(())
}
