//! Removes `for`. No `continue` is left that would skip the step.
//!
//! ```text
//! for (i = 0; i < n; i = i + 1) { @f(i); }
//! i = 0; while (i < n) { @f(i); i = i + 1; }
//! ```

use terrace_base::Span;

use crate::Pass;
use crate::languages::explicit_jumps as before;
use crate::languages::stepless_loops::{Expr, Stmt, Translate};

pub fn pass() -> Pass {
    Pass::each("lower-for", "Turns `for` into `while`", |item, _| LowerFor.item(item))
}

struct LowerFor;

impl Translate for LowerFor {
    fn stmt_for(
        &mut self,
        _: Span,
        start: Option<Expr>,
        test: Option<Expr>,
        step: Option<Expr>,
        body: before::Stmt,
    ) -> Stmt {
        let body: Stmt = Stmt::block([self.stmt(body)].into_iter().chain(step.map(Stmt::eval)).collect());
        let repeat: Stmt = Stmt::while_(test.unwrap_or_else(|| Expr::int(1)), body);
        Stmt::block(start.map(Stmt::eval).into_iter().chain([repeat]).collect())
    }
}
