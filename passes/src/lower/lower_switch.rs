//! Removes `switch`. Cases that lie close together are found with a table, the others by halving.
//!
//! ```text
//! switch (x) { case 1: a; case 2: b; case 3: c; case 5: d; }
//! switch$ = x - 1; if (switch$ >u 4) goto default.1; goto [case.2, case.3, case.4, default.1, case.5][switch$]; ..
//! ```

use std::collections::BTreeMap;

use terrace_base::{BinaryOp, Diagnostic, Span};

use super::fresh::Labels;
use crate::languages::jump_tables::{Expr, Stmt, Translate};
use crate::languages::{Infix, Label, stem, while_loops as before};
use crate::{Cx, Pass};

/// Fewer cases than this are tested one by one.
const MIN_TABLE: usize = 4;

/// A table has at most this many entries for each case.
const MAX_SPARSENESS: usize = 4;

pub fn pass() -> Pass {
    Pass::each("lower-switch", "Turns `switch` into a jump table or a binary search", |item, cx| {
        LowerSwitch { cx, labels: Labels::default(), open: Vec::new() }.item(item)
    })
}

struct LowerSwitch<'a> {
    cx: &'a Cx<'a>,
    labels: Labels,
    /// For each open `switch`, the label of each case so far. `None` stands for `default`.
    open: Vec<BTreeMap<Option<i32>, Label>>,
}

impl Translate for LowerSwitch<'_> {
    fn stmt_switch(&mut self, _: Span, value: Expr, body: before::Stmt) -> Stmt {
        self.open.push(BTreeMap::new());
        let mut body: Vec<Stmt> = vec![self.stmt(body)];
        let found: BTreeMap<Option<i32>, Label> = self.open.pop().unwrap_or_default();
        let default: Label = found.get(&None).copied().unwrap_or_else(|| {
            let [end]: [Label; 1] = self.labels.fresh([stem!("default")]);
            body.push(Stmt::label(end));
            end
        });
        let cases: Vec<(i32, Label)> =
            found.into_iter().filter_map(|(value, label)| Some((value?, label))).collect();
        Stmt::block([set(value), search(&cases, default)].into_iter().chain(body).collect())
    }

    fn stmt_case(&mut self, span: Span, value: i32) -> Stmt {
        self.target(span, Some(value))
    }

    fn stmt_default(&mut self, span: Span) -> Stmt {
        self.target(span, None)
    }
}

impl LowerSwitch<'_> {
    fn target(&mut self, span: Span, value: Option<i32>) -> Stmt {
        let [label]: [Label; 1] =
            self.labels.fresh([if value.is_some() { stem!("case") } else { stem!("default") }]);
        match self.open.last_mut().map(|cases| cases.insert(value, label)) {
            Some(None) => {}
            Some(Some(_)) => self.cx.error(Diagnostic::new(span, "the `switch` has this label twice")),
            None => self.cx.error(Diagnostic::new(span, "this label is not inside a `switch`")),
        }
        Stmt::label(label)
    }
}

/// Jumps to the right one of some cases, which are sorted.
fn search(cases: &[(i32, Label)], default: Label) -> Stmt {
    if cases.len() < MIN_TABLE {
        let tests =
            cases.iter().map(|&(value, label)| Stmt::if_(with(BinaryOp::Eq, value), Stmt::goto(label), None));
        return Stmt::block(tests.chain([Stmt::goto(default)]).collect());
    }
    let lowest: i32 = cases[0].0;
    let last: usize = cases[cases.len() - 1].0.abs_diff(lowest) as usize;
    if last >= cases.len() * MAX_SPARSENESS {
        let (below, rest) = cases.split_at(cases.len() / 2);
        return Stmt::if_(with(BinaryOp::Lt, rest[0].0), search(below, default), Some(search(rest, default)));
    }
    let mut targets: Vec<Label> = vec![default; last + 1];
    for &(value, label) in cases {
        targets[value.abs_diff(lowest) as usize] = label;
    }
    let shift: Option<Stmt> = (lowest != 0).then(|| set(with(BinaryOp::Sub, lowest)));
    // As unsigned numbers, those below the table are above it too.
    let check: Stmt = Stmt::if_(with(BinaryOp::GtU, last as i32), Stmt::goto(default), None);
    Stmt::block(
        shift.into_iter().chain([check, Stmt::table(targets, Expr::local(stem!("switch$")))]).collect(),
    )
}

/// One variable serves every `switch`, since each is done with it before its body starts.
fn set(value: Expr) -> Stmt {
    Stmt::eval(Expr::set(stem!("switch$"), value))
}

fn with(op: BinaryOp, constant: i32) -> Expr {
    Expr::binary(Expr::local(stem!("switch$")), Infix(op), Expr::int(constant))
}
