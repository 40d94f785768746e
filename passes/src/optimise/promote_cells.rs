//! Keeps a cell of memory in a value while a loop runs.
//!
//! ```text
//! do { total = total + x; } while (...);
//! t = total; do { t = t + x; } while (...); total = t;
//! ```
//!
//! Every access in the loop that may touch the cell names exactly that cell, so nothing sees the
//! delay. The cell is known to be writable, so at worst it gets back what it held. The accesses
//! move to a new slot, and `split-slots` does the rest.

use terrace_base::{Span, Width};

use super::analysis::{Access, Aliases, Cycle, Nest, Place, Traffic};
use super::{Costs, split_slots};
use crate::Pass;
use crate::ssa::{Block, EdgeId, Function, Op, Operand, SlotData, Value};

pub fn pass() -> Pass {
    super::on_memory("promote-cells", "Keeps memory cells in values during loops", run)
}

const MAX_EXITS: usize = 8;

/// A cell, and the slot that stands in for it.
type Promoted = (Place, Operand);

fn run(function: &mut Function, aliases: &Aliases<'_>, costs: &Costs) {
    let Some(nest) = Nest::new(function) else { return };
    let first_new: usize = function.slots.len();
    let is_new = |operand: Operand| -> bool {
        matches!(operand, Operand::Slot(slot) if slot.as_u32() as usize >= first_new)
    };
    // Edges are split last, or an inner loop would take the new blocks for its outside.
    let mut write_backs: Vec<(Vec<EdgeId>, Vec<Promoted>)> = Vec::new();
    for cycle in nest.cycles().into_iter().rev() {
        let exits: Vec<EdgeId> = nest.exits(function, cycle);
        if exits.len() > if costs.for_size { 1 } else { MAX_EXITS } {
            continue;
        }
        let traffic: Traffic = Traffic::new(function, aliases, &nest, cycle);
        let is_stored_anyway = |place: &Place| -> bool {
            traffic.certain.iter().any(|&value| matches!(aliases.access(function, value), Some(Access::Store(stored)) if stored == *place))
        };
        let cells = traffic.writes.places.iter().filter(|place| {
            nest.is_invariant(cycle, place.base)
                && !is_new(place.base)
                && traffic.reads.is_exact(place)
                && traffic.writes.is_exact(place)
                && (place.regions != 0 && aliases.is_always_valid(function, place) || is_stored_anyway(place))
        });
        let cells: Vec<Place> = cells.take(costs.registers / 3).copied().collect();
        if !cells.is_empty() {
            write_backs.push((
                exits,
                cells
                    .into_iter()
                    .map(|place| (place, move_to_slot(function, &nest, cycle, &place)))
                    .collect(),
            ));
        }
    }
    for (exits, cells) in write_backs {
        for exit in exits {
            let (block, span): (Block, Span) =
                (function.split_edge(exit), function.blocks[exit.from].exit_span);
            for (place, slot) in &cells {
                let held: Value = function.append(block, Op::Load(width(place), *slot), span);
                let address: Operand = place.append_address(function, block, span);
                function.append(block, Op::Store(width(place), [address, held.into()]), span);
            }
        }
    }
    split_slots::split(function, |slot| is_new(Operand::Slot(slot)));
    function.slots = function.slots.values().take(first_new).copied().collect();
}

fn move_to_slot(function: &mut Function, nest: &Nest, cycle: Cycle, place: &Place) -> Operand {
    let slot: Operand =
        Operand::Slot(function.slots.push(SlotData { size: place.size, align: place.size, name: None }));
    let mut span: Span = Span::NONE;
    for value in nest.insts(function, cycle).collect::<Vec<Value>>() {
        if function.values[value]
            .op
            .address()
            .is_some_and(|address| function.split_offset(address) == (place.base, place.offset))
        {
            function.values[value].op.operands_mut()[0] = slot;
            span = span.or(function.values[value].span);
        }
    }
    let first: Value = place.append_load(function, cycle.entry.from, width(place), span);
    function.append(cycle.entry.from, Op::Store(width(place), [slot, first.into()]), span);
    slot
}

fn width(place: &Place) -> Width {
    if place.size == 1 { Width::I8 } else { Width::I32 }
}
