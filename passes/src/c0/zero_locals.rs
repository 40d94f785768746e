//! Removes locals without a first value: in C0 they start at zero, on each call.
//!
//! ```text
//! int i; int[4] a;
//! int i = 0; int[4] a = {};
//! ```

use crate::Pass;
use crate::languages::executable::{Expr, Init, Item, Rewrite, Stmt, StmtForm};

pub fn pass() -> Pass {
    Pass::in_place("zero-locals", "Starts every local at zero", |item: &mut Item, _| ZeroLocals.item(item))
}

struct ZeroLocals;

impl Rewrite for ZeroLocals {
    fn stmt(&mut self, stmt: &mut Stmt) {
        match &mut *stmt.form {
            StmtForm::Declare { ty, init: init @ None, .. } => {
                *init =
                    Some(if ty.is_aggregate() { Init::parts(Vec::new()) } else { Init::value(Expr::int(0)) });
            }
            StmtForm::Block { .. } => self.walk_stmt(stmt),
            _ => {}
        }
    }
}
