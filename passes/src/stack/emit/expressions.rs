//! The schemes for expressions.

use terrace_base::Name;
use terrace_machine::tables::{Role, Routine};

use super::Emitter;
use crate::languages::stack::cells::{Expr, ExprForm};

impl Emitter<'_> {
    pub(super) fn expr(&mut self, expr: &Expr) {
        self.within(expr.span, |out| out.expr_form(&expr.form));
    }

    fn expr_form(&mut self, form: &ExprForm) {
        match form {
            ExprForm::Int { value } => self.constant(*value),
            ExprForm::Function { name } => self.labelled(Role::Constant, self.entry_of(*name)),
            ExprForm::Frame { offset } => self.counted(Role::Local, *offset),
            ExprForm::Load { address } => self.operation(&[address], Role::Load),
            ExprForm::Store { address, value } => self.operation(&[value, address], Role::Store),
            ExprForm::Not { operand } => self.operation(&[operand], Role::IsZero),
            ExprForm::Unary { op, operand } => self.operation(&[operand], Role::Unary(op.0)),
            ExprForm::Binary { left, op, right } => self.operation(&[left, right], Role::Binary(op.0)),
            ExprForm::Spread { address, cells } => {
                self.expr(address);
                self.counted(Role::Spread, *cells);
            }
            ExprForm::Comma { first, second } => {
                self.operation(&[first], Role::Discard);
                self.expr(second);
            }
            ExprForm::Conditional { test, then, otherwise } => {
                self.two_sided(test, |out| out.expr(then), |out| out.expr(otherwise))
            }
            ExprForm::Call { callee, args } => {
                let cells =
                    |arg: &Expr| if let ExprForm::Spread { cells, .. } = *arg.form { cells } else { 1 };
                self.step(Role::Mark);
                args.iter().for_each(|arg| self.expr(arg));
                self.expr(callee);
                self.counted(Role::Call, args.iter().map(cells).fold(0, u32::saturating_add));
            }
            ExprForm::Routine { name, args } => {
                let routine: Option<&Routine> = self.cx.isa().routine(name.as_str());
                args.iter().for_each(|arg| self.expr(arg));
                self.code(
                    routine.filter(|routine| routine.symbols.is_empty()).map(|routine| routine.code),
                    &[],
                );
            }
        }
    }

    pub(super) fn operation(&mut self, operands: &[&Expr], role: Role) {
        operands.iter().for_each(|operand| self.expr(operand));
        self.step(role);
    }

    /// Goes on if `test` holds, and otherwise jumps.
    pub(super) fn unless(&mut self, test: &Expr, label: Name) {
        self.expr(test);
        self.labelled(Role::JumpIfZero, label);
    }

    pub(super) fn two_sided(
        &mut self,
        test: &Expr,
        then: impl FnOnce(&mut Self),
        otherwise: impl FnOnce(&mut Self),
    ) {
        let (second, end): (Name, Name) = (self.fresh(), self.fresh());
        self.unless(test, second);
        then(self);
        self.labelled(Role::Jump, end);
        self.place(second);
        otherwise(self);
        self.place(end);
    }
}
