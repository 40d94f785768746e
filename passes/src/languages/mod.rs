//! The tree languages, from the syntax tree down to the control-flow graph, one a file. Each
//! states only how it differs from the one before.

mod terminals;

pub mod ast;
pub mod branching;
pub mod c0;
pub mod cfg;
pub mod conditional_logic;
pub mod executable;
pub mod explicit_init;
pub mod explicit_jumps;
pub mod flat;
pub mod goto_loops;
pub mod jump_tables;
pub mod placed;
pub mod pooled_strings;
pub mod resolved;
pub mod scalar_calls;
pub mod scalar_memory;
pub mod simple_assign;
pub mod sized;
pub mod stack;
pub mod stepless_loops;
pub mod syntax;
pub mod typed;
pub mod typed_pointers;
pub mod unindexed;
pub mod untyped_memory;
pub mod while_loops;
pub mod word_values;

pub(crate) use terminals::stem;
pub use terminals::{Atom, Character, Infix, Label, Prefix, Returns, Step, Variable, is_made_up};
