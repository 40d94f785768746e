//! Removes the ways in which `main` can end without a result.
//!
//! ```text
//! void main() { if (x) { return; } }
//! int main() { if (x) { return 0; } return 0; }
//! ```

use crate::languages::executable::{Expr, Item, ItemForm, Rewrite, Stmt, StmtForm};
use crate::languages::stem;
use crate::types::Type;
use crate::{Cx, Pass};

pub fn pass() -> Pass {
    Pass::in_place("complete-main", "Makes `main` return 0 where it returns nothing", run)
}

fn run(item: &mut Item, _: &Cx<'_>) {
    let ItemForm::Function { result, name, body, .. } = &mut *item.form else { return };
    if *name != stem!("main") {
        return;
    }
    if let StmtForm::Block { body } = &mut *body.form
        && !body.last().is_some_and(|last| matches!(*last.form, StmtForm::Return { .. }))
    {
        body.push(Stmt::return_(Some(Expr::int(0))));
    }
    if *result == Type::VOID {
        *result = Type::INT;
        ReturnZero.stmt(body);
    }
}

struct ReturnZero;

impl Rewrite for ReturnZero {
    fn stmt(&mut self, stmt: &mut Stmt) {
        match &mut *stmt.form {
            StmtForm::Return { value } => *value = Some(Expr::int(0)),
            _ => self.walk_stmt(stmt),
        }
    }
}
