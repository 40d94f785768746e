//! The assembler, the disassembler and object files. Tests that name no target run on every one.

mod commands;
mod encodings;
mod errors;
mod files;
mod language;
mod mips;
mod samples;
#[path = "../support/mod.rs"]
mod support;
