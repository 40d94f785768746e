//! Removes the `*` before a `-`: it dereferences a pointer, and multiplies anything else.
//!
//! ```text
//! a + p * -b / c        a + n * -b / c
//! (a + (p*)) - (b / c)  a + ((n * (-b)) / c)
//! ```

use rustc_hash::FxHashMap;
use terrace_base::{BinaryOp, Diagnostic, Name, Span};
use terrace_syntax::MAX_NESTING;

use crate::languages::Infix;
use crate::languages::c0::ast::{self, Factor, FactorForm, ItemForm, LocalForm, TypeExprForm};
use crate::languages::c0::unambiguous::{Expr, ExprForm, Item, Stmt, Translate, Variable, VariableForm};
use crate::{Cx, Pass};

pub fn pass() -> Pass {
    Pass::whole("resolve-stars", "Tells by type whether `x * -y` multiplies or dereferences", run).checks()
}

fn run(items: Vec<ast::Item>, cx: &Cx<'_>) -> Vec<Item> {
    let mut file: Declared = Declared::default();
    items.iter().for_each(|item| file.add(item));
    let resolve = |item: ast::Item| {
        let mut locals: FxHashMap<Name, Name> = FxHashMap::default();
        if let ItemForm::Function { params, locals: own, .. } = &*item.form {
            let own = own.iter().map(|local| match &*local.form {
                LocalForm::Local { variable } => variable,
            });
            locals.extend(params.iter().chain(own).map(typed_name));
        }
        ResolveStars { cx, file: &file, locals, factors: 0 }.item(item)
    };
    items.into_iter().map(resolve).collect()
}

/// Every type here is a name.
#[derive(Default)]
struct Declared {
    globals: FxHashMap<Name, Name>,
    /// For a mere second name of a type, the first.
    originals: FxHashMap<Name, Name>,
    pointees: FxHashMap<Name, Name>,
    /// The type of a struct's field, or without a field that of an array's elements.
    parts: FxHashMap<(Name, Option<Name>), Name>,
}

impl Declared {
    fn add(&mut self, item: &ast::Item) {
        match &*item.form {
            ItemForm::Global { variable } => self.globals.extend([typed_name(variable)]),
            ItemForm::Typedef { ty, name } => match &*ty.form {
                TypeExprForm::Same { ty } => _ = self.originals.insert(*name, self.original(ty.name())),
                TypeExprForm::Pointer { pointee } => _ = self.pointees.insert(*name, pointee.name()),
                TypeExprForm::Array { element, .. } => _ = self.parts.insert((*name, None), element.name()),
                TypeExprForm::Struct { fields } => self
                    .parts
                    .extend(fields.iter().map(typed_name).map(|(field, ty)| ((*name, Some(field)), ty))),
            },
            _ => {}
        }
    }

    fn original(&self, ty: Name) -> Name {
        self.originals.get(&ty).copied().unwrap_or(ty)
    }
}

struct ResolveStars<'a> {
    cx: &'a Cx<'a>,
    file: &'a Declared,
    locals: FxHashMap<Name, Name>,
    /// Those that the current statement has gained. Each makes its tree deeper.
    factors: usize,
}

impl Translate for ResolveStars<'_> {
    fn stmt(&mut self, stmt: ast::Stmt) -> Stmt {
        self.factors = 0;
        self.walk_stmt(stmt)
    }

    fn expr_star_minus(&mut self, star: Span, left: ast::Expr, factors: Vec<Factor>) -> Expr {
        let mut left: Expr = self.expr(left);
        self.factors += factors.len();
        if self.factors > MAX_NESTING.into() {
            self.cx.error(Diagnostic::new(star, format!("operators nest more than {MAX_NESTING} deep")));
            return left;
        }
        let mut factors = factors.into_iter().map(|factor| {
            let FactorForm::Factor { op, operand } = *factor.form;
            (op, factor.span, self.expr(operand))
        });
        let Some((_, minus, first)) = factors.next() else { return left };
        let rest: Vec<(Infix, Span, Expr)> = factors.collect();
        let product = |first: Expr| {
            rest.into_iter().fold(first, |left, (op, span, right)| Expr::binary(left, op, right).at(span))
        };
        let last: &mut Expr = last_operand(&mut left);
        if self.is_pointer(last) {
            wrap(last, |pointer| Expr::deref(pointer).at(star));
            return Expr::binary(left, Infix(BinaryOp::Sub), product(first)).at(minus);
        }
        let negated: Expr = Expr::negate(first).at(minus);
        wrap(last_term(&mut left), |term| {
            product(Expr::binary(term, Infix(BinaryOp::Mul), negated).at(star))
        });
        left
    }
}

impl ResolveStars<'_> {
    fn is_pointer(&self, place: &Expr) -> bool {
        matches!(*place.form, ExprForm::AddressOf { .. })
            || self.type_of(place).is_some_and(|ty| self.file.pointees.contains_key(&ty))
    }

    fn type_of(&self, place: &Expr) -> Option<Name> {
        let ty: &Name = match &*place.form {
            ExprForm::Name { name } => self.locals.get(name).or(self.file.globals.get(name)),
            ExprForm::Field { base, name } => self.file.parts.get(&(self.type_of(base)?, Some(*name))),
            ExprForm::Index { base, .. } => self.file.parts.get(&(self.type_of(base)?, None)),
            ExprForm::Deref { pointer } => match &*pointer.form {
                ExprForm::AddressOf { place } => return self.type_of(place),
                _ => self.file.pointees.get(&self.type_of(pointer)?),
            },
            _ => None,
        }?;
        Some(self.file.original(*ty))
    }
}

fn last_term(sum: &mut Expr) -> &mut Expr {
    let is_sum: bool = matches!(*sum.form, ExprForm::Binary { op: Infix(BinaryOp::Add | BinaryOp::Sub), .. });
    if is_sum { right_of(sum) } else { sum }
}

fn last_operand(mut expr: &mut Expr) -> &mut Expr {
    while matches!(*expr.form, ExprForm::Binary { .. } | ExprForm::Negate { .. }) {
        expr = right_of(expr);
    }
    expr
}

fn right_of(operation: &mut Expr) -> &mut Expr {
    match &mut *operation.form {
        ExprForm::Binary { right, .. } | ExprForm::Negate { operand: right } => right,
        _ => unreachable!("callers look at the form first"),
    }
}

fn wrap(expr: &mut Expr, around: impl FnOnce(Expr) -> Expr) {
    *expr = around(std::mem::replace(expr, Expr::null()));
}

fn typed_name(variable: &Variable) -> (Name, Name) {
    let VariableForm::Variable { ty, name } = &*variable.form;
    (*name, ty.name())
}
