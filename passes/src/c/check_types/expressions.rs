//! Expressions: names, places and calls here, and the operators on values in `operators`.

use terrace_base::{Diagnostic, Name, Span};

use super::Checker;
use super::conversions::{Category, Typed};
use crate::c::{Dialect, needs_minic};
use crate::languages::resolved::{self, ExprForm};
use crate::languages::typed::Expr;
use crate::suggest::suggest;
use crate::types::{Type, TypeKind};

impl Checker<'_> {
    /// Checks an expression whose value is used.
    pub(super) fn operand(&mut self, expr: resolved::Expr) -> Typed {
        let typed: Typed = self.expr(expr);
        self.decay(typed)
    }

    pub(super) fn expr(&mut self, expr: resolved::Expr) -> Typed {
        let (span, form): (Span, ExprForm) = (expr.span, *{ expr.form });
        let mut typed: Typed = match form {
            ExprForm::Int { value } => {
                Typed { expr: Expr::int(value as i32), ty: Type::INT, category: Category::Numeral }
            }
            ExprForm::Unsigned { value } => Typed::value(Expr::int(value as i32), Type::UNSIGNED),
            ExprForm::Char { value } => Typed::value(Expr::int(value.0.into()), Type::INT),
            ExprForm::String { bytes } => {
                let ty: Type = Type::CHAR.array(bytes.len() as u32 + 1);
                let category: Category =
                    if self.dialect == Dialect::MiniC { Category::Place } else { Category::Value };
                Typed { expr: Expr::string(bytes), ty, category }
            }
            ExprForm::Local { name } => match self.locals.get(&name) {
                Some(&ty) => Typed::place(Expr::local(name), ty),
                None => self.refuse(span, &[], || format!("`{name}` is not declared")),
            },
            ExprForm::Global { name } => {
                match self.own.globals.get(&name).or_else(|| self.file.globals.get(&name)) {
                    Some(global) if global.ty.is_function() => Typed::value(Expr::function(name), global.ty),
                    Some(global) => Typed::place(Expr::global(name, global.ty), global.ty),
                    None => self.refuse(span, &[], || format!("`{name}` is not declared")),
                }
            }
            ExprForm::Unknown => Typed::error(),
            ExprForm::Unary { op, operand } => self.unary(span, Some(op), operand),
            ExprForm::Plus { operand } => self.unary(span, None, operand),
            ExprForm::Not { operand } => self.logic(span, "!", [operand], |[operand]| Expr::not(operand)),
            ExprForm::And { left, right } => {
                self.logic(span, "&&", [left, right], |[left, right]| Expr::and(left, right))
            }
            ExprForm::Or { left, right } => {
                self.logic(span, "||", [left, right], |[left, right]| Expr::or(left, right))
            }
            ExprForm::Binary { left, op, right } => self.binary(span, left, op, right),
            ExprForm::Conditional { test, then, otherwise } => self.conditional(span, test, then, otherwise),
            ExprForm::Comma { first, second } => {
                let (first, second): (Typed, Typed) = (self.operand(first), self.operand(second));
                Typed::value(Expr::comma(first.expr, second.expr), second.ty)
            }
            ExprForm::Cast { ty, operand } => self.cast(span, ty, operand),
            ExprForm::SizeOf { operand } => {
                let ty: Type = self.expr(operand).ty;
                self.size_of(span, ty)
            }
            ExprForm::SizeOfType { ty } => {
                let ty: Type = self.type_expr(ty);
                self.size_of(span, ty)
            }
            ExprForm::Assign { place, value } => self.assign(span, place, value),
            ExprForm::Update { place, op, value } => self.update(span, place, op, value),
            ExprForm::PreStep { step, place } => {
                self.step(span, step, place, |place, ty| Expr::update(place, step.op(), ty, Expr::int(1)))
            }
            ExprForm::PostStep { place, step } => {
                self.step(span, step, place, |place, ty| Expr::post_step(place, step, ty))
            }
            ExprForm::Deref { pointer } => self.deref(span, pointer),
            ExprForm::AddressOf { place } => self.address_of(span, place),
            ExprForm::Index { base, index } => self.index(span, base, index),
            ExprForm::Dot { base, name } => {
                let base: Typed = self.expr(base);
                self.field(span, base, name)
            }
            ExprForm::Arrow { pointer, name } => self.arrow(span, pointer, name),
            ExprForm::Call { callee, args } => self.call(span, callee, args),
        };
        typed.expr.span = typed.expr.span.or(span);
        typed
    }

    /// The element type of a pointer that can move.
    pub(super) fn element(&self, pointer: Type) -> Option<Type> {
        pointer.pointee().filter(|&element| self.has_size(element))
    }

    /// An `int`, as in TinyC, whose programs mean the same in MiniC.
    fn size_of(&self, span: Span, ty: Type) -> Typed {
        Typed::value(Expr::size_of(self.sized(ty, span, "the operand of `sizeof`")), Type::INT)
    }

    fn deref(&mut self, span: Span, pointer: resolved::Expr) -> Typed {
        let Typed { expr, ty, .. } = self.operand(pointer);
        match ty.pointee() {
            Some(function) if function.is_function() => Typed::value(expr, function),
            Some(pointee) if pointee != Type::VOID => Typed::place(Expr::deref(pointee, expr), pointee),
            _ => self.refuse(span, &[ty], || format!("`*` needs a pointer to an object, not `{ty}`")),
        }
    }

    fn address_of(&mut self, span: Span, place: resolved::Expr) -> Typed {
        let Typed { expr, ty, category } = self.expr(place);
        match category {
            Category::Place => Typed::value(Expr::address_of(expr), ty.pointer()),
            _ if ty.is_function() && self.dialect == Dialect::MiniC => Typed::value(expr, ty.pointer()),
            _ if ty.is_function() => {
                self.cx.error(needs_minic(span, "a pointer to a function"));
                Typed::error()
            }
            _ => self.refuse(span, &[ty], || "`&` needs a variable or another l-value".to_owned()),
        }
    }

    fn index(&mut self, span: Span, base: resolved::Expr, index: resolved::Expr) -> Typed {
        let (left, right): (Typed, Typed) = (self.operand(base), self.operand(index));
        match (self.element(left.ty), self.element(right.ty)) {
            (Some(element), _) if right.ty.is_integer() => {
                Typed::place(Expr::index(left.expr, right.expr, element), element)
            }
            (_, Some(element)) if left.ty.is_integer() => {
                Typed::place(Expr::deref(element, Expr::index_add(left.expr, element, right.expr)), element)
            }
            _ => self.bad_operands(span, "[]", left.ty, right.ty),
        }
    }

    fn arrow(&mut self, span: Span, pointer: resolved::Expr, name: Name) -> Typed {
        let Typed { expr, ty, .. } = self.operand(pointer);
        match ty.pointee().filter(|pointee| pointee.as_struct().is_some()) {
            Some(record) => self.field(span, Typed::place(Expr::deref(record, expr), record), name),
            None => self.refuse(span, &[ty], || format!("`->` needs a pointer to a struct, not `{ty}`")),
        }
    }

    fn field(&self, span: Span, base: Typed, name: Name) -> Typed {
        let ty: Type = self.sized(base.ty, span, "the operand");
        let Some(record) = ty.as_struct() else {
            return self.refuse(span, &[ty], || format!("`.` needs a struct, not `{ty}`"));
        };
        let Some(member) = record.member(name) else {
            let error: Diagnostic = Diagnostic::new(span, format!("`{ty}` has no field `{name}`"));
            self.cx.error(suggest(error, name, record.fields().iter().map(|field| field.name)));
            return Typed::error();
        };
        Typed { expr: Expr::field(base.expr, member), ty: member.field().ty, category: base.category }
    }

    fn call(&mut self, span: Span, callee: resolved::Expr, args: Vec<resolved::Expr>) -> Typed {
        let callee: Typed = self.operand(callee);
        let args: Vec<Typed> = args.into_iter().map(|arg| self.operand(arg)).collect();
        let TypeKind::Function(result, params) = callee.ty.pointee().unwrap_or(callee.ty).kind() else {
            return self.refuse(span, &[callee.ty], || {
                format!("only a function can be called, not `{}`", callee.ty)
            });
        };
        if args.len() != params.len() {
            let (wanted, plural): (usize, &str) = (params.len(), if params.len() == 1 { "" } else { "s" });
            self.error(
                span,
                format!("the function takes {wanted} argument{plural}, but gets {}", args.len()),
            );
            return Typed::error();
        }
        let pass = |(index, (arg, &ty)): (usize, (Typed, &Type))| {
            let value: Expr = self.convert(arg, ty, span, format_args!("argument {}", index + 1)).expr;
            if ty.is_aggregate() { Expr::by_value(ty, value) } else { value }
        };
        let args: Vec<Expr> = args.into_iter().zip(params).enumerate().map(pass).collect();
        let result: Type =
            if *result == Type::VOID { *result } else { self.sized(*result, span, "the result") };
        Typed::value(Expr::call(callee.expr, args, result), result)
    }
}
