//! terrace as others build on it: `.isa` files, the library interface and the tutorials.

mod library;
mod mistakes;
mod tutorials;
