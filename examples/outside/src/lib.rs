//! Gives TinyC, which has no shifts, a built-in function `bit(value, position)`, and runs it on a
//! machine that terrace has never heard of.

pub mod find_bits;
pub mod lower_bits;
pub mod with_bits;

use terrace::{Compiler, Target};

pub static TOY: Target = terrace::isa!("toy.isa");

pub fn compiler() -> Compiler {
    Compiler::new(&TOY).add_pass("lower-ptr", find_bits::pass()).add_pass("find-bits", lower_bits::pass())
}
