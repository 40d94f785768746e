//! From source text to syntax trees.
//!
//! A parser always returns a tree and a list of errors, and the tree holds every byte of the text.
//! A node that is not an error node has all its parts. Syntax knows nothing of types.
//!
//! Internal to terrace: only what the `terrace` crate re-exports is stable.

pub mod c;
pub mod c0;
mod kind;
mod parser;
mod tree;

pub use kind::Kind;
pub use parser::MAX_NESTING;
pub use tree::{Element, Parse, Tree};
