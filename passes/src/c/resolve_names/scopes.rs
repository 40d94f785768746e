//! What each name stands for at the current place.

use rustc_hash::FxHashMap;
use terrace_base::{Name, Span};

/// Struct tags have a name space of their own.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Key {
    Ordinary(Name),
    Tag(Name),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Meaning {
    Local,
    Global,
    /// Of a `_Term`.
    Bound,
    Typedef {
        of_function: bool,
    },
    Tag,
}

#[derive(Clone, Copy)]
pub struct Binding {
    pub meaning: Meaning,
    /// Its name from now on.
    pub name: Name,
    pub span: Span,
    depth: usize,
    item: usize,
}

pub type Table = FxHashMap<Key, Binding>;

pub struct Scopes<'a> {
    /// The whole file scope, of which only what the current item or an earlier one declares counts.
    file: &'a Table,
    item: usize,
    visible: Table,
    /// For each open scope, what its declarations hid.
    hidden: Vec<Vec<(Key, Option<Binding>)>>,
    /// How often the current item has declared each name.
    counts: FxHashMap<Key, u32>,
}

impl<'a> Scopes<'a> {
    pub fn new(file: &'a Table) -> Scopes<'a> {
        Scopes { file, item: 0, visible: Table::default(), hidden: Vec::new(), counts: FxHashMap::default() }
    }

    pub fn start_item(&mut self, item: usize) {
        self.item = item;
        self.counts.clear();
    }

    /// What was declared outside every scope.
    pub fn into_file_scope(self) -> Table {
        self.visible
    }

    pub fn open(&mut self) {
        self.hidden.push(Vec::new());
    }

    pub fn close(&mut self) {
        for (key, hidden) in self.hidden.pop().into_iter().flatten().rev() {
            match hidden {
                Some(binding) => self.visible.insert(key, binding),
                None => self.visible.remove(&key),
            };
        }
    }

    pub fn at_file_scope(&self) -> bool {
        self.hidden.is_empty()
    }

    pub fn find(&self, key: Key) -> Option<&Binding> {
        self.visible.get(&key).or_else(|| self.file.get(&key).filter(|binding| binding.item <= self.item))
    }

    /// Only in the innermost scope.
    pub fn find_here(&self, key: Key) -> Option<&Binding> {
        self.visible.get(&key).filter(|binding| binding.depth == self.hidden.len())
    }

    /// A declaration at file scope that comes too late for the current item.
    pub fn find_later(&self, key: Key) -> Option<&Binding> {
        self.file.get(&key)
    }

    pub fn ordinary_names(&self) -> impl Iterator<Item = Name> {
        self.visible.keys().chain(self.file.keys()).filter_map(|key| match key {
            Key::Ordinary(name) => Some(*name),
            Key::Tag(_) => None,
        })
    }

    /// Declares a name in the innermost scope, and gives it one that is unique.
    pub fn declare(&mut self, key: Key, meaning: Meaning, span: Span) -> Name {
        let name: Name = self.unique(key, meaning);
        let binding: Binding = Binding { meaning, name, span, depth: self.hidden.len(), item: self.item };
        let hidden: Option<Binding> = self.visible.insert(key, binding);
        if let Some(scope) = self.hidden.last_mut() {
            scope.push((key, hidden));
        }
        name
    }

    fn unique(&mut self, key: Key, meaning: Meaning) -> Name {
        let (Key::Ordinary(name) | Key::Tag(name)) = key;
        if meaning == Meaning::Global || self.at_file_scope() {
            return name;
        }
        let count: &mut u32 = self.counts.entry(key).or_default();
        *count += 1;
        match meaning {
            Meaning::Tag => Name::new(&format!("{name}.{}.{count}", self.item + 1)),
            Meaning::Local | Meaning::Bound if *count == 1 => name,
            _ => Name::new(&format!("{name}.{count}")),
        }
    }
}
