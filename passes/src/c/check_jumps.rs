//! Checks that every jump has exactly one target, and that every `case` has a `switch`.
//!
//! ```text
//! if (x) break;
//!        ^^^^^ `break` is not inside a loop or `switch`
//! ```

use rustc_hash::FxHashMap;
use terrace_base::{Diagnostic, Name, Span};

use crate::languages::resolved::{Expr, Item, Stmt, StmtForm, Visit};
use crate::{Cx, Pass};

pub fn pass() -> Pass {
    Pass::in_place("check-jumps", "Checks that every jump has a target", run).checks()
}

fn run(item: &mut Item, cx: &Cx<'_>) {
    let mut checker: Checker<'_> =
        Checker { cx, loops: 0, defaults: Vec::new(), labels: FxHashMap::default(), gotos: Vec::new() };
    checker.item(item);
    for (name, span) in checker.gotos {
        if !checker.labels.contains_key(&name) {
            cx.error(Diagnostic::new(span, format!("this function has no label `{name}`")));
        }
    }
}

struct Checker<'a> {
    cx: &'a Cx<'a>,
    loops: usize,
    /// For each open `switch`, its `default` so far.
    defaults: Vec<Option<Span>>,
    labels: FxHashMap<Name, Span>,
    gotos: Vec<(Name, Span)>,
}

impl Visit for Checker<'_> {
    fn expr(&mut self, _: &Expr) {}

    fn stmt(&mut self, stmt: &Stmt) {
        let error = |message: &str| Diagnostic::new(stmt.span, message);
        match &*stmt.form {
            StmtForm::While { .. }
            | StmtForm::AnnotatedWhile { .. }
            | StmtForm::Do { .. }
            | StmtForm::For { .. } => {
                self.loops += 1;
                self.walk_stmt(stmt);
                self.loops -= 1;
            }
            StmtForm::Switch { body, .. } => {
                self.defaults.push(None);
                self.stmt(body);
                self.defaults.pop();
            }
            StmtForm::Break if self.loops == 0 && self.defaults.is_empty() => {
                self.cx.error(error("`break` is not inside a loop or `switch`"));
            }
            StmtForm::Continue if self.loops == 0 => self.cx.error(error("`continue` is not inside a loop")),
            StmtForm::Case { .. } | StmtForm::Default if self.defaults.is_empty() => {
                self.cx.error(error("this label is not inside a `switch`"));
            }
            StmtForm::Default => {
                if let Some(earlier) = self.defaults.last_mut().and_then(|default| default.replace(stmt.span))
                {
                    self.cx.error(error("this `switch` already has a `default`").related(earlier, "here"));
                }
            }
            StmtForm::Label { name } => {
                if let Some(earlier) = self.labels.insert(*name, stmt.span) {
                    self.cx.error(
                        error(&format!("this function already has a label `{name}`"))
                            .related(earlier, "here"),
                    );
                }
            }
            StmtForm::Goto { name } => self.gotos.push((*name, stmt.span)),
            _ => self.walk_stmt(stmt),
        }
    }
}
