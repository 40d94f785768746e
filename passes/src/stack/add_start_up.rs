//! Removes the contents of globals: the store starts at zero, and the start-up code fills in the
//! rest before it calls `main`. Strings go behind the variables, which so keep their addresses.
//!
//! ```text
//! global x align 1 = 7;
//! start { cell[&@x] = 7; } halt @main();    global x[1];
//! ```

use rustc_hash::FxHashSet;
use terrace_base::{BinaryOp, Diagnostic, Name, Span};

use crate::languages::stack::machine_operators::{self as before, ItemForm, ParamForm};
use crate::languages::stack::started::{Expr, Item, Stmt, Translate};
use crate::languages::{Infix, stem};
use crate::ssa::{Data, Datum};
use crate::{Cx, Pass};

pub fn pass() -> Pass {
    Pass::whole("add-start-up", "Adds the code that fills the globals and calls `main`", run)
}

fn run(mut items: Vec<before::Item>, cx: &Cx<'_>) -> Vec<Item> {
    let (mut globals, mut main): (FxHashSet<Name>, Option<(Span, u32)>) = Default::default();
    for item in &items {
        match &*item.form {
            ItemForm::Data { data } => _ = globals.insert(data.name),
            ItemForm::Function { name, params, .. } if *name == stem!("main") => {
                let cells =
                    params.iter().map(|param| &*param.form).map(|ParamForm::Param { cells, .. }| *cells);
                main = Some((item.span, cells.fold(0, u32::saturating_add)));
            }
            ItemForm::Function { .. } => {}
        }
    }
    let (span, arguments): (Span, u32) =
        main.unwrap_or((items.first().map_or(Span::NONE, |item| item.span), 0));
    if main.is_none() && cx.whole_program {
        cx.error(Diagnostic::new(span, "the program has no `main` function"));
    }
    if arguments > MAX_ARGUMENTS {
        cx.error(Diagnostic::new(
            span,
            format!("the parameters of `main` take more than {MAX_ARGUMENTS} cells"),
        ));
        return Vec::new();
    }
    items.sort_by_key(|item| match &*item.form {
        ItemForm::Data { data } => u8::from(data.read_only),
        ItemForm::Function { .. } => 2,
    });
    let mut adder: AddStartUp = AddStartUp { globals, setup: Vec::new() };
    let items: Vec<Item> = items.into_iter().map(|item| adder.item(item)).collect();
    let call: Expr = Expr::call(Expr::function(stem!("main")), vec![Expr::int(0); arguments as usize]);
    std::iter::once(Item::start(Stmt::block(adder.setup), call).at(span)).chain(items).collect()
}

/// Each is a zero that an instruction of its own pushes.
const MAX_ARGUMENTS: u32 = 1 << 16;

pub(super) fn cells_of(data: &Data) -> u32 {
    data.contents.iter().map(cells_in).fold(0, u32::saturating_add)
}

fn cells_in(datum: &Datum) -> u32 {
    match datum {
        Datum::Word(_) | Datum::Address(..) => 1,
        Datum::Bytes(_) | Datum::Zeros(_) => datum.size(),
    }
}

struct AddStartUp {
    globals: FxHashSet<Name>,
    setup: Vec<Stmt>,
}

impl Translate for AddStartUp {
    fn item_data(&mut self, span: Span, data: Data) -> Item {
        let number = |value: i32| (value != 0).then(|| Expr::int(value));
        let mut offset: i32 = 0;
        for datum in &data.contents {
            let values: Vec<Option<Expr>> = match *datum {
                Datum::Zeros(_) => Vec::new(),
                Datum::Word(value) => vec![number(value)],
                Datum::Bytes(ref bytes) => bytes.iter().map(|&byte| number((byte as i8).into())).collect(),
                Datum::Address(name, plus) if self.globals.contains(&name) => {
                    vec![Some(moved(Expr::global(name), plus))]
                }
                Datum::Address(name, plus) => vec![Some(moved(Expr::function(name), plus))],
            };
            for (index, value) in values.into_iter().enumerate() {
                let address: Expr = moved(Expr::global(data.name), offset.wrapping_add(index as i32));
                self.setup.extend(value.map(|value| Stmt::eval(Expr::store(address, value)).at(span)));
            }
            offset = offset.wrapping_add(cells_in(datum) as i32);
        }
        Item::global(data.name, cells_of(&data))
    }
}

fn moved(address: Expr, offset: i32) -> Expr {
    if offset == 0 { address } else { Expr::binary(address, Infix(BinaryOp::Add), Expr::int(offset)) }
}
