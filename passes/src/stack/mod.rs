//! The back end for stack machines: from trees straight to instructions, by translation schemes.
//! The schemes' shapes are here; the instructions for each of their steps come from the `.isa` file.

pub mod code;

pub mod add_start_up;
pub mod assign_cells;
pub mod emit;
pub mod expand_operators;
pub mod expose_addresses;
pub mod fuse_addressing;
pub mod link_sources;
pub mod lower_aggregates;
pub mod size_frames;

use terrace_machine::tables::StackMachine;

use crate::Context;

fn machine(context: &Context) -> &'static StackMachine {
    context.isa().stack.expect("these passes run only for a stack machine")
}
