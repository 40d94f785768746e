//! Statements. Errors about a condition or a `return` stand at the statement's first token.

use rustc_hash::FxHashMap;
use terrace_base::{Diagnostic, Span};

use super::Checker;
use super::conversions::Typed;
use crate::languages::Label;
use crate::languages::resolved::{self, StartForm, StmtForm, TermForm};
use crate::languages::typed::{self, Expr, Stmt, Term};
use crate::types::Type;

impl Checker<'_> {
    /// A statement inside another, always as a block.
    pub(super) fn body(&mut self, stmt: resolved::Stmt) -> Stmt {
        let stmt: Stmt = self.stmt(stmt);
        if matches!(*stmt.form, typed::StmtForm::Block { .. }) { stmt } else { Stmt::block(vec![stmt]) }
    }

    pub(super) fn condition(&mut self, span: Span, test: resolved::Expr) -> Expr {
        let Typed { expr, ty, .. } = self.operand(test);
        if !ty.is_scalar() {
            self.refuse(span, &[ty], || format!("a condition must be an integer or a pointer, not `{ty}`"));
        }
        expr
    }

    fn stmt(&mut self, stmt: resolved::Stmt) -> Stmt {
        let span: Span = stmt.span;
        match *stmt.form {
            StmtForm::Block { body } => Stmt::block(body.into_iter().map(|stmt| self.stmt(stmt)).collect()),
            StmtForm::Empty => Stmt::block(Vec::new()),
            StmtForm::Declare { decl } => self.decl(decl, false).unwrap_or_else(|| Stmt::block(Vec::new())),
            StmtForm::Eval { value } => Stmt::eval(self.operand(value).expr),
            StmtForm::If { test, then, otherwise } => Stmt::if_(
                self.condition(span, test),
                self.body(then),
                otherwise.map(|otherwise| match *otherwise.form {
                    StmtForm::If { .. } => self.stmt(otherwise),
                    _ => self.body(otherwise),
                }),
            ),
            StmtForm::AnnotatedWhile { test, invariant, term, body } => Stmt::annotated_while(
                self.condition(span, test),
                self.condition(span, invariant),
                term.map(|term| self.term(span, term)),
                self.body(body),
            ),
            StmtForm::While { test, body } => Stmt::while_(self.condition(span, test), self.body(body)),
            StmtForm::Do { body, test } => Stmt::do_(self.body(body), self.condition(span, test)),
            StmtForm::For { start, test, step, body } => {
                let (mut list, start): (Vec<Stmt>, Option<Expr>) = match start.map(|start| *start.form) {
                    Some(StartForm::Declare { decls }) => (self.loop_variables(decls), None),
                    Some(StartForm::Eval { value }) => (Vec::new(), Some(self.operand(value).expr)),
                    None => (Vec::new(), None),
                };
                let test: Option<Expr> = test.map(|test| self.condition(span, test));
                let step: Option<Expr> = step.map(|step| self.operand(step).expr);
                list.push(Stmt::for_(start, test, step, self.body(body)).at(span));
                Stmt::block(list)
            }
            StmtForm::Switch { value, body } => {
                let value: Expr = self.integer_operand(span, value, "`switch`");
                self.cases.push(FxHashMap::default());
                let body: Stmt = self.body(body);
                self.cases.pop();
                Stmt::switch(value, body)
            }
            StmtForm::Case { value } => Stmt::case(self.case(span, value).unwrap_or(0)),
            StmtForm::Default => Stmt::default(),
            StmtForm::Label { name } => Stmt::label(Label { stem: name, number: 0 }),
            StmtForm::Goto { name } => Stmt::goto(Label { stem: name, number: 0 }),
            StmtForm::Break => Stmt::break_(),
            StmtForm::Continue => Stmt::continue_(),
            StmtForm::Return { value } => Stmt::return_(self.returned(span, value)),
            StmtForm::Assert { test } => Stmt::assert(self.condition(span, test)),
            StmtForm::Assume { test } => Stmt::assume(self.condition(span, test)),
        }
        .at(span)
    }

    fn loop_variables(&mut self, decls: Vec<resolved::Decl>) -> Vec<Stmt> {
        let variable = |decl: resolved::Decl| {
            let (span, variable): (Span, Option<Stmt>) = (decl.span, self.decl(decl, false));
            if variable.is_none() {
                self.error(span, "`for` can declare only variables");
            }
            variable
        };
        decls.into_iter().filter_map(variable).collect()
    }

    fn term(&mut self, span: Span, term: resolved::Term) -> Term {
        let TermForm::Term { measure, bound } = *term.form;
        self.locals.extend(bound.map(|bound| (bound, Type::INT)));
        Term::term(self.integer_operand(span, measure, "`_Term`"), bound).at(term.span)
    }

    fn integer_operand(&mut self, span: Span, value: resolved::Expr, of: &str) -> Expr {
        let Typed { expr, ty, .. } = self.operand(value);
        if !ty.is_integer() {
            self.refuse(span, &[ty], || format!("{of} needs an integer, not `{ty}`"));
        }
        expr
    }

    fn case(&mut self, span: Span, value: resolved::Expr) -> Option<i32> {
        let value: i32 = self.integer_constant(value, "the value of a `case`")?;
        if let Some(earlier) = self.cases.last_mut()?.insert(value, span) {
            let error: Diagnostic =
                Diagnostic::new(span, format!("this `switch` already has a case {value}"));
            self.cx.error(error.related(earlier, "here"));
        }
        Some(value)
    }

    fn returned(&mut self, span: Span, value: Option<resolved::Expr>) -> Option<Expr> {
        let result: Type = self.result;
        match value.map(|value| self.operand(value)) {
            Some(_) if result == Type::VOID => self.error(span, "a `void` function cannot return a value"),
            Some(value) => return Some(self.convert(value, result, span, "the returned value").expr),
            None if result == Type::VOID || result == Type::ERROR => {}
            None => self.error(span, format!("this function must return a value of the type `{result}`")),
        }
        None
    }
}
