//! Removes pointers, and with them the last types. An address is an integer, pointer arithmetic
//! is scaled integer arithmetic, and the value of an array or struct is its address.
//!
//! ```text
//! *<int>(p +<int> i) = *<char>s;
//! i32[p + (i << 2)] = i8[s];
//! ```

use terrace_base::{BinaryOp, Diagnostic, Name, Span, Width};

use crate::languages::placed::{self as before, ExprForm, ItemForm, Param, ParamForm};
use crate::languages::untyped_memory::{self, Expr, Item, Stmt, Translate};
use crate::languages::{Infix, Returns};
use crate::types::{Definition, Type, TypeKind};
use crate::{Cx, Pass};

pub fn pass() -> Pass {
    Pass::expand("lower-ptr", "Turns pointers into integers, and their use into loads and stores", run)
}

fn run(item: before::Item, cx: &Cx<'_>) -> Vec<Item> {
    if matches!(*item.form, ItemForm::Struct { .. }) { Vec::new() } else { vec![LowerPtr(cx).item(item)] }
}

struct LowerPtr<'a>(&'a Cx<'a>);

impl Translate for LowerPtr<'_> {
    fn expr_ptr_add(&mut self, _: Span, pointer: before::Expr, element: Type, index: before::Expr) -> Expr {
        if matches!(*index.form, ExprForm::Int { value: 0 }) {
            return self.expr(pointer);
        }
        Expr::binary(self.expr(pointer), Infix(BinaryOp::Add), self.scaled(index, element))
    }

    fn expr_index_add(&mut self, _: Span, index: before::Expr, element: Type, pointer: before::Expr) -> Expr {
        Expr::binary(self.scaled(index, element), Infix(BinaryOp::Add), self.expr(pointer))
    }

    fn expr_ptr_sub(&mut self, _: Span, pointer: before::Expr, element: Type, index: before::Expr) -> Expr {
        Expr::binary(self.expr(pointer), Infix(BinaryOp::Sub), self.scaled(index, element))
    }

    fn expr_ptr_diff(&mut self, _: Span, element: Type, left: before::Expr, right: before::Expr) -> Expr {
        let bytes: Expr = Expr::binary(self.expr(left), Infix(BinaryOp::Sub), self.expr(right));
        // The division is exact, so a shift is right for negative distances too.
        self.by_size(bytes, element, BinaryOp::Div, BinaryOp::Shr)
    }

    fn expr_deref(&mut self, _: Span, ty: Type, pointer: before::Expr) -> Expr {
        let address: Expr = self.expr(pointer);
        if ty.is_scalar() { Expr::load(width(ty), address) } else { address }
    }

    fn expr_address_of(&mut self, span: Span, place: before::Expr) -> Expr {
        match *place.form {
            ExprForm::Deref { pointer, .. } => self.expr(pointer),
            ExprForm::Copy { .. } | ExprForm::Conditional { .. } | ExprForm::Comma { .. } => self.expr(place),
            _ => self.error(place.span.or(span), "this has no address"),
        }
    }

    fn expr_assign(&mut self, span: Span, place: before::Expr, value: before::Expr) -> Expr {
        match *place.form {
            ExprForm::Local { name } => Expr::set(name, self.expr(value)),
            ExprForm::Deref { ty, pointer } if ty.is_scalar() => {
                let width: Width = if ty.is_char() { Width::I8 } else { Width::I32 };
                Expr::store(width, self.expr(pointer), self.expr(value))
            }
            _ => self.error(place.span.or(span), "only the place of a scalar can be assigned to"),
        }
    }

    fn expr_copy(&mut self, span: Span, place: before::Expr, ty: Type, value: before::Expr) -> Expr {
        let (to, from): (Expr, Expr) = (self.expr_address_of(span, place), self.expr_address_of(span, value));
        Expr::copy(to, from, ty.size(self.0.layout), ty.align(self.0.layout))
    }

    fn expr_call(&mut self, _: Span, callee: before::Expr, args: Vec<before::Expr>, _: Type) -> Expr {
        Expr::call(self.expr(callee), args.into_iter().map(|arg| self.expr(arg)).collect())
    }

    fn stmt_slot(&mut self, _: Span, ty: Type, name: Name) -> Stmt {
        Stmt::slot(name, ty.size(self.0.layout), ty.align(self.0.layout))
    }

    fn stmt_clear(&mut self, _: Span, ty: Type, pointer: before::Expr) -> Stmt {
        Stmt::clear(self.expr(pointer), ty.size(self.0.layout), ty.align(self.0.layout))
    }

    fn item_function(
        &mut self,
        _: Span,
        result: Type,
        name: Name,
        params: Vec<Param>,
        body: before::Stmt,
    ) -> Item {
        let returns: Returns = match result.kind() {
            TypeKind::Void => Returns::Nothing,
            TypeKind::Pointer(_) => Returns::Address,
            _ => Returns::Number,
        };
        let names = params.into_iter().map(|param| *param.form).map(|ParamForm::Param { name, .. }| name);
        Item::function(returns, name, names.collect(), self.stmt(body))
    }

    fn item_struct(&mut self, _: Span, _: Definition) -> Item {
        unreachable!("`run` drops structs")
    }
}

impl LowerPtr<'_> {
    fn scaled(&mut self, index: before::Expr, element: Type) -> Expr {
        let index: Expr = self.expr(index);
        match *index.form {
            untyped_memory::ExprForm::Int { value } => {
                Expr::int(value.wrapping_mul(element.size(self.0.layout) as i32))
            }
            _ => self.by_size(index, element, BinaryOp::Mul, BinaryOp::Shl),
        }
    }

    fn by_size(&self, value: Expr, element: Type, op: BinaryOp, shift: BinaryOp) -> Expr {
        match element.size(self.0.layout) {
            1 => value,
            size if size.is_power_of_two() => {
                Expr::binary(value, Infix(shift), Expr::int(size.ilog2() as i32))
            }
            size => Expr::binary(value, Infix(op), Expr::int(size as i32)),
        }
    }

    fn error(&self, span: Span, message: &str) -> Expr {
        self.0.error(Diagnostic::new(span, message));
        Expr::int(0)
    }
}

fn width(ty: Type) -> Width {
    match ty.kind() {
        TypeKind::Char => Width::I8,
        TypeKind::UnsignedChar => Width::U8,
        _ => Width::I32,
    }
}
