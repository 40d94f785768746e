//! Removes undefined names. A stack machine has no object files, so the program's files and the
//! runtime are joined as trees.
//!
//! ```text
//! @print_string(@malloc(4));
//! @print_string(routine malloc(4));    function print_string(text[1]) { ... }
//! ```
//!
//! The program's own definition of a name comes first, then a `routine` of the `.isa` file, then
//! the runtime's source. What is added has no spans, so a fault in it is blamed on its caller.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};
use terrace_base::{Diagnostic, Name, Sources, Span};
use terrace_machine::tables::{Isa, Reg, Routine};
use terrace_machine::{Bindings, stack};

use super::add_start_up::cells_of;
use crate::c::{self, Dialect};
use crate::languages::stack::machine_operators::{Expr, ExprForm, Item, ItemForm, Param, Rewrite, Stmt};
use crate::ssa::{Data, Datum};
use crate::{Cx, Pass, Program, pipeline};

const NAME: &str = "link-sources";

pub fn pass() -> Pass {
    Pass::whole(NAME, "Joins the files, and adds what they need of the runtime", run)
}

fn run(items: Vec<Item>, cx: &Cx<'_>) -> Vec<Item> {
    let mut items: Vec<Item> = merge(items, cx);
    let own: FxHashSet<Name> = items.iter().map(name_of).collect();
    let mut linker: Linker<'_> =
        Linker { isa: cx.isa(), seen: own.clone(), own, wanted: VecDeque::new(), span: Span::NONE };
    items.iter_mut().for_each(|item| linker.item(item));
    let mut library: Option<FxHashMap<Name, Item>> = None;
    while let Some((name, span)) = linker.wanted.pop_front() {
        let found: Option<Item> = match linker.isa.routine(name.as_str()) {
            Some(routine) => Some(wrapper(linker.isa, routine)),
            None => library.get_or_insert_with(|| compile_library(cx)).remove(&name),
        };
        match found {
            Some(mut item) => {
                linker.span = span;
                linker.item(&mut item);
                items.push(item);
            }
            None if cx.whole_program => cx.error(
                Diagnostic::new(span, format!("`{name}` is not defined"))
                    .suggest(name.as_str(), linker.own.iter().map(|name| name.as_str())),
            ),
            None => {}
        }
    }
    items
}

fn name_of(item: &Item) -> Name {
    match &*item.form {
        ItemForm::Function { name, .. } | ItemForm::Data { data: Data { name, .. } } => *name,
    }
}

/// As in C, a global without a value may be declared in each file.
fn merge(items: Vec<Item>, cx: &Cx<'_>) -> Vec<Item> {
    let (mut merged, mut positions): (Vec<Item>, FxHashMap<Name, usize>) = Default::default();
    for item in items {
        let position: usize = *positions.entry(name_of(&item)).or_insert(merged.len());
        let Some(earlier) = merged.get_mut(position) else {
            merged.push(item);
            continue;
        };
        match (&*earlier.form, &*item.form) {
            (ItemForm::Data { data: old }, ItemForm::Data { data: new })
                if cells_of(old) == cells_of(new) && (old.is_zeroed() || new.is_zeroed()) =>
            {
                if old.is_zeroed() {
                    *earlier = item;
                }
            }
            _ => cx.error(
                Diagnostic::new(item.span, format!("`{}` is defined twice", name_of(&item)))
                    .related(earlier.span, "first here"),
            ),
        }
    }
    merged
}

/// Puts routines in place of calls, and notes the other names that the program lacks.
struct Linker<'a> {
    isa: &'a Isa,
    own: FxHashSet<Name>,
    seen: FxHashSet<Name>,
    wanted: VecDeque<(Name, Span)>,
    /// The last place in the program that was passed.
    span: Span,
}

impl Rewrite for Linker<'_> {
    fn item(&mut self, item: &mut Item) {
        self.span = item.span.or(self.span);
        if let ItemForm::Data { data } = &*item.form {
            for datum in &data.contents {
                if let Datum::Address(name, _) = datum {
                    self.want(*name);
                }
            }
        }
        self.walk_item(item);
    }

    fn expr(&mut self, expr: &mut Expr) {
        self.span = expr.span.or(self.span);
        match &mut *expr.form {
            ExprForm::Function { name } | ExprForm::Global { name } => self.want(*name),
            ExprForm::Call { callee, args } => {
                if let ExprForm::Function { name } = *callee.form
                    && !self.own.contains(&name)
                    && self.isa.routine(name.as_str()).is_some_and(|own| arity(self.isa, own) == args.len())
                    && !args.iter().any(|arg| matches!(*arg.form, ExprForm::Spread { .. }))
                {
                    *expr.form = ExprForm::Routine { name, args: std::mem::take(args) };
                }
            }
            _ => {}
        }
        self.walk_expr(expr);
    }
}

impl Linker<'_> {
    fn want(&mut self, name: Name) {
        if self.seen.insert(name) {
            self.wanted.push_back((name, self.span));
        }
    }
}

/// A routine turns its arguments into one cell.
fn arity(isa: &Isa, routine: &Routine) -> usize {
    let mut cells: i64 = 1;
    Bindings::<Reg>::new(isa)
        .instantiate(routine.code, Span::NONE, |inst| cells -= stack::growth(isa, &inst));
    cells.max(0) as usize
}

/// A function for a routine, which can be pointed to.
fn wrapper(isa: &Isa, routine: &Routine) -> Item {
    let names = || (1..=arity(isa, routine)).map(|number| Name::new(&format!("argument{number}")));
    let result: Expr =
        Expr::routine(routine.name.into(), names().map(|name| Expr::load(Expr::local(name))).collect());
    let params: Vec<Param> = names().map(|name| Param::param(name, 1)).collect();
    Item::function(routine.name.into(), params, Stmt::block(vec![Stmt::return_(Some(result))]))
}

fn compile_library(cx: &Cx<'_>) -> FxHashMap<Name, Item> {
    let Some(runtime) = &cx.runtime else { return FxHashMap::default() };
    let mut passes: Vec<Pass> =
        [pipeline::c_checks(Dialect::MiniC), pipeline::c_to_executable(), pipeline::for_stack_machine()]
            .concat();
    passes.truncate(passes.iter().take_while(|pass| pass.name != NAME).count());
    let mut program: Program = c::parse(Sources::default().add("runtime", runtime.source));
    program.run(&passes, cx, None);
    let mut items: Vec<Item> = program.into_items().unwrap_or_else(|errors| {
        cx.error(Diagnostic::new(Span::NONE, format!("in the runtime: {}", errors[0].message)));
        Vec::new()
    });
    for item in &mut items {
        item.span = Span::NONE;
        ForgetSpans.item(item);
    }
    items.into_iter().map(|item| (name_of(&item), item)).collect()
}

struct ForgetSpans;

impl Rewrite for ForgetSpans {
    fn stmt(&mut self, stmt: &mut Stmt) {
        stmt.span = Span::NONE;
        self.walk_stmt(stmt);
    }

    fn expr(&mut self, expr: &mut Expr) {
        expr.span = Span::NONE;
        self.walk_expr(expr);
    }
}
