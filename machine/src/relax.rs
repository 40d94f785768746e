//! Chooses the shortest alternative of each `relax` form, a branch or an operand, that reaches its target.
//!
//! Every form starts at its first alternative and only moves on when it does not reach. Growth
//! never brings a target closer, so no form grows without need, and the process ends.
//!
//! One sweep for each link of a chain of branches that push each other over the limit would take
//! quadratic time. So offsets are kept current in a Fenwick tree, and a form that grows has its
//! neighbours looked at again at once: a chain runs to its end within one sweep.
//!
//! Padding can swallow growth, so a chain across it does take a sweep for each link. When that goes
//! on for long, one sweep takes all padding to be as large as it can be, which may cost a few bytes.

use std::sync::LazyLock;

use rayon::prelude::*;
use rustc_hash::FxHashSet;
use terrace_base::{Diagnostic, Name, Span};
use terrace_isa_tables::{Alternative, Form, Isa};

use crate::encode::{Resolved, encode_with};
use crate::layout::{Fragment, FragmentKind, Layout};
use crate::{Address, Arg, Args, Base, Bindings, Boundary, Directive, Inst, Line, SectionKind, Unit, expand};

/// How many forms on each side are looked at again: more than an 8-bit displacement can span.
const NEIGHBOURS: usize = 64;
/// How many exact sweeps come before one that assumes the worst of padding.
const PATIENCE: usize = 32;

