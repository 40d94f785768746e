//! Where each register is live, as ranges of points along the blocks.
//!
//! An instruction has two points: it reads at the first and writes at the second. So its result
//! may share a register with an operand that it is the last to read.

use cranelift_entity::{EntityRef, PrimaryMap};
use smallvec::SmallVec;
use terrace_machine::tables::{Effects, Isa, MAX_REGISTERS, RegSet};

use crate::graph::Lists;
use crate::machine::code::{AnyReg, Function, Virtual, as_copy, is_call, liveness};
use crate::ssa::Block;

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
        let live_out: Lists<Block, Virtual> = liveness::virtuals_out(function, &function.graph(), isa);
        let (allocatable, points): (RegSet, usize) =
            (isa.abi.allocatable(), function.blocks.values().map(|data| 2 * data.insts.len() + 2).sum());
        let lives: PrimaryMap<Virtual, Life> =
            function.virtuals.keys().map(|_| Life { allowed: allocatable, ..Life::default() }).collect();
        let mut ranges: Ranges = Ranges { lives, taken: Occupancy::new(points), copies: Vec::new() };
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
                        last_read =
                            if access.reads { Some(life.reach(reg, start, point - 1)) } else { last_read };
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
        ranges
    }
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

/// Which of the machine's registers are in use at each point.
pub struct Occupancy {
    points: Vec<RegSet>,
    /// For each run of [`RUN`] points, those in use anywhere in it, which makes long ranges cheap.
    runs: Vec<RegSet>,
}

const RUN: usize = 64;

impl Occupancy {
    fn new(points: usize) -> Occupancy {
        Occupancy { points: vec![RegSet::EMPTY; points], runs: vec![RegSet::EMPTY; points / RUN + 1] }
    }

    #[inline]
    pub fn add(&mut self, start: u32, end: u32, registers: RegSet) {
        let (start, end): (usize, usize) = (start as usize, end as usize);
        self.points[start..end]
            .iter_mut()
            .chain(&mut self.runs[start / RUN..end.div_ceil(RUN)])
            .for_each(|set| *set |= registers);
    }

    /// Those in use anywhere in these segments.
    #[inline]
    pub fn during(&self, segments: &[Segment]) -> RegSet {
        let any = |sets: &[RegSet]| sets.iter().fold(RegSet::EMPTY, |all, &set| all | set);
        segments.iter().fold(RegSet::EMPTY, |all, segment| {
            let (start, end): (usize, usize) = (segment.start as usize, segment.end as usize);
            let (first, last): (usize, usize) = (start.div_ceil(RUN), end / RUN);
            if first >= last {
                return all | any(&self.points[start..end]);
            }
            all | any(&self.points[start..first * RUN])
                | any(&self.runs[first..last])
                | any(&self.points[last * RUN..end])
        })
    }
}
