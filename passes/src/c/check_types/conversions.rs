//! Checked expressions, and the conversions that C applies without being asked.

use std::fmt::Display;

use terrace_base::Span;

use super::Checker;
use crate::c::{Dialect, needs_minic};
use crate::languages::typed::{Expr, ExprForm};
use crate::types::{Type, TypeKind};

pub(super) struct Typed {
    pub expr: Expr,
    pub ty: Type,
    pub category: Category,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Category {
    /// An l-value.
    Place,
    /// A number as written.
    Numeral,
    Value,
}

impl Typed {
    pub fn value(expr: Expr, ty: Type) -> Typed {
        Typed { expr, ty, category: Category::Value }
    }

    pub fn place(expr: Expr, ty: Type) -> Typed {
        Typed { expr, ty, category: Category::Place }
    }

    pub fn error() -> Typed {
        Typed::place(Expr::int(0), Type::ERROR)
    }

    pub fn is_error(&self) -> bool {
        self.ty == Type::ERROR
    }

    /// As a value of a scalar type. Only a `char` type can change its bits.
    pub fn cast(self, to: Type) -> Expr {
        let fits: bool = to == self.ty || matches!(*self.expr.form, ExprForm::Int { value: 0..=127 });
        if to.is_char() && !fits { Expr::narrow(to, self.expr) } else { self.expr }
    }
}

/// The type in which an operator computes on two integers.
pub(super) fn common_type(left: Type, right: Type) -> Type {
    if left == Type::UNSIGNED || right == Type::UNSIGNED { Type::UNSIGNED } else { Type::INT }
}

impl Checker<'_> {
    /// An expression as an operand: an array or function becomes a pointer. TinyC has no pointers
    /// to functions, so there a function stays what it is, and no operator accepts it.
    pub(super) fn decay(&self, typed: Typed) -> Typed {
        let span: Span = typed.expr.span;
        match typed.ty.kind() {
            TypeKind::Array(element, _) => {
                Typed::value(Expr::address_of(typed.expr).at(span), element.pointer())
            }
            TypeKind::Function(..) if self.dialect == Dialect::MiniC => {
                Typed::value(typed.expr, typed.ty.pointer())
            }
            TypeKind::Struct(_) => Typed::value(typed.expr, self.sized(typed.ty, span, "this value")),
            _ => typed,
        }
    }

    /// Converts as an assignment does, or reports that `what` cannot be converted.
    pub(super) fn convert(&self, value: Typed, to: Type, span: Span, what: impl Display) -> Typed {
        let fits: bool = (value.ty.is_integer() && to.is_integer())
            || (value.ty.composite(to).is_some() && to != Type::VOID)
            || (to.pointee().is_some() && (self.is_null(&value) || joins_by_void(value.ty, to)))
            || to == Type::ERROR;
        if fits {
            return Typed::value(value.cast(to), to);
        }
        self.refuse(span, &[value.ty], || format!("{what} has the type `{}`, but `{to}` is needed", value.ty))
    }

    /// The type of two pointers, or of a pointer and a null pointer constant, taken together.
    pub(super) fn common_pointer(&self, left: &Typed, right: &Typed) -> Option<Type> {
        match (left.ty.pointee(), right.ty.pointee()) {
            (Some(_), _) if self.is_null(right) => Some(left.ty),
            (_, Some(_)) if self.is_null(left) => Some(right.ty),
            _ if joins_by_void(left.ty, right.ty) => Some(Type::VOID.pointer()),
            (Some(_), Some(_)) => left.ty.composite(right.ty),
            _ => None,
        }
    }

    /// Reports that operands of these types do not fit, unless one is ill-typed already.
    #[cold]
    pub(super) fn refuse(&self, span: Span, types: &[Type], message: impl FnOnce() -> String) -> Typed {
        if types.contains(&Type::ERROR) {
            return Typed::error();
        }
        if self.dialect == Dialect::TinyC && types.iter().any(|ty| ty.is_function()) {
            self.cx.error(needs_minic(span, "using a function as a value"));
        } else {
            self.error(span, message());
        }
        Typed::error()
    }

    fn is_null(&self, value: &Typed) -> bool {
        let may_be: bool = match self.dialect {
            Dialect::TinyC => value.category == Category::Numeral,
            Dialect::MiniC => value.ty.is_integer() || value.ty == Type::VOID.pointer(),
        };
        may_be && self.integer(&value.expr) == Some(0)
    }
}

/// Whether both are pointers, and one of them is `void*`.
fn joins_by_void(one: Type, other: Type) -> bool {
    one.pointee().zip(other.pointee()).is_some_and(|(one, other)| one == Type::VOID || other == Type::VOID)
}
