//! Removes the trees: each form becomes the instructions of its translation scheme.
//!
//! ```text
//! cell[4] = cell[7] - 1;
//! constant 7, load, constant 1, sub, constant 4, store, discard
//! ```
//!
//! An expression leaves its value on the stack, and a statement leaves the stack as it was.

mod expressions;
mod statements;
mod switch;

use rustc_hash::FxHashMap;
use terrace_base::{Diagnostic, Name, Span};
use terrace_machine::stack::Line;
use terrace_machine::tables::{Role, Term};
use terrace_machine::{Arg, Bindings, Inst};

use super::code::Unsized;
use crate::languages::stack::cells::{Item, ItemForm};
use crate::languages::{Label, stem};
use crate::{Cx, Pass};

pub fn pass() -> Pass {
    Pass::each("emit-stack-code", "Writes the translation scheme of each form", run)
}

fn run(item: Item, cx: &Cx<'_>) -> Unsized {
    let mut out: Emitter<'_> = Emitter {
        cx,
        lines: Vec::new(),
        span: item.span,
        function: stem!("start.up"),
        labels: 0,
        named: FxHashMap::default(),
        breaks: Vec::new(),
        continues: Vec::new(),
        cases: Vec::new(),
    };
    match *item.form {
        ItemForm::Global { name, address } => return Unsized::Global { name, address },
        ItemForm::Start { globals, setup, result } => {
            out.counted(Role::Allocate, globals);
            out.stmt(&setup);
            out.expr(&result);
            out.step(Role::Halt);
        }
        ItemForm::Function { name, locals, body } => {
            out.function = name;
            out.place(out.entry_of(name));
            out.counted(Role::Allocate, locals);
            out.stmt(&body);
            out.step(Role::Return);
        }
    }
    Unsized::Code(out.lines)
}

struct Emitter<'a> {
    cx: &'a Cx<'a>,
    lines: Vec<Line>,
    /// Of the innermost node that has one.
    span: Span,
    function: Name,
    /// How many the function has so far.
    labels: usize,
    /// Those of the program's own labels.
    named: FxHashMap<Label, Name>,
    breaks: Vec<Name>,
    /// A loop gets such a label only when it needs one.
    continues: Vec<Option<Name>>,
    /// For each open `switch`. `None` stands for `default`.
    cases: Vec<FxHashMap<Option<i32>, Name>>,
}

impl Emitter<'_> {
    fn step(&mut self, role: Role) {
        self.scheme(role, &[]);
    }

    fn constant(&mut self, value: i32) {
        self.scheme(Role::Constant, &[Arg::Int(value)]);
    }

    fn counted(&mut self, role: Role, cells: u32) {
        self.scheme(role, &[Arg::Int(cells.try_into().unwrap_or(i32::MAX))]);
    }

    fn labelled(&mut self, role: Role, label: Name) {
        self.scheme(role, &[Arg::symbol(label)]);
    }

    fn scheme(&mut self, role: Role, operands: &[Arg]) {
        self.code(super::machine(self.cx).scheme(role), operands);
    }

    fn code(&mut self, code: Option<&[Term]>, operands: &[Arg]) {
        let bindings: Bindings<'_, _> = Bindings::of_operands(self.cx.isa(), operands);
        let push = |inst: Inst| self.lines.push(Line::Inst(inst));
        if code.and_then(|code| bindings.instantiate(code, self.span, push)).is_none() {
            self.error("the machine has no instructions for this");
        }
    }

    /// Lettered as on paper, `A` to `Z` and then `AA`, with the function's name to keep them apart.
    fn fresh(&mut self) -> Name {
        self.labels += 1;
        let (mut rest, mut letters): (usize, String) = (self.labels, String::new());
        while rest > 0 {
            letters.insert(0, char::from(b'A' + ((rest - 1) % 26) as u8));
            rest = (rest - 1) / 26;
        }
        Name::new(&format!("{letters}_{}", self.function))
    }

    fn entry_of(&self, function: Name) -> Name {
        Name::new(&format!("{}{function}", super::machine(self.cx).function_prefix))
    }

    fn place(&mut self, label: Name) {
        self.lines.push(Line::Label(label, self.span));
    }

    /// Runs `emit` for a node with this span.
    fn within(&mut self, span: Span, emit: impl FnOnce(&mut Self)) {
        let outer: Span = self.span;
        self.span = span.or(outer);
        emit(self);
        self.span = outer;
    }

    fn error(&self, message: &str) {
        self.cx.error(Diagnostic::new(self.span, message));
    }
}
