//! Interned names.

use std::fmt;

use symbol_table::GlobalSymbol;

/// An interned string: four bytes, compared and hashed as a number.
///
/// The number depends on thread timing, so `Name` has no order, and no output may depend on the
/// iteration order of a hash map keyed by it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Name(GlobalSymbol);

impl Name {
    pub fn new(text: &str) -> Name {
        Name(GlobalSymbol::new(text))
    }

    /// The text. This takes a lock, so hot loops compare names instead.
    pub fn as_str(self) -> &'static str {
        self.0.as_str()
    }
}

impl From<&str> for Name {
    fn from(text: &str) -> Name {
        Name::new(text)
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(f)
    }
}
