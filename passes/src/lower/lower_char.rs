//! Removes conversions to `char`, which become operations on words.
//!
//! ```text
//! char f(char c) { return (char)(c + 1); }
//! char f(char c) { c = (sext8)c; return (sext8)(c + 1); }
//! ```
//!
//! Code from other compilers may leave anything above the low byte, so whoever receives a `char`
//! from a call extends it again.

use terrace_base::{BinaryOp, Name, Span, UnaryOp};

use crate::Pass;
use crate::languages::word_values::{Expr, ExprForm, Item, Param, ParamForm, Stmt, Translate};
use crate::languages::{Infix, Prefix, typed_pointers as before};
use crate::types::Type;

pub fn pass() -> Pass {
    Pass::each("lower-char", "Extends `char` values to words", |item, _| LowerChar.item(item))
}

struct LowerChar;

impl Translate for LowerChar {
    fn item_function(
        &mut self,
        _: Span,
        result: Type,
        name: Name,
        params: Vec<Param>,
        body: before::Stmt,
    ) -> Item {
        let extend = |param: &Param| {
            let ParamForm::Param { ty, name } = *param.form;
            let statement = || Stmt::eval(Expr::assign(Expr::local(name), narrow(ty, Expr::local(name))));
            ty.is_char().then(|| statement().at(param.span))
        };
        let body: Stmt = Stmt::block(params.iter().filter_map(extend).chain([self.stmt(body)]).collect());
        Item::function(result, name, params, body)
    }

    fn expr_narrow(&mut self, _: Span, ty: Type, operand: before::Expr) -> Expr {
        narrow(ty, self.expr(operand))
    }

    fn expr_call(&mut self, _: Span, callee: before::Expr, args: Vec<before::Expr>, result: Type) -> Expr {
        let call: Expr =
            Expr::call(self.expr(callee), args.into_iter().map(|arg| self.expr(arg)).collect(), result);
        if result.is_char() { narrow(result, call) } else { call }
    }
}

fn narrow(ty: Type, value: Expr) -> Expr {
    match *value.form {
        ExprForm::Int { value } if ty == Type::CHAR => Expr::int(UnaryOp::SignExtend8.eval(value)),
        _ if ty == Type::CHAR => Expr::unary(Prefix(UnaryOp::SignExtend8), value),
        _ => Expr::binary(value, Infix(BinaryOp::And), Expr::int(0xff)),
    }
}
