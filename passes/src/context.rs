//! What all passes of one compilation can read.

use std::sync::{Arc, OnceLock};

use terrace_base::Lines;
use terrace_machine::tables::Isa;
use terrace_machine::{Placement, Unit};

#[derive(Clone, Debug, Default)]
pub struct Context {
    /// The passes up to `ssa` and those on it work without one.
    pub target: Option<&'static Isa>,
    pub layout: DataLayout,
    pub goal: Goal,
    /// Whether the program and the runtime are all there is, so that only `main` is called from outside.
    pub whole_program: bool,
    /// Whether the globals are looked at after the run, so that a whole program must keep them.
    pub shows_globals: bool,
    /// Whether C0 programs do without their checks at run time.
    pub unchecked: bool,
    /// Whether the code of each C0 statement gets a label, for checking consistency.
    pub marks_statements: bool,
    /// Of the file whose lines those checks name.
    pub lines: Option<Lines>,
    /// What to link the program with, if it is to run by itself.
    pub runtime: Option<Arc<Runtime>>,
    /// Otherwise, where to find the functions that the compiler calls of its own accord.
    pub helpers: Option<Arc<Runtime>>,
    /// Where the code goes. Without it: at the machine's own addresses if it has the runtime, else to a linker.
    pub placement: Option<Placement>,
}

impl Context {
    pub fn for_target(isa: &'static Isa) -> Context {
        let layout: DataLayout = match isa.stack {
            Some(_) => DataLayout { word_size: 1, word_align: 1 },
            None => DataLayout { word_size: 4, word_align: isa.memory.word_align },
        };
        Context { target: Some(isa), layout, ..Context::default() }
    }

    /// Whether every address is below 2^31, so that pointers compare like signed numbers.
    pub fn has_small_addresses(&self) -> bool {
        self.target.is_some_and(|isa| isa.stack.is_some())
    }

    /// The target, for the passes of the back end.
    pub fn isa(&self) -> &'static Isa {
        self.target.expect("the back end runs only with a target")
    }
}

/// The runtime's source, and its code once that has been needed.
#[derive(Debug)]
pub struct Runtime {
    pub(crate) source: &'static str,
    pub(crate) units: OnceLock<Vec<Unit>>,
}

impl Runtime {
    pub fn new(source: &'static str) -> Arc<Runtime> {
        Arc::new(Runtime { source, units: OnceLock::new() })
    }
}

/// The sizes of scalars in the target's addressing unit. A `char` always takes one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DataLayout {
    /// The size of `int`, `unsigned` and pointers.
    pub word_size: u32,
    pub word_align: u32,
}

impl Default for DataLayout {
    fn default() -> DataLayout {
        DataLayout { word_size: 4, word_align: 4 }
    }
}

/// What passes prefer when they must choose.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Goal {
    #[default]
    Speed,
    Size,
}
