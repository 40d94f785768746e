//! Declarations: each declarator becomes one declaration, with its whole type in front of its name.

use terrace_base::{Name, Span};
use terrace_syntax::c::view::{self, Declaration, Declarator};
use terrace_syntax::c::{Element, Kind};

use super::Builder;
use crate::languages::ast::{
    Decl, Designator, Entry, Field, Init, Item, Length, Param, ParamForm, Record, RecordForm, TypeExpr,
    TypeExprForm,
};

/// A type, the name that has it, and the place of that name.
type Declared = (TypeExpr, Option<Name>, Span);

impl<'a> Builder<'a> {
    pub(super) fn function(&mut self, function: Declaration<'a>) -> Option<Item> {
        let &(declarator, body) = function.declarators.first()?;
        let base: TypeExpr = self.base(function.specifiers);
        let (ty, name, span): Declared = self.declarator(base, Some(declarator));
        let TypeExprForm::Function { result, params } = *ty.form else { return None };
        Some(Item::function(result, name?, params, self.stmt(body?)).at(span))
    }

    pub(super) fn decls(&mut self, declaration: Declaration<'a>) -> Vec<Decl> {
        if declaration.declarators.is_empty() {
            let base: TypeExpr = self.base(declaration.specifiers);
            return match *base.form {
                TypeExprForm::Record { record } => vec![Decl::record(record).at(base.span)],
                TypeExprForm::Struct { tag } => vec![Decl::tag(tag).at(base.span)],
                _ => Vec::new(),
            };
        }
        let is_typedef: bool = declaration.specifiers.child(Kind::Typedef).is_some();
        self.each_declarator(declaration, |this, ty, name, span, init| {
            if is_typedef {
                Decl::typedef(ty, name).at(span)
            } else {
                Decl::object(ty, name, init.map(|init| this.init(init))).at(span)
            }
        })
    }

    /// A parameter or a type name.
    pub(super) fn parameter(&mut self, element: Element<'a>) -> Declared {
        let Some(parameter) = Declaration::of(element) else {
            return (TypeExpr::int(), None, element.span());
        };
        let base: TypeExpr = self.base(parameter.specifiers);
        self.declarator(base, parameter.declarators.first().map(|&(declarator, _)| declarator))
    }

    fn each_declarator<T>(
        &mut self,
        declaration: Declaration<'a>,
        build: impl Fn(&mut Self, TypeExpr, Name, Span, Option<Element<'a>>) -> T,
    ) -> Vec<T> {
        let mut base: TypeExpr = self.base(declaration.specifiers);
        let one = |(declarator, init): (Element<'a>, Option<Element<'a>>)| {
            // Only the first declarator defines a struct; the others refer to it.
            let next: TypeExpr = match &*base.form {
                TypeExprForm::Record { record } => {
                    let RecordForm::Record { tag, .. } = *record.form;
                    TypeExpr::struct_(tag).at(base.span)
                }
                _ => base.clone(),
            };
            let (ty, name, span): Declared =
                self.declarator(std::mem::replace(&mut base, next), Some(declarator));
            Some(build(self, ty, name?, span, init))
        };
        declaration.declarators.into_iter().filter_map(one).collect()
    }

    fn base(&mut self, specifiers: Element<'a>) -> TypeExpr {
        let has = |kind: Kind| specifiers.child(kind).is_some();
        let ty: TypeExpr = if let Some(record) = specifiers.children().find_map(view::Struct::of) {
            self.struct_type(record, specifiers.span())
        } else if let Some(name) = specifiers.child(Kind::Name) {
            TypeExpr::named(self.name(name))
        } else {
            match (has(Kind::Unsigned), has(Kind::Char)) {
                (true, true) => TypeExpr::unsigned_char(),
                (true, false) => TypeExpr::unsigned(),
                (false, true) => TypeExpr::char(),
                (false, false) if has(Kind::Void) => TypeExpr::void(),
                (false, false) => TypeExpr::int(),
            }
        };
        ty.at(specifiers.first_token().span())
    }

    fn struct_type(&mut self, record: view::Struct<'a>, whole: Span) -> TypeExpr {
        let (tag, span): (Name, Span) = match record.tag {
            Some(tag) => (self.name(tag), tag.span()),
            None => (Name::new(&format!("unnamed${}", whole.start)), Span { end: whole.start + 1, ..whole }),
        };
        let Some(members) = record.members else { return TypeExpr::struct_(tag).at(span) };
        let fields = members.into_iter().flat_map(|member| {
            self.each_declarator(member, |_, ty, name, span, _| Field::field(ty, name).at(span))
        });
        TypeExpr::record(Record::record(tag, fields.collect()).at(span)).at(span)
    }

    /// The outermost declarator is the first to apply to `ty`.
    fn declarator(&mut self, mut ty: TypeExpr, mut next: Option<Element<'a>>) -> Declared {
        let base: Span = ty.span;
        while let Some((element, declarator)) =
            next.and_then(|element| Some((element, Declarator::of(element)?)))
        {
            let bracket = |kind: Kind| element.child(kind).map_or(base, Element::span);
            (ty, next) = match declarator {
                Declarator::Name => return (ty, Some(self.name(element)), element.span()),
                Declarator::Paren(inner) => (ty, Some(inner)),
                Declarator::Pointer { inner } => (TypeExpr::pointer(ty).at(base), inner),
                Declarator::Array { inner, length } => {
                    let length: Length = Length::length(length.map(|length| self.expr(length)));
                    (array(ty, length.at(bracket(Kind::LeftBracket))).at(base), inner)
                }
                Declarator::Function { inner, parameters } => {
                    (TypeExpr::function(ty, self.params(parameters)).at(bracket(Kind::LeftParen)), inner)
                }
            };
        }
        (ty, None, base)
    }

    fn params(&mut self, parameters: Vec<Element<'a>>) -> Vec<Param> {
        let one = |element: Element<'a>| {
            let (ty, name, span): Declared = self.parameter(element);
            Param::param(ty, name).at(span)
        };
        let params: Vec<Param> = parameters.into_iter().map(one).collect();
        let is_void = |ParamForm::Param { ty, name }: &ParamForm| {
            name.is_none() && matches!(*ty.form, TypeExprForm::Void)
        };
        if matches!(&params[..], [only] if is_void(&only.form)) { Vec::new() } else { params }
    }

    fn init(&mut self, element: Element<'a>) -> Init {
        let span: Span = element.first_token().span();
        let Some(entries) = view::Entry::all_of(element) else {
            return Init::value(self.expr(element)).at(span);
        };
        Init::list(entries.into_iter().map(|entry| self.entry(entry)).collect()).at(span)
    }

    fn entry(&mut self, view::Entry { designators, value }: view::Entry<'a>) -> Entry {
        let one = |designator: view::Designator<'a>| match designator {
            view::Designator::Index(index) => {
                Designator::index(self.expr(index)).at(index.first_token().span())
            }
            view::Designator::Field(name) => Designator::field(self.name(name)).at(name.span()),
        };
        let path: Vec<Designator> = designators.into_iter().map(one).collect();
        if path.is_empty() {
            Entry::next(self.init(value))
        } else {
            Entry::designated(path, self.init(value))
        }
    }
}

fn array(mut element: TypeExpr, length: Length) -> TypeExpr {
    if let TypeExprForm::Array { lengths, .. } = &mut *element.form {
        lengths.insert(0, length);
        return element;
    }
    TypeExpr::array(element, vec![length])
}
