//! Removes the copying, clearing and returning of arrays and structs. The runtime copies and clears.
//! A result has only one cell, so the caller passes room for it as a last argument.
//!
//! ```text
//! a =<struct s> @f()<struct s>;
//! *<struct s>@__stack_copy(&a, &(*<struct s>@f(&result$1)<struct s*>), 2)<struct s*>;
//! ```

use terrace_base::{Name, Span};

use crate::languages::stack::copy_free::{Expr, Item, Param, Stmt, Translate};
use crate::languages::{simple_assign as before, stem};
use crate::lower::fresh::Temporaries;
use crate::types::Type;
use crate::{DataLayout, Pass};

pub fn pass() -> Pass {
    Pass::each("lower-aggregates", "Copies, clears and returns structs and arrays by address", |item, cx| {
        LowerAggregates { layout: cx.layout, temporaries: Temporaries::default(), result: Type::VOID }
            .item(item)
    })
}

struct LowerAggregates {
    layout: DataLayout,
    temporaries: Temporaries,
    result: Type,
}

impl Translate for LowerAggregates {
    fn item_function(
        &mut self,
        _: Span,
        mut result: Type,
        name: Name,
        mut params: Vec<Param>,
        body: before::Stmt,
    ) -> Item {
        self.result = result;
        if result.is_aggregate() {
            result = result.pointer();
            params.push(Param::param(result, stem!("result$")));
        }
        let body: Stmt = self.stmt(body);
        Item::function(
            result,
            name,
            params,
            Stmt::block(self.temporaries.declared_before(body, Stmt::declare)),
        )
    }

    fn stmt_return(&mut self, _: Span, value: Option<before::Expr>) -> Stmt {
        Stmt::return_(value.map(|value| match self.result.is_aggregate() {
            true => self.copy(Expr::local(stem!("result$")), self.result, value),
            false => self.expr(value),
        }))
    }

    fn stmt_clear(&mut self, _: Span, ty: Type, pointer: before::Expr) -> Stmt {
        let args: Vec<Expr> = vec![self.expr(pointer), self.size(ty)];
        Stmt::eval(Expr::call(Expr::function(stem!("__stack_clear")), args, Type::VOID))
    }

    fn expr_copy(&mut self, _: Span, place: before::Expr, ty: Type, value: before::Expr) -> Expr {
        let to: Expr = Expr::address_of(self.expr(place));
        Expr::deref(ty, self.copy(to, ty, value))
    }

    fn expr_call(&mut self, span: Span, callee: before::Expr, args: Vec<before::Expr>, result: Type) -> Expr {
        let mut args: Vec<Expr> = args.into_iter().map(|arg| self.expr(arg)).collect();
        if !result.is_aggregate() {
            return Expr::call(self.expr(callee), args, result);
        }
        args.push(Expr::address_of(Expr::local(self.temporaries.add("result", result))));
        Expr::deref(result, Expr::call(self.expr(callee), args, result.pointer()).at(span))
    }
}

impl LowerAggregates {
    /// Its value is `to`.
    fn copy(&mut self, to: Expr, ty: Type, value: before::Expr) -> Expr {
        let args: Vec<Expr> = vec![to, Expr::address_of(self.expr(value)), self.size(ty)];
        Expr::call(Expr::function(stem!("__stack_copy")), args, ty.pointer())
    }

    fn size(&self, ty: Type) -> Expr {
        Expr::int(ty.size(self.layout) as i32)
    }
}
