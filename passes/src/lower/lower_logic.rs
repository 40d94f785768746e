//! Removes `&&`, `||` and `!`.
//!
//! ```text
//! (a < b) && (!c)
//! (a < b) ? (c == 0) : 0
//! ```

use terrace_base::{BinaryOp, Span};

use crate::Pass;
use crate::languages::conditional_logic::{Expr, ExprForm, Translate};
use crate::languages::{Infix, goto_loops as before};

pub fn pass() -> Pass {
    Pass::each("lower-logic", "Turns `&&`, `||` and `!` into `?:` and comparisons", |item, _| {
        LowerLogic.item(item)
    })
}

struct LowerLogic;

impl Translate for LowerLogic {
    fn expr_and(&mut self, _: Span, left: before::Expr, right: before::Expr) -> Expr {
        Expr::conditional(self.expr(left), truth(self.expr(right)), Expr::int(0))
    }

    fn expr_or(&mut self, _: Span, left: before::Expr, right: before::Expr) -> Expr {
        Expr::conditional(self.expr(left), Expr::int(1), truth(self.expr(right)))
    }

    fn expr_not(&mut self, _: Span, operand: before::Expr) -> Expr {
        let mut operand: Expr = self.expr(operand);
        if let ExprForm::Binary { op: Infix(op), .. } = &mut *operand.form
            && let Some(opposite) = op.negated()
        {
            *op = opposite;
            return operand;
        }
        Expr::binary(operand, Infix(BinaryOp::Eq), Expr::int(0))
    }
}

/// 1 if the value is not 0.
fn truth(value: Expr) -> Expr {
    match *value.form {
        ExprForm::Binary { op, .. } if op.0.is_comparison() => value,
        _ => Expr::binary(value, Infix(BinaryOp::Ne), Expr::int(0)),
    }
}
