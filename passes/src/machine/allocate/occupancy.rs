//! Which of the machine's registers are in use at each point.

use terrace_machine::tables::RegSet;

use super::ranges::Segment;

/// How many entries of a level one entry of the next sums up.
const RUN: usize = 64;

pub struct Occupancy {
    /// An entry for each point, for each run of points and for each run of runs, which makes long ranges cheap.
    levels: [Vec<RegSet>; 3],
}

impl Occupancy {
    pub fn new(points: usize) -> Occupancy {
        Occupancy { levels: [1, RUN, RUN * RUN].map(|size| vec![RegSet::EMPTY; points.div_ceil(size)]) }
    }

    #[inline]
    pub fn add(&mut self, start: u32, end: u32, registers: RegSet) {
        let (mut start, mut end): (usize, usize) = (start as usize, end as usize);
        for level in &mut self.levels {
            level[start..end].iter_mut().for_each(|set| *set |= registers);
            (start, end) = (start / RUN, end.div_ceil(RUN));
        }
    }

    /// Those in use anywhere in these segments.
    #[inline]
    pub fn during(&self, segments: &[Segment]) -> RegSet {
        let within = |segment: &Segment| any(&self.levels, segment.start as usize, segment.end as usize);
        segments.iter().fold(RegSet::EMPTY, |all, segment| all | within(segment))
    }
}

/// The whole runs in the middle are left to the next level.
fn any(levels: &[Vec<RegSet>], start: usize, end: usize) -> RegSet {
    let union =
        |from: usize, to: usize| levels[0][from..to].iter().fold(RegSet::EMPTY, |all, &set| all | set);
    let (first, last): (usize, usize) = (start.div_ceil(RUN), end / RUN);
    if first >= last || levels.len() == 1 {
        return union(start, end);
    }
    union(start, first * RUN) | any(&levels[1..], first, last) | union(last * RUN, end)
}
