//! The `terrace` command, used as people use it.

mod back_end;
mod command;
mod dumps;
mod faults;
mod input;
mod programs;
#[path = "../support/mod.rs"]
mod support;
