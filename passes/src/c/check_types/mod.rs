//! Checks types, and writes down what it finds: conversions, scaling, signedness and the types
//! of accesses become explicit, and typedefs and prototypes disappear.
//!
//! ```text
//! (c = (*(p + 1)));
//! c = (char)(*<int>(p +<int> 1));
//! ```
//!
//! One thread reads the file scope; then the function bodies are checked in parallel. An
//! ill-typed expression gets [`Type::ERROR`], which silences the errors that would follow from it.

mod constants;
mod conversions;
mod declarations;
mod expressions;
mod initialisers;
mod operators;
mod statements;
mod type_exprs;

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use terrace_base::{Diagnostic, Name, Span};

use super::Dialect;
use crate::languages::resolved;
use crate::languages::typed::{Init, Item, Param};
use crate::types::Type;
use crate::{Cx, Pass};

pub fn pass(dialect: Dialect) -> Pass {
    let summary: &str = "Checks types and makes conversions explicit";
    Pass::whole("check-types", summary, move |items, cx| run(items, dialect, cx)).checks()
}

fn run(items: Vec<resolved::Item>, dialect: Dialect, cx: &Cx<'_>) -> Vec<Item> {
    let nothing: Names = Names::default();
    let mut checker: Checker<'_> = Checker::new(cx, dialect, &nothing, 0);
    let mut outlines: Vec<Outline> = items.into_iter().map(|item| checker.outline(item)).collect();
    checker.complete_globals(outlines.iter_mut().flat_map(|outline| &mut outline.items));
    let finish = |(index, Outline { mut items, function }): (usize, Outline)| {
        let mut inner: Checker<'_> = Checker::new(cx, dialect, &checker.own, index);
        let function: Option<Item> = function.map(|function| inner.function(function));
        items.extend(inner.items.into_iter().chain(function));
        (items, inner.own.globals)
    };
    let finished: Vec<(Vec<Item>, FxHashMap<Name, Global>)> =
        outlines.into_par_iter().enumerate().map(finish).collect();
    let mut program: Vec<Item> = Vec::new();
    for (items, prototypes) in finished {
        program.extend(items);
        for (name, Global { ty, span, .. }) in prototypes {
            checker.declare_global(name, ty, span);
        }
    }
    program
}

/// An item of which all but a function's body is checked.
struct Outline {
    items: Vec<Item>,
    function: Option<Function>,
}

struct Function {
    span: Span,
    result: Type,
    name: Name,
    params: Vec<Param>,
    body: resolved::Stmt,
}

/// What the file scope, or one function, has declared.
#[derive(Default)]
struct Names {
    globals: FxHashMap<Name, Global>,
    typedefs: FxHashMap<Name, Type>,
    structs: FxHashMap<Name, Type>,
    /// The index of the item that defines each struct.
    defined_in: FxHashMap<Name, usize>,
}

struct Global {
    ty: Type,
    span: Span,
    /// Where it got its body or initialiser.
    defined_at: Option<Span>,
    init: Option<Init>,
}

struct Checker<'a> {
    cx: &'a Cx<'a>,
    dialect: Dialect,
    /// The whole file scope, when a function body is checked.
    file: &'a Names,
    own: Names,
    locals: FxHashMap<Name, Type>,
    /// The index of the current item.
    item: usize,
    /// The structs and globals that the current item adds to the program.
    items: Vec<Item>,
    /// The result type of the current function.
    result: Type,
    /// For each open `switch`, its cases so far.
    cases: Vec<FxHashMap<i32, Span>>,
}

impl<'a> Checker<'a> {
    fn new(cx: &'a Cx<'a>, dialect: Dialect, file: &'a Names, item: usize) -> Checker<'a> {
        Checker {
            cx,
            dialect,
            file,
            own: Names::default(),
            locals: FxHashMap::default(),
            item,
            items: Vec::new(),
            result: Type::ERROR,
            cases: Vec::new(),
        }
    }

    #[cold]
    fn error(&self, span: Span, message: impl Into<String>) {
        self.cx.error(Diagnostic::new(span, message));
    }
}
