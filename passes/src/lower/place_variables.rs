//! Removes the variables that live in memory: globals, arrays, structs, and scalars whose address
//! is taken. What is left as a `Local` needs no declaration, and becomes SSA values in the end.
//!
//! ```text
//! int a; int b; p = &a; b = a + @g<int>;
//! slot int $a; p = $a; b = (*<int>$a) + (*<int>@g);
//! ```

use rustc_hash::FxHashMap;
use terrace_base::{Diagnostic, Name, Span};

use crate::languages::placed::{Expr, ExprForm, Item, Param, ParamForm, Stmt, Translate};
use crate::languages::word_values::{self as before, Visit};
use crate::types::Type;
use crate::{Cx, Pass};

pub fn pass() -> Pass {
    let summary: &str = "Decides which variables live in memory";
    Pass::each("place-variables", summary, |item, cx| {
        PlaceVariables { cx, homes: Homes::default() }.item(item)
    })
}

struct PlaceVariables<'a> {
    cx: &'a Cx<'a>,
    homes: Homes,
}

#[derive(Default)]
struct Homes(FxHashMap<Name, Home>);

#[derive(Clone, Copy, Default)]
struct Home {
    /// None until its declaration is found.
    ty: Option<Type>,
    in_memory: bool,
}

impl Homes {
    fn declare(&mut self, ty: Type, name: Name) {
        let home: &mut Home = self.0.entry(name).or_default();
        *home = Home { ty: Some(ty), in_memory: home.in_memory || ty.is_aggregate() };
    }

    fn in_memory(&self, name: Name) -> bool {
        self.0.get(&name).is_some_and(|home| home.in_memory)
    }
}

impl Visit for Homes {
    fn stmt(&mut self, stmt: &before::Stmt) {
        match *stmt.form {
            before::StmtForm::Declare { ty, name } => self.declare(ty, name),
            _ => self.walk_stmt(stmt),
        }
    }

    fn expr(&mut self, expr: &before::Expr) {
        match &*expr.form {
            before::ExprForm::AddressOf { place } if let before::ExprForm::Local { name } = *place.form => {
                self.0.entry(name).or_default().in_memory = true;
            }
            _ => self.walk_expr(expr),
        }
    }
}

impl Translate for PlaceVariables<'_> {
    fn item_function(
        &mut self,
        _: Span,
        result: Type,
        name: Name,
        params: Vec<Param>,
        body: before::Stmt,
    ) -> Item {
        self.homes.stmt(&body);
        let mut list: Vec<Stmt> = Vec::new();
        for param in &params {
            let ParamForm::Param { ty, name } = *param.form;
            self.homes.declare(ty, name);
            if self.homes.in_memory(name) {
                let store: Expr = Expr::assign(Expr::deref(ty, Expr::slot(name)), Expr::local(name));
                list.extend([Stmt::slot(ty, name), Stmt::eval(store)].map(|stmt| stmt.at(param.span)));
            }
        }
        list.push(self.stmt(body));
        Item::function(result, name, params, Stmt::block(list))
    }

    fn stmt_declare(&mut self, _: Span, ty: Type, name: Name) -> Stmt {
        if self.homes.in_memory(name) { Stmt::slot(ty, name) } else { Stmt::block(Vec::new()) }
    }

    fn expr_local(&mut self, span: Span, name: Name) -> Expr {
        match self.homes.0.get(&name).copied().unwrap_or_default() {
            Home { ty: Some(ty), in_memory: true } => return Expr::deref(ty, Expr::slot(name)),
            Home { ty: Some(_), .. } => {}
            Home { ty: None, .. } => {
                self.cx.error(Diagnostic::new(span, format!("`{name}` is not declared")))
            }
        }
        Expr::local(name)
    }

    fn expr_global(&mut self, _: Span, name: Name, ty: Type) -> Expr {
        Expr::deref(ty, Expr::symbol(name))
    }

    fn expr_function(&mut self, _: Span, name: Name) -> Expr {
        Expr::symbol(name)
    }

    fn expr_address_of(&mut self, _: Span, place: before::Expr) -> Expr {
        let is_variable: bool =
            matches!(*place.form, before::ExprForm::Local { .. } | before::ExprForm::Global { .. });
        let place: Expr = self.expr(place);
        match *place.form {
            ExprForm::Deref { pointer, .. } if is_variable => pointer,
            _ => Expr::address_of(place),
        }
    }
}
