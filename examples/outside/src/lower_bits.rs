//! Removes `bit`.
//!
//! ```text
//! bit 3 of x
//! (x >> 3) & 1
//! ```

use terrace::ir::untyped_memory::Expr;
use terrace::ir::{BinaryOp, Infix};
use terrace::{Pass, Span};

use crate::with_bits::{self as before, TranslateBack};

pub fn pass() -> Pass {
    Pass::each("lower-bits", "Turns `bit` into a shift and a mask", |item, _| LowerBits.item(item))
}

struct LowerBits;

impl TranslateBack for LowerBits {
    fn expr_bit(&mut self, _: Span, value: before::Expr, position: before::Expr) -> Expr {
        let shifted: Expr = Expr::binary(self.expr(value), Infix(BinaryOp::Shr), self.expr(position));
        Expr::binary(shifted, Infix(BinaryOp::And), Expr::int(1))
    }
}
