//! Makes sure that some register suits all the instructions that a virtual register appears in.
//!
//! ```text
//! muls %1, %2 (a data register); load (%2), %3 (an address register)
//! muls %1, %2; copy %4, %2; load (%4), %3
//! ```
//!
//! A use that takes only one or two registers always gets a copy, so that it does not pin the value
//! there for its whole life. `coalesce` removes the copies that turn out to be needless.

use cranelift_entity::SecondaryMap;
use terrace_machine::tables::{Isa, RegSet};
use terrace_machine::{Arg, Inst};

use super::code::{AnyReg, Function, Virtual, glued};
use crate::{Cx, Pass};

const NARROW: usize = 2;

pub fn pass() -> Pass {
    super::on_code("constrain", "Copies values that are needed in two classes of register", run)
}

fn run(function: &mut Function<AnyReg>, isa: &Isa, _: &Cx<'_>) {
    let all: RegSet = isa.abi.allocatable();
    if isa.classes.iter().all(|class| !class.members.intersects(all) || (all - class.members).is_empty()) {
        return;
    }
    let mut allowed: SecondaryMap<Virtual, RegSet> = SecondaryMap::with_default(all);
    for inst in function.insts() {
        inst.for_each_register(isa, |_, reg, access, class| {
            if let (AnyReg::Virtual(reg), true) = (reg, access.writes) {
                allowed[reg] &= class;
            }
        });
    }
    // The uses in the deepest loops have the first say.
    let mut order: Vec<crate::ssa::Block> = function.blocks.keys().collect();
    order.sort_by_key(|&block| std::cmp::Reverse(function.blocks[block].depth));
    for block in order {
        let insts: &mut Vec<Inst<AnyReg>> = &mut function.blocks[block].insts;
        let mut misfits: Vec<(usize, usize, AnyReg, RegSet)> = Vec::new();
        for (index, inst) in insts.iter().enumerate() {
            inst.for_each_register(isa, |at, reg, access, class| match reg {
                _ if access.writes => {}
                AnyReg::Physical(own) if class.contains(own) => {}
                AnyReg::Virtual(own)
                    if (allowed[own] - class).is_empty() || (allowed[own] & class).len() > NARROW =>
                {
                    allowed[own] &= class
                }
                _ => misfits.push((index, at, reg, class)),
            });
        }
        if misfits.is_empty() {
            continue;
        }
        let (glued, mut misfits) = (glued(isa, insts), misfits.into_iter().peekable());
        let mut start: usize = 0;
        for (index, mut inst) in std::mem::take(insts).into_iter().enumerate() {
            start = if glued[index] { start } else { insts.len() };
            while let Some((_, at, reg, class)) = misfits.next_if(|misfit| misfit.0 == index) {
                let name = if let AnyReg::Virtual(reg) = reg { function.virtuals[reg] } else { None };
                let copy: Virtual = function.virtuals.push(name);
                allowed[copy] = class & all;
                insts.insert(start, Inst::new(isa.abi.hooks.copy, &[copy.into(), Arg::Reg(reg)], inst.span));
                inst.args[at] = copy.into();
            }
            insts.push(inst);
        }
    }
}
