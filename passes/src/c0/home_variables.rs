//! Removes variables without an address, for a machine that promises one to each: parameters and
//! locals lie in the frame, in the order of their declarations.
//!
//! ```text
//! int f(int n) { int i = 0; ... }
//! int f(int n$in) { int n = n$in; &n; int i = 0; &i; ... }
//! ```
//!
//! Taking its address is what keeps a variable in memory, until the optimiser finds that needless.

use terrace_base::Name;

use crate::Pass;
use crate::languages::executable::{Expr, Init, Item, ItemForm, Param, ParamForm, Stmt, StmtForm};
use crate::languages::is_made_up;

pub fn pass() -> Pass {
    Pass::in_place("home-variables", "Keeps every parameter and local in the frame", |item, _| run(item))
}

fn run(item: &mut Item) {
    let ItemForm::Function { params, body, .. } = &mut *item.form else { return };
    let StmtForm::Block { body } = &mut *body.form else { return };
    let copy = |param: &mut Param| {
        let ParamForm::Param { ty, name } = &mut *param.form;
        let own: Name = std::mem::replace(name, Name::new(&format!("{name}$in")));
        Stmt::declare(*ty, own, Some(Init::value(Expr::local(*name)))).at(param.span)
    };
    for stmt in params.iter_mut().map(copy).chain(std::mem::take(body)) {
        let pin: Option<Stmt> = match *stmt.form {
            StmtForm::Declare { name, .. } if !is_made_up(name) => {
                Some(Stmt::eval(Expr::address_of(Expr::local(name))))
            }
            _ => None,
        };
        body.extend([stmt].into_iter().chain(pin));
    }
}
