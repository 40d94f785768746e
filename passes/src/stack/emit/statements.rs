//! The schemes for statements.

use terrace_base::Name;
use terrace_machine::tables::Role;

use super::Emitter;
use crate::languages::Label;
use crate::languages::stack::cells::{Expr, Stmt, StmtForm};

impl Emitter<'_> {
    pub(super) fn stmt(&mut self, stmt: &Stmt) {
        self.within(stmt.span, |out| out.stmt_form(&stmt.form));
    }

    fn stmt_form(&mut self, form: &StmtForm) {
        match form {
            StmtForm::Block { body } => body.iter().for_each(|stmt| self.stmt(stmt)),
            StmtForm::Eval { value } => self.effect(value),
            StmtForm::If { test, then, otherwise: None } => {
                let end: Name = self.fresh();
                self.unless(test, end);
                self.stmt(then);
                self.place(end);
            }
            StmtForm::If { test, then, otherwise: Some(otherwise) } => {
                self.two_sided(test, |out| out.stmt(then), |out| out.stmt(otherwise))
            }
            StmtForm::While { test, body } => self.repeat(Some(test), body, None),
            StmtForm::For { start, test, step, body } => {
                start.iter().for_each(|start| self.effect(start));
                self.repeat(test.as_ref(), body, step.as_ref());
            }
            StmtForm::Do { body, test } => {
                let (top, end): (Name, Name) = (self.fresh(), self.fresh());
                self.place(top);
                self.loop_body(body, None, end);
                self.unless(test, end);
                self.labelled(Role::Jump, top);
                self.place(end);
            }
            StmtForm::Switch { value, body } => self.switch(value, body),
            StmtForm::Case { value } => self.case(Some(*value)),
            StmtForm::Default => self.case(None),
            StmtForm::Label { label } => {
                let label: Name = self.named(*label);
                self.place(label);
            }
            StmtForm::Goto { label } => {
                let label: Name = self.named(*label);
                self.labelled(Role::Jump, label);
            }
            StmtForm::Break => match self.breaks.last() {
                Some(&end) => self.labelled(Role::Jump, end),
                None => self.error("`break` is not inside a loop or `switch`"),
            },
            StmtForm::Continue => {
                let Some(next) = self.continues.pop() else {
                    return self.error("`continue` is not inside a loop");
                };
                let next: Name = next.unwrap_or_else(|| self.fresh());
                self.continues.push(Some(next));
                self.labelled(Role::Jump, next);
            }
            StmtForm::Return { value } => {
                value.iter().for_each(|value| self.operation(&[value], Role::Answer));
                self.step(Role::Return);
            }
        }
    }

    fn effect(&mut self, value: &Expr) {
        self.operation(&[value], Role::Discard);
    }

    fn repeat(&mut self, test: Option<&Expr>, body: &Stmt, step: Option<&Expr>) {
        let (top, end): (Name, Name) = (self.fresh(), self.fresh());
        self.place(top);
        test.iter().for_each(|test| self.unless(test, end));
        self.loop_body(body, step.is_none().then_some(top), end);
        step.iter().for_each(|step| self.effect(step));
        self.labelled(Role::Jump, top);
        self.place(end);
    }

    /// `continue` goes to `next`, or without one to the end of the body.
    fn loop_body(&mut self, body: &Stmt, next: Option<Name>, end: Name) {
        self.breaks.push(end);
        self.continues.push(next);
        self.stmt(body);
        self.breaks.pop();
        if let (Some(Some(label)), None) = (self.continues.pop(), next) {
            self.place(label);
        }
    }

    fn named(&mut self, label: Label) -> Name {
        let name: Name = self.named.get(&label).copied().unwrap_or_else(|| self.fresh());
        self.named.insert(label, name);
        name
    }
}
