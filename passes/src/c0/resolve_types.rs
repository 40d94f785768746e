//! Removes typedefs: a type stands wherever its name stood.
//!
//! ```text
//! typedef node* link; typedef struct {link next} node; link head;
//! struct node { struct node* next; }; struct node* head;
//! ```
//!
//! Only a pointer may name a later type. If a type leads back to itself without a struct on the
//! way, the pointer gets a *box* to point to: a struct whose only field is that type.

use rustc_hash::{FxHashMap, FxHashSet};
use terrace_base::{Diagnostic, Name, Span};
use terrace_syntax::MAX_NESTING;

use crate::languages::c0::resolved::{Item, Translate, TypeName};
use crate::languages::c0::unambiguous::{
    self as before, ItemForm, TypeExpr, TypeExprForm, Variable, VariableForm,
};
use crate::languages::stem;
use crate::suggest::suggest;
use crate::types::{Definition, Field, MAX_OBJECT_SIZE, Member, Type};
use crate::{Cx, Pass};

const ELEMENTARY: [(&str, Type); 5] = [
    ("int", Type::INT),
    ("uint", Type::UNSIGNED),
    ("bool", Type::BOOL),
    ("char", Type::WIDE_CHAR),
    ("void", Type::VOID),
];

pub fn pass() -> Pass {
    Pass::whole("resolve-types", "Replaces the names of types by the types", run).checks()
}

/// The field of a box.
pub(super) fn boxed(ty: Type) -> Option<Member> {
    ty.as_struct()?.member(stem!("boxed$"))
}

fn run(items: Vec<before::Item>, cx: &Cx<'_>) -> Vec<Item> {
    let types: FxHashMap<Name, Type> =
        ELEMENTARY.map(|(name, ty)| (Name::new(name), ty)).into_iter().collect();
    let mut resolver: Resolver<'_> = Resolver {
        cx,
        types,
        typedefs: FxHashMap::default(),
        skipped: FxHashSet::default(),
        structs: Vec::new(),
    };
    let (mut order, mut rest): (Vec<Name>, Vec<before::Item>) = Default::default();
    for item in items {
        match *item.form {
            ItemForm::Typedef { ty, name } => order.extend(resolver.declare(name, item.span, ty)),
            ItemForm::Skipped { ref names } => {
                resolver.skipped.extend(names);
                rest.push(item);
            }
            _ => rest.push(item),
        }
    }
    order.into_iter().for_each(|name| resolver.define(name));
    let structs: Vec<Item> = std::mem::take(&mut resolver.structs);
    structs.into_iter().chain(rest.into_iter().map(|item| resolver.item(item))).collect()
}

struct Resolver<'a> {
    cx: &'a Cx<'a>,
    types: FxHashMap<Name, Type>,
    typedefs: FxHashMap<Name, (Span, TypeExpr)>,
    skipped: FxHashSet<Name>,
    structs: Vec<Item>,
}

impl Translate for Resolver<'_> {
    fn item_typedef(&mut self, _: Span, _: TypeExpr, _: Name) -> Item {
        unreachable!("typedefs are taken out first")
    }

    fn type_name_named(&mut self, span: Span, name: Name) -> TypeName {
        TypeName::known(self.known(name, span))
    }
}

