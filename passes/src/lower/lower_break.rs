//! Removes `break` and `continue`.
//!
//! ```text
//! while (a) { if (b) { continue; } break; }
//! while (a) { if (b) { goto continue.1; } goto break.2; continue.1: } break.2:
//! ```

use terrace_base::{Diagnostic, Name, Span};

use super::fresh::Labels;
use crate::languages::explicit_jumps::{Expr, Stmt, Translate};
use crate::languages::{Label, stem, untyped_memory as before};
use crate::{Cx, Pass};

pub fn pass() -> Pass {
    Pass::each("lower-break", "Turns `break` and `continue` into `goto`", |item, cx| {
        LowerBreak { cx, labels: Labels::default(), breaks: Vec::new(), continues: Vec::new() }.item(item)
    })
}

struct LowerBreak<'a> {
    cx: &'a Cx<'a>,
    labels: Labels,
    /// For each open statement that can be left this way, its label once something jumps there.
    breaks: Vec<Option<Label>>,
    continues: Vec<Option<Label>>,
}

impl Translate for LowerBreak<'_> {
    fn stmt_break(&mut self, span: Span) -> Stmt {
        goto(self.cx, span, &mut self.labels, &mut self.breaks, stem!("break"))
    }

    fn stmt_continue(&mut self, span: Span) -> Stmt {
        goto(self.cx, span, &mut self.labels, &mut self.continues, stem!("continue"))
    }

    fn stmt_while(&mut self, _: Span, test: Expr, body: before::Stmt) -> Stmt {
        self.breakable(|this| Stmt::while_(test, this.loop_body(body)))
    }

    fn stmt_do(&mut self, _: Span, body: before::Stmt, test: Expr) -> Stmt {
        self.breakable(|this| Stmt::do_(this.loop_body(body), test))
    }

    fn stmt_for(
        &mut self,
        _: Span,
        start: Option<Expr>,
        test: Option<Expr>,
        step: Option<Expr>,
        body: before::Stmt,
    ) -> Stmt {
        self.breakable(|this| Stmt::for_(start, test, step, this.loop_body(body)))
    }

    fn stmt_switch(&mut self, _: Span, value: Expr, body: before::Stmt) -> Stmt {
        self.breakable(|this| Stmt::switch(value, this.stmt(body)))
    }
}

impl LowerBreak<'_> {
    fn breakable(&mut self, translate: impl FnOnce(&mut Self) -> Stmt) -> Stmt {
        self.breaks.push(None);
        followed_by(translate(self), self.breaks.pop().flatten())
    }

    fn loop_body(&mut self, body: before::Stmt) -> Stmt {
        self.continues.push(None);
        followed_by(self.stmt(body), self.continues.pop().flatten())
    }
}

fn goto(cx: &Cx<'_>, span: Span, labels: &mut Labels, targets: &mut [Option<Label>], stem: Name) -> Stmt {
    let Some(target) = targets.last_mut() else {
        cx.error(Diagnostic::new(span, format!("`{stem}` is not inside a loop")));
        return Stmt::block(Vec::new());
    };
    Stmt::goto(*target.get_or_insert_with(|| labels.fresh([stem])[0]))
}

fn followed_by(stmt: Stmt, label: Option<Label>) -> Stmt {
    match label {
        Some(label) => Stmt::block(vec![stmt, Stmt::label(label)]),
        None => stmt,
    }
}
