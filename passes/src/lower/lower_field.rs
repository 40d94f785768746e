//! Removes fields: each lies at a fixed offset from its struct.
//!
//! ```text
//! (p).y<struct point>
//! *<int>((&p) +<char> 4)
//! ```

use terrace_base::Span;

use crate::languages::typed_pointers::{Expr, ExprForm, Translate};
use crate::languages::unindexed as before;
use crate::types::{Member, Type};
use crate::{DataLayout, Pass};

pub fn pass() -> Pass {
    Pass::each("lower-field", "Turns fields into offsets", |item, cx| LowerField(cx.layout).item(item))
}

struct LowerField(DataLayout);

impl Translate for LowerField {
    fn expr_field(&mut self, _: Span, base: before::Expr, member: Member) -> Expr {
        let base: Expr = self.expr(base);
        let start: Expr = match *base.form {
            ExprForm::Deref { pointer, .. } => pointer,
            _ => Expr::address_of(base),
        };
        Expr::deref(
            member.field().ty,
            Expr::ptr_add(start, Type::CHAR, Expr::int(member.offset(self.0) as i32)),
        )
    }
}
