//! Removes initialisers: a global's becomes its bytes, and a local's becomes assignments.
//!
//! ```text
//! int[3] a = {int at 4 = 7};
//! int[3] a; clear<int[3]>(&a); *<int>((&a) +<char> 4) = 7;
//! ```

use terrace_base::{BinaryOp, Diagnostic, Name, Span};

use crate::languages::Infix;
use crate::languages::explicit_init::{Expr, ExprForm, Item, Stmt, Translate};
use crate::languages::pooled_strings::{Init, InitForm, PartForm};
use crate::ssa::{Data, Datum};
use crate::types::Type;
use crate::{Cx, Pass};

pub fn pass() -> Pass {
    Pass::each("lower-init", "Turns initialisers into data and assignments", |item, cx| {
        LowerInit(cx).item(item)
    })
}

struct LowerInit<'a>(&'a Cx<'a>);

impl Translate for LowerInit<'_> {
    fn item_global(&mut self, span: Span, ty: Type, name: Name, init: Option<Init>) -> Item {
        let (mut contents, mut end): (Vec<Datum>, u32) = (Vec::new(), 0);
        for PartForm::Part { ty: part, offset, value } in init.map_or(Vec::new(), |init| parts(ty, init)) {
            let fits: bool =
                offset >= end && offset.saturating_add(part.size(self.0.layout)) <= ty.size(self.0.layout);
            let Some(datum) = datum(part, &value).filter(|_| fits) else {
                self.0.error(Diagnostic::new(
                    value.span.or(span),
                    "this is not a constant in a free part of the global",
                ));
                continue;
            };
            append(&mut contents, Datum::Zeros(offset - end));
            end = offset.saturating_add(part.size(self.0.layout));
            append(&mut contents, datum);
        }
        append(&mut contents, Datum::Zeros(ty.size(self.0.layout).saturating_sub(end)));
        Item::data(Data {
            name,
            span,
            exported: true,
            read_only: false,
            align: ty.align(self.0.layout),
            contents,
        })
    }

    fn stmt_declare(&mut self, _: Span, ty: Type, name: Name, init: Option<Init>) -> Stmt {
        let Some(init) = init else { return Stmt::declare(ty, name) };
        let address = || Expr::address_of(Expr::local(name));
        let mut list: Vec<Stmt> = vec![Stmt::declare(ty, name)];
        // Up to here the parts leave no gap.
        let mut covered: u32 = 0;
        for PartForm::Part { ty: part, offset, value } in parts(ty, init) {
            if offset <= covered {
                covered = covered.max(offset.saturating_add(part.size(self.0.layout)));
            }
            let place: Expr = match offset {
                0 if part == ty => Expr::local(name),
                _ => Expr::deref(part, Expr::ptr_add(address(), Type::CHAR, Expr::int(offset as i32))),
            };
            list.push(Stmt::eval(if part.is_aggregate() {
                Expr::copy(place, part, value)
            } else {
                Expr::assign(place, value)
            }));
        }
        if covered < ty.size(self.0.layout) {
            list.insert(1, Stmt::clear(ty, address()));
        }
        Stmt::block(list)
    }
}

fn parts(ty: Type, init: Init) -> Vec<PartForm> {
    match *init.form {
        InitForm::Value { value } => vec![PartForm::Part { ty, offset: 0, value }],
        InitForm::Parts { parts } => parts.into_iter().map(|part| *part.form).collect(),
    }
}

fn datum(ty: Type, value: &Expr) -> Option<Datum> {
    let symbol = |address: &Expr| match &*address.form {
        ExprForm::Function { name } => Some(*name),
        ExprForm::AddressOf { place } if let ExprForm::Global { name, .. } = *place.form => Some(name),
        _ => None,
    };
    match &*value.form {
        _ if !ty.is_scalar() => None,
        ExprForm::Int { value } if ty.is_char() => Some(Datum::Bytes(vec![*value as u8])),
        ExprForm::Int { value } => Some(Datum::Word(*value)),
        _ if ty.is_char() => None,
        ExprForm::Binary { left, op: Infix(BinaryOp::Add), right }
            if let ExprForm::Int { value } = *right.form =>
        {
            Some(Datum::Address(symbol(left)?, value))
        }
        _ => Some(Datum::Address(symbol(value)?, 0)),
    }
}

fn append(contents: &mut Vec<Datum>, datum: Datum) {
    match (contents.last_mut(), datum) {
        (_, Datum::Zeros(0)) => {}
        (Some(Datum::Bytes(bytes)), Datum::Bytes(more)) => bytes.extend(more),
        (_, datum) => contents.push(datum),
    }
}
