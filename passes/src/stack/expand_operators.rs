//! Removes `&&`, `||` and the operators that the machine has no scheme for. They are made of the
//! others, or by the runtime.
//!
//! ```text
//! (a << 3) && (b /u c)
//! (a * 8) ? (@__stack_divu(b, c) != 0) : 0
//! ```

use terrace_base::{BinaryOp, Name, Span};
use terrace_machine::tables::{Role, StackMachine};

use crate::Pass;
use crate::languages::Infix;
use crate::languages::stack::addressed as before;
use crate::languages::stack::machine_operators::{Expr, ExprForm, Translate};

pub fn pass() -> Pass {
    Pass::each(
        "expand-operators",
        "Makes the operators that the machine lacks of those that it has",
        |item, cx| ExpandOperators(super::machine(cx)).item(item),
    )
}

struct ExpandOperators(&'static StackMachine);

impl Translate for ExpandOperators {
    fn expr_and(&mut self, _: Span, left: before::Expr, right: before::Expr) -> Expr {
        Expr::conditional(self.expr(left), self.truth(right), Expr::int(0))
    }

    fn expr_or(&mut self, _: Span, left: before::Expr, right: before::Expr) -> Expr {
        Expr::conditional(self.expr(left), Expr::int(1), self.truth(right))
    }

    fn expr_binary(&mut self, _: Span, left: before::Expr, op: Infix, right: before::Expr) -> Expr {
        use BinaryOp::*;
        let (left, right): (Expr, Expr) = (self.expr(left), self.expr(right));
        // Flipping the top bits turns the unsigned order into the signed one.
        let flipped = |operand: Expr| match *operand.form {
            ExprForm::Int { value } => Expr::int(value ^ i32::MIN),
            _ => with(operand, Xor, i32::MIN),
        };
        // With the low bits gone the division is exact, so it does not round towards zero.
        let shifted = |operand: Expr, count: i32| with(with(operand, And, -1 << count), Div, 1 << count);
        match (op.0, &*right.form) {
            _ if self.0.scheme(Role::Binary(op.0)).is_some() => Expr::binary(left, op, right),
            (LtU, _) => Expr::binary(flipped(left), Infix(Lt), flipped(right)),
            (LeU, _) => Expr::binary(flipped(left), Infix(Le), flipped(right)),
            (GtU, _) => Expr::binary(flipped(left), Infix(Gt), flipped(right)),
            (GeU, _) => Expr::binary(flipped(left), Infix(Ge), flipped(right)),
            (Shl, &ExprForm::Int { value: count @ 0..32 }) => with(left, Mul, 1 << count),
            (Shr, &ExprForm::Int { value: count @ 0..31 }) => shifted(left, count),
            (ShrU, &ExprForm::Int { value: count @ 0..31 }) => {
                with(shifted(left, count), And, (u32::MAX >> count) as i32)
            }
            _ => {
                Expr::call(Expr::function(Name::new(&format!("__stack_{}", op.0.name()))), vec![left, right])
            }
        }
    }
}

impl ExpandOperators {
    /// As 0 or 1.
    fn truth(&mut self, value: before::Expr) -> Expr {
        use before::ExprForm::{And, Binary, Not, Or};
        match *value.form {
            And { .. } | Or { .. } | Not { .. } => self.expr(value),
            Binary { op, .. } if op.0.is_comparison() => self.expr(value),
            _ => with(self.expr(value), BinaryOp::Ne, 0),
        }
    }
}

fn with(left: Expr, op: BinaryOp, constant: i32) -> Expr {
    Expr::binary(left, Infix(op), Expr::int(constant))
}
