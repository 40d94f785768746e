//! Expressions. One that consists of bare numerals has no type until its place settles it.

use terrace_base::{BinaryOp, Diagnostic, Name, Span};

use super::Checker;
use crate::c0::resolve_types::boxed;
use crate::c0::spelt;
use crate::languages::Infix;
use crate::languages::c0::resolved::{self, ExprForm as Written};
use crate::languages::c0::typed::{Expr, ExprForm};
use crate::suggest::suggest;
use crate::types::{Type, TypeKind};

/// Without a type, it is arithmetic on bare numerals.
pub(super) type Typed = (Expr, Option<Type>);

impl Checker<'_> {
    pub(super) fn expr(&self, written: resolved::Expr) -> Typed {
        let span: Span = written.span;
        let (expr, ty): (Expr, Type) = match *written.form {
            Written::Numeral { value } => return (Expr::int(value as i32).at(span), None),
            Written::Unsigned { value } => (Expr::int(value as i32), Type::UNSIGNED),
            Written::Char { value } => (Expr::int((value.0 as u8).into()), Type::WIDE_CHAR),
            Written::True => (Expr::int(1), Type::BOOL),
            Written::False => (Expr::int(0), Type::BOOL),
            Written::Null => (Expr::int(0), Type::VOID.pointer()),
            Written::Name { name } => self.name(name, span),
            Written::Field { base, name } => self.field(self.alone(base), name, span),
            Written::Index { base, index } => self.index(self.alone(base), self.alone(index), span),
            Written::Deref { pointer } => self.deref(self.alone(pointer), span),
            Written::AddressOf { place } => {
                let (place, ty): (Expr, Type) = self.place(place, "followed by `&`");
                (Expr::address_of(place), self.file.pointer_to(ty))
            }
            Written::Negate { operand } => {
                let (operand, ty): Typed = self.expr(operand);
                let ty: Option<Type> =
                    ty.map(|ty| if is_number(ty) { ty } else { self.misfit("-", &[ty], span) });
                return (Expr::negate(operand).at(span), ty);
            }
            Written::Not { operand } => {
                let ([operand], ty): ([Expr; 1], Type) = self.logic("~", [operand], span);
                (Expr::not(operand), ty)
            }
            Written::And { left, right } => {
                let ([left, right], ty): ([Expr; 2], Type) = self.logic("&&", [left, right], span);
                (Expr::and(left, right), ty)
            }
            Written::Or { left, right } => {
                let ([left, right], ty): ([Expr; 2], Type) = self.logic("||", [left, right], span);
                (Expr::or(left, right), ty)
            }
            Written::Binary { left, op, right } => {
                return self.binary(self.expr(left), op, self.expr(right), span);
            }
            Written::Call { callee, .. } => {
                let message: String =
                    format!("a call cannot be part of an expression; assign it first: `x = {callee}(..)`");
                (Expr::int(0), self.error(span, message))
            }
            Written::New { .. } => {
                (Expr::int(0), self.error(span, "`new` must be the whole right side of an assignment"))
            }
        };
        (expr.at(span), Some(ty))
    }

    pub(super) fn place(&self, written: resolved::Expr, purpose: &str) -> (Expr, Type) {
        let is_place: bool = matches!(
            *written.form,
            Written::Name { .. } | Written::Field { .. } | Written::Index { .. } | Written::Deref { .. }
        );
        match self.alone(written) {
            (place, ty) if is_place || ty == Type::ERROR => (place, ty),
            (other, _) => (
                Expr::int(0),
                self.error(other.span, format!("only a variable or a part of one can be {purpose}")),
            ),
        }
    }

    /// Gives numerals and `null` the type `wanted`, if they can have it.
    pub(super) fn settle(&self, (mut expr, ty): Typed, wanted: Type) -> (Expr, Type) {
        let ty: Type = match ty {
            Some(ty) if ty == Type::VOID.pointer() && wanted.pointee().is_some() => wanted,
            Some(ty) => ty,
            None if wanted == Type::ERROR => wanted,
            None if wanted == Type::BOOL && matches!(*expr.form, ExprForm::Int { value: 0 | 1 }) => wanted,
            None if wanted == Type::UNSIGNED => {
                make_unsigned(&mut expr);
                wanted
            }
            None => too_large(&expr)
                .map_or(Type::INT, |span| self.error(span, "this number is too large for `int`")),
        };
        (expr, ty)
    }

    /// An expression whose place asks for no type.
    fn alone(&self, written: resolved::Expr) -> (Expr, Type) {
        self.settle(self.expr(written), Type::INT)
    }

    fn name(&self, name: Name, span: Span) -> (Expr, Type) {
        let ty: Type = match (self.locals.get(name), self.file.globals.get(name)) {
            (Some(ty), _) => return (Expr::local(name), ty),
            (_, Some(ty)) if ty.is_function() => {
                self.error(span, format!("`{name}` is a function, not a variable"))
            }
            (_, Some(ty)) => ty,
            _ => self.undeclared(name, span),
        };
        (Expr::global(name, ty), ty)
    }

    fn field(&self, (base, ty): (Expr, Type), name: Name, span: Span) -> (Expr, Type) {
        let Some(record) = ty.as_struct() else { return (base, self.misfit(".", &[ty], span)) };
        if let Some(member) = record.member(name) {
            return (Expr::field(base, member), member.field().ty);
        }
        let error: Diagnostic = Diagnostic::new(span, format!("`{}` has no field `{name}`", record.tag));
        self.cx.error(suggest(error, name, record.fields().iter().map(|field| field.name)));
        (base, Type::ERROR)
    }

    fn index(&self, (base, ty): (Expr, Type), (index, kind): (Expr, Type), span: Span) -> (Expr, Type) {
        match *ty.kind() {
            TypeKind::Array(element, length) if is_number(kind) => {
                (Expr::index(base, index, element, length), element)
            }
            _ => (base, self.misfit("[]", &[ty, kind], span)),
        }
    }

    fn deref(&self, (pointer, ty): (Expr, Type), span: Span) -> (Expr, Type) {
        let Some(pointee) = ty.pointee().filter(|&pointee| pointee != Type::VOID) else {
            let message = || format!("only a pointer can be dereferenced, and this is `{}`", spelt(ty));
            return (pointer, if ty == Type::ERROR { ty } else { self.error(span, message()) });
        };
        let cell: Expr = Expr::deref(pointee, pointer).at(span);
        match boxed(pointee) {
            Some(member) => (Expr::field(cell, member), member.field().ty),
            None => (cell, pointee),
        }
    }

    fn logic<const N: usize>(
        &self,
        op: &str,
        operands: [resolved::Expr; N],
        span: Span,
    ) -> ([Expr; N], Type) {
        let operands: [(Expr, Type); N] = operands.map(|operand| self.settle(self.expr(operand), Type::BOOL));
        let types: [Type; N] = operands.each_ref().map(|operand| operand.1);
        let ty: Type = if types == [Type::BOOL; N] { Type::BOOL } else { self.misfit(op, &types, span) };
        (operands.map(|operand| operand.0), ty)
    }

    fn binary(&self, left: Typed, op: Infix, right: Typed, span: Span) -> Typed {
        let compares: bool = op.0.is_comparison();
        let wanted: Type = match (left.1, right.1) {
            (None, None) if !compares => return (Expr::binary(left.0, op, right.0).at(span), None),
            (None, None) => too_large(&left.0).or(too_large(&right.0)).map_or(Type::INT, |_| Type::UNSIGNED),
            (Some(null), Some(ty)) if null == Type::VOID.pointer() => ty,
            (Some(ty), _) | (_, Some(ty)) => ty,
        };
        let ((left, ty), (right, other)) = (self.settle(left, wanted), self.settle(right, wanted));
        let takes: bool = is_number(ty) || matches!(op.0, BinaryOp::Eq | BinaryOp::Ne) && ty.is_scalar();
        let result: Type = match () {
            () if ty != other || !takes => self.misfit(&op.to_string(), &[ty, other], span),
            () if compares => Type::BOOL,
            () => ty,
        };
        let op: Infix = if ty == Type::UNSIGNED { op.unsigned() } else { op };
        (Expr::binary(left, op, right).at(span), Some(result))
    }

    fn misfit(&self, op: &str, operands: &[Type], span: Span) -> Type {
        if operands.contains(&Type::ERROR) {
            return Type::ERROR;
        }
        let types: Vec<String> = operands.iter().map(|&ty| format!("`{}`", spelt(ty))).collect();
        self.error(span, format!("`{op}` cannot take {}", types.join(" and ")))
    }
}

fn is_number(ty: Type) -> bool {
    ty == Type::INT || ty == Type::UNSIGNED
}

fn make_unsigned(numerals: &mut Expr) {
    match &mut *numerals.form {
        ExprForm::Negate { operand } => make_unsigned(operand),
        ExprForm::Binary { left, op, right } => {
            *op = op.unsigned();
            make_unsigned(left);
            make_unsigned(right);
        }
        _ => {}
    }
}

/// The first numeral that is no `int`.
fn too_large(numerals: &Expr) -> Option<Span> {
    match &*numerals.form {
        ExprForm::Int { value } => (*value < 0).then_some(numerals.span),
        ExprForm::Negate { operand } if matches!(*operand.form, ExprForm::Int { value: i32::MIN }) => None,
        ExprForm::Negate { operand } => too_large(operand),
        ExprForm::Binary { left, right, .. } => too_large(left).or_else(|| too_large(right)),
        _ => None,
    }
}
