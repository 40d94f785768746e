//! Removes `+=`, `++` and their kin. The place is still evaluated only once.
//!
//! ```text
//! *<int>@f()<int*> +=<int> 2;
//! (place$1 = @f()<int*>, *<int>place$1 = (*<int>place$1) + 2);
//! ```

use terrace_base::{BinaryOp, Name, Span};

use super::fresh::Temporaries;
use crate::Pass;
use crate::languages::explicit_init as before;
use crate::languages::simple_assign::{Expr, ExprForm, Item, Param, Stmt, Translate};
use crate::languages::{Infix, Step};
use crate::types::Type;

pub fn pass() -> Pass {
    let summary: &str = "Spells out `+=` and `++` as plain assignments";
    Pass::each("lower-compound-assign", summary, |item, _| LowerCompoundAssign::default().item(item))
}

#[derive(Default)]
struct LowerCompoundAssign {
    temporaries: Temporaries,
    /// How many calls and assignments have gone by.
    effects: usize,
}

impl Translate for LowerCompoundAssign {
    fn item_function(
        &mut self,
        _: Span,
        result: Type,
        name: Name,
        params: Vec<Param>,
        body: before::Stmt,
    ) -> Item {
        let body: Stmt = self.stmt(body);
        Item::function(
            result,
            name,
            params,
            Stmt::block(self.temporaries.declared_before(body, Stmt::declare)),
        )
    }

    fn expr_update(
        &mut self,
        _: Span,
        place: before::Expr,
        op: Infix,
        ty: Type,
        value: before::Expr,
    ) -> Expr {
        let mut first: Vec<Expr> = Vec::new();
        let place: Expr = self.repeatable(place, ty, &mut first);
        let effects: usize = self.effects;
        let mut value: Expr = self.expr(value);
        // It might change the place, which is to be read afterwards.
        if self.effects != effects {
            value = self.saved("value", Type::INT, value, &mut first);
        }
        self.effects += 1;
        after(first, Expr::assign(place.clone(), combine(place, op, ty, value)))
    }

    fn expr_post_step(&mut self, _: Span, place: before::Expr, step: Step, ty: Type) -> Expr {
        let mut first: Vec<Expr> = Vec::new();
        let place: Expr = self.repeatable(place, ty, &mut first);
        let old: Expr = self.saved("old", ty, place.clone(), &mut first);
        first.push(Expr::assign(place, combine(old.clone(), step.op(), ty, Expr::int(1))));
        self.effects += 1;
        after(first, old)
    }

    fn stmt_eval(&mut self, _: Span, value: before::Expr) -> Stmt {
        Stmt::eval(self.discarded(value))
    }

    fn stmt_for(
        &mut self,
        _: Span,
        start: Option<before::Expr>,
        test: Option<before::Expr>,
        step: Option<before::Expr>,
        body: before::Stmt,
    ) -> Stmt {
        let [start, step]: [Option<Expr>; 2] =
            [start, step].map(|part| part.map(|part| self.discarded(part)));
        Stmt::for_(start, test.map(|test| self.expr(test)), step, self.stmt(body))
    }

    fn expr(&mut self, expr: before::Expr) -> Expr {
        use before::ExprForm::{Assign, Call, Copy};
        self.effects += usize::from(matches!(*expr.form, Assign { .. } | Call { .. } | Copy { .. }));
        self.walk_expr(expr)
    }
}

impl LowerCompoundAssign {
    /// Where nothing uses its value, `x++` is `x += 1`.
    fn discarded(&mut self, expr: before::Expr) -> Expr {
        match *expr.form {
            before::ExprForm::PostStep { place, step, ty } => {
                self.expr_update(expr.span, place, step.op(), ty, before::Expr::int(1)).at(expr.span)
            }
            _ => self.expr(expr),
        }
    }

    /// The same place in a form that can be evaluated twice, once `first` has run.
    fn repeatable(&mut self, place: before::Expr, ty: Type, first: &mut Vec<Expr>) -> Expr {
        let place: Expr = self.expr(place);
        let address: Expr = match *place.form {
            ExprForm::Local { .. } | ExprForm::Global { .. } => return place,
            ExprForm::Deref { pointer, .. } => pointer,
            _ => Expr::address_of(place),
        };
        Expr::deref(ty, self.saved("place", ty.pointer(), address, first))
    }

    fn saved(&mut self, stem: &str, ty: Type, value: Expr, first: &mut Vec<Expr>) -> Expr {
        let name: Name = self.temporaries.add(stem, ty);
        first.push(Expr::assign(Expr::local(name), value));
        Expr::local(name)
    }
}

fn combine(old: Expr, op: Infix, ty: Type, value: Expr) -> Expr {
    match ty.pointee() {
        Some(element) if op.0 == BinaryOp::Sub => Expr::ptr_sub(old, element, value),
        Some(element) => Expr::ptr_add(old, element, value),
        None if ty.is_char() => Expr::narrow(ty, Expr::binary(old, op, value)),
        None => Expr::binary(old, op, value),
    }
}

fn after(first: Vec<Expr>, last: Expr) -> Expr {
    first.into_iter().rev().fold(last, |rest, expr| Expr::comma(expr, rest))
}
