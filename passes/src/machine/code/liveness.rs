//! Which registers hold a value that is still needed.

use cranelift_entity::{EntityRef, SecondaryMap};

use terrace_machine::tables::{Effects, Isa, Reg, RegSet};

use super::{AnyReg, Exit, Function, Virtual};
use crate::graph::{Graph, Lists};
use crate::ssa::Block;

/// How many registers may be live in the average block before the answer gets rough.
const MAX_AVERAGE: usize = 64;
/// In blocks. Functions up to this size share one budget.
const SMALL_FUNCTION: usize = 4000;
/// A register is always followed through this many blocks for each block that reads it.
const MIN_FOLLOWED: usize = 32;

pub struct Liveness {
    /// The virtual registers that are live at the end of each block.
    pub out: Lists<Block, Virtual>,
    /// Those that were not followed, and so are missing from `out`.
    pub far_reaching: Vec<Virtual>,
}

/// Each register is followed back from its uses to its definitions, so the work is the size of the
/// answer. That can still be blocks times registers, so it has a budget.
pub fn virtuals(function: &Function<AnyReg>, graph: &Graph<Block>, isa: &Isa) -> Liveness {
    let count: usize = function.virtuals.len();
    let [mut exposed, mut defined]: [Vec<(Virtual, Block)>; 2] = Default::default();
    // The last block that each register was seen in, and the last that defined it.
    let mut seen: Vec<[Option<Block>; 2]> = vec![[None; 2]; count];
    for (block, data) in &function.blocks {
        for inst in &data.insts {
            let first_new: usize = defined.len();
            inst.for_each_register(isa, |_, reg, access, _| {
                let AnyReg::Virtual(reg) = reg else { return };
                let [seen_in, defined_in]: &mut [Option<Block>; 2] = &mut seen[reg.index()];
                if access.reads && seen_in.replace(block) != Some(block) {
                    exposed.push((reg, block));
                }
                if access.writes && defined_in.replace(block) != Some(block) {
                    defined.push((reg, block));
                }
            });
            defined[first_new..].iter().for_each(|(reg, _)| seen[reg.index()][0] = Some(block));
        }
    }
    exposed.sort_unstable();
    let defined: Lists<Virtual, Block> = Lists::from_pairs(count, defined.iter().copied());
    // The last register that stopped at each block, and the last that was live at its end.
    let mut marks: Vec<[Option<Virtual>; 2]> = vec![[None; 2]; function.blocks.len()];
    let (mut live, mut work): (Vec<(Block, Virtual)>, Vec<Block>) = Default::default();
    let (mut far_reaching, mut budget): (Vec<Virtual>, usize) =
        (Vec::new(), MAX_AVERAGE * function.blocks.len().max(SMALL_FUNCTION));
    for uses in exposed.chunk_by(|a, b| a.0 == b.0) {
        let reg: Virtual = uses[0].0;
        work.extend(uses.iter().map(|&(_, block)| block));
        work.iter().chain(&defined[reg]).for_each(|block| marks[block.index()][0] = Some(reg));
        let before: usize = live.len();
        let limit: usize = budget.max(before + MIN_FOLLOWED * uses.len());
        while let Some(block) = work.pop() {
            if live.len() + graph.predecessors(block).len() > limit {
                live.truncate(before);
                work.clear();
                far_reaching.push(reg);
                budget = 0;
                break;
            }
            for &from in graph.predecessors(block) {
                let [stops, is_live]: &mut [Option<Virtual>; 2] = &mut marks[from.index()];
                if is_live.replace(reg) != Some(reg) {
                    live.push((from, reg));
                    work.extend((*stops != Some(reg)).then_some(from));
                }
            }
        }
    }
    Liveness { out: Lists::from_pairs(function.blocks.len(), live.iter().copied()), far_reaching }
}

/// The machine's registers that are live at the end of each block.
pub fn physicals_out(function: &Function<Reg>, isa: &Isa) -> SecondaryMap<Block, RegSet> {
    // What is live before a block is what it reads first, and what passes through it.
    let ends = |block: Block, after: RegSet| {
        function.blocks[block]
            .insts
            .iter()
            .rev()
            .fold(after, |live, inst| across(isa, &inst.effects(isa), live))
    };
    let summaries: Vec<(RegSet, RegSet)> = function
        .blocks
        .keys()
        .map(|block| (ends(block, RegSet::EMPTY), ends(block, RegSet(u64::MAX))))
        .collect();
    let mut out: SecondaryMap<Block, RegSet> = SecondaryMap::new();
    let mut changed: bool = true;
    while std::mem::take(&mut changed) {
        for (block, data) in function.blocks.iter().rev() {
            let own: RegSet = if data.exit == Exit::Leave {
                kept_for_caller(isa)
            } else {
                RegSet::of(isa.abi.stack_pointer)
            };
            let live: RegSet = data.successors().fold(own, |live, next| {
                live | summaries[next.index()].0 | summaries[next.index()].1 & out[next]
            });
            changed |= std::mem::replace(&mut out[block], live) != live;
        }
    }
    out
}

/// What is live before an instruction with these effects.
pub fn across(isa: &Isa, effects: &Effects, after: RegSet) -> RegSet {
    // Once it is expanded, a call is known by the return address that it leaves.
    let calls: bool =
        effects.leaves && isa.abi.link.map_or(effects.stores, |link| effects.writes.contains(link));
    (after - effects.writes - if calls { isa.abi.scratch } else { RegSet::EMPTY })
        | effects.reads
        | reserved(isa)
}

/// What a function hands back as it found it.
fn kept_for_caller(isa: &Isa) -> RegSet {
    isa.abi.saved | isa.abi.link.into_iter().collect() | reserved(isa)
}

/// The registers that always hold something.
pub fn reserved(isa: &Isa) -> RegSet {
    RegSet::of(isa.abi.stack_pointer)
}
