//! The scheme for `switch`: a range check, the cases, and then a table of jumps whose last entry is
//! the default. Cases that lie too far apart for a table are found by halving.

use rustc_hash::FxHashMap;
use terrace_base::{BinaryOp, Name};
use terrace_machine::Arg;
use terrace_machine::stack::{Line, symbol};
use terrace_machine::tables::Role;

use super::Emitter;
use crate::languages::stack::cells::{Expr, Stmt, StmtForm, Visit};

/// A table has at most this many entries for each case.
const MAX_SPARSENESS: i64 = 4;

/// So many cases are tested one by one.
const MAX_LINEAR: usize = 3;

impl Emitter<'_> {
    pub(super) fn switch(&mut self, value: &Expr, body: &Stmt) {
        let mut found: Cases = Cases::default();
        found.stmt(body);
        found.values.sort_unstable();
        let labels: FxHashMap<Option<i32>, Name> =
            found.values.iter().copied().map(Some).chain([None]).map(|case| (case, self.fresh())).collect();
        let (default, end): (Name, Name) = (labels[&None], self.fresh());
        let lowest: i32 = found.values.first().copied().unwrap_or(0);
        let length: i64 =
            found.values.last().map_or(0, |&highest| i64::from(highest) - i64::from(lowest) + 1);
        let table: Option<Name> =
            (length <= MAX_SPARSENESS * found.values.len() as i64).then(|| self.fresh());

        self.expr(value);
        match table {
            Some(table) => self.check(lowest, length as i32, table),
            None => self.search(&found.values, &labels),
        }
        self.breaks.push(end);
        self.cases.push(labels);
        self.stmt(body);
        self.breaks.pop();
        let labels: FxHashMap<Option<i32>, Name> = self.cases.pop().unwrap_or_default();
        if !found.has_default {
            self.place(default);
        }
        if let Some(table) = table {
            let is_to_end = |arg: &Arg| symbol(arg) == Some(end);
            let ends_in_break: bool =
                matches!(self.lines.last(), Some(Line::Inst(last)) if last.args.iter().any(is_to_end));
            if !ends_in_break {
                self.labelled(Role::Jump, end);
            }
            self.place(table);
            for case in (0..length as i32).map(|index| Some(lowest + index)).chain([None]) {
                self.labelled(Role::Jump, labels.get(&case).copied().unwrap_or(default));
            }
        }
        self.place(end);
    }

    pub(super) fn case(&mut self, value: Option<i32>) {
        match self.cases.last().and_then(|labels| labels.get(&value)) {
            Some(&label) => self.place(label),
            None => self.error("this label is not inside a `switch`"),
        }
    }

    /// Jumps into the table by the top of the stack, or to entry `last` if that is out of range.
    fn check(&mut self, lowest: i32, last: i32, table: Name) {
        if lowest != 0 {
            self.constant(lowest);
            self.step(Role::Binary(BinaryOp::Sub));
        }
        let outside: Name = self.fresh();
        self.compare(BinaryOp::Ge, 0, outside);
        self.compare(BinaryOp::Le, last, outside);
        self.labelled(Role::JumpIndexed, table);
        self.place(outside);
        self.step(Role::Discard);
        self.constant(last);
        self.labelled(Role::JumpIndexed, table);
    }

    /// Pops the top of the stack, and jumps to its case among `values`, which are sorted.
    fn search(&mut self, values: &[i32], labels: &FxHashMap<Option<i32>, Name>) {
        if values.len() > MAX_LINEAR {
            let ((below, rest), upper): ((&[i32], &[i32]), Name) =
                (values.split_at(values.len() / 2), self.fresh());
            self.compare(BinaryOp::Lt, rest[0], upper);
            self.search(below, labels);
            self.place(upper);
            return self.search(rest, labels);
        }
        for &value in values {
            let other: Name = self.fresh();
            self.compare(BinaryOp::Eq, value, other);
            self.step(Role::Discard);
            self.labelled(Role::Jump, labels[&Some(value)]);
            self.place(other);
        }
        self.step(Role::Discard);
        self.labelled(Role::Jump, labels[&None]);
    }

    /// Keeps the top of the stack, and jumps unless it compares so with `constant`.
    fn compare(&mut self, op: BinaryOp, constant: i32, otherwise: Name) {
        self.step(Role::Duplicate);
        self.constant(constant);
        self.step(Role::Binary(op));
        self.labelled(Role::JumpIfZero, otherwise);
    }
}

/// The labels of one `switch`, without those of any inside it.
#[derive(Default)]
struct Cases {
    values: Vec<i32>,
    has_default: bool,
}

impl Visit for Cases {
    fn stmt(&mut self, stmt: &Stmt) {
        match *stmt.form {
            StmtForm::Case { value } => self.values.push(value),
            StmtForm::Default => self.has_default = true,
            StmtForm::Switch { .. } => {}
            _ => self.walk_stmt(stmt),
        }
    }

    fn expr(&mut self, _: &Expr) {}
}
