//! Removes nested expressions: each operation becomes an instruction, from left to right.
//!
//! ```text
//! x = (a + b) * i32[p];
//! %1 = a + b; %2 = i32[p]; x = %1 * %2;
//! ```

use terrace_base::{Name, Span};

use super::lower_if::Branches;
use crate::Pass;
use crate::languages::branching::{self as before, Expr, ExprForm, StmtForm};
use crate::languages::flat::{Exit, Inst, Item, Slot, Stmt, Translate};
use crate::languages::{Atom, Label, Returns, Variable, stem};

pub fn pass() -> Pass {
    Pass::each("flatten-exprs", "Turns expressions into three-address instructions", |item, _| {
        let branches: Branches = Branches::new(stem!("part"));
        Flatten { body: Vec::new(), branches, temporaries: 0, sets: 0 }.item(item)
    })
}

struct Flatten {
    body: Vec<Stmt>,
    branches: Branches,
    /// How many the current statement has used.
    temporaries: u32,
    /// How many assignments to locals have gone by.
    sets: usize,
}

/// An operand that waits while those to its right are evaluated.
struct Waiting {
    atom: Atom,
    position: usize,
    sets: usize,
}

impl Translate for Flatten {
    fn item_function(
        &mut self,
        span: Span,
        returns: Returns,
        name: Name,
        params: Vec<Name>,
        body: before::Stmt,
    ) -> Item {
        self.outermost(body.at(span));
        Item::function(returns, name, params, Stmt::block(std::mem::take(&mut self.body)))
    }
}

impl Flatten {
    fn outermost(&mut self, stmt: before::Stmt) {
        self.temporaries = 0;
        self.stmt(stmt);
    }

    fn stmt(&mut self, stmt: before::Stmt) {
        let span: Span = stmt.span;
        let exit: Exit = match *{ stmt.form } {
            StmtForm::Block { body } => {
                return body.into_iter().for_each(|stmt| self.outermost(stmt.at(span)));
            }
            StmtForm::Slot { name, size, align } => {
                return self.body.push(Stmt::slot(Slot::slot(name, size, align).at(span)));
            }
            StmtForm::Label { label } => return self.body.push(Stmt::label(label).at(span)),
            StmtForm::Eval { value } => {
                self.atom(value, span);
                return;
            }
            StmtForm::Clear { address, size, align } => {
                let address: Atom = self.atom(address, span);
                return self.body.push(Stmt::clear(address, size, align).at(span));
            }
            StmtForm::Goto { label } => Exit::jump(label),
            StmtForm::Branch { test, yes, no } => Exit::branch(self.atom(test, span), yes, no),
            StmtForm::Table { targets, index } => Exit::table(targets, self.atom(index, span)),
            StmtForm::Return { value } => Exit::return_(value.map(|value| self.atom(value, span))),
        };
        self.body.push(Stmt::leave(exit.at(span)));
    }

    fn atom(&mut self, expr: Expr, around: Span) -> Atom {
        self.value(expr, None, around)
    }

    /// Evaluates an expression, into `target` if its last step is an instruction anyway.
    fn value(&mut self, expr: Expr, target: Option<Variable>, around: Span) -> Atom {
        let span: Span = expr.span.or(around);
        match *{ expr.form } {
            ExprForm::Int { value } => Atom::Int(value),
            ExprForm::Local { name } => Atom::Variable(Variable::Local(name)),
            ExprForm::Symbol { name } => Atom::Symbol(name),
            ExprForm::Slot { name } => Atom::Slot(name),
            ExprForm::Unary { op, operand } => {
                let operand: Atom = self.atom(operand, span);
                self.compute(target, span, |to| Inst::unary(to, op, operand))
            }
            ExprForm::Binary { left, op, right } => {
                let (left, right): (Atom, Atom) = self.pair(left, right, span);
                self.compute(target, span, |to| Inst::binary(to, left, op, right))
            }
            ExprForm::Load { width, address } => {
                let address: Atom = self.atom(address, span);
                self.compute(target, span, |to| Inst::load(to, width, address))
            }
            ExprForm::Store { width, address, value } => {
                let (address, value): (Atom, Atom) = self.pair(address, value, span);
                self.body.push(Stmt::run(Inst::store(width, address, value).at(span)));
                value
            }
            ExprForm::Copy { to, from, size, align } => {
                let (to, from): (Atom, Atom) = self.pair(to, from, span);
                self.body.push(Stmt::copy(to, from, size, align).at(span));
                to
            }
            ExprForm::Call { callee, args } => {
                let callee: Waiting = self.waiting(callee, span);
                let args: Vec<Waiting> = args.into_iter().map(|arg| self.waiting(arg, span)).collect();
                let mut args: Vec<Atom> = args.into_iter().rev().map(|arg| self.resume(arg, span)).collect();
                args.reverse();
                let callee: Atom = self.resume(callee, span);
                self.compute(target, span, |to| Inst::call(to, callee, args))
            }
            ExprForm::Set { name, value } => {
                self.set(Variable::Local(name), value, span);
                self.sets += 1;
                Atom::Variable(Variable::Local(name))
            }
            ExprForm::Comma { first, second } => {
                self.atom(first, span);
                self.value(second, target, span)
            }
            ExprForm::Conditional { test, then, otherwise } => {
                let to: Variable = target.unwrap_or_else(|| self.temporary());
                let [yes, no, join]: [Label; 3] =
                    self.branches.labels.fresh([stem!("yes"), stem!("no"), stem!("join")]);
                let mut tests: Vec<before::Stmt> = Vec::new();
                self.branches.branch(test.at(span), yes, no, &mut tests);
                tests.into_iter().for_each(|stmt| self.stmt(stmt));
                self.body.push(Stmt::label(yes));
                self.set(to, then, span);
                self.body.extend([Stmt::leave(Exit::jump(join).at(span)), Stmt::label(no)]);
                self.set(to, otherwise, span);
                self.body.push(Stmt::label(join).at(span));
                Atom::Variable(to)
            }
        }
    }

    fn set(&mut self, to: Variable, value: Expr, span: Span) {
        let from: Atom = self.value(value, Some(to), span);
        if from != Atom::Variable(to) {
            self.body.push(Stmt::run(Inst::move_(to, from).at(span)));
        }
    }

    fn compute(&mut self, target: Option<Variable>, span: Span, inst: impl FnOnce(Variable) -> Inst) -> Atom {
        let to: Variable = target.unwrap_or_else(|| self.temporary());
        self.body.push(Stmt::run(inst(to).at(span)));
        Atom::Variable(to)
    }

    fn pair(&mut self, left: Expr, right: Expr, span: Span) -> (Atom, Atom) {
        let (left, right): (Waiting, Atom) = (self.waiting(left, span), self.atom(right, span));
        (self.resume(left, span), right)
    }

    fn waiting(&mut self, expr: Expr, span: Span) -> Waiting {
        Waiting { atom: self.atom(expr, span), position: self.body.len(), sets: self.sets }
    }

    /// A local is read only when the instruction that uses it runs. If something was assigned in
    /// between, as in `x + (x = 1)`, a copy is made back where it was evaluated.
    fn resume(&mut self, Waiting { atom, position, sets }: Waiting, span: Span) -> Atom {
        if sets == self.sets || !matches!(atom, Atom::Variable(Variable::Local(_))) {
            return atom;
        }
        let copy: Variable = self.temporary();
        self.body.insert(position, Stmt::run(Inst::move_(copy, atom).at(span)));
        Atom::Variable(copy)
    }

    fn temporary(&mut self) -> Variable {
        self.temporaries += 1;
        Variable::Temporary(self.temporaries)
    }
}
