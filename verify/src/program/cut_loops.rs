//! Removes loops, by cutting them at their invariants. Nothing else is known on the far side of a
//! cut, not even about variables that the loop leaves alone.
//!
//! ```text
//! while (e) _Invariant(i) { s }
//! check i; restart; _Assume(i && e); s; check i; restart; _Assume(i && !e);
//! ```

use terrace_base::{BinaryOp, Diagnostic, Name, Span};
use terrace_passes::languages::Infix;
use terrace_passes::{Cx, Pass};

use super::languages::bounded::{self, TermForm};
use super::languages::loop_free::{Expr, Goal, Start, Stmt, Translate};

pub fn pass() -> Pass {
    Pass::each("cut-loops", "Replaces loops by checks and assumptions of their invariants", |item, cx| {
        CutLoops { cx, current: None }.item(item)
    })
}

struct CutLoops<'a> {
    cx: &'a Cx<'a>,
    current: Option<Loop>,
}

struct Loop {
    invariant: Expr,
    /// The termination term and its bound.
    term: Option<(Expr, Name)>,
    has_break: bool,
}

impl Translate for CutLoops<'_> {
    fn stmt_assert(&mut self, _: Span, test: Expr) -> Stmt {
        Stmt::check(Goal::assertion(), test)
    }

    fn stmt_while(
        &mut self,
        _: Span,
        test: Expr,
        invariant: Expr,
        term: Option<bounded::Term>,
        body: bounded::Stmt,
    ) -> Stmt {
        let mut code: Vec<Stmt> = vec![Stmt::check(Goal::invariant_on_entry(), invariant.clone())];
        let mut known: Expr = Expr::and(invariant.clone(), test.clone());
        let term: Option<(Expr, Name)> = term.map(|term| {
            let TermForm::Term { measure, bound } = *term.form;
            (measure, bound)
        });
        if let Some((measure, bound)) = &term {
            let limit: Expr = Expr::binary(Expr::variable(*bound), Infix(BinaryOp::Add), Expr::int(1));
            code.push(Stmt::check(Goal::term_on_entry(), at_most(Expr::int(0), measure.clone())));
            known = Expr::and(
                Expr::and(known, at_most(Expr::int(0), measure.clone())),
                at_most(measure.clone(), limit),
            );
        }
        let own: Loop = Loop { invariant: invariant.clone(), term, has_break: false };
        let end: Stmt = own.next_round();
        let outer: Option<Loop> = self.current.replace(own);
        code.extend([Stmt::restart(Start::in_loop()), Stmt::assume(known), self.stmt(body), end]);
        let has_break: bool = std::mem::replace(&mut self.current, outer).is_some_and(|own| own.has_break);
        let known: Expr = if has_break { invariant } else { Expr::and(invariant, Expr::not(test)) };
        code.extend([Stmt::restart(Start::after_loop()), Stmt::assume(known)]);
        Stmt::block(code)
    }

    fn stmt_break(&mut self, span: Span) -> Stmt {
        self.leave(span, |own| {
            own.has_break = true;
            Stmt::check(Goal::invariant_at_break(), own.invariant.clone())
        })
    }

    fn stmt_continue(&mut self, span: Span) -> Stmt {
        self.leave(span, |own| own.next_round())
    }
}

impl CutLoops<'_> {
    fn leave(&mut self, span: Span, checks: impl FnOnce(&mut Loop) -> Stmt) -> Stmt {
        if self.current.is_none() {
            self.cx.error(Diagnostic::new(span, "this is not inside a loop"));
        }
        Stmt::block(self.current.as_mut().map(checks).into_iter().chain([Stmt::return_()]).collect())
    }
}

impl Loop {
    /// What must hold when the loop's test is reached again.
    fn next_round(&self) -> Stmt {
        let mut checks: Vec<Stmt> = vec![Stmt::check(Goal::invariant_after_body(), self.invariant.clone())];
        if let Some((measure, bound)) = &self.term {
            checks.push(Stmt::check(Goal::term_after_body(), at_most(Expr::int(0), measure.clone())));
            checks
                .push(Stmt::check(Goal::term_decreases(), at_most(measure.clone(), Expr::variable(*bound))));
        }
        Stmt::block(checks)
    }
}

fn at_most(left: Expr, right: Expr) -> Expr {
    Expr::binary(left, Infix(BinaryOp::Le), right)
}
