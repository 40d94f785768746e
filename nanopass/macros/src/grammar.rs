//! Applies a language's changes to its parent's grammar, and checks the result.

use proc_macro2::{Span, TokenStream};
use quote::format_ident;
use syn::{Attribute, Error, Ident};

use crate::syntax::{Change, Field, Form, Input, Rule};

pub struct Grammar {
    pub framework: TokenStream,
    pub name: Ident,
    pub parent: Option<syn::Path>,
    pub goes_back: bool,
    /// The first is the root: a program is a list of those.
    pub nonterminals: Vec<Nonterminal>,
    parent_nonterminals: Vec<Ident>,
}

pub struct Nonterminal {
    pub docs: Vec<Attribute>,
    pub name: Ident,
    pub forms: Vec<Form>,
    /// The parent's forms that a pass has to translate.
    pub removed: Vec<Form>,
    /// Where each of them stood.
    vacated: Vec<usize>,
    pub origin: Origin,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    New,
    /// It differs from the parent's, or contains something that does.
    Changed,
    /// The parent's own Rust type.
    Shared,
}

impl Grammar {
    pub fn new(input: Input) -> syn::Result<Grammar> {
        let Input { framework, inherited, name, parent, goes_back, rules } = input;
        let mut grammar: Grammar = Grammar {
            framework,
            name,
            parent,
            goes_back,
            nonterminals: Vec::new(),
            parent_nonterminals: Vec::new(),
        };
        for rule in inherited.unwrap_or_default() {
            grammar.apply(rule)?;
        }
        for nonterminal in &mut grammar.nonterminals {
            grammar.parent_nonterminals.push(nonterminal.name.clone());
            nonterminal.origin = Origin::Shared;
            nonterminal.forms.iter_mut().for_each(|form| form.inherited = true);
        }
        let mut dropped: Vec<Ident> = Vec::new();
        for rule in rules {
            if let Change::RemoveAll = rule.change {
                dropped.push(rule.nonterminal.clone());
            }
            grammar.apply(rule)?;
        }
        grammar.spread_changes();
        grammar.check(&dropped)?;
        Ok(grammar)
    }

    /// The nonterminal that a field holds, unless it holds a terminal.
    pub fn child(&self, field: &Field) -> Option<&Nonterminal> {
        self.nonterminals.iter().find(|nonterminal| holds(field, &nonterminal.name))
    }

    /// Whether a field holds one of the parent's nonterminals, even one that is gone here.
    pub fn in_parent(&self, field: &Field) -> bool {
        self.parent_nonterminals.iter().any(|name| holds(field, name))
    }

    fn apply(&mut self, rule: Rule) -> syn::Result<()> {
        let name: Ident = rule.nonterminal;
        let index: Option<usize> = self.nonterminals.iter().position(|known| known.name == name);
        match (rule.change, index) {
            (Change::Define(forms), None) => {
                let mut new: Nonterminal = Nonterminal {
                    docs: rule.docs,
                    name,
                    forms: Vec::new(),
                    removed: Vec::new(),
                    vacated: Vec::new(),
                    origin: Origin::New,
                };
                forms.into_iter().try_for_each(|form| new.add(form))?;
                self.nonterminals.push(new);
            }
            (Change::Define(_), Some(_)) => {
                return Err(Error::new(
                    name.span(),
                    format!("`{name}` exists already; change it with `+=` or `-=`"),
                ));
            }
            (_, None) => {
                let known: String = list(self.nonterminals.iter().map(|known| &known.name));
                return Err(Error::new(name.span(), format!("no nonterminal `{name}`; there are: {known}")));
            }
            (Change::RemoveAll, Some(0)) => {
                return Err(Error::new(name.span(), "the root cannot be removed"));
            }
            (Change::RemoveAll, Some(index)) => drop(self.nonterminals.remove(index)),
            (Change::Add(forms), Some(index)) => {
                for mut form in forms {
                    if form.docs.is_empty() {
                        form.docs.clone_from(&rule.docs);
                    }
                    self.nonterminals[index].add(form)?;
                }
            }
            (Change::Remove(names), Some(index)) => {
                names.iter().try_for_each(|name| self.nonterminals[index].remove(name))?;
            }
        }
        Ok(())
    }

