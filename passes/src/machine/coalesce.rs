//! Removes copies between virtual registers, by making the two one register.
//!
//! ```text
//! addiu %2, %i.1, 1; copy %i.1, %2
//! addiu %i.1, %i.1, 1
//! ```
//!
//! Two registers can be one if, wherever both are live, they hold the same value. The copies that
//! run most often are tried first.

use cranelift_entity::PrimaryMap;
use terrace_machine::Arg;
use terrace_machine::tables::{Isa, RegSet};

use super::allocate::ranges::{Life, Ranges, Segment};
use super::code::{AnyReg, Function, Virtual, as_copy};
use crate::{Cx, Pass};

pub fn pass() -> Pass {
    super::on_code("coalesce", "Merges registers that are copies of each other", run)
}

fn run(function: &mut Function<AnyReg>, isa: &Isa, _: &Cx<'_>) {
    if !function
        .insts()
        .any(|inst| matches!(as_copy(isa, inst), Some((AnyReg::Virtual(_), AnyReg::Virtual(_)))))
    {
        return;
    }
    let Ranges { mut lives, taken, mut copies } = Ranges::new(function, isa);
    let mut leaders: PrimaryMap<Virtual, Virtual> = function.virtuals.keys().collect();
    // For each merged register, those of the machine that it could have.
    let mut usable: PrimaryMap<Virtual, Option<RegSet>> = function.virtuals.keys().map(|_| None).collect();
    copies.sort_by(|a, b| b.2.total_cmp(&a.2));
    for (to, from, _) in copies {
        let (AnyReg::Virtual(to), AnyReg::Virtual(from)) = (to, from) else { continue };
        let mut pair: [Virtual; 2] = [to, from].map(|reg| leader(&mut leaders, reg));
        pair.sort_by_key(|&reg| lives[reg].segments.len());
        let [small, large]: [Virtual; 2] = pair;
        let [a, b]: [RegSet; 2] = pair.map(|reg| {
            *usable[reg].get_or_insert_with(|| lives[reg].allowed - taken.during(&lives[reg].segments))
        });
        if small == large
            || !a.intersects(b)
            || lives[small].segments.iter().any(|segment| clashes(&lives[large], segment))
        {
            continue;
        }
        std::mem::take(&mut lives[small].segments)
            .into_iter()
            .for_each(|segment| insert(&mut lives[large], segment));
        (leaders[small], usable[large]) = (large, Some(a & b));
        function.virtuals[large] = function.virtuals[large].or(function.virtuals[small]);
    }
    for data in function.blocks.values_mut() {
        data.insts.retain_mut(|inst| {
            for arg in &mut inst.args {
                if let Arg::Reg(AnyReg::Virtual(reg)) = arg {
                    *reg = leader(&mut leaders, *reg);
                }
            }
            as_copy(isa, inst).is_none_or(|(to, from)| to != from)
        });
    }
}

fn leader(leaders: &mut PrimaryMap<Virtual, Virtual>, mut reg: Virtual) -> Virtual {
    while leaders[reg] != reg {
        leaders[reg] = leaders[leaders[reg]];
        reg = leaders[reg];
    }
    reg
}

/// The positions of the segments that overlap this one.
fn overlapping(life: &Life, segment: &Segment) -> std::ops::Range<usize> {
    let first: usize = life.segments.partition_point(|own| own.end <= segment.start);
    first..first + life.segments[first..].iter().take_while(|own| own.start < segment.end).count()
}

fn clashes(life: &Life, segment: &Segment) -> bool {
    life.segments[overlapping(life, segment)].iter().any(|own| own.value != segment.value)
}

fn insert(life: &mut Life, segment: Segment) {
    let positions: std::ops::Range<usize> = overlapping(life, &segment);
    let join = |all: Segment, own: Segment| Segment {
        start: all.start.min(own.start),
        end: all.end.max(own.end),
        ..all
    };
    let joined: Segment = life.segments.drain(positions.clone()).fold(segment, join);
    life.segments.insert(positions.start, joined);
}
