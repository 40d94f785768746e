//! What a pipeline needs to know about a language.

use std::any::{Any, TypeId};
use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use crate::{Diagnostic, Printer, Reader};

/// A language, named by the type of its items: a program is a list of functions, globals and the
/// like. `language!` implements this; graphs in arenas implement it by hand.
///
/// `C` is whatever the passes of one compiler share, such as the target.
pub trait Language<C>: Clone + Send + Sync + 'static {
    const NAME: &'static str;

    fn print(&self, shared: &C, out: &mut Printer);

    /// Reads one item as [`Language::print`] wrote it.
    fn parse(input: &mut Reader<'_>, shared: &C) -> Result<Self, Diagnostic>;

    /// Checks the invariants that the type does not express.
    fn verify(&self, _shared: &C) -> Result<(), Diagnostic> {
        Ok(())
    }

    /// A hash that is equal for items that print equally. It holds for one run of the process.
    fn fingerprint(&self, shared: &C) -> u64 {
        let mut out: Printer = Printer::default();
        self.print(shared, &mut out);
        FxBuildHasher.hash_one(out.as_str())
    }
}

/// An item of some language.
pub(crate) type Item = Box<dyn Any + Send + Sync>;

/// A [`Language`] as a value, so that one list can hold passes of all types.
pub struct AnyLanguage<C> {
    name: &'static str,
    id: TypeId,
    pub(crate) print: fn(&Item, &C, &mut Printer),
    pub(crate) parse: fn(&mut Reader<'_>, &C) -> Result<Item, Diagnostic>,
    pub(crate) verify: fn(&Item, &C) -> Result<(), Diagnostic>,
    fingerprint: fn(&Item, &C) -> u64,
    pub(crate) clone: fn(&Item) -> Item,
}

const CHECKED: &str = "a program's language is compared with the pass's before it runs";

pub(crate) fn typed<L: 'static>(item: Item) -> L {
    *item.downcast().expect(CHECKED)
}

pub(crate) fn typed_ref<L: 'static>(item: &Item) -> &L {
    item.downcast_ref().expect(CHECKED)
}

pub(crate) fn typed_mut<L: 'static>(item: &mut Item) -> &mut L {
    item.downcast_mut().expect(CHECKED)
}

pub(crate) fn erase_all<L: Send + Sync + 'static>(items: Vec<L>) -> Vec<Item> {
    items.into_iter().map(|item| -> Item { Box::new(item) }).collect()
}

impl<C> AnyLanguage<C> {
    pub fn of<L: Language<C>>() -> AnyLanguage<C> {
        AnyLanguage {
            name: L::NAME,
            id: TypeId::of::<L>(),
            print: |item, shared, out| typed_ref::<L>(item).print(shared, out),
            parse: |input, shared| Ok(Box::new(L::parse(input, shared)?)),
            verify: |item, shared| typed_ref::<L>(item).verify(shared),
            fingerprint: |item, shared| typed_ref::<L>(item).fingerprint(shared),
            clone: |item| Box::new(typed_ref::<L>(item).clone()),
        }
    }

    pub fn name(&self) -> &'static str {
        self.name
    }

    pub(crate) fn fingerprint(&self, items: &[Item], shared: &C) -> u64 {
        items.iter().fold(0, |hash, item| FxBuildHasher.hash_one((hash, (self.fingerprint)(item, shared))))
    }

    pub fn is<L: 'static>(&self) -> bool {
        self.id == TypeId::of::<L>()
    }
}

impl<C> Clone for AnyLanguage<C> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<C> Copy for AnyLanguage<C> {}

impl<C> PartialEq for AnyLanguage<C> {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}