    fn spread_changes(&mut self) {
        while let Some(reached) = self.nonterminals.iter().position(|nonterminal| {
            let mut children =
                nonterminal.forms.iter().flat_map(|form| &form.fields).filter_map(|f| self.child(f));
            nonterminal.origin == Origin::Shared && children.any(|child| child.origin != Origin::Shared)
        }) {
            self.nonterminals[reached].origin = Origin::Changed;
        }
    }

    fn check(&self, dropped: &[Ident]) -> syn::Result<()> {
        for nonterminal in &self.nonterminals {
            if nonterminal.forms.is_empty() {
                let message: String =
                    format!("`{0}` has no forms left; remove it with `{0} -= *;`", nonterminal.name);
                return Err(Error::new(self.name.span(), message));
            }
            for form in &nonterminal.forms {
                crate::template::parse(form)?;
                let held = |gone: &&Ident| {
                    form.fields.iter().any(|f| holds(f, gone) && (form.inherited || self.child(f).is_none()))
                };
                if let Some(gone) = dropped.iter().find(held) {
                    let holder: String = format!("{}::{}", nonterminal.name, form.name);
                    return Err(Error::new(
                        gone.span(),
                        format!("`{holder}` still holds `{gone}`; remove that form too"),
                    ));
                }
            }
        }
        match self.nonterminals.first() {
            Some(root) if root.origin != Origin::Shared => Ok(()),
            Some(_) => Err(Error::new(self.name.span(), "this language is the same as its parent")),
            None => Err(Error::new(self.name.span(), "a language needs at least one nonterminal")),
        }
    }
}

impl Nonterminal {
    /// The enum of its forms: `ExprForm`.
    pub fn form_type(&self) -> Ident {
        format_ident!("{}Form", self.name)
    }

    fn add(&mut self, form: Form) -> syn::Result<()> {
        if self.forms.iter().any(|known| known.name == form.name) {
            let message: String = format!(
                "`{0}` has a form `{1}` already; to replace it, first write `{0} -= {1};`",
                self.name, form.name
            );
            return Err(Error::new(form.name.span(), message));
        }
        // A form that replaces another takes its place, since the first of two that fit a text wins.
        let replaced: Option<usize> = self.removed.iter().position(|removed| removed.name == form.name);
        let place: usize = replaced.map_or(usize::MAX, |removed| self.vacated[removed]);
        self.forms.insert(place.min(self.forms.len()), form);
        self.touch();
        Ok(())
    }

    fn remove(&mut self, name: &Ident) -> syn::Result<()> {
        let Some(index) = self.forms.iter().position(|form| form.name == *name && form.inherited) else {
            let known: String = list(self.forms.iter().map(|form| &form.name));
            return Err(Error::new(
                name.span(),
                format!("`{}` has no form `{name}`; it has: {known}", self.name),
            ));
        };
        self.vacated.push(index);
        // With this name, errors about the missing method point at the removal.
        self.removed.push(Form { name: name.clone(), ..self.forms.remove(index) });
        self.touch();
        Ok(())
    }

    fn touch(&mut self) {
        if self.origin == Origin::Shared {
            self.origin = Origin::Changed;
        }
    }
}

/// `AddressOf` as `address_of`.
pub fn snake(name: &Ident) -> String {
    let mut text: String = String::new();
    for c in name.to_string().chars() {
        if c.is_uppercase() && !text.is_empty() {
            text.push('_');
        }
        text.extend(c.to_lowercase());
    }
    text
}

/// The name of a function for a form or nonterminal: `If` gives `if_`.
pub fn function_name(name: &Ident) -> Ident {
    let text: String = snake(name);
    syn::parse_str(&text).unwrap_or_else(|_| format_ident!("{text}_"))
}

/// The names of a form's fields, all in one hygiene context wherever they were written.
pub fn bindings(form: &Form) -> Vec<Ident> {
    form.fields.iter().map(|field| Ident::new(&field.name.to_string(), Span::call_site())).collect()
}

fn holds(field: &Field, nonterminal: &Ident) -> bool {
    matches!(&field.written, syn::Type::Path(path) if path.path.is_ident(nonterminal))
}

fn list<'a>(names: impl Iterator<Item = &'a Ident>) -> String {
    names.map(Ident::to_string).collect::<Vec<String>>().join(", ")
}
