//! Removes each `choose` that the machine cannot do without a branch.
//!
//! ```text
//! %3 = choose %0, %1, %2
//! branch %0, b1(%1), b1(%2)    b1(%3): ...
//! ```

use terrace_machine::tables::{Isa, Root};

use crate::Pass;
use crate::ssa::{Block, BlockData, Edge, Exit, Function, Op, Operand, Value};

pub fn pass() -> Pass {
    super::on_ssa("lower-choose", "Turns choices that the machine cannot make into branches", run)
}

fn run(function: &mut Function, isa: &Isa) {
    let chooses: bool = isa.has_native(Root::Choose);
    for block in function.blocks.keys() {
        // From the back, so that each instruction moves only once.
        for index in (0..function.blocks[block].insts.len()).rev() {
            let value: Value = function.blocks[block].insts[index];
            let Op::Choose([test, then, otherwise]) = function.values[value].op else { continue };
            if chooses && function.binary(test).is_none_or(|(op, ..)| isa.has_native(Root::Binary(op))) {
                continue;
            }
            let rest: Block = function.blocks.next_key();
            let edge = |arg: Operand| Edge { to: rest, args: [arg].into_iter().collect() };
            let data: &mut BlockData = &mut function.blocks[block];
            let tail: BlockData = BlockData {
                params: vec![value],
                insts: data.insts.split_off(index + 1),
                exit: std::mem::replace(&mut data.exit, Exit::Branch(test, [edge(then), edge(otherwise)])),
                exit_span: std::mem::replace(&mut data.exit_span, function.values[value].span),
            };
            data.insts.pop();
            function.blocks.push(tail);
            function.values[value].op = Op::Param;
        }
    }
}
