//! Removes copies between virtual registers, by making the two one register.
//!
//! ```text
//! addiu %2, %i.1, 1; copy %i.1, %2
//! addiu %i.1, %i.1, 1
//! ```
//!
//! Two registers can be one if, wherever both are live, they hold the same value. The copies that
//! run most often are tried first.

use std::collections::BTreeMap;

use cranelift_entity::PrimaryMap;
use smallvec::SmallVec;
use terrace_machine::Arg;
use terrace_machine::tables::{Isa, RegSet};

use super::allocate::occupancy::Occupancy;
use super::allocate::ranges::{Ranges, Segment};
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
    let Ranges { lives, taken, mut copies } = Ranges::new(function, isa);
    let mut leaders: PrimaryMap<Virtual, Virtual> = function.virtuals.keys().collect();
    let mut groups: PrimaryMap<Virtual, Group> = lives
        .into_iter()
        .map(|(_, life)| Group { own: life.segments, allowed: life.allowed, ..Group::default() })
        .collect();
    copies.sort_by(|a, b| b.2.total_cmp(&a.2));
    for (to, from, _) in copies {
        let (AnyReg::Virtual(to), AnyReg::Virtual(from)) = (to, from) else { continue };
        let mut pair: [Virtual; 2] = [to, from].map(|reg| leader(&mut leaders, reg));
        pair.sort_by_key(|&reg| groups[reg].own.len() + groups[reg].joined.len());
        let [small, large]: [Virtual; 2] = pair;
        let Ok([from, into]) = groups.get_disjoint_mut(pair) else { continue };
        let usable: RegSet = from.usable(&taken) & into.usable(&taken);
        if usable.is_empty() || from.segments().any(|segment| into.clashes(segment)) {
            continue;
        }
        std::mem::take(from).segments().for_each(|segment| into.join(segment));
        (leaders[small], into.usable) = (large, Some(usable));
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

/// Registers that have become one.
#[derive(Default)]
struct Group {
    /// Where its leader is live.
    own: SmallVec<[Segment; 2]>,
    /// Where the others are, by the end of each segment. Inserting into one long list would be quadratic.
    joined: BTreeMap<u32, Segment>,
    allowed: RegSet,
    /// The machine's registers that it could have, once that has been asked.
    usable: Option<RegSet>,
}

impl Group {
    fn usable(&mut self, taken: &Occupancy) -> RegSet {
        *self.usable.get_or_insert_with(|| self.allowed - taken.during(&self.own))
    }

    fn segments(&self) -> impl Iterator<Item = Segment> {
        self.own.iter().chain(self.joined.values()).copied()
    }

    fn clashes(&self, segment: Segment) -> bool {
        let starts_before = |other: &&Segment| other.start < segment.end;
        let first: usize = self.own.partition_point(|own| own.end <= segment.start);
        let joined = self.joined.range(segment.start + 1..).map(|(_, other)| other).take_while(starts_before);
        self.own[first..]
            .iter()
            .take_while(starts_before)
            .chain(joined)
            .any(|other| other.value != segment.value)
    }

    fn join(&mut self, mut segment: Segment) {
        while let Some((_, &other)) = self.joined.range(segment.start + 1..).next()
            && other.start < segment.end
        {
            self.joined.remove(&other.end);
            (segment.start, segment.end) = (segment.start.min(other.start), segment.end.max(other.end));
        }
        self.joined.insert(segment.end, segment);
    }
}