/// Replaces every `relax` form by real instructions.
pub fn relax(isa: &Isa, units: &mut [Unit]) -> Result<(), Vec<Diagnostic>> {
    let mut layout: Layout = Layout::new(isa, units)?;
    let mut chosen: Vec<Vec<(usize, &'static Alternative)>> = vec![Vec::new(); units.len()];
    for section in SectionKind::ALL {
        let mut branches: Vec<Branch> = branches(isa, units, &layout, section);
        for round in 1.. {
            layout.measure().map_err(|error| vec![error])?;
            let (fragments, is_exact): (&mut [Fragment], bool) =
                (&mut layout.sections[section as usize], round % PATIENCE != 0);
            if !is_exact {
                widen_padding(fragments, isa.memory.unit);
            }
            if !sweep(isa, &mut branches, fragments, is_exact) && is_exact {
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

/// A `relax` operand whose target is a plain number need not wait for the layout: it takes its last alternative.
pub(crate) fn settle_operand(isa: &Isa, inst: &mut Inst) {
    if let Some((form, start)) = inst.relaxing(isa)
        && let Arg::Int(_) = inst.args[start + form.params.len() - 1]
        && let Some(real) = form.alternatives().last().and_then(|last| with_case(isa, inst, last))
    {
        *inst = real;
    }
}

struct Branch {
    unit: usize,
    line: usize,
    fragment: usize,
    /// The present choice, and those that are left.
    alternatives: &'static [Alternative],
    /// The fragment that it goes to and an addend, if that is in the same section.
    /// For an operand, the addend also makes up for its place in the instruction.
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
    let globals = LazyLock::new(|| -> FxHashSet<Name> {
        let global = |line: &Line| match line {
            Line::Directive(Directive::Global(name) | Directive::Weak(name), _) => Some(*name),
            _ => None,
        };
        units.iter().flat_map(|unit| &unit.lines).filter_map(global).collect()
    });
    let branch = |(fragment, own): (usize, &Fragment)| -> Option<Branch> {
        let FragmentKind::Relax { unit, line } = own.kind else { return None };
        let (unit, line): (usize, usize) = (unit as usize, line as usize);
        let Line::Inst(inst) = &units[unit].lines[line] else { return None };
        let (form, start): (&Form, usize) = inst.relaxing(isa)?;
        let target: Option<(usize, i32)> = match inst.args[start + form.params.len() - 1] {
            // A linker may put something else in place of a global symbol, as GNU as assumes too.
            Arg::Address(Address { base: Base::Symbol(name), .. })
                if form.is_case && globals.contains(&name) =>
            {
                None
            }
            Arg::Address(Address { base, addend, modifier: None }) => layout
                .place(unit, base)
                .filter(|place| place.section == section)
                .map(|place| (place.fragment as usize, addend.wrapping_sub_unsigned(anchor(isa, inst)))),
            _ => None,
        };
        let crosses_padding: bool = target.is_some_and(|(to, _)| pads_before(to) != pads_before(fragment));
        Some(Branch { unit, line, fragment, alternatives: form.alternatives(), target, crosses_padding })
    };
    fragments.par_iter().enumerate().filter_map(branch).collect()
}

/// How far into the instruction lies the place from which its `relax` operand counts, if it has one.
fn anchor(isa: &Isa, inst: &Inst) -> u32 {
    let mut anchor: u32 = 0;
    let first = |(form, _): (&Form, usize)| with_case(isa, inst, &form.alternatives()[0]);
    if let Some(real) = inst.relaxing(isa).and_then(first) {
        // Whatever is wrong with the instruction is reported when it is encoded for good.
        drop(encode_with(isa, &real, 0, &mut Vec::new(), &mut |_, number, site| {
            anchor = if number.is_relative() { site.anchor } else { anchor };
            Ok(Resolved::Pending(0))
        }));
    }
    anchor
}

/// The instruction with this alternative for its `relax` operand, if it has one.
fn with_case(isa: &Isa, inst: &Inst, alternative: &Alternative) -> Option<Inst> {
    let (case, start): (&Form, usize) = inst.relaxing(isa).filter(|(form, _)| form.is_case)?;
    let (operands, after): (&[Arg], &[Arg]) = inst.args[start..].split_at(case.params.len());
    let chosen: Args = Bindings::of_operands(isa, operands).args(alternative.code)?;
    Some(Inst::new(inst.form, &[&inst.args[..start - 1], &chosen, after].concat(), inst.span))
}

/// Moves each fragment to where it would be if all padding were as large as it can be.
fn widen_padding(fragments: &mut [Fragment], unit: u32) {
    let mut extra: u32 = 0;
    for fragment in fragments {
        fragment.offset = fragment.offset.wrapping_add(extra);
        if let FragmentKind::Pad(Boundary::Multiple(bytes)) = fragment.kind {
            // Whole units, so that no target comes to look misaligned.
            extra = extra.wrapping_add((bytes - 1 - fragment.size) & !(unit - 1));
        }
    }
}

/// Looks at every branch at least once. Tells whether any grew.
fn sweep(isa: &Isa, branches: &mut [Branch], fragments: &mut [Fragment], is_exact: bool) -> bool {
    let mut growth: Growth = Growth(Vec::new());
    let mut work: Vec<usize> = (0..branches.len()).rev().collect();
    let mut queued: Vec<bool> = vec![true; branches.len()];
    let mut looked: Vec<bool> = vec![false; branches.len()];
    while let Some(index) = work.pop() {
        queued[index] = false;
        let branch: &mut Branch = &mut branches[index];
        let [present, next, ..] = branch.alternatives else { continue };
        let waits: bool = is_exact && branch.crosses_padding;
        if std::mem::replace(&mut looked[index], true) && waits {
            continue;
        }
        let offset = |at: usize| fragments[at].offset.wrapping_add(if waits { 0 } else { growth.before(at) });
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
        fragments[branch.fragment].size += next.bytes - present.bytes;
        branch.alternatives = &branch.alternatives[1..];
        let neighbours = index.saturating_sub(NEIGHBOURS)..branches.len().min(index + NEIGHBOURS);
        work.extend(neighbours.filter(|&near| !std::mem::replace(&mut queued[near], true)));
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
        if let Some(real) = with_case(isa, inst, alternative) {
            unit.lines[line] = Line::Inst(real);
            continue;
        }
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
