//! What all passes of one compilation can read.

#[derive(Clone, Debug, Default)]
pub struct Context {
    pub layout: DataLayout,
    pub goal: Goal,
    /// Whether the program and the runtime are all there is, so that only `main` is called from outside.
    pub whole_program: bool,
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
