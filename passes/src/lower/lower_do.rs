//! Removes `do`.
//!
//! ```text
//! do { @f(); } while (x);
//! do.1: @f(); if (x) goto do.1;
//! ```

use terrace_base::Span;

use super::fresh::Labels;
use crate::Pass;
use crate::languages::while_loops::{Expr, Stmt, Translate};
use crate::languages::{Label, stem, stepless_loops as before};

pub fn pass() -> Pass {
    Pass::each("lower-do", "Turns `do` into a test and a jump back", |item, _| {
        LowerDo(Labels::default()).item(item)
    })
}

struct LowerDo(Labels);

impl Translate for LowerDo {
    fn stmt_do(&mut self, _: Span, body: before::Stmt, test: Expr) -> Stmt {
        let [top]: [Label; 1] = self.0.fresh([stem!("do")]);
        Stmt::block(vec![Stmt::label(top), self.stmt(body), Stmt::if_(test, Stmt::goto(top), None)])
    }
}
