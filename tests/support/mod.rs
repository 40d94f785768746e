//! What the tests of the root package share.

// Each test program uses a part of it.
#![allow(dead_code, unused_imports)]

mod folder;
mod machine;
mod tools;

pub use folder::*;
pub use machine::*;
pub use tools::*;
