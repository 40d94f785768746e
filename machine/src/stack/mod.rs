//! Stack machines. Their code is a list of instructions, not bytes, so they have an assembler and
//! a simulator loop of their own. Syntax and meaning come from the tables, as for any machine.

mod read;
mod resolve;
mod run;

pub use read::read;
pub use resolve::{Code, resolve, symbol};
pub use run::Simulator;
use terrace_base::{Name, Span};
use terrace_isa_tables::{Formula, Isa};

use crate::{Arg, Bindings, Inst, Writer};

/// Operands are numbers and symbols.
#[derive(Clone, Debug)]
pub enum Line {
    Label(Name, Span),
    Inst(Inst),
}

impl Line {
    pub fn span(&self) -> Span {
        match self {
            Line::Label(_, span) | Line::Inst(Inst { span, .. }) => *span,
        }
    }

    pub fn text(&self, writer: &Writer<'_>) -> String {
        match self {
            Line::Label(name, _) => format!("{name}:"),
            Line::Inst(inst) => format!("  {}", writer.inst(inst)),
        }
    }
}

pub fn assembly<'a>(isa: &Isa, lines: impl Iterator<Item = &'a Line>) -> String {
    let writer: Writer<'_> = Writer::new(isa, 0);
    lines.map(|line| line.text(&writer) + "\n").collect()
}

/// How many cells higher the stack is at the next instruction.
pub fn growth(isa: &Isa, inst: &Inst) -> i64 {
    let formula: Option<&Formula> = isa.stack.and_then(|stack| stack.growth[usize::from(inst.form.0)]);
    match formula.and_then(|formula| Bindings::of_operands(isa, &inst.args).arg(formula)) {
        Some(Arg::Int(cells)) => cells.into(),
        _ => 0,
    }
}
