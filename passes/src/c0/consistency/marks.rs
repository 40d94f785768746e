//! Finds where the code of each statement starts. One pass puts a call before each statement, which
//! no later pass moves; the other turns those calls into labels, so nothing of them runs.
//!
//! ```text
//! x = 1;      @__statement.25(); x = 1;      __statement.25: addiu 8 0 1; sw 8 30 0
//! ```

use rustc_hash::FxHashMap;
use terrace_base::{Name, Span};
use terrace_machine::{Address, Arg, Base, Directive, Line, Object, Unit};

use crate::Pass;
use crate::languages::executable::{Expr, Item, Rewrite, Stmt, StmtForm};
use crate::types::Type;

const PREFIX: &str = "__statement.";

pub fn mark_statements() -> Pass {
    Pass::in_place("mark-statements", "Puts a mark before each statement", |item: &mut Item, _| {
        Marker.item(item)
    })
}

pub fn label_statements() -> Pass {
    Pass::in_place("label-statements", "Turns the marks of statements into labels", |unit: &mut Unit, _| {
        label(unit)
    })
}

/// The address of each statement, by the start of its span.
pub(super) fn addresses(object: &Object) -> FxHashMap<u32, u32> {
    let start = |name: Name| name.as_str().strip_prefix(PREFIX)?.parse().ok();
    object.symbols.iter().filter_map(|symbol| Some((start(symbol.name)?, object.address(symbol)))).collect()
}

struct Marker;

impl Rewrite for Marker {
    fn stmt(&mut self, stmt: &mut Stmt) {
        self.walk_stmt(stmt);
        let StmtForm::Block { body } = &mut *stmt.form else { return };
        // The statements that one of the source has become all have its span.
        let mut previous: Span = Span::NONE;
        for mut stmt in std::mem::take(body) {
            let is_new: bool = stmt.span != previous && !stmt.span.is_none();
            previous = stmt.span;
            match &mut *stmt.form {
                StmtForm::While { test, .. } => {
                    *test = Expr::comma(mark(stmt.span), std::mem::replace(test, Expr::int(0)))
                }
                StmtForm::Declare { .. } => {}
                _ => body.extend(is_new.then(|| Stmt::eval(mark(stmt.span)))),
            }
            body.push(stmt);
        }
    }
}

/// Its span is empty, which tells its instructions from all others.
fn mark(span: Span) -> Expr {
    let name: Name = Name::new(&format!("{PREFIX}{}", span.start));
    Expr::call(Expr::function(name), Vec::new(), Type::VOID).at(Span { end: span.start, ..span })
}

fn label(unit: &mut Unit) {
    for line in std::mem::take(&mut unit.lines) {
        match *line.args() {
            [Arg::Address(Address { base: Base::Symbol(name), .. }), ..]
                if name.as_str().starts_with(PREFIX) =>
            {
                let is_of_mark =
                    |before: &mut Line| matches!(before, Line::Inst(inst) if inst.span == line.span());
                while unit.lines.pop_if(is_of_mark).is_some() {}
                unit.lines.push(Line::Directive(Directive::Label(Base::Symbol(name)), Span::NONE));
            }
            _ => unit.lines.push(line),
        }
    }
}
