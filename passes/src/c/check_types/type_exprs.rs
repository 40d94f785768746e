//! From types as written to types.

use std::fmt::Display;

use rustc_hash::FxHashSet;
use terrace_base::{Name, Span};
use terrace_syntax::MAX_NESTING;

use super::Checker;
use crate::languages::resolved::{
    FieldForm, Length, LengthForm, Param, ParamForm, Record, RecordForm, TypeExpr, TypeExprForm,
};
use crate::languages::typed::Item;
use crate::types::{Definition, Field, MAX_OBJECT_SIZE, Type, TypeKind};

impl Checker<'_> {
    pub(super) fn type_expr(&mut self, written: TypeExpr) -> Type {
        let span: Span = written.span;
        let ty: Type = match *written.form {
            TypeExprForm::Void => Type::VOID,
            TypeExprForm::Int => Type::INT,
            TypeExprForm::Unsigned => Type::UNSIGNED,
            TypeExprForm::Char => Type::CHAR,
            TypeExprForm::UnsignedChar => Type::UNSIGNED_CHAR,
            TypeExprForm::Named { name } => {
                match self.own.typedefs.get(&name).or(self.file.typedefs.get(&name)) {
                    Some(ty) => *ty,
                    None => self.no_type(span, format!("`{name}` is not a type")),
                }
            }
            TypeExprForm::Struct { tag } => self.tagged(tag),
            TypeExprForm::Record { record } => self.record(record),
            TypeExprForm::Pointer { pointee } => self.type_expr(pointee).pointer(),
            TypeExprForm::Array { element, lengths } => {
                let element: Type = self.type_expr(element);
                lengths.into_iter().rev().fold(element, |element, length| self.array(element, length))
            }
            TypeExprForm::Function { result, params } => {
                let result: Type = self.result_type(result, span);
                let params: Vec<Type> = params.into_iter().map(|param| self.param_type(param)).collect();
                result.function(&params)
            }
        };
        // Typedefs can pile up what no single declaration could.
        if ty.parts() > u32::from(MAX_NESTING) {
            return self.no_type(span, format!("this type has more than {MAX_NESTING} parts"));
        }
        ty
    }

    pub(super) fn result_type(&mut self, written: TypeExpr, span: Span) -> Type {
        let ty: Type = self.type_expr(written);
        match ty.kind() {
            TypeKind::Array(..) | TypeKind::Function(..) => {
                self.no_type(span, format!("a function cannot return `{ty}`"))
            }
            _ => ty,
        }
    }

    /// A parameter written as an array or a function is a pointer.
    pub(super) fn param_type(&mut self, param: Param) -> Type {
        let ParamForm::Param { ty, name } = *param.form;
        let written: Type = self.type_expr(ty);
        let ty: Type = match written.kind() {
            TypeKind::Void => self.no_type(param.span, "a parameter cannot have the type `void`"),
            TypeKind::Array(element, _) => element.pointer(),
            TypeKind::Function(..) => written.pointer(),
            _ => written,
        };
        self.locals.extend(name.map(|name| (name, ty)));
        ty
    }

    pub(super) fn tagged(&mut self, tag: Name) -> Type {
        let of_file: Option<Type> = self.file.structs.get(&tag).copied();
        of_file.unwrap_or_else(|| *self.own.structs.entry(tag).or_insert_with(|| Type::new_struct(tag)))
    }

    pub(super) fn record(&mut self, record: Record) -> Type {
        let RecordForm::Record { tag, fields: written } = *record.form;
        let ty: Type = self.tagged(tag);
        let (mut fields, mut names): (Vec<Field>, FxHashSet<Name>) = Default::default();
        for field in written {
            let FieldForm::Field { ty, name } = *field.form;
            let ty: Type = self.type_expr(ty);
            fields.push(Field { name, ty: self.sized(ty, field.span, format_args!("the field `{name}`")) });
            if !names.insert(name) {
                self.error(field.span, format!("this struct already has a field `{name}`"));
            }
        }
        let is_new: bool = !ty.is_complete() && !self.file.structs.contains_key(&tag);
        let Some(definition) = ty.as_struct().filter(|_| is_new) else {
            return self.no_type(record.span, format!("`{ty}` is defined twice"));
        };
        definition.define(&fields);
        self.own.defined_in.insert(tag, self.item);
        self.items.push(Item::struct_(Definition(definition)).at(record.span));
        self.limited(ty, record.span)
    }

    /// Whether its size is known at this point of the file.
    pub(super) fn has_size(&self, ty: Type) -> bool {
        let defined_in: Option<&usize> =
            ty.as_struct().and_then(|record| self.file.defined_in.get(&record.tag));
        ty.is_complete() && defined_in.is_none_or(|&item| item <= self.item)
    }

    /// The type, if it has a size. `what` is the thing that needs one.
    pub(super) fn sized(&self, ty: Type, span: Span, what: impl Display) -> Type {
        if self.has_size(ty) {
            ty
        } else {
            self.no_type(span, format!("{what} has the type `{ty}`, which has no size"))
        }
    }

    /// The type, unless it is too large.
    pub(super) fn limited(&self, ty: Type, span: Span) -> Type {
        if ty.size(self.cx.layout) <= MAX_OBJECT_SIZE {
            return ty;
        }
        self.no_type(span, format!("`{ty}` is too large: an object may take {} MiB", MAX_OBJECT_SIZE >> 20))
    }

    fn array(&mut self, element: Type, length: Length) -> Type {
        let element: Type = self.sized(element, length.span, "an element");
        let LengthForm::Length { value: Some(value) } = *length.form else { return element.array(0) };
        let what: &str = "the length of an array (variable-length arrays are not part of MiniC)";
        match self.integer_constant(value, what) {
            Some(count @ 1..) => self.limited(element.array(count as u32), length.span),
            Some(_) => self.no_type(length.span, "the length of an array must be between 1 and 2147483647"),
            None => Type::ERROR,
        }
    }

    fn no_type(&self, span: Span, message: impl Into<String>) -> Type {
        self.error(span, message);
        Type::ERROR
    }
}
