//! Refuses what the verifier has no rules for, and removes types, declarations and results.
//!
//! ```text
//! int f(char c) { int y = c + @g<int>; return y; }
//! f { y = c + g; return; }
//! ```

use rustc_hash::FxHashSet;
use terrace_base::{BinaryOp, Diagnostic, Name, Span, UnaryOp};
use terrace_passes::languages::typed::{
    self, ExprForm, InitForm, ItemForm, ParamForm, StmtForm, TermForm, Visit,
};
use terrace_passes::languages::{Infix, Prefix};
use terrace_passes::types::Type;
use terrace_passes::{Cx, Pass};

use super::languages::verifiable::{self, Expr, Item, Stmt, Term};

pub fn pass() -> Pass {
    Pass::expand("check-verifiable", "Refuses what the verifier has no rules for", run)
}

fn run(item: typed::Item, cx: &Cx<'_>) -> Vec<Item> {
    let mut locals: Locals = Locals::default();
    locals.item(&item);
    let ItemForm::Function { result, name, params, body } = *item.form else { return Vec::new() };
    let checker: Checker<'_> = Checker { cx, locals };
    if result != Type::VOID {
        checker.check_type(item.span, result);
    }
    for param in params {
        let ParamForm::Param { ty, .. } = *param.form;
        checker.check_type(param.span.or(item.span), ty);
    }
    vec![Item::function(name, checker.stmt(body)).at(item.span)]
}

/// The names that a function declares or uses as its own.
#[derive(Default)]
struct Locals(FxHashSet<Name>);

impl Visit for Locals {
    fn stmt(&mut self, stmt: &typed::Stmt) {
        if let StmtForm::Declare { name, .. } = *stmt.form {
            self.0.insert(name);
        }
        self.walk_stmt(stmt);
    }

    fn term(&mut self, term: &typed::Term) {
        let TermForm::Term { bound, .. } = *term.form;
        self.0.extend(bound);
    }

    fn param(&mut self, param: &typed::Param) {
        let ParamForm::Param { name, .. } = *param.form;
        self.0.insert(name);
    }
}

struct Checker<'a> {
    cx: &'a Cx<'a>,
    locals: Locals,
}

