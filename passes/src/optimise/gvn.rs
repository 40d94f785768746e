//! Global value numbering: removes an instruction that repeats one which dominates it.
//!
//! ```text
//! %1 = add %a, %b; %2 = add %b, %a; %3 = mul %1, %2
//! %1 = add %a, %b; %3 = mul %1, %1
//! ```
//!
//! The earlier one has run on every path, with the same operands. In preorder of the dominator tree
//! a block's subtree is never entered again, so one table entry for each operation is enough.

use std::collections::hash_map::Entry;

use rustc_hash::{FxBuildHasher, FxHashMap};
use terrace_base::BinaryOp;

use crate::Pass;
use crate::graph::Dominators;
use crate::ssa::{Block, BlockData, Function, Op, Operand, Substitution, Value};

pub fn pass() -> Pass {
    super::local("gvn", "Removes repeated computations", run)
}

fn run(function: &mut Function) {
    share(function, Op::is_arithmetic);
}

/// `repeatable` says which operations give the same result whenever their operands are the same.
pub(super) fn share(function: &mut Function, repeatable: impl Fn(&Op) -> bool) {
    let dominators: Dominators<Block> = Dominators::new(&function.graph());
    let mut seen: FxHashMap<Op, (Value, Block)> =
        FxHashMap::with_capacity_and_hasher(function.values.len() / 2, FxBuildHasher);
    let mut substitution: Substitution = Substitution::default();
    for &block in dominators.preorder() {
        let data: &mut BlockData = &mut function.blocks[block];
        data.insts.retain(|&value| {
            let op: &mut Op = &mut function.values[value].op;
            substitution.resolve_all(op.operands_mut());
            if !repeatable(op) {
                return true;
            }
            match seen.entry(key(op)) {
                Entry::Occupied(earlier) if dominators.dominates(earlier.get().1, block) => {
                    substitution.replace(value, earlier.get().0);
                    false
                }
                entry => {
                    entry.insert_entry((value, block));
                    true
                }
            }
        });
        substitution.resolve_all(data.exit.operands_mut());
    }
}

/// The same for both orders of the operands, where the order does not matter.
fn key(op: &Op) -> Op {
    match *op {
        Op::Binary(op, [a @ Operand::Value(x), b @ Operand::Value(y)]) if x > y => {
            op.swapped().map_or(Op::Binary(op, [a, b]), |swapped: BinaryOp| Op::Binary(swapped, [b, a]))
        }
        _ => op.clone(),
    }
}
