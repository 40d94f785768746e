//! The `ssa` language: every value is a 32-bit integer, defined once.
//!
//! Blocks take parameters in place of phi instructions, so that a value travels with its edge and
//! editing the graph cannot leave a phi behind. Constants and addresses are operands, not
//! instructions: they need no placing, and the selector sees them wherever they are used.

mod ir;

pub use ir::*;
