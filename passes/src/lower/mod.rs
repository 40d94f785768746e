//! The passes that every source language shares, from the `executable` language to `ssa`.
//!
//! A front end hands them a sound program, but a dump may have been edited. So where a pass relies
//! on something that the language's types do not ensure, it reports an error instead of panicking.

pub mod build_cfg;
pub mod build_ssa;
pub mod flatten_exprs;
pub mod lower_break;
pub mod lower_char;
pub mod lower_compound_assign;
pub mod lower_copy;
pub mod lower_do;
pub mod lower_field;
pub mod lower_for;
pub mod lower_if;
pub mod lower_index;
pub mod lower_init;
pub mod lower_logic;
pub mod lower_ptr;
pub mod lower_struct_args;
pub mod lower_switch;
pub mod lower_while;
pub mod place_variables;
pub mod pool_strings;

pub(crate) mod fresh;
