//! Removes `while`.
//!
//! ```text
//! while (x) { @f(); }
//! while.1: if (x) { @f(); goto while.1; }
//! ```

use terrace_base::Span;

use super::fresh::Labels;
use crate::Pass;
use crate::languages::goto_loops::{Expr, Stmt, Translate};
use crate::languages::{Label, jump_tables as before, stem};

pub fn pass() -> Pass {
    Pass::each("lower-while", "Turns `while` into `if` and a jump back", |item, _| {
        LowerWhile(Labels::default()).item(item)
    })
}

struct LowerWhile(Labels);

impl Translate for LowerWhile {
    fn stmt_while(&mut self, _: Span, test: Expr, body: before::Stmt) -> Stmt {
        let [top]: [Label; 1] = self.0.fresh([stem!("while")]);
        let body: Stmt = Stmt::block(vec![self.stmt(body), Stmt::goto(top)]);
        Stmt::block(vec![Stmt::label(top), Stmt::if_(test, body, None)])
    }
}
