//! Initialisers. Braces, designators and left-out braces all come down to a list of parts, each
//! with its offset in the variable.

use std::collections::BTreeMap;

use terrace_base::Span;

use super::Checker;
use super::conversions::Typed;
use crate::DataLayout;
use crate::languages::resolved::{self, Designator, DesignatorForm, Entry, EntryForm, InitForm};
use crate::languages::typed::{Expr, ExprForm, Init, Part, PartForm};
use crate::types::{MAX_OBJECT_SIZE, Type, TypeKind};

impl Checker<'_> {
    /// Checks the initialiser of the variable named at `span`. It may give an array its length.
    pub(super) fn initialiser(
        &mut self,
        span: Span,
        ty: Type,
        init: resolved::Init,
        is_global: bool,
    ) -> (Type, Init) {
        let mut filler: Filler<'_, '_> =
            Filler { checker: self, is_global, parts: BTreeMap::new(), count: 0 };
        let whole: Object = Object { ty, offset: 0 };
        let length: u32 = match *init.form {
            InitForm::List { entries } => filler.braced(whole, entries).unwrap_or(1),
            InitForm::Value { value } => {
                let value: Typed = filler.checker.expr(value);
                if !is_text_for(ty, &value) {
                    return (ty, Init::value(filler.converted(value, ty, span)));
                }
                filler.put(whole, value, span)
            }
        };
        let parts = filler.parts.into_iter().map(|((offset, _), (ty, value))| Part::part(ty, offset, value));
        let mut parts: Vec<Part> = parts.collect();
        match *ty.kind() {
            TypeKind::Array(element, 0) => (self.limited(element.array(length), span), Init::parts(parts)),
            TypeKind::Array(..) | TypeKind::Struct(_) => (ty, Init::parts(parts)),
            _ => {
                let only: Option<PartForm> = parts.pop().map(|part| *part.form);
                (ty, Init::value(only.map_or(Expr::int(0), |PartForm::Part { value, .. }| value)))
            }
        }
    }
}

/// The variable, or a part of it.
#[derive(Clone, Copy)]
struct Object {
    ty: Type,
    offset: u32,
}

/// An object, and which of its elements or fields comes next.
type Position = (Object, u32);

struct Filler<'c, 'a> {
    checker: &'c mut Checker<'a>,
    is_global: bool,
    /// By offset and then by age, so that a part comes after a larger one that it overrides.
    parts: BTreeMap<(u32, usize), (Type, Expr)>,
    count: usize,
}

impl Filler<'_, '_> {
    /// Fills an object from a list in braces, and tells how many elements that reached. After an
    /// error it gives up.
    fn braced(&mut self, object: Object, entries: Vec<Entry>) -> Option<u32> {
        self.forget(object);
        // From `object` down to the next part to fill. It is longer where braces are left out.
        let mut path: Vec<Position> = vec![(object, 0)];
        let mut length: u32 = 1;
        for entry in entries {
            let (init, is_first): (resolved::Init, bool) = match *entry.form {
                EntryForm::Next { init } => (init, path[0].1 == 0 && path.len() == 1),
                EntryForm::Designated { path: designators, init } => {
                    path = self.designated(object, designators)?;
                    (init, false)
                }
            };
            let mut next: Object = self.next(&mut path, init.span)?;
            match *init.form {
                InitForm::List { entries } => _ = self.braced(next, entries)?,
                InitForm::Value { value } => {
                    let value: Typed = self.checker.expr(value);
                    if is_first && is_text_for(object.ty, &value) {
                        length = self.put(object, value, init.span);
                        // The string leaves room for no other entry.
                        path[0].1 = u32::MAX;
                        continue;
                    }
                    while next.ty.is_aggregate() && !value.is_error() && !fills(next.ty, &value) {
                        path.push((next, 0));
                        next = self.next(&mut path, init.span)?;
                    }
                    self.put(next, value, init.span);
                }
            }
            length = length.max(path[0].1 + 1);
            path.last_mut()?.1 += 1;
        }
        Some(length)
    }

    /// The part that the path stands at, after leaving the inner objects that are full.
    fn next(&self, path: &mut Vec<Position>, span: Span) -> Option<Object> {
        loop {
            let (object, index): Position = *path.last()?;
            if let Some(part) = self.part(object, index) {
                return Some(part);
            }
            path.pop();
            match path.last_mut() {
                Some((_, index)) => *index += 1,
                None => {
                    self.checker.error(span, format!("there is no room for this value in `{}`", object.ty))
                }
            }
        }
    }

