//! The vocabulary that every part of terrace shares: names, places in source text, errors, and
//! the integer operations that both the IR and the `.isa` files speak of.
//!
//! Internal to terrace: only what the `terrace` crate re-exports is stable.

mod diagnostic;
mod name;
mod ops;
mod source;
mod text;

pub use diagnostic::{Diagnostic, closest};
pub use name::Name;
pub use ops::{BinaryOp, UnaryOp, Width};
pub use source::{Lines, Position, SourceFile, Sources, Span};
pub use text::{decode_text, describe_char, look_alike};
