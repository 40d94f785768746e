//! Turns a slot into values if it is only ever accessed at constant offsets.
//!
//! ```text
//! store.i32 $point + 4, %y; ... %1 = load.i32 $point + 4; return %1
//! return %y
//! ```
//!
//! If its address goes nowhere else, no other access can reach it, and each cell that
//! overlaps no other is a variable of its own.

use std::collections::{BTreeMap, BTreeSet};

use cranelift_entity::SecondaryMap;
use terrace_base::{BinaryOp, Name};

use super::edit::{Variable, Variables, replace_load};
use crate::Pass;
use crate::ssa::{Block, Function, Op, Operand, Slot, Substitution, Value};

pub fn pass() -> Pass {
    super::local("split-slots", "Turns slots with constant offsets into values", run)
}

/// For each slot, offset and size, the loads and stores of that cell, block by block.
type Cells = BTreeMap<(Slot, i32, u32), Vec<(Block, Value)>>;

fn run(function: &mut Function) {
    split(function, |_| true);
}

/// Splits those of the `wanted` slots that can be split.
pub(super) fn split(function: &mut Function, wanted: impl Fn(Slot) -> bool) {
    if !function.slots.keys().any(&wanted) {
        return;
    }
    let mut cells: Cells = separate_cells(function);
    cells.retain(|&(slot, ..), _| wanted(slot));
    if cells.is_empty() {
        return;
    }
    let mut variables: Variables = Variables::new(function);
    let mut substitution: Substitution = Substitution::default();
    for (&(slot, ..), accesses) in &cells {
        let name: Option<Name> = function.slots[slot].name;
        let stores = accesses
            .iter()
            .filter_map(|&(block, access)| Some((block, *function.values[access].op.operands().get(1)?)));
        let mut variable: Variable = variables.declare(name, stores);
        for in_block in accesses.chunk_by(|a, b| a.0 == b.0) {
            let mut held: Option<Operand> = None;
            for &(block, access) in in_block {
                match function.values[access].op {
                    Op::Load(width, _) => {
                        let held: Operand =
                            *held.get_or_insert_with(|| variables.at_start(function, &mut variable, block));
                        replace_load(function, &mut substitution, access, width, held);
                    }
                    ref store => {
                        held = Some(store.operands()[1]);
                        substitution.replace(access, 0);
                    }
                }
            }
        }
    }
    substitution.apply(function);
}

fn separate_cells(function: &Function) -> Cells {
    let mut addresses: SecondaryMap<Value, Option<(Slot, i32)>> = SecondaryMap::new();
    let mut stays: SecondaryMap<Slot, bool> = SecondaryMap::new();
    let mut cells: Cells = Cells::new();
    let locate = |addresses: &SecondaryMap<Value, Option<(Slot, i32)>>, operand: Operand| match operand {
        Operand::Slot(slot) => Some((slot, 0)),
        _ => addresses[operand.as_value()?],
    };
    for &block in function.graph().order() {
        for &value in &function.blocks[block].insts {
            let op: &Op = &function.values[value].op;
            let mut others: &[Operand] = op.operands();
            match (op, locate(&addresses, others[0])) {
                (&Op::Binary(BinaryOp::Add, [_, Operand::Int(more)]), Some((slot, offset))) => {
                    addresses[value] = Some((slot, offset.wrapping_add(more)));
                    continue;
                }
                (Op::Load(width, _) | Op::Store(width, _), Some((slot, offset))) => {
                    cells.entry((slot, offset, width.bytes())).or_default().push((block, value));
                    others = &others[1..];
                }
                _ => {}
            }
            others
                .iter()
                .filter_map(|&operand| locate(&addresses, operand))
                .for_each(|(slot, _)| stays[slot] = true);
        }
        let passed_on =
            function.blocks[block].exit.operands().filter_map(|operand| locate(&addresses, operand));
        passed_on.for_each(|(slot, _)| stays[slot] = true);
    }
    // No cell is longer than a word.
    let overlaps = |&(slot, offset, size): &(Slot, i32, u32)| -> bool {
        let near = cells.range(
            (slot, offset.saturating_sub(3), 0)..=(slot, offset.saturating_add(size as i32 - 1), u32::MAX),
        );
        near.filter(|((_, start, length), _)| *start >= offset || start.abs_diff(offset) < *length).count()
            > 1
    };
    let shared: BTreeSet<(Slot, i32, u32)> = cells.keys().copied().filter(overlaps).collect();
    cells.retain(|cell, _| !stays[cell.0] && !shared.contains(cell));
    cells
}
