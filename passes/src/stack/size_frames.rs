//! Removes the doubt about how much stack a function needs: it now starts by saying exactly that.
//!
//! ```text
//! allocate 2, constant 1, constant 2, add, ...
//! enter 4, allocate 2, constant 1, constant 2, add, ...
//! ```
//!
//! One sweep finds the height at each instruction. Inside an expression every jump goes forward and
//! so tells the height at its label; anywhere else the stack holds just the variables.

use rustc_hash::FxHashMap;
use terrace_base::{Name, Span};
use terrace_machine::stack::{Line, growth, symbol};
use terrace_machine::tables::{Effects, Isa, Role, Term};
use terrace_machine::{Arg, Bindings};

use super::code::{Listing, Unsized};
use crate::{Cx, Pass};

pub fn pass() -> Pass {
    Pass::each("size-frames", "Works out how high each function's stack gets", run)
}

fn run(item: Unsized, cx: &Cx<'_>) -> Listing {
    let mut lines: Vec<Line> = match item {
        Unsized::Global { name, address } => return Listing::Global { name, address },
        Unsized::Code(lines) => lines,
    };
    let scheme = |role: Role| super::machine(cx).scheme(role).unwrap_or_default();
    let allocating: usize =
        scheme(Role::Allocate).iter().filter(|term| matches!(term, Term::Form(_))).count();
    let cells: i32 = greatest_height(cx.isa(), &lines, allocating).try_into().unwrap_or(i32::MAX);
    let (span, mut enter): (Span, Vec<Line>) = (lines.first().map_or(Span::NONE, Line::span), Vec::new());
    Bindings::of_operands(cx.isa(), &[Arg::Int(cells)])
        .instantiate(scheme(Role::Enter), span, |inst| enter.push(Line::Inst(inst)));
    let start: usize = matches!(lines.first(), Some(Line::Label(..))).into();
    lines.splice(start..start, enter);
    Listing::Code(lines)
}

/// The first `allocating` instructions make room for the variables.
fn greatest_height(isa: &Isa, lines: &[Line], mut allocating: usize) -> i64 {
    let (mut height, mut variables, mut greatest): (i64, i64, i64) = (0, 0, 0);
    let mut at_label: FxHashMap<Name, i64> = FxHashMap::default();
    for line in lines {
        match line {
            Line::Label(name, _) => height = at_label.get(name).copied().unwrap_or(height),
            Line::Inst(inst) => {
                height += growth(isa, inst);
                greatest = greatest.max(height);
                if allocating > 0 {
                    (allocating, variables) = (allocating - 1, height);
                }
                let effects: &Effects = &isa.form(inst.form).effects;
                if effects.jumps {
                    at_label.extend(inst.args.iter().filter_map(symbol).map(|label| (label, height)));
                }
                // A jump that notes its own address is a call, and comes back.
                if effects.leaves && !effects.positioned {
                    height = variables;
                }
            }
        }
    }
    greatest
}
