//! Removes `sizeof`.
//!
//! ```text
//! n = sizeof<int[3]>;
//! n = 12;
//! ```

use terrace_base::Span;

use crate::languages::sized::{Expr, Translate};
use crate::types::Type;
use crate::{DataLayout, Pass};

pub fn pass() -> Pass {
    Pass::each("fold-sizeof", "Replaces `sizeof` by the target's size", |item, cx| {
        FoldSizeof(cx.layout).item(item)
    })
}

struct FoldSizeof(DataLayout);

impl Translate for FoldSizeof {
    fn expr_size_of(&mut self, _: Span, ty: Type) -> Expr {
        Expr::int(ty.size(self.0) as i32)
    }
}
