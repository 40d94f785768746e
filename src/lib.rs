//! A nanopass compiler with a declarative back end.

#[doc(hidden)]
pub mod driver;
#[doc(hidden)]
pub mod targets;
