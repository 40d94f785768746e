//! Removes pseudo-instructions, now that registers and offsets decide among their alternatives.
//!
//! ```text
//! spill 20, $ra
//! sw $ra, 20($sp)
//! ```
//!
//! A dialect may keep those that its assemblers know, such as `li`. `relax` forms stay.

use terrace_base::Diagnostic;
use terrace_machine::tables::{Form, Isa, Reg};
use terrace_machine::{Inst, expand};

use super::code::Function;
use crate::{Cx, Pass};

pub fn pass() -> Pass {
    super::on_code("expand-pseudos", "Replaces pseudo-instructions by what they stand for", run)
}

fn run(function: &mut Function<Reg>, isa: &Isa, cx: &Cx<'_>) {
    for data in function.blocks.values_mut() {
        let mut out: Vec<Inst> = Vec::with_capacity(data.insts.len() + 2);
        if let Err(error) =
            data.insts.drain(..).try_for_each(|inst| expand_one(isa, inst, &mut |inst| out.push(inst)))
        {
            return cx.error(error);
        }
        data.insts = out;
    }
}

/// For passes after this one that add an instruction.
pub fn expand_one(isa: &Isa, inst: Inst, out: &mut impl FnMut(Inst)) -> Result<(), Diagnostic> {
    expand(isa, inst, &|form: &Form| isa.dialects[0].keeps_pseudos && form.syntax(0).is_some(), out)
}
