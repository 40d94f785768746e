//! Removes indexing.
//!
//! ```text
//! p[i]<int>
//! *<int>(p +<int> i)
//! ```

use terrace_base::Span;

use crate::Pass;
use crate::languages::scalar_calls as before;
use crate::languages::unindexed::{Expr, Translate};
use crate::types::Type;

pub fn pass() -> Pass {
    Pass::each("lower-index", "Turns indexing into pointer arithmetic", |item, _| LowerIndex.item(item))
}

struct LowerIndex;

impl Translate for LowerIndex {
    fn expr_index(&mut self, _: Span, pointer: before::Expr, index: before::Expr, element: Type) -> Expr {
        Expr::deref(element, Expr::ptr_add(self.expr(pointer), element, self.expr(index)))
    }
}
