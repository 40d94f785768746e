//! Where each register is live, as ranges of points along the blocks.
//!
//! An instruction has two points: it reads at the first and writes at the second. So its result
//! may share a register with an operand that it is the last to read.

use std::ops::Range;

use cranelift_entity::{EntityRef, PrimaryMap};
use smallvec::{SmallVec, smallvec};
use terrace_machine::tables::{Effects, Isa, MAX_REGISTERS, RegSet};

use super::occupancy::Occupancy;
use crate::machine::code::liveness::Liveness;
use crate::machine::code::{AnyReg, BlockData, Function, Virtual, as_copy, is_call, liveness};

pub struct Ranges {
    pub lives: PrimaryMap<Virtual, Life>,
    /// The machine's registers that calls and fixed operands take up.
    pub taken: Occupancy,
    /// Each copy: to, from, and how often it runs.
    pub copies: Vec<(AnyReg, AnyReg, f32)>,
}

#[derive(Clone, Default)]
pub struct Life {
    /// In order, and apart from each other.
    pub segments: SmallVec<[Segment; 2]>,
    /// What all its instructions accept.
    pub allowed: RegSet,
    /// How often it is read or written.
    pub weight: f32,
    pub writes: u32,
    /// Whether its segment is only a bound on where it is live, and may hold several values.
    is_rough: bool,
}

#[derive(Clone, Copy)]
pub struct Segment {
    pub start: u32,
    pub end: u32,
    /// Segments with the same number hold the same value wherever they overlap.
    pub value: u32,
}

/// Marks the number of the value that a register has on entering a block.
const ON_ENTRY: u32 = 1 << 31;

impl Ranges {
    pub fn new(function: &Function<AnyReg>, isa: &Isa) -> Ranges {
        let Liveness { out: live_out, far_reaching } = liveness::virtuals(function, &function.graph(), isa);
        let (allocatable, points): (RegSet, usize) =
            (isa.abi.allocatable(), function.blocks.values().map(|data| points_in(data) as usize).sum());
        let lives: PrimaryMap<Virtual, Life> =
            function.virtuals.keys().map(|_| Life { allowed: allocatable, ..Life::default() }).collect();
        let mut ranges: Ranges = Ranges { lives, taken: Occupancy::new(points), copies: Vec::new() };
        far_reaching.iter().for_each(|&reg| ranges.lives[reg].is_rough = true);
        let (mut point, mut set_at): (u32, [u32; MAX_REGISTERS]) = (0, [0; MAX_REGISTERS]);
        for (block, data) in &function.blocks {
            let (start, weight): (u32, f32) = (point, data.weight());
            for inst in &data.insts {
                point += 2;
                let effects: Effects = inst.implicit_effects(isa);
                let (mut reads, mut writes): (RegSet, RegSet) = (effects.reads, effects.writes);
                let (mut written, mut last_read): (SmallVec<[Virtual; 2]>, Option<u32>) = Default::default();
                inst.for_each_register(isa, |_, reg, access, class| match reg {
                    AnyReg::Physical(reg) => {
                        reads |= if access.reads { RegSet::of(reg) } else { RegSet::EMPTY };
                        writes |= if access.writes { RegSet::of(reg) } else { RegSet::EMPTY };
                    }
                    AnyReg::Virtual(reg) => {
                        let life: &mut Life = &mut ranges.lives[reg];
                        (life.allowed, life.weight) = (life.allowed & class, life.weight + weight);
                        if access.reads {
                            last_read = Some(life.reach(reg, start, point - 1)).filter(|_| !life.is_rough);
                        }
                        written.extend((access.writes && !written.contains(&reg)).then_some(reg));
                    }
                });
                let copy: Option<(AnyReg, AnyReg)> = as_copy(isa, inst);
                ranges.copies.extend(copy.map(|(to, from)| (to, from, weight)));
                for reg in written {
                    ranges.lives[reg].writes += 1;
                    ranges.lives[reg].segments.push(Segment {
                        start: point - 1,
                        end: point,
                        value: copy.and(last_read).unwrap_or(point),
                    });
                }
                for reg in (reads & allocatable).iter() {
                    ranges.taken.add(set_at[usize::from(reg.0)].max(start), point - 1, RegSet::of(reg));
                }
                let writes: RegSet =
                    if is_call(isa, inst) { writes | isa.abi.scratch } else { writes } & allocatable;
                if !writes.is_empty() {
                    ranges.taken.add(point - 1, point, writes);
                    writes.iter().for_each(|reg| set_at[usize::from(reg.0)] = point - 1);
                }
            }
            point += 2;
            live_out[block].iter().for_each(|&reg| _ = ranges.lives[reg].reach(reg, start, point));
        }
        if !far_reaching.is_empty() {
            ranges.widen(function, &far_reaching);
        }
        ranges
    }

    /// Gives each of these one segment, from its first to its last mention. A path can leave that stretch
    /// and come back only by a backward edge, so the segment also covers all such edges that it touches.
    fn widen(&mut self, function: &Function<AnyReg>, registers: &[Virtual]) {
        let mut starts: Vec<u32> = vec![0];
        function.blocks.values().for_each(|data| starts.push(starts[starts.len() - 1] + points_in(data)));
        let mut cycles: Vec<Range<u32>> = Vec::new();
        for (block, data) in &function.blocks {
            let Some(target) = data.successors().min().filter(|&target| target <= block) else { continue };
            let mut cycle: Range<u32> = starts[target.index()]..starts[block.index() + 1];
            while let Some(earlier) = cycles.pop_if(|earlier| earlier.end > cycle.start) {
                cycle.start = cycle.start.min(earlier.start);
            }
            cycles.push(cycle);
        }
        let around = |point: u32| {
            cycles
                .get(cycles.partition_point(|cycle| cycle.end <= point))
                .filter(|cycle| cycle.contains(&point))
        };
        for &reg in registers {
            let segments: &mut SmallVec<[Segment; 2]> = &mut self.lives[reg].segments;
            let (start, end): (u32, u32) = (segments[0].start, segments[segments.len() - 1].end);
            *segments = smallvec![Segment {
                start: around(start).map_or(start, |cycle| cycle.start),
                end: around(end - 1).map_or(end, |cycle| cycle.end),
                value: ON_ENTRY | reg.index() as u32,
            }];
        }
    }
}

fn points_in(data: &BlockData<AnyReg>) -> u32 {
    2 * data.insts.len() as u32 + 2
}

impl Life {
    pub fn length(&self) -> u32 {
        self.segments.iter().map(|segment| segment.end - segment.start).sum()
    }

    /// Makes it live up to `end`, in the block that starts at `block_start`. Gives its value there.
    #[inline]
    fn reach(&mut self, reg: Virtual, block_start: u32, end: u32) -> u32 {
        let on_entry: u32 = ON_ENTRY | reg.index() as u32;
        match self.segments.last_mut() {
            Some(last) if last.end > block_start || (last.end, last.value) == (block_start, on_entry) => {
                last.end = end;
                last.value
            }
            _ => {
                self.segments.push(Segment { start: block_start, end, value: on_entry });
                on_entry
            }
        }
    }
}
