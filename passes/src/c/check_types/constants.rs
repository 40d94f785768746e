//! Constant expressions: lengths, cases, designators and the initialisers of globals.

use terrace_base::{BinaryOp, Span};

use super::Checker;
use super::conversions::Typed;
use crate::languages::typed::{Expr, ExprForm};
use crate::languages::{Infix, resolved};
use crate::types::Type;

/// A number, or the address of a `Function`, `Global` or `String` plus a number.
#[derive(Clone, Copy)]
struct Constant<'a> {
    base: Option<&'a Expr>,
    offset: i32,
}

impl Checker<'_> {
    /// Checks an expression that must be an integer constant. `what` is the thing that it gives.
    pub(super) fn integer_constant(&mut self, expr: resolved::Expr, what: &str) -> Option<i32> {
        let span: Span = expr.span;
        let Typed { expr, ty, .. } = self.operand(expr);
        let value: Option<i32> = self.integer(&expr).filter(|_| ty.is_integer());
        if value.is_none() {
            self.refuse(span, &[ty], || format!("an integer constant is needed for {what}"));
        }
        value
    }

    /// The value of an expression, if it is a constant number.
    pub(super) fn integer(&self, expr: &Expr) -> Option<i32> {
        self.constant(expr).filter(|constant| constant.base.is_none()).map(|constant| constant.offset)
    }

    /// The simplest form of a global's initialiser of the scalar type `ty`.
    pub(super) fn folded(&self, expr: &Expr, ty: Type, span: Span) -> Expr {
        let Some(Constant { base, offset }) = self.constant(expr).filter(|_| ty.is_scalar()) else {
            self.refuse(span, &[ty], || "the initialiser of a global must be constant".to_owned());
            return Expr::int(0);
        };
        let address: Expr = match base {
            None => return Expr::int(offset).at(span),
            Some(function) if matches!(*function.form, ExprForm::Function { .. }) => function.clone(),
            Some(place) => Expr::address_of(place.clone()),
        };
        match offset {
            0 => address.at(span),
            _ => Expr::binary(address, Infix(BinaryOp::Add), Expr::int(offset)).at(span),
        }
    }

    fn constant<'e>(&self, expr: &'e Expr) -> Option<Constant<'e>> {
        let offset: i32 = match &*expr.form {
            ExprForm::Int { value } => *value,
            ExprForm::SizeOf { ty } => ty.size(self.cx.layout) as i32,
            ExprForm::Narrow { ty, operand } if *ty == Type::CHAR => (self.integer(operand)? as i8).into(),
            ExprForm::Narrow { operand, .. } => (self.integer(operand)? as u8).into(),
            ExprForm::Unary { op, operand } => op.0.eval(self.integer(operand)?),
            ExprForm::Not { operand } => (!self.holds(operand)?).into(),
            ExprForm::And { left, right } => (self.holds(left)? && self.holds(right)?).into(),
            ExprForm::Or { left, right } => (self.holds(left)? || self.holds(right)?).into(),
            ExprForm::Binary { left, op, right } => {
                let left: Constant<'e> = self.constant(left)?;
                let keeps_base: bool = left.base.is_none() || matches!(op.0, BinaryOp::Add | BinaryOp::Sub);
                return keeps_base
                    .then_some(Constant { offset: op.0.eval(left.offset, self.integer(right)?)?, ..left });
            }
            ExprForm::Conditional { test, then, otherwise } => {
                return self.constant(if self.holds(test)? { then } else { otherwise });
            }
            ExprForm::Function { .. } => return Some(Constant { base: Some(expr), offset: 0 }),
            ExprForm::AddressOf { place } => return self.address(place),
            ExprForm::PtrAdd { pointer, element, index } | ExprForm::IndexAdd { index, element, pointer } => {
                return self.moved(pointer, *element, self.integer(index)?);
            }
            ExprForm::PtrSub { pointer, element, index } => {
                return self.moved(pointer, *element, self.integer(index)?.wrapping_neg());
            }
            ExprForm::PtrDiff { element, left, right } => {
                let (left, right): (Constant<'e>, Constant<'e>) =
                    (self.constant(left)?, self.constant(right)?);
                if left.base.map(Expr::to_string) != right.base.map(Expr::to_string) {
                    return None;
                }
                left.offset.wrapping_sub(right.offset).checked_div(element.size(self.cx.layout) as i32)?
            }
            _ => return None,
        };
        Some(Constant { base: None, offset })
    }

    fn address<'e>(&self, place: &'e Expr) -> Option<Constant<'e>> {
        match &*place.form {
            ExprForm::Global { .. } | ExprForm::String { .. } => {
                Some(Constant { base: Some(place), offset: 0 })
            }
            ExprForm::Deref { pointer, .. } => self.constant(pointer),
            ExprForm::Index { pointer, index, element } => {
                self.moved(pointer, *element, self.integer(index)?)
            }
            ExprForm::Field { base, member } => {
                Some(self.address(base)?.plus(member.offset(self.cx.layout) as i32))
            }
            _ => None,
        }
    }

    fn moved<'e>(&self, pointer: &'e Expr, element: Type, count: i32) -> Option<Constant<'e>> {
        Some(self.constant(pointer)?.plus(count.wrapping_mul(element.size(self.cx.layout) as i32)))
    }

    fn holds(&self, test: &Expr) -> Option<bool> {
        self.constant(test).map(|constant| constant.base.is_some() || constant.offset != 0)
    }
}

impl Constant<'_> {
    fn plus(self, amount: i32) -> Self {
        Constant { offset: self.offset.wrapping_add(amount), ..self }
    }
}
