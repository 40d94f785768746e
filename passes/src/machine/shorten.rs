//! Applies the `shorten` rules of the `.isa` file, as the assembler does.
//!
//! ```text
//! addi 1, d0
//! addq 1, d0
//! ```

use terrace_machine::{Line, Unit, shorten};

use crate::{Cx, Pass};

pub fn pass() -> Pass {
    Pass::in_place("shorten", "Replaces instructions by their short forms", run)
}

pub fn run(unit: &mut Unit, cx: &Cx<'_>) {
    for line in &mut unit.lines {
        if let Line::Inst(inst) = line {
            shorten(cx.isa(), inst);
        }
    }
}
