//! Removes the undefined cases of indexing, dereferencing and dividing: each stops the program.
//!
//! ```text
//! a[i]<4 of int>
//! a[check(i <u 4 else "index out of range" at "a.c0":3)]<4 of int>
//! ```

use terrace_base::{BinaryOp, Span};

use crate::languages::Infix;
use crate::languages::c0::typed::{Expr, ExprForm, Failure, Item, Rewrite};
use crate::{Context, Pass};

pub const BAD_INDEX: &str = "array index out of range";
pub const NULL_POINTER: &str = "null pointer dereference";
pub const ZERO_DIVISOR: &str = "division by zero";

pub fn pass() -> Pass {
    Pass::in_place(
        "insert-checks",
        "Checks indices, pointers and divisors at run time",
        |item: &mut Item, cx| InsertChecks(cx).item(item),
    )
}

/// The value, if `value op bound` holds; otherwise the program stops, and names the line of `span`.
pub(super) fn checked(
    value: Expr,
    op: BinaryOp,
    bound: i32,
    message: &str,
    span: Span,
    cx: &Context,
) -> Expr {
    let (file, line): (&str, u32) = cx
        .lines
        .as_ref()
        .and_then(|lines| lines.find(span))
        .map_or(("", 0), |(file, line)| (file.as_str(), line));
    let failure: Failure = Failure::failure(message.as_bytes().into(), file.as_bytes().into(), line);
    Expr::checked(value, Infix(op), bound, failure).at(span)
}

struct InsertChecks<'a>(&'a Context);

impl Rewrite for InsertChecks<'_> {
    fn expr(&mut self, expr: &mut Expr) {
        self.walk_expr(expr);
        let (operand, op, bound, message): (&mut Expr, BinaryOp, i32, &str) = match &mut *expr.form {
            ExprForm::Index { index, length, .. } => (index, BinaryOp::LtU, *length as i32, BAD_INDEX),
            ExprForm::Deref { pointer, .. } => (pointer, BinaryOp::Ne, 0, NULL_POINTER),
            ExprForm::Binary { op, right, .. } if op.0.divides() => (right, BinaryOp::Ne, 0, ZERO_DIVISOR),
            _ => return,
        };
        if !matches!(*operand.form, ExprForm::Int { value } if op.eval(value, bound) == Some(1)) {
            *operand =
                checked(std::mem::replace(operand, Expr::int(0)), op, bound, message, expr.span, self.0);
        }
    }
}
