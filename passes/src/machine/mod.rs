//! The back end: from `ssa` to bytes. Everything about the machine comes from its tables.
//!
//! | Language | What holds |
//! |---|---|
//! | `virtual` | Machine instructions in blocks, on any number of registers |
//! | `allocated` | The same on the machine's own registers |
//! | `listing` | Straight lists of instructions, labels and data |
//! | `object` | Bytes |

pub mod code;

pub mod allocate;
pub mod coalesce;
pub mod constrain;
pub mod encode;
pub mod expand_pseudos;
pub mod fill_delay_slots;
pub mod hoist_constants;
pub mod lay_out_frame;
pub mod legalize;
pub mod linearize;
pub mod link_runtime;
pub mod lower_calls;
pub mod lower_choose;
pub mod name_offsets;
pub mod order_blocks;
pub mod pad_delay_slots;
pub mod peephole;
pub mod relax_branches;
pub mod select;
pub mod shorten;
pub mod skip_empty_blocks;
pub mod split_edges;
pub mod tail_calls;

use terrace_machine::tables::Isa;
use terrace_nanopass::Language;

use crate::{Context, Cx, Pass, ssa};

/// A pass that changes each function of machine code where it is.
fn on_code<R: 'static>(
    name: &'static str,
    summary: &'static str,
    run: fn(&mut code::Function<R>, &Isa, &Cx<'_>),
) -> Pass
where
    code::Item<R>: Language<Context>,
{
    Pass::in_place(name, summary, move |item: &mut code::Item<R>, cx| {
        if let code::Item::Function(function) = item {
            run(function, cx.isa(), cx);
        }
    })
}

/// A pass that prepares each function of `ssa` for the machine.
fn on_ssa(name: &'static str, summary: &'static str, run: fn(&mut ssa::Function, &Isa)) -> Pass {
    Pass::in_place(name, summary, move |item: &mut ssa::Item, cx| {
        if let Some(function) = item.as_function_mut() {
            run(function, cx.isa());
        }
    })
}
