//! Removes `new`. Nothing is ever freed, so what the runtime hands out is still zero.
//!
//! ```text
//! new struct node into p;
//! call struct node* __allocate(unsigned: 8) into p;
//! ```

use terrace_base::Span;

use crate::languages::c0::runtime_heap::{Argument, Expr, Stmt, Translate};
use crate::languages::stem;
use crate::types::Type;
use crate::{DataLayout, Pass};

pub fn pass() -> Pass {
    Pass::each("lower-new", "Gets heap cells from the runtime", |item, cx| LowerNew(cx.layout).item(item))
}

struct LowerNew(DataLayout);

impl Translate for LowerNew {
    fn stmt_new(&mut self, _: Span, ty: Type, place: Expr) -> Stmt {
        let size: Argument = Argument::argument(Type::UNSIGNED, Expr::int(ty.size(self.0) as i32));
        Stmt::call(ty.pointer(), stem!("__allocate"), vec![size], Some(place))
    }
}
