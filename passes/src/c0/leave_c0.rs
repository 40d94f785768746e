//! Removes what is left of C0: its statements become the expressions of `executable`.
//!
//! ```text
//! call int f(int: check(n != 0 else "division by zero" at "a.c0":3)) into x;
//! x = @f((checked$ = n, ((checked$ != 0) || @__fail_at(...)<int>, checked$)))<int>;
//! ```

use terrace_base::{Name, Span, UnaryOp};

use crate::Pass;
use crate::languages::c0::runtime_heap::{
    self as before, ArgumentForm, ExprForm, FailureForm, ItemForm, StmtForm, Variable,
};
use crate::languages::executable::{Expr, Item, Param, Stmt};
use crate::languages::{Prefix, stem};
use crate::types::Type;

pub fn pass() -> Pass {
    Pass::each("leave-c0", "Restates a C0 program in the language that all front ends share", |own, _| {
        item(own)
    })
}

/// The symbol of a function or global. The heap is the runtime's `malloc`, so a program's own makes way.
pub fn symbol(name: Name) -> Name {
    match name {
        _ if name == stem!("malloc") => stem!("malloc.own"),
        _ if name == stem!("__allocate") => stem!("malloc"),
        _ => name,
    }
}

fn item(item: before::Item) -> Item {
    let restated: Item = match *item.form {
        ItemForm::Struct { definition } => Item::struct_(definition),
        ItemForm::Global { variable } => Item::global(variable.parts().0, symbol(variable.parts().1), None),
        ItemForm::Function { result, name, params, locals, body } => {
            let param = |own: &Variable| Param::param(own.parts().0, own.parts().1).at(own.span);
            let declare = |own: &Variable| Stmt::declare(own.parts().0, own.parts().1, None).at(own.span);
            let mut function: Function = Function { has_checks: false, is_main: name == stem!("main") };
            let body: Stmt = function.stmt(body);
            let held: Option<Stmt> =
                function.has_checks.then(|| Stmt::declare(Type::INT, stem!("checked$"), None));
            let body: Stmt = Stmt::block(locals.iter().map(declare).chain(held).chain([body]).collect());
            let result: Type = if function.is_main { Type::INT } else { result };
            Item::function(result, symbol(name), params.iter().map(param).collect(), body)
        }
    };
    restated.at(item.span)
}

struct Function {
    has_checks: bool,
    /// Then its result is 0 if it has none.
    is_main: bool,
}

impl Function {
    fn stmt(&mut self, stmt: before::Stmt) -> Stmt {
        let span: Span = stmt.span;
        let restated: Stmt = match *stmt.form {
            StmtForm::Block { body } => Stmt::block(body.into_iter().map(|stmt| self.stmt(stmt)).collect()),
            StmtForm::Assign { place, ty, value } => {
                Stmt::eval(assign(self.expr(place), ty, self.expr(value)).at(span))
            }
            StmtForm::Call { result, callee, args, place } => {
                let args = args.into_iter().map(|arg| match *arg.form {
                    ArgumentForm::Argument { ty, value } if ty.is_aggregate() => {
                        Expr::by_value(ty, self.expr(value))
                    }
                    ArgumentForm::Argument { value, .. } => self.expr(value),
                });
                let call: Expr = Expr::call(Expr::function(symbol(callee)), args.collect(), result).at(span);
                Stmt::eval(match place {
                    Some(place) => assign(self.expr(place), result, call).at(span),
                    None => call,
                })
            }
            StmtForm::If { test, then, otherwise } => {
                Stmt::if_(self.expr(test), self.stmt(then), otherwise.map(|stmt| self.stmt(stmt)))
            }
            StmtForm::While { test, body } => Stmt::while_(self.expr(test), self.stmt(body)),
            StmtForm::Return { value } => {
                Stmt::return_(value.map(|value| self.expr(value)).or(self.is_main.then(|| Expr::int(0))))
            }
        };
        restated.at(span)
    }

    fn expr(&mut self, expr: before::Expr) -> Expr {
        let restated: Expr = match *expr.form {
            ExprForm::Int { value } => Expr::int(value),
            ExprForm::Local { name } => Expr::local(name),
            ExprForm::Global { name, ty } => Expr::global(symbol(name), ty),
            ExprForm::Field { base, member } => Expr::field(self.expr(base), member),
            ExprForm::Index { base, index, element, .. } => {
                Expr::index(Expr::address_of(self.expr(base)), self.expr(index), element)
            }
            ExprForm::Deref { ty, pointer } => Expr::deref(ty, self.expr(pointer)),
            ExprForm::AddressOf { place } => Expr::address_of(self.expr(place)),
            ExprForm::Negate { operand } => Expr::unary(Prefix(UnaryOp::Neg), self.expr(operand)),
            ExprForm::Not { operand } => Expr::not(self.expr(operand)),
            ExprForm::Binary { left, op, right } => Expr::binary(self.expr(left), op, self.expr(right)),
            ExprForm::And { left, right } => Expr::and(self.expr(left), self.expr(right)),
            ExprForm::Or { left, right } => Expr::or(self.expr(left), self.expr(right)),
            ExprForm::Checked { value, op, bound, failure } => {
                self.has_checks = true;
                let held = || Expr::local(stem!("checked$"));
                let check: Expr =
                    Expr::or(Expr::binary(held(), op, Expr::int(bound)), fail(*failure.form).at(expr.span));
                Expr::comma(Expr::assign(held(), self.expr(value)), Expr::comma(check, held()))
            }
        };
        restated.at(expr.span)
    }
}

fn assign(place: Expr, ty: Type, value: Expr) -> Expr {
    if ty.is_aggregate() { Expr::copy(place, ty, value) } else { Expr::assign(place, value) }
}

fn fail(FailureForm::Failure { message, file, line }: FailureForm) -> Expr {
    let [message, file]: [Expr; 2] = [message, file].map(|bytes| Expr::address_of(Expr::string(bytes)));
    Expr::call(Expr::function(stem!("__fail_at")), vec![message, file, Expr::int(line as i32)], Type::INT)
}
