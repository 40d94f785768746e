//! The simulator. This core fetches, decodes and counts; what an instruction does is compiled from
//! its `does` clause, and works on a [`Cpu`].

mod bare;
mod cpu;
mod memory;
mod run;

pub use bare::{Bare, Interrupts, Step};
pub use cpu::{Cpu, Decoded, Execute, Host, Location, Stop};
pub use memory::Memory;
pub(crate) use run::FAILED;
pub use run::{Options, Simulator};
