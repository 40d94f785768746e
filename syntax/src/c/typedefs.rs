//! Which names are types. `a * b;` is a declaration or a product, depending on what `a` is.

use rustc_hash::FxHashSet;

#[derive(Clone, Default)]
pub(super) struct Typedefs<'a> {
    types: FxHashSet<&'a str>,
    /// The names that changed sides, so that leaving a scope can change them back.
    changed: Vec<&'a str>,
}

impl<'a> Typedefs<'a> {
    pub fn is_type(&self, name: &str) -> bool {
        self.types.contains(name)
    }

    pub fn declare(&mut self, name: &'a str, is_type: bool) {
        if self.is_type(name) != is_type {
            self.toggle(name);
            self.changed.push(name);
        }
    }

    /// Opens a scope; the result closes it.
    pub fn open(&self) -> usize {
        self.changed.len()
    }

    /// Closes a scope, and tells which names change their meaning by that.
    pub fn close(&mut self, scope: usize) -> Vec<&'a str> {
        let names: Vec<&'a str> = self.changed.split_off(scope);
        names.iter().for_each(|name| self.toggle(name));
        names
    }

    fn toggle(&mut self, name: &'a str) {
        if !self.types.remove(name) {
            self.types.insert(name);
        }
    }
}
