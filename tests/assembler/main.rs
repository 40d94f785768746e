//! The assembler, the disassembler and object files. Tests that name no target run on every one.

mod language;
mod support;
