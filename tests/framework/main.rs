//! terrace as others build on it: `.isa` files, the library interface and the tutorials.

mod library;
mod mistakes;
#[path = "../support/mod.rs"]
mod support;
mod targets;
mod tutorials;
