//! Replaces neighbouring instructions by their short forms, as the `peephole` rules of the `.isa`
//! file say. A label between two instructions keeps them apart.
//!
//! ```text
//! constant 7, load
//! one instruction that pushes cell 7
//! ```

use terrace_machine::stack::Line;
use terrace_machine::tables::{Isa, RegSet};
use terrace_machine::{Inst, apply_rewrite};

use super::code::Unsized;
use crate::{Cx, Pass};

pub const NAME: &str = "fuse-addressing";

pub fn pass() -> Pass {
    Pass::in_place(NAME, "Uses the short forms of loads and stores", run).optional()
}

fn run(item: &mut Unsized, cx: &Cx<'_>) {
    let Unsized::Code(lines) = item else { return };
    let (isa, mut fused): (&Isa, Vec<Line>) = (cx.isa(), Vec::with_capacity(lines.len()));
    let mut rest: &[Line] = lines;
    while let Some(first) = rest.first() {
        let window = || rest.iter().map_while(as_inst);
        let rules = as_inst(first).into_iter().flat_map(|inst| isa.form(inst.form).rewrites);
        let mut results = rules.filter_map(|&rule| {
            apply_rewrite(isa, &isa.rewrites[usize::from(rule)], window(), |_| RegSet::EMPTY)
        });
        let taken: usize = match results.next() {
            Some((taken, code)) => {
                // The last of them is the one that may fault.
                fused.extend(
                    code.into_iter().map(|inst| Line::Inst(Inst { span: rest[taken - 1].span(), ..inst })),
                );
                taken
            }
            None => {
                fused.push(first.clone());
                1
            }
        };
        rest = &rest[taken..];
    }
    *lines = fused;
}

fn as_inst(line: &Line) -> Option<&Inst> {
    if let Line::Inst(inst) = line { Some(inst) } else { None }
}
