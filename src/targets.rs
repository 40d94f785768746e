//! The machines in `isa/`, as `build.rs` found them.

use terrace_isa_macros::isa;
use terrace_machine::Target;

pub const DEFAULT: &str = "mips";

pub static ALL: &[Target] = &include!(concat!(env!("OUT_DIR"), "/targets.rs"));

pub fn find(name: &str) -> Option<&'static Target> {
    ALL.iter().find(|target| target.isa.name == name)
}
