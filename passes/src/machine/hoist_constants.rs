//! Builds each constant once: before the loops that need it, and not again where it is at hand.
//!
//! ```text
//! b1 depth 1 { lui %1, %hi(@g); lw %2, %lo(@g)(%1) ... }
//! b0 { lui %1, %hi(@g) }  b1 depth 1 { lw %2, %lo(@g)(%1) ... }
//! ```
//!
//! If registers run short, the allocator builds such a constant again where it is used, so
//! hoisting too much costs little.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use terrace_machine::tables::{FormId, Isa};
use terrace_machine::{Arg, Args, Inst};

use super::code::{AnyReg, BlockData, Exit, Function, Virtual, as_copy, constant_result, glued, is_call};
use crate::graph::{Dominators, Graph};
use crate::ssa::Block;
use crate::{Cx, Goal, Pass};

pub fn pass() -> Pass {
    super::on_code("hoist-constants", "Builds constants and addresses once, outside loops", run).optional()
}

/// Where a constant is at hand.
#[derive(Clone, Copy)]
struct Home {
    register: Virtual,
    block: Block,
    /// The number of calls before it in the block, or `None` if it was hoisted there.
    calls: Option<u32>,
}

fn run(function: &mut Function<AnyReg>, isa: &Isa, cx: &Cx<'_>) {
    let graph: Graph<Block> = function.graph();
    let dominators: Dominators<Block> = Dominators::new(&graph);
    let (mut writes, mut only_copied): (SecondaryMap<Virtual, u32>, SecondaryMap<Virtual, bool>) =
        (SecondaryMap::new(), SecondaryMap::with_default(true));
    for inst in function.insts() {
        inst.for_each_register(isa, |_, reg, access, _| {
            let AnyReg::Virtual(reg) = reg else { return };
            writes[reg] += u32::from(access.writes);
            only_copied[reg] &= !access.reads || as_copy(isa, inst).is_some();
        });
    }
    // For each block, the nearest block above it that is in no loop.
    let mut outside: SecondaryMap<Block, Block> = SecondaryMap::with_default(Block::ENTRY);
    let mut known: FxHashMap<(FormId, Args<AnyReg>), Home> = FxHashMap::default();
    let mut constants: SecondaryMap<Virtual, Option<Home>> = SecondaryMap::new();
    let mut hoisted: SecondaryMap<Block, Vec<Inst<AnyReg>>> = SecondaryMap::new();
    for &block in dominators.preorder() {
        let above: Option<Block> = dominators.parent(block).filter(|_| function.blocks[block].depth > 0);
        outside[block] = above.map_or(block, |above| outside[above]);
        let mut calls: u32 = 0;
        function.blocks[block].insts.retain_mut(|inst| {
            calls += u32::from(is_call(isa, inst));
            for arg in &mut inst.args {
                if let Arg::Reg(AnyReg::Virtual(reg)) = arg {
                    *reg = constants[*reg].map_or(*reg, |home| home.register);
                }
            }
            // A constant that is only copied costs the same whether it is built or copied there.
            let result: Option<Virtual> = constant_result(isa, inst, |reg| constants[reg].is_some());
            let Some(result) = result.filter(|&result| writes[result] == 1 && !only_copied[result]) else {
                return true;
            };
            let key: (FormId, Args<AnyReg>) =
                (inst.form, inst.args.iter().copied().filter(|&arg| arg != result.into()).collect());
            let is_near = |home: &&Home| match home.calls {
                Some(before) if cx.goal == Goal::Speed => home.block == block && before == calls,
                _ => dominators.dominates(home.block, block) && (home.block != block || home.calls.is_some()),
            };
            if let Some(&home) = known.get(&key).filter(is_near) {
                constants[result] = Some(home);
                return false;
            }
            let is_ready = |arg: &Arg<AnyReg>| match arg {
                Arg::Reg(AnyReg::Virtual(reg)) => {
                    constants[*reg].is_some_and(|home| dominators.dominates(home.block, outside[block]))
                }
                _ => true,
            };
            let moves: bool = outside[block] != block && cx.goal == Goal::Speed && key.1.iter().all(is_ready);
            let home: Home = Home {
                register: result,
                block: if moves { outside[block] } else { block },
                calls: (!moves).then_some(calls),
            };
            constants[result] = Some(home);
            known.insert(key, home);
            hoisted[home.block].extend(moves.then(|| inst.clone()));
            !moves
        });
    }
    for (block, insts) in hoisted.iter_mut().filter(|(_, insts)| !insts.is_empty()) {
        let data: &mut BlockData<AnyReg> = &mut function.blocks[block];
        let ends_in_jump: bool = data.taken().is_some() || matches!(data.exit, Exit::Table(..));
        let glued: Vec<bool> = glued(isa, &data.insts);
        let at: usize =
            if ends_in_jump { glued.iter().rposition(|glued| !glued).unwrap_or(0) } else { data.insts.len() };
        data.insts.splice(at..at, std::mem::take(insts));
    }
}
