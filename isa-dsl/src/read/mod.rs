//! From files to one list of items: follows `extend` and `include`, lets a file replace what those
//! define, and carries out `remove` and `keep`.

pub mod ast;
mod cursor;
mod expression;
mod item;
mod lexer;
mod repeat;

use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};
use terrace_base::{Diagnostic, Sources, Span};

use self::ast::{Body, Expr, Item, Namespace};
use self::cursor::Cursor;
pub use self::lexer::{Kind, Token, intern};
use self::repeat::Repeater;
use crate::{Result, VERSION, defined_twice, fail};

const MAX_FILES: usize = 64;

pub struct Description {
    pub name: &'static str,
    pub summary: Token,
    /// Each with the index of its file.
    pub items: Vec<(usize, Item)>,
    pub files: Vec<PathBuf>,
}

pub fn read(
    path: &Path,
    open: &dyn Fn(&Path) -> std::io::Result<String>,
    sources: &mut Sources,
) -> Result<Description> {
    let mut reader: Reader<'_> = Reader {
        open,
        sources,
        repeater: Repeater::default(),
        files: Vec::new(),
        unfinished: Vec::new(),
        items: Vec::new(),
        defined: FxHashMap::default(),
        removed: FxHashSet::default(),
        kept: FxHashSet::default(),
    };
    let summary: Token = reader.file(path, Span::NONE)?;
    let Reader { mut items, removed, files, .. } = reader;
    remove(&mut items, removed);
    Ok(Description {
        name: intern(&path.file_stem().unwrap_or_default().to_string_lossy()),
        summary,
        items,
        files,
    })
}

struct Reader<'a> {
    open: &'a dyn Fn(&Path) -> std::io::Result<String>,
    sources: &'a mut Sources,
    repeater: Repeater,
    files: Vec<PathBuf>,
    unfinished: Vec<PathBuf>,
    items: Vec<(usize, Item)>,
    /// By namespace and name, an index into `items`.
    defined: FxHashMap<(Namespace, &'static str), usize>,
    removed: FxHashSet<&'static str>,
    /// What the `keep` items so far have named.
    kept: FxHashSet<&'static str>,
}

impl Reader<'_> {
    /// Reads one file, and gives its summary.
    fn file(&mut self, path: &Path, named_at: Span) -> Result<Token> {
        if self.unfinished.iter().any(|open| open == path) {
            return fail(named_at, format!("`{}` includes itself", path.display()));
        }
        if self.files.len() == MAX_FILES {
            let message: String = format!("a description can read at most {MAX_FILES} files");
            return Err(Diagnostic::new(named_at, message).help("do files include each other?"));
        }
        let text: String = (self.open)(path)
            .or_else(|error| fail(named_at, format!("cannot read `{}`: {error}", path.display())))?;
        let tokens: Vec<Token> = lexer::lex(self.sources.add(path.display().to_string(), text))?;
        let index: usize = self.files.len();
        self.files.push(path.to_owned());
        self.unfinished.push(path.to_owned());

        let mut head: Cursor<'_> = Cursor::new(&tokens);
        let summary: Token = header(&mut head)?;
        // Files that come first may define the lists that this one repeats over.
        while matches!(head.peek().text, "extend" | "include") {
            let item: Item = head.item()?;
            self.add(index, item)?;
        }
        let mut expanded: Vec<Token> = Vec::new();
        self.repeater.expand(head.rest(), 0, &mut expanded)?;
        expanded.extend(tokens.last());
        let mut input: Cursor<'_> = Cursor::new(&expanded);
        while input.peek().kind != Kind::End {
            if !input.eat(";") {
                let item: Item = input.item()?;
                self.add(index, item)?;
            }
        }
        self.unfinished.pop();
        Ok(summary)
    }

    fn add(&mut self, file: usize, item: Item) -> Result<()> {
        match (&item, item.defines()) {
            (Item::Include(name), _) => {
                let path: PathBuf = self.files[file].with_file_name(name.text);
                return self.file(&path, name.span).map(|_| ());
            }
            (Item::Remove(names), _) => return names.iter().try_for_each(|name| self.mark_removed(*name)),
            (Item::Keep(names), _) => return self.keep(names),
            (_, Some((space, name))) => {
                if space.is_removable() {
                    self.removed.remove(name.text);
                }
                if let Some(&index) = self.defined.get(&(space, name.text)) {
                    let (earlier_file, earlier): &(usize, Item) = &self.items[index];
                    if let (true, Some((_, first))) = (*earlier_file == file, earlier.defines()) {
                        return Err(defined_twice(name).related(first.span, "first here"));
                    }
                    self.items[index] = (file, item);
                    return Ok(());
                }
                self.defined.insert((space, name.text), self.items.len());
            }
            _ => {}
        }
        self.items.push((file, item));
        Ok(())
    }

    fn keep(&mut self, names: &[Token]) -> Result<()> {
        names.iter().try_for_each(|name| self.mark_removed(*name))?;
        self.kept.extend(names.iter().map(|name| name.text));
        self.removed.extend(self.items.iter().filter_map(|(_, item)| match item {
            Item::Form(form) if matches!(form.body, Body::Real { .. }) => Some(form.name.text),
            _ => None,
        }));
        self.removed.retain(|name| !self.kept.contains(name));
        Ok(())
    }

    fn mark_removed(&mut self, name: Token) -> Result<()> {
        let known = || self.defined.keys().filter(|(space, _)| space.is_removable()).map(|&(_, name)| name);
        if !known().any(|known| known == name.text) {
            return Err(Diagnostic::new(name.span, format!("there is no form or routine `{}`", name.text))
                .suggest(name.text, known()));
        }
        self.removed.insert(name.text);
        Ok(())
    }
}

/// header = "isa" VERSION STRING
fn header(input: &mut Cursor<'_>) -> Result<Token> {
    if !input.eat("isa") || input.peek().kind != Kind::Int {
        return fail(
            input.peek().span,
            format!("a description starts with `isa {VERSION} \"what it describes\"`"),
        );
    }
    let version: Token = input.next();
    if !(1..=VERSION).contains(&version.int()?) {
        return fail(version.span, format!("this release reads `.isa` files up to version {VERSION}"));
    }
    input.string()
}

/// Drops the removed forms, and every alternative, form and rule that cannot do without them.
fn remove(items: &mut Vec<(usize, Item)>, mut removed: FxHashSet<&'static str>) {
    let mut known: usize = 0;
    while removed.len() > known {
        known = removed.len();
        let gone: FxHashSet<&'static str> = removed.clone();
        let works = |code: &[Expr]| !code.iter().any(|call| call.calls(&|name| gone.contains(name)));
        items.retain_mut(|(_, item)| match item {
            Item::Form(form) => {
                if let Body::Alternatives { alternatives, .. } = &mut form.body {
                    alternatives.retain(|alternative| works(&alternative.code));
                    if alternatives.is_empty() {
                        removed.insert(form.name.text);
                    }
                }
                !removed.contains(form.name.text)
            }
            Item::Select(rule) | Item::Pattern { rule, .. } => works(&rule.code),
            Item::Rewrite { rule, .. } => works(&rule.left) && works(&rule.code),
            Item::Routine { name, code } => !gone.contains(name.text) && works(code),
            Item::Scheme { code, .. } => works(code),
            Item::Spell { form, .. } => !gone.contains(form.text),
            Item::Opposite(pair) => !pair.iter().any(|form| gone.contains(form.text)),
            _ => true,
        });
    }
}
