//! A nanopass compiler with a declarative back end.
//!
//! ```
//! use terrace::{Compiler, Language, Level, Source};
//!
//! let source = Source::new("answer.c", "int main() { return 6 * 7; }", Language::TinyC);
//! let compiler = Compiler::new(terrace::target(terrace::DEFAULT_TARGET).unwrap()).level(Level::O2);
//! let outcome = compiler.compile(&source)?.run(b"", 1_000)?;
//! assert_eq!(outcome.result, 42);
//! # Ok::<(), terrace::Error>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | Compile and run | [`Compiler::compile`], [`Executable::run`] |
//! | Score a pass order | [`Compiler::score`] |
//! | Add a pass | [`language!`], [`Pass`], [`ir`], [`Compiler::add_pass`] |
//! | Add a target | [`isa!`] |
//!
//! What these pages show stays compatible from release to release. Hidden items, and the
//! `terrace-*` crates that this one is made of, may change.

#[doc(hidden)]
pub mod driver;
#[doc(hidden)]
pub mod explore;
mod library;
#[doc(hidden)]
pub mod targets;
#[doc(hidden)]
pub mod views;

pub use driver::Language;
pub use library::{Compiler, Error, Executable, Outcome, Score, Source};
/// The name of the target that the command uses unless told otherwise.
pub use targets::DEFAULT as DEFAULT_TARGET;
pub use terrace_base::{Diagnostic, Name, Span};
pub use terrace_machine::Target;
pub use terrace_nanopass::{Printer, Reader, Terminal, language};
/// What a running pass is given beside its item. `cx.error(diagnostic)` reports an error.
pub use terrace_passes::Cx;
/// A named function from one language to another: made by `Pass::each`, `Pass::expand`,
/// `Pass::in_place` or `Pass::whole`.
pub use terrace_passes::Pass;
pub use terrace_passes::optimise::Level;

/// The languages that outside passes can work on.
///
/// A later release may add forms, so match on them with a `_` arm.
pub mod ir {
    pub use terrace_base::{BinaryOp, UnaryOp, Width};
    pub use terrace_passes::languages::{Infix, Label, Prefix, Returns, untyped_memory};

    /// The language of the optional passes: every value is a 32-bit integer, defined once.
    pub mod ssa {
        pub use terrace_passes::ssa::{
            Block, BlockData, Data, Datum, Edge, Exit, Function, Inst, Item, Op, Operand, Slot, SlotData,
            Substitution, Value,
        };
    }
}

/// The built-in target of this name.
pub fn target(name: &str) -> Option<&'static Target> {
    targets::find(name)
}

/// Turns a `.isa` file into a [`Target`] at build time. The path counts from the package's root.
///
/// ```
/// static TOY: terrace::Target = terrace::isa!("examples/outside/toy.isa");
/// assert_eq!(TOY.name(), "toy");
/// ```
#[macro_export]
macro_rules! isa {
    ($file:literal) => {
        $crate::__private::isa!($crate::__private::machine, $file)
    };
}

#[doc(hidden)]
pub mod __private {
    pub use terrace_isa_macros::isa;
    pub use terrace_machine as machine;
}
