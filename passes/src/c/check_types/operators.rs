//! The operators on values, and assignments.

use std::fmt::Display;

use terrace_base::{BinaryOp, Span};

use super::Checker;
use super::conversions::{Category, Typed, common_type};
use crate::c::{Dialect, needs_minic};
use crate::languages::typed::Expr;
use crate::languages::{Infix, Prefix, Step, resolved};
use crate::types::{Type, TypeKind};

impl Checker<'_> {
    /// Without `op`, unary plus.
    pub(super) fn unary(&mut self, span: Span, op: Option<Prefix>, operand: resolved::Expr) -> Typed {
        let Typed { expr, ty, .. } = self.operand(operand);
        match op {
            _ if !ty.is_integer() => {
                self.refuse(span, &[ty], || format!("this operator needs an integer, not `{ty}`"))
            }
            Some(op) => Typed::value(Expr::unary(op, expr), common_type(ty, ty)),
            None => Typed::value(expr, common_type(ty, ty)),
        }
    }

    pub(super) fn logic<const N: usize>(
        &mut self,
        span: Span,
        op: &str,
        operands: [resolved::Expr; N],
        build: fn([Expr; N]) -> Expr,
    ) -> Typed {
        let operands: [Typed; N] = operands.map(|operand| self.operand(operand));
        let types: [Type; N] = std::array::from_fn(|index| operands[index].ty);
        if let Some(wrong) = types.iter().find(|ty| !ty.is_scalar()) {
            return self.refuse(span, &types, || format!("`{op}` cannot take `{wrong}`"));
        }
        if self.dialect == Dialect::TinyC && !types.iter().all(|ty| ty.is_integer()) {
            self.cx.error(needs_minic(span, &format!("`{op}` on a pointer")));
        }
        Typed::value(build(operands.map(|operand| operand.expr)), Type::INT)
    }

    pub(super) fn binary(
        &mut self,
        span: Span,
        left: resolved::Expr,
        op: Infix,
        right: resolved::Expr,
    ) -> Typed {
        let (left, right): (Typed, Typed) = (self.operand(left), self.operand(right));
        if left.ty.is_integer() && right.ty.is_integer() {
            let (op, ty): (Infix, Type) = on_integers(left.ty, op, right.ty);
            return Typed::value(Expr::binary(left.expr, op, right.expr), ty);
        }
        let compares: bool = match op.0 {
            BinaryOp::Eq | BinaryOp::Ne => self.common_pointer(&left, &right).is_some(),
            op => op.is_comparison() && left.ty.pointee().is_some() && left.ty.composite(right.ty).is_some(),
        };
        match (op.0, self.element(left.ty), self.element(right.ty)) {
            _ if compares => {
                let op: Infix = if self.cx.has_small_addresses() { op } else { op.unsigned() };
                Typed::value(Expr::binary(left.expr, op, right.expr), Type::INT)
            }
            (BinaryOp::Add, Some(element), _) if right.ty.is_integer() => {
                Typed::value(Expr::ptr_add(left.expr, element, right.expr), left.ty)
            }
            (BinaryOp::Add, _, Some(element)) if left.ty.is_integer() => {
                Typed::value(Expr::index_add(left.expr, element, right.expr), right.ty)
            }
            (BinaryOp::Sub, Some(element), _) if right.ty.is_integer() => {
                Typed::value(Expr::ptr_sub(left.expr, element, right.expr), left.ty)
            }
            (BinaryOp::Sub, Some(element), _) if left.ty == right.ty => {
                Typed::value(Expr::ptr_diff(element, left.expr, right.expr), Type::INT)
            }
            _ => self.bad_operands(span, op, left.ty, right.ty),
        }
    }

    pub(super) fn conditional(
        &mut self,
        span: Span,
        test: resolved::Expr,
        then: resolved::Expr,
        otherwise: resolved::Expr,
    ) -> Typed {
        let test: Expr = self.condition(span, test);
        let (then, otherwise): (Typed, Typed) = (self.operand(then), self.operand(otherwise));
        let ty: Type = match self.common_pointer(&then, &otherwise) {
            Some(pointer) => pointer,
            None if then.ty.is_integer() && otherwise.ty.is_integer() => common_type(then.ty, otherwise.ty),
            None if then.ty == otherwise.ty => then.ty,
            None => return self.bad_operands(span, "?:", then.ty, otherwise.ty),
        };
        Typed::value(Expr::conditional(test, then.expr, otherwise.expr), ty)
    }

    pub(super) fn cast(&mut self, span: Span, ty: resolved::TypeExpr, operand: resolved::Expr) -> Typed {
        let (to, operand): (Type, Typed) = (self.type_expr(ty), self.operand(operand));
        if to == Type::VOID || (to.is_scalar() && operand.ty.is_scalar()) {
            return Typed::value(operand.cast(to), to);
        }
        self.refuse(span, &[operand.ty, to], || format!("`{}` cannot be cast to `{to}`", operand.ty))
    }

    pub(super) fn assign(&mut self, span: Span, place: resolved::Expr, value: resolved::Expr) -> Typed {
        let (place, value): (Typed, Typed) = (self.expr(place), self.operand(value));
        let Typed { expr: place, ty, .. } = self.assignable(span, place);
        let value: Expr = self.convert(value, ty, span, "the right side").expr;
        let expr: Expr =
            if ty.is_aggregate() { Expr::copy(place, ty, value) } else { Expr::assign(place, value) };
        Typed::value(expr, ty)
    }

    pub(super) fn update(
        &mut self,
        span: Span,
        place: resolved::Expr,
        op: Infix,
        value: resolved::Expr,
    ) -> Typed {
        let (place, value): (Typed, Typed) = (self.expr(place), self.operand(value));
        let Typed { expr: place, ty, .. } = self.assignable(span, place);
        let moves: bool = matches!(op.0, BinaryOp::Add | BinaryOp::Sub) && self.element(ty).is_some();
        if !value.ty.is_integer() || !(moves || ty.is_integer()) {
            return self.bad_operands(span, format_args!("{op}="), ty, value.ty);
        }
        Typed::value(Expr::update(place, on_integers(ty, op, value.ty).0, ty, value.expr), ty)
    }

    pub(super) fn step(
        &mut self,
        span: Span,
        step: Step,
        place: resolved::Expr,
        build: impl FnOnce(Expr, Type) -> Expr,
    ) -> Typed {
        let place: Typed = self.expr(place);
        let Typed { expr: place, ty, .. } = self.assignable(span, place);
        if ty.is_integer() || self.element(ty).is_some() {
            return Typed::value(build(place, ty), ty);
        }
        self.refuse(span, &[ty], || format!("`{step}` cannot take `{ty}`"))
    }

    pub(super) fn bad_operands(&self, span: Span, op: impl Display, left: Type, right: Type) -> Typed {
        self.refuse(span, &[left, right], || format!("`{op}` cannot take `{left}` and `{right}`"))
    }

    fn assignable(&self, span: Span, place: Typed) -> Typed {
        let message: &str = match place.ty.kind() {
            TypeKind::Error => return place,
            _ if place.category != Category::Place => "only a variable or another l-value can be assigned to",
            TypeKind::Array(..) => "an array cannot be assigned to",
            _ => return place,
        };
        self.error(span, message);
        Typed::error()
    }
}

/// The operation that `op` stands for between integers of these types, and the type of its result.
fn on_integers(left: Type, op: Infix, right: Type) -> (Infix, Type) {
    let shifts: bool = matches!(op.0, BinaryOp::Shl | BinaryOp::Shr);
    let ty: Type = common_type(left, if shifts { left } else { right });
    let op: Infix = if ty == Type::UNSIGNED { op.unsigned() } else { op };
    (op, if op.0.is_comparison() { Type::INT } else { ty })
}
