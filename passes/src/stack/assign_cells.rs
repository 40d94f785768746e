//! Removes the names of variables. This is the address environment of the schemes: globals lie in
//! the order of their declarations, and a frame holds the parameters and then the locals.
//!
//! ```text
//! global g[1];  function f(a[1]) { local b[1]; cell[&b] = cell[&@g]; }
//! global g at 1;  function f locals 1 { cell[frame(2)] = cell[1]; }
//! ```

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use terrace_base::{Diagnostic, Name, Span};

use crate::languages::is_made_up;
use crate::languages::stack::cells::{Expr, Item, Stmt, Translate};
use crate::languages::stack::started::{self as before, ItemForm, ParamForm, StmtForm, Visit};
use crate::{Cx, Pass};

pub fn pass() -> Pass {
    Pass::whole("assign-cells", "Gives each variable its address, or its offset in the frame", run)
}

fn run(items: Vec<before::Item>, cx: &Cx<'_>) -> Vec<Item> {
    let mut globals: Cells = Cells { next: super::machine(cx).globals, ..Cells::default() };
    for item in &items {
        if let ItemForm::Global { name, cells } = *item.form {
            globals.add(name, cells);
        }
    }
    items
        .into_par_iter()
        .map(|item| AssignCells { cx, globals: &globals, frame: Cells::default() }.item(item))
        .collect()
}

#[derive(Default)]
struct Cells {
    first_of: FxHashMap<Name, u32>,
    next: u32,
}

impl Cells {
    fn add(&mut self, name: Name, cells: u32) {
        self.first_of.insert(name, self.next);
        self.next = self.next.saturating_add(cells);
    }
}

struct AssignCells<'a> {
    cx: &'a Cx<'a>,
    globals: &'a Cells,
    frame: Cells,
}

impl Translate for AssignCells<'_> {
    fn item_global(&mut self, span: Span, name: Name, _: u32) -> Item {
        Item::global(name, self.find(self.globals, name, span))
    }

    fn item_start(&mut self, _: Span, setup: before::Stmt, result: before::Expr) -> Item {
        Item::start(self.globals.next, self.stmt(setup), self.expr(result))
    }

    fn item_function(&mut self, _: Span, name: Name, params: Vec<before::Param>, body: before::Stmt) -> Item {
        self.frame.next = super::machine(self.cx).parameters;
        for ParamForm::Param { name, cells } in params.into_iter().map(|param| *param.form) {
            self.frame.add(name, cells);
        }
        let (first_local, mut locals): (u32, Locals) = (self.frame.next, Locals::default());
        locals.stmt(&body);
        // The compiler's own variables come last, so that the program's lie where the schemes say.
        locals.0.sort_by_cached_key(|&(name, _)| is_made_up(name));
        locals.0.into_iter().for_each(|(name, cells)| self.frame.add(name, cells));
        Item::function(name, self.frame.next - first_local, self.stmt(body))
    }

    fn stmt_declare(&mut self, _: Span, _: Name, _: u32) -> Stmt {
        Stmt::block(Vec::new())
    }

    fn expr_local(&mut self, span: Span, name: Name) -> Expr {
        Expr::frame(self.find(&self.frame, name, span))
    }

    fn expr_global(&mut self, span: Span, name: Name) -> Expr {
        Expr::int(self.find(self.globals, name, span) as i32)
    }
}

impl AssignCells<'_> {
    fn find(&self, cells: &Cells, name: Name, span: Span) -> u32 {
        cells.first_of.get(&name).copied().unwrap_or_else(|| {
            self.cx.error(Diagnostic::new(span, format!("`{name}` is not declared")));
            0
        })
    }
}

#[derive(Default)]
struct Locals(Vec<(Name, u32)>);

impl Visit for Locals {
    fn stmt(&mut self, stmt: &before::Stmt) {
        if let StmtForm::Declare { name, cells } = *stmt.form {
            self.0.push((name, cells));
        }
        self.walk_stmt(stmt);
    }

    fn expr(&mut self, _: &before::Expr) {}
}