impl Resolver<'_> {
    /// Gives the name if it is new.
    fn declare(&mut self, name: Name, span: Span, written: TypeExpr) -> Option<Name> {
        if self.types.contains_key(&name) || self.typedefs.contains_key(&name) {
            let error: Diagnostic = Diagnostic::new(span, format!("`{name}` is already a type"));
            self.cx.error(match self.typedefs.get(&name) {
                Some(&(first, _)) => error.related(first, "defined here"),
                None => error,
            });
            return None;
        }
        if matches!(*written.form, TypeExprForm::Struct { .. }) {
            self.types.insert(name, Type::new_struct(name));
        }
        self.typedefs.insert(name, (span, written));
        Some(name)
    }

    fn define(&mut self, name: Name) {
        let (span, written): (Span, TypeExpr) = self.typedefs[&name].clone();
        match &*written.form {
            TypeExprForm::Struct { fields } => {
                self.define_struct(self.types[&name], self.fields(fields, span))
            }
            _ => self.build(name),
        }
        if self.types[&name].size(self.cx.layout) > MAX_OBJECT_SIZE {
            let limit: u32 = MAX_OBJECT_SIZE >> 20;
            self.types.insert(
                name,
                self.no_type(span, format!("`{name}` is too large: an object may take {limit} MiB")),
            );
        }
    }

    fn fields(&self, written: &[Variable], owner: Span) -> Vec<Field> {
        let mut seen: FxHashSet<Name> = FxHashSet::default();
        let field = |variable: &Variable| {
            let VariableForm::Variable { ty, name } = &*variable.form;
            if !seen.insert(*name) {
                self.no_type(variable.span, format!("this struct already has a field `{name}`"));
            }
            Field { name: *name, ty: self.part(ty, Some(owner)) }
        };
        written.iter().map(field).collect()
    }

    fn define_struct(&mut self, ty: Type, fields: Vec<Field>) {
        if let Some(record) = ty.as_struct() {
            record.define(&fields);
            self.structs.push(Item::struct_(Definition(record)));
        }
    }

    /// Typedefs other than structs name one type each, so what must be built first is a chain.
    fn build(&mut self, name: Name) {
        let (mut chain, mut seen): (Vec<Name>, FxHashSet<Name>) = Default::default();
        let mut next: Option<Name> = Some(name);
        while let Some(name) =
            next.filter(|name| self.typedefs.contains_key(name) && !self.types.contains_key(name))
        {
            if !seen.insert(name) {
                return self.break_cycle(&chain);
            }
            chain.push(name);
            next = self.needs(name);
        }
        for name in chain.into_iter().rev() {
            self.types.insert(name, self.derived(name));
        }
    }

    /// The type that must be built before this one, unless naming it is an error.
    fn needs(&self, name: Name) -> Option<Name> {
        let (span, written): &(Span, TypeExpr) = &self.typedefs[&name];
        match &*written.form {
            TypeExprForm::Pointer { pointee } => Some(pointee.name()),
            TypeExprForm::Same { ty } | TypeExprForm::Array { element: ty, .. } => {
                Some(ty.name()).filter(|&name| !self.is_later(name, *span))
            }
            TypeExprForm::Struct { .. } => None,
        }
    }

    /// The chain ends in a cycle. Only pointers lead forwards, so its last pointer is part of it.
    fn break_cycle(&mut self, chain: &[Name]) {
        let link = |name: &Name| match &*self.typedefs[name].1.form {
            TypeExprForm::Pointer { pointee } => Some((*name, pointee.name())),
            _ => None,
        };
        let Some((pointer, pointee)) = chain.iter().rev().find_map(link) else { return };
        let container: Type = Type::new_struct(pointee);
        self.types.insert(pointer, container.pointer());
        self.build(pointee);
        self.define_struct(container, vec![Field { name: stem!("boxed$"), ty: self.types[&pointee] }]);
        self.build(chain[0]);
    }

    fn derived(&self, name: Name) -> Type {
        let (span, written): &(Span, TypeExpr) = &self.typedefs[&name];
        let ty: Type = match &*written.form {
            TypeExprForm::Pointer { pointee } => self.part(pointee, None).pointer(),
            TypeExprForm::Same { ty } => self.part(ty, Some(*span)),
            TypeExprForm::Array { length: 0, .. } => {
                self.no_type(written.span, "an array needs at least one element")
            }
            TypeExprForm::Array { element, length } => self.part(element, Some(*span)).array(*length),
            TypeExprForm::Struct { .. } => self.types[&name],
        };
        if ty.parts() > u32::from(MAX_NESTING) {
            return self.no_type(*span, format!("this type has more than {MAX_NESTING} parts"));
        }
        ty
    }

    /// A type that another is made of. It must be defined before `owner`, if that is given.
    fn part(&self, written: &before::TypeName, owner: Option<Span>) -> Type {
        let name: Name = written.name();
        if owner.is_some_and(|owner| self.is_later(name, owner)) {
            return self.no_type(
                written.span,
                format!("`{name}` is not defined yet; only a pointer may name a later type"),
            );
        }
        match self.known(name, written.span) {
            ty if ty == Type::VOID => {
                self.no_type(written.span, "only the result of a function can be `void`")
            }
            ty => ty,
        }
    }

    fn is_later(&self, name: Name, than: Span) -> bool {
        self.typedefs.get(&name).is_some_and(|(span, _)| span.start >= than.start)
    }

    fn known(&self, name: Name, span: Span) -> Type {
        if !self.types.contains_key(&name) && !self.skipped.contains(&name) {
            let known =
                ELEMENTARY.iter().map(|(name, _)| Name::new(name)).chain(self.typedefs.keys().copied());
            self.cx.error(suggest(Diagnostic::new(span, format!("`{name}` is not a type")), name, known));
        }
        self.types.get(&name).copied().unwrap_or(Type::ERROR)
    }

    fn no_type(&self, span: Span, message: impl Into<String>) -> Type {
        self.cx.error(Diagnostic::new(span, message));
        Type::ERROR
    }
}
