//! The tree languages on the way to a stack machine. They branch off at `simple_assign`.

pub mod addressed;
pub mod cells;
pub mod copy_free;
pub mod machine_operators;
pub mod started;