    fn designated(&mut self, mut object: Object, designators: Vec<Designator>) -> Option<Vec<Position>> {
        let mut path: Vec<Position> = vec![];
        for designator in designators {
            let index: Option<u32> = match *designator.form {
                DesignatorForm::Index { index } => {
                    let index: i32 = self.checker.integer_constant(index, "an index in an initialiser")?;
                    object.ty.element().map(|_| index as u32)
                }
                DesignatorForm::Field { name } => object
                    .ty
                    .as_struct()
                    .and_then(|record| record.member(name))
                    .map(|member| member.index() as u32),
            };
            let Some((index, part)) = index.and_then(|index| Some((index, self.part(object, index)?))) else {
                self.checker
                    .refuse(designator.span, &[object.ty], || format!("`{}` has no such part", object.ty));
                return None;
            };
            path.push((std::mem::replace(&mut object, part), index));
        }
        if path.is_empty() { None } else { Some(path) }
    }

    /// An element or field. A scalar in braces is its own only part.
    fn part(&self, Object { ty, offset }: Object, index: u32) -> Option<Object> {
        let layout: DataLayout = self.checker.cx.layout;
        match ty.kind() {
            TypeKind::Array(element, length) if *length == 0 || index < *length => {
                let start: u32 =
                    index.checked_mul(element.size(layout)).filter(|&start| start <= MAX_OBJECT_SIZE)?;
                Some(Object { ty: *element, offset: offset.saturating_add(start) })
            }
            TypeKind::Array(..) => None,
            TypeKind::Struct(record) => record.member_at(index as usize).map(|member| Object {
                ty: member.field().ty,
                offset: offset.saturating_add(member.offset(layout)),
            }),
            _ => (index == 0 || ty == Type::ERROR).then_some(Object { ty, offset }),
        }
    }

    /// Fills an object with one value. For a string, tells how many elements that took.
    fn put(&mut self, object: Object, value: Typed, span: Span) -> u32 {
        self.forget(object);
        let (ExprForm::String { bytes }, &TypeKind::Array(element, room)) =
            (&*value.expr.form, object.ty.kind())
        else {
            let value: Expr = self.converted(value, object.ty, span);
            self.add(object.offset, object.ty, value);
            return 1;
        };
        // The final zero is left out if it alone does not fit.
        let length: u32 = if room == 0 { u32::MAX } else { room }.min(bytes.len() as u32 + 1);
        if bytes.len() > length as usize {
            self.checker.error(span, format!("this string does not fit in `{}`", object.ty));
        } else if self.is_global {
            for (offset, &byte) in (object.offset..).zip(bytes) {
                let value: i32 = if element == Type::CHAR { (byte as i8).into() } else { byte.into() };
                self.add(offset, element, Expr::int(value));
            }
        } else {
            self.add(object.offset, element.array(length), value.expr);
        }
        length
    }

    fn converted(&self, value: Typed, ty: Type, span: Span) -> Expr {
        let value: Typed = self.checker.decay(value);
        let at: Span = value.expr.span;
        let value: Typed = self.checker.convert(value, ty, span, "the initialiser");
        if self.is_global { self.checker.folded(&value.expr, value.ty, at) } else { value.expr }
    }

    fn add(&mut self, offset: u32, ty: Type, value: Expr) {
        self.count += 1;
        self.parts.insert((offset, self.count), (ty, value));
    }

    /// Drops the earlier parts that lie within an object.
    fn forget(&mut self, Object { ty, offset }: Object) {
        let layout: DataLayout = self.checker.cx.layout;
        let end: u32 = offset.saturating_add(ty.size(layout));
        let within = |&(start, _): &(u32, usize), (ty, _): &mut (Type, Expr)| {
            start.saturating_add(ty.size(layout)) <= end
        };
        self.parts.extract_if((offset, 0)..(end, 0), within).for_each(drop);
    }
}

/// Whether the value initialises all of an array or struct, and not just its first scalar.
fn fills(ty: Type, value: &Typed) -> bool {
    is_text_for(ty, value) || (ty == value.ty && ty.as_struct().is_some())
}

fn is_text_for(ty: Type, value: &Typed) -> bool {
    ty.element().is_some_and(Type::is_char) && matches!(*value.expr.form, ExprForm::String { .. })
}
