//! On a machine with delay slots, puts an instruction that does nothing after every jump.
//!
//! ```text
//! jr $ra
//! jr $ra; nop
//! ```

use terrace_machine::tables::Isa;
use terrace_machine::{Inst, Line, Unit};

use super::expand_pseudos::expand_one;
use crate::{Cx, Pass};

pub fn pass() -> Pass {
    Pass::in_place("pad-delay-slots", "Puts a filler after every jump, if the machine has delay slots", run)
}

pub fn run(unit: &mut Unit, cx: &Cx<'_>) {
    let Some(filler) = filler(cx.isa()) else { return };
    let jumps = |line: &Line| matches!(line, Line::Inst(inst) if cx.isa().form(inst.form).effects.jumps);
    let padded: Vec<Line> =
        Vec::with_capacity(unit.lines.len() + unit.lines.iter().filter(|line| jumps(line)).count());
    for line in std::mem::replace(&mut unit.lines, padded) {
        let slot: Option<Line> =
            jumps(&line).then(|| Line::Inst(Inst { span: line.span(), ..filler.clone() }));
        unit.lines.push(line);
        unit.lines.extend(slot);
    }
}

pub fn filler(isa: &Isa) -> Option<Inst> {
    let mut filler: Option<Inst> = None;
    expand_one(isa, Inst::new(isa.delay_filler?, &[], terrace_base::Span::NONE), &mut |inst| {
        filler = Some(inst)
    })
    .ok()?;
    filler
}
