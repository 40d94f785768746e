//! Removes `if`. A test that may skip an operand becomes several branches, and never a 0 or 1.
//!
//! ```text
//! if (a ? (b != 0) : 0) { @f(); }
//! if (a) goto test.2; else goto end.1; test.2: if (b) goto then.1; else goto end.1; then.1: @f(); end.1:
//! ```

use terrace_base::{BinaryOp, Name, Span};

use super::fresh::Labels;
use crate::Pass;
use crate::languages::branching::{Expr, ExprForm, Stmt, Translate};
use crate::languages::conditional_logic::{self as before, StmtForm};
use crate::languages::{Infix, Label, stem};

pub fn pass() -> Pass {
    Pass::each("lower-if", "Turns `if` into branches", |item, _| {
        LowerIf(Branches::new(stem!("test"))).item(item)
    })
}

struct LowerIf(Branches);

impl Translate for LowerIf {
    fn stmt_if(
        &mut self,
        span: Span,
        test: Expr,
        then: before::Stmt,
        otherwise: Option<before::Stmt>,
    ) -> Stmt {
        let [end]: [Label; 1] = self.0.labels.fresh([stem!("end")]);
        let mut list: Vec<Stmt> = Vec::new();
        let mut next: Option<before::Stmt> = Some(before::Stmt::if_(test, then, otherwise).at(span));
        // A chain of `else if` shares one end.
        while let Some(stmt) = next.take() {
            let StmtForm::If { test, then, otherwise } = *stmt.form else {
                list.push(self.stmt(stmt));
                break;
            };
            let [yes, no]: [Label; 2] = self.0.labels.fresh([stem!("then"), stem!("else")]);
            self.0.branch(test.at(stmt.span), yes, if otherwise.is_some() { no } else { end }, &mut list);
            list.extend([Stmt::label(yes), self.stmt(then)]);
            if otherwise.is_some() {
                list.extend([Stmt::goto(end), Stmt::label(no)]);
            }
            next = otherwise;
        }
        list.push(Stmt::label(end));
        Stmt::block(list)
    }
}

/// Turns tests into branches.
pub(super) struct Branches {
    pub labels: Labels,
    /// Of the labels between the parts of one test.
    stem: Name,
}

impl Branches {
    pub fn new(stem: Name) -> Branches {
        Branches { labels: Labels::default(), stem }
    }

    /// Adds statements that go to `yes` if `test` is not 0, and else to `no`.
    pub fn branch(&mut self, test: Expr, yes: Label, no: Label, list: &mut Vec<Stmt>) {
        let span: Span = test.span;
        match *test.form {
            ExprForm::Int { value } => list.push(Stmt::goto(if value != 0 { yes } else { no }).at(span)),
            ExprForm::Binary { left, op: Infix(op @ (BinaryOp::Eq | BinaryOp::Ne)), right }
                if matches!(*right.form, ExprForm::Int { value: 0 }) =>
            {
                let (yes, no): (Label, Label) = if op == BinaryOp::Ne { (yes, no) } else { (no, yes) };
                self.branch(left.at(span), yes, no, list);
            }
            ExprForm::Comma { first, second } => {
                list.push(Stmt::eval(first).at(span));
                self.branch(second.at(span), yes, no, list);
            }
            ExprForm::Conditional { test, then, otherwise } => {
                let arms: [(Label, Option<Expr>); 2] = [then, otherwise].map(|arm| match *arm.form {
                    ExprForm::Int { value } => (if value != 0 { yes } else { no }, None),
                    _ => (self.labels.fresh([self.stem])[0], Some(arm)),
                });
                self.branch(test.at(span), arms[0].0, arms[1].0, list);
                for (label, arm) in arms.into_iter().filter_map(|(label, arm)| Some((label, arm?))) {
                    list.push(Stmt::label(label));
                    self.branch(arm.at(span), yes, no, list);
                }
            }
            _ => list.push(Stmt::branch(test, yes, no).at(span)),
        }
    }
}
