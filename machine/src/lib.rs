//! What every target shares: instructions as data, their bits and text, layout, object code and
//! the simulator's core. All of it is driven by the tables of one `.isa` file.
//!
//! Internal to terrace: only what the `terrace` crate re-exports is stable.

mod asm;
mod bindings;
mod decode;
mod disassemble;
mod emit;
mod encode;
mod expand;
pub mod format;
mod inst;
mod layout;
mod listing;
mod object;
mod print;
mod relax;
mod rewrite;
pub mod sim;
pub mod stack;

pub use asm::{ReadFile, assemble, listing};
pub use bindings::Bindings;
pub use decode::decode;
pub use disassemble::disassemble;
pub use emit::{Placement, emit};
pub use encode::encode;
pub use expand::{Fit, expand, fit};
pub use inst::{Address, Arg, Args, Base, Inst, RegLike};
pub use layout::defined_twice;
pub use listing::{Boundary, Directive, Expression, Line, SectionKind, Unit};
pub use object::{Object, Origin, Relocation, RelocationTarget, Section, Symbol};
pub use print::{Writer, assembly};
pub use relax::relax;
pub use rewrite::{apply_rewrite, shorten};
pub use terrace_isa_tables as tables;

/// A machine, as `isa!` generates it.
pub struct Target {
    #[doc(hidden)]
    pub isa: &'static tables::Isa,
    /// For each form, the compiled `does` clause.
    #[doc(hidden)]
    pub execute: &'static [sim::Execute],
    #[doc(hidden)]
    pub interrupts: Option<sim::Interrupts>,
    /// The name and contents of its `.isa` file, then of those that it builds on.
    #[doc(hidden)]
    pub files: &'static [(&'static str, &'static [u8])],
}

impl Target {
    /// The stem of its file's name.
    pub fn name(&self) -> &'static str {
        self.isa.name
    }
}
