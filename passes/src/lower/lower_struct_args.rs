//! Removes arrays and structs as arguments and results. The caller makes room for them in its
//! frame and passes pointers; the one for the result comes first, and the callee returns it.
//!
//! ```text
//! @f(copy<struct s>(a))<struct s>
//! *<struct s>@f(&result$2, &(argument$1 =<struct s> a))<struct s*>
//! ```

use rustc_hash::FxHashMap;
use terrace_base::{Name, Span};

use super::fresh::Temporaries;
use crate::Pass;
use crate::languages::scalar_calls::{Expr, Item, Param, ParamForm, Stmt, Translate};
use crate::languages::{simple_assign as before, stem};
use crate::types::Type;

pub fn pass() -> Pass {
    let summary: &str = "Passes and returns structs and arrays through pointers";
    Pass::each("lower-struct-args", summary, |item, _| LowerStructArgs::default().item(item))
}

#[derive(Default)]
struct LowerStructArgs {
    temporaries: Temporaries,
    /// The parameters that became pointers, with their former types.
    indirect: FxHashMap<Name, Type>,
    /// The function's result type, if it is returned through a pointer.
    result: Option<Type>,
}

impl Translate for LowerStructArgs {
    fn item_function(
        &mut self,
        _: Span,
        result: Type,
        name: Name,
        mut params: Vec<Param>,
        body: before::Stmt,
    ) -> Item {
        for ParamForm::Param { ty, name } in params.iter_mut().map(|param| &mut *param.form) {
            if ty.is_aggregate() {
                self.indirect.insert(*name, std::mem::replace(ty, ty.pointer()));
            }
        }
        self.result = result.is_aggregate().then_some(result);
        if let Some(ty) = self.result {
            params.insert(0, Param::param(ty.pointer(), result_pointer()));
        }
        let body: Stmt = self.stmt(body);
        let body: Stmt = Stmt::block(self.temporaries.declared_before(body, Stmt::declare));
        Item::function(self.result.map_or(result, Type::pointer), name, params, body)
    }

    fn expr_local(&mut self, _: Span, name: Name) -> Expr {
        match self.indirect.get(&name) {
            Some(&ty) => Expr::deref(ty, Expr::local(name)),
            None => Expr::local(name),
        }
    }

    fn stmt_return(&mut self, _: Span, value: Option<before::Expr>) -> Stmt {
        Stmt::return_(value.map(|value| match (self.expr(value), self.result) {
            (value, Some(ty)) => {
                Expr::address_of(Expr::copy(Expr::deref(ty, Expr::local(result_pointer())), ty, value))
            }
            (value, None) => value,
        }))
    }

    fn expr_by_value(&mut self, _: Span, ty: Type, value: before::Expr) -> Expr {
        let copy: Expr = Expr::local(self.temporaries.add("argument", ty));
        Expr::address_of(Expr::copy(copy, ty, self.expr(value)))
    }

    fn expr_call(&mut self, _: Span, callee: before::Expr, args: Vec<before::Expr>, result: Type) -> Expr {
        let callee: Expr = self.expr(callee);
        let mut args: Vec<Expr> = args.into_iter().map(|arg| self.expr(arg)).collect();
        if !result.is_aggregate() {
            return Expr::call(callee, args, result);
        }
        args.insert(0, Expr::address_of(Expr::local(self.temporaries.add("result", result))));
        Expr::deref(result, Expr::call(callee, args, result.pointer()))
    }
}

fn result_pointer() -> Name {
    stem!("result$")
}
