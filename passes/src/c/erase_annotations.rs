//! Removes what only the verifier reads.
//!
//! ```text
//! while (i < n) _Invariant(i <= n) { _Assert(i != n); i = i + 1; }
//! while (i < n) { i = i + 1; }
//! ```

use terrace_base::Span;

use crate::Pass;
use crate::languages::executable::{Expr, Stmt, Translate};
use crate::languages::sized;

pub fn pass() -> Pass {
    Pass::each("erase-annotations", "Drops assertions, assumptions and invariants", |item, _| {
        Erase.item(item)
    })
}

struct Erase;

impl Translate for Erase {
    fn stmt_annotated_while(
        &mut self,
        _: Span,
        test: Expr,
        _: Expr,
        _: Option<sized::Term>,
        body: sized::Stmt,
    ) -> Stmt {
        Stmt::while_(test, self.stmt(body))
    }

    fn stmt_assert(&mut self, _: Span, _: Expr) -> Stmt {
        Stmt::block(Vec::new())
    }

    fn stmt_assume(&mut self, _: Span, _: Expr) -> Stmt {
        Stmt::block(Vec::new())
    }
}
