//! Removes layout, brackets and C's inside-out declarators, and reports syntax errors.
//!
//! ```text
//! int *a[2], b = 1 + 2 * 3;
//! int*[2] a; int b = (1 + (2 * 3));
//! ```
//!
//! What follows the first syntax error is dropped, so the checks see only what they can trust.

mod declarations;
mod expressions;

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use terrace_base::{Name, Span};
use terrace_syntax::c::view::{self, Declaration};
use terrace_syntax::c::{Element, Kind, Tree};

use crate::languages::ast::{Decl, Item, Start, Stmt, Term};
use crate::languages::syntax::File;
use crate::{Cx, Pass};

/// So many items share one table of names.
const BATCH: usize = 64;

pub fn pass() -> Pass {
    Pass::expand("build-ast", "Turns the syntax tree into an abstract one", run).checks()
}

fn run(file: File, cx: &Cx<'_>) -> Vec<Item> {
    let first_error: u32 = file.errors.first().map_or(u32::MAX, |error| error.span.start);
    file.errors.into_iter().for_each(|error| cx.error(error));
    let build = |trees: Vec<Tree>| -> Vec<Item> {
        let mut builder: Builder<'_> = Builder { names: FxHashMap::default(), first_error, is_cut: false };
        trees.iter().flat_map(|tree| builder.items(tree.root())).collect()
    };
    file.tree.into_subtrees().into_par_iter().chunks(BATCH).flat_map_iter(build).collect()
}

struct Builder<'a> {
    /// Interning takes a lock; this does not.
    names: FxHashMap<&'a str, Name>,
    first_error: u32,
    /// Whether the current item has lost its end, and with it perhaps the target of a `goto`.
    is_cut: bool,
}

impl<'a> Builder<'a> {
    fn items(&mut self, element: Element<'a>) -> Vec<Item> {
        self.is_cut = element.span().end >= self.first_error;
        match Declaration::of(element).filter(|_| element.span().start < self.first_error) {
            Some(function) if element.kind() == Kind::Function => {
                self.function(function).into_iter().collect()
            }
            Some(declaration) => {
                let item = |decl: Decl| {
                    let span: Span = decl.span;
                    Item::declare(decl).at(span)
                };
                self.decls(declaration).into_iter().map(item).collect()
            }
            None => Vec::new(),
        }
    }

    /// A statement where exactly one must stand.
    fn stmt(&mut self, element: Element<'a>) -> Stmt {
        let mut list: Vec<Stmt> = Vec::new();
        self.push_stmts(element, &mut list);
        match list.len() {
            0 => Stmt::empty(),
            1 => list.remove(0),
            _ => Stmt::block(list),
        }
    }

    fn push_stmts(&mut self, element: Element<'a>, list: &mut Vec<Stmt>) {
        let mut span: Span = element.first_token().span();
        let Some(stmt) = view::Stmt::of(element).filter(|_| span.start < self.first_error) else { return };
        let stmt: Stmt = match stmt {
            view::Stmt::Declaration(declaration) => {
                return list
                    .extend(self.decls(declaration).into_iter().map(|decl| Stmt::declare(decl).at(span)));
            }
            view::Stmt::Labeled(parts) => {
                return parts.into_iter().for_each(|part| self.push_stmts(part, list));
            }
            view::Stmt::Block(parts) => {
                let mut body: Vec<Stmt> = Vec::with_capacity(parts.len());
                parts.into_iter().for_each(|part| self.push_stmts(part, &mut body));
                Stmt::block(body)
            }
            view::Stmt::Empty => Stmt::empty(),
            view::Stmt::Expr(value) => Stmt::eval(self.expr(value)),
            view::Stmt::If { test, then, otherwise } => {
                Stmt::if_(self.expr(test), self.stmt(then), otherwise.map(|otherwise| self.stmt(otherwise)))
            }
            view::Stmt::While { test, invariant: None, body, .. } => {
                Stmt::while_(self.expr(test), self.stmt(body))
            }
            view::Stmt::While { test, invariant: Some(invariant), term, body } => {
                let term: Option<Term> = term.map(|view::Term { measure, bound }| {
                    Term::term(self.expr(measure), bound.map(|bound| self.name(bound)))
                });
                Stmt::annotated_while(self.expr(test), self.expr(invariant), term, self.stmt(body))
            }
            view::Stmt::Do { body, test } => Stmt::do_(self.stmt(body), self.expr(test)),
            view::Stmt::For { start, test, step, body } => Stmt::for_(
                start.map(|start| match Declaration::of(start) {
                    Some(declaration) => Start::declare(self.decls(declaration)),
                    None => Start::eval(self.expr(start)),
                }),
                test.map(|test| self.expr(test)),
                step.map(|step| self.expr(step)),
                self.stmt(body),
            ),
            view::Stmt::Switch { value, body } => Stmt::switch(self.expr(value), self.stmt(body)),
            view::Stmt::Case(value) => Stmt::case(self.expr(value)),
            view::Stmt::Default => Stmt::default(),
            view::Stmt::Label(name) => Stmt::label(self.name(name)),
            view::Stmt::Goto(_) if self.is_cut => Stmt::empty(),
            view::Stmt::Goto(name) => {
                span = name.span();
                Stmt::goto(self.name(name))
            }
            view::Stmt::Break => Stmt::break_(),
            view::Stmt::Continue => Stmt::continue_(),
            view::Stmt::Return(value) => Stmt::return_(value.map(|value| self.expr(value))),
            view::Stmt::Assert(test) => Stmt::assert(self.expr(test)),
            view::Stmt::Assume(test) => Stmt::assume(self.expr(test)),
        };
        list.push(stmt.at(span));
    }

    fn name(&mut self, token: Element<'a>) -> Name {
        *self.names.entry(token.text()).or_insert_with(|| Name::new(token.text()))
    }
}
