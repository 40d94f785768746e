//! Removes calls of `bit`.
//!
//! ```text
//! @bit(x, 3)
//! bit 3 of x
//! ```

use terrace::ir::untyped_memory as before;
use terrace::{Cx, Diagnostic, Pass, Span};

use crate::with_bits::{Expr, Translate};

pub fn pass() -> Pass {
    Pass::each("find-bits", "Turns calls of `bit` into a form of their own", |item, cx| {
        FindBits(cx).item(item)
    })
}

struct FindBits<'a>(&'a Cx<'a>);

impl Translate for FindBits<'_> {
    fn expr_call(&mut self, span: Span, callee: before::Expr, args: Vec<before::Expr>) -> Expr {
        let is_bit: bool =
            matches!(*callee.form, before::ExprForm::Symbol { name } if name.as_str() == "bit");
        let args: Vec<Expr> = args.into_iter().map(|arg| self.expr(arg)).collect();
        if !is_bit {
            return Expr::call(self.expr(callee), args);
        }
        let Ok([value, position]) = <[Expr; 2]>::try_from(args) else {
            self.0.error(Diagnostic::new(span, "`bit` takes a value and a position"));
            return Expr::int(0);
        };
        Expr::bit(value, position)
    }
}