impl Checker<'_> {
    fn stmt(&self, stmt: typed::Stmt) -> Stmt {
        let span: Span = stmt.span;
        let nothing = || -> Stmt { Stmt::block(Vec::new()) };
        match *stmt.form {
            StmtForm::Block { body } => Stmt::block(body.into_iter().map(|stmt| self.stmt(stmt)).collect()),
            StmtForm::Declare { ty, name, init } => {
                match (self.check_type(span, ty), init.map(|init| *init.form)) {
                    (true, Some(InitForm::Value { value })) => Stmt::assign(name, self.expr(value)),
                    _ => nothing(),
                }
            }
            StmtForm::Eval { value } => self.effect(value).unwrap_or_else(nothing),
            StmtForm::If { test, then, otherwise } => Stmt::if_(
                self.expr(test),
                self.stmt(then),
                otherwise.map_or_else(nothing, |stmt| self.stmt(stmt)),
            ),
            StmtForm::AnnotatedWhile { test, invariant, term, body } => {
                let term: Option<Term> = term.map(|term| {
                    let TermForm::Term { measure, bound } = *term.form;
                    Term::term(self.expr(measure), bound).at(term.span)
                });
                Stmt::while_(self.expr(test), self.expr(invariant), term, self.stmt(body))
            }
            StmtForm::While { body, .. } | StmtForm::Do { body, .. } | StmtForm::For { body, .. } => {
                let error: Diagnostic =
                    Diagnostic::new(span, "the verifier needs an invariant for this loop");
                self.cx.error(error.help("write it as `while (test) _Invariant(condition) body`"));
                self.stmt(body)
            }
            StmtForm::Break => Stmt::break_(),
            StmtForm::Continue => Stmt::continue_(),
            StmtForm::Return { value } => {
                // The result is dropped, but what has no rule is still refused.
                if let Some(value) = value {
                    self.expr(value);
                }
                Stmt::return_()
            }
            StmtForm::Assert { test } => Stmt::assert(self.expr(test)),
            StmtForm::Assume { test } => Stmt::assume(self.expr(test)),
            StmtForm::Label { .. } | StmtForm::Case { .. } | StmtForm::Default => nothing(),
            StmtForm::Switch { .. } => Stmt::assume(self.refuse(span, "`switch`")),
            StmtForm::Goto { .. } => Stmt::assume(self.refuse(span, "`goto`")),
        }
        .at(span)
    }

    /// The assignment that an expression statement is, if any.
    fn effect(&self, expr: typed::Expr) -> Option<Stmt> {
        let span: Span = expr.span;
        let (place, op, value): (typed::Expr, Option<Infix>, Expr) = match *expr.form {
            ExprForm::Assign { place, value } => (place, None, self.expr(value)),
            ExprForm::Update { place, op, value, .. } => (place, Some(op), self.expr(value)),
            ExprForm::PostStep { place, step, .. } => (place, Some(step.op()), Expr::int(1)),
            _ => {
                self.expr(expr);
                return None;
            }
        };
        // Any other place has been refused.
        let place: Expr = self.expr(place);
        let verifiable::ExprForm::Variable { name } = *place.form else { return None };
        let value: Expr = match op {
            Some(op) => self.binary(span, place, op, value),
            None => value,
        };
        Some(Stmt::assign(name, value))
    }

    fn expr(&self, expr: typed::Expr) -> Expr {
        let span: Span = expr.span;
        match *expr.form {
            ExprForm::Int { value } => Expr::int(value),
            ExprForm::SizeOf { ty } => Expr::int(ty.size(self.cx.layout) as i32),
            ExprForm::Local { name } => Expr::variable(name),
            ExprForm::Global { name, ty } => {
                self.check_type(span, ty);
                Expr::variable(if self.locals.0.contains(&name) {
                    Name::new(&format!("{name}.0"))
                } else {
                    name
                })
            }
            ExprForm::Narrow { operand, .. } => self.expr(operand),
            ExprForm::Unary { op: Prefix(UnaryOp::Neg), operand } => {
                Expr::binary(Expr::int(0), Infix(BinaryOp::Sub), self.expr(operand))
            }
            ExprForm::Unary { op, .. } => self.refuse(span, &format!("`{op}`")),
            ExprForm::Binary { left, op, right } => self.binary(span, self.expr(left), op, self.expr(right)),
            ExprForm::Not { operand } => Expr::not(self.expr(operand)),
            ExprForm::And { left, right } => Expr::and(self.expr(left), self.expr(right)),
            ExprForm::Or { left, right } => Expr::or(self.expr(left), self.expr(right)),
            ExprForm::Conditional { test, then, otherwise } => {
                Expr::conditional(self.expr(test), self.expr(then), self.expr(otherwise))
            }
            ExprForm::Assign { .. } | ExprForm::Update { .. } | ExprForm::PostStep { .. } => {
                self.refuse(span, "an assignment inside an expression")
            }
            ExprForm::Comma { .. } => self.refuse(span, "the comma operator"),
            ExprForm::Call { .. } => self.refuse(span, "a call"),
            ExprForm::Copy { .. } | ExprForm::ByValue { .. } | ExprForm::Field { .. } => {
                self.refuse(span, "structs")
            }
            _ => self.refuse(span, "pointers and arrays"),
        }
        .at(span)
    }

    fn binary(&self, span: Span, left: Expr, op: Infix, right: Expr) -> Expr {
        use BinaryOp::*;
        match op.0 {
            Add | Sub | Mul | Eq | Ne | Lt | Le | Gt | Ge => Expr::binary(left, op, right),
            Div | DivU | Rem | RemU => self.refuse(span, "division"),
            LtU | LeU | GtU | GeU => self.refuse(span, "a comparison of pointers or `unsigned` numbers"),
            _ => self.refuse(span, "operations on bits"),
        }
    }

    fn check_type(&self, span: Span, ty: Type) -> bool {
        let is_fine: bool = ty == Type::INT || ty == Type::CHAR;
        if !is_fine {
            self.cx.error(Diagnostic::new(
                span,
                format!("the verifier takes only `int` and `char`, not `{ty}`"),
            ));
        }
        is_fine
    }

    fn refuse(&self, span: Span, construct: &str) -> Expr {
        self.cx.error(Diagnostic::new(span, format!("the verifier has no rule for {construct}")));
        Expr::int(0)
    }
}
