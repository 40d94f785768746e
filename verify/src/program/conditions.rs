//! The weakest preconditions of a function: one for its start, and one for each `restart`.
//!
//! | Statement | Precondition of `Q` |
//! |---|---|
//! | `check e` | `e && Q` |
//! | `_Assume(e)` | `e ==> Q` |
//! | `if (e) a else b` | `(e ==> pc(a, Q)) && (!e ==> pc(b, Q))` |
//! | `return` | `true` |
//! | `restart` | `true`, and `Q` is a condition of its own |

use std::ops::Range;

use rustc_hash::FxHashMap;
use terrace_base::{BinaryOp, Diagnostic, Name, Sources, Span};

use super::languages::passive::{
    CorrectnessForm, Expr, ExprForm, GoalForm, Item, ItemForm, StartForm, Stmt, StmtForm, Visit,
};
use crate::smt::{IntOp, Sort, Term, Terms};

/// What must hold, for all values of the variables, for one function to be correct.
pub struct Conditions {
    pub function: Name,
    /// Whether termination is part of it.
    pub total: bool,
    pub(super) terms: Terms,
    pub(super) obligations: Vec<Obligation>,
    /// Where each condition's paths start.
    pub(super) origins: Vec<Origin>,
    steps: Vec<Step>,
}

pub(super) struct Obligation {
    pub goal: GoalForm,
    /// The statement that gives rise to it.
    pub span: Span,
    /// The operands of its `&&`s, each with its source.
    pub parts: Vec<(Span, Term)>,
    /// The versions that it reads.
    pub reads: Vec<(Name, Term)>,
}

/// A loop, or without `start` the function.
pub(super) struct Origin {
    pub span: Span,
    pub start: Option<StartForm>,
}

/// A statement with terms for expressions. Obligations and origins go by their numbers.
enum Step {
    Check(usize, Term),
    Assume(Term),
    If(Term, Vec<Step>, Vec<Step>),
    Return,
    Restart(usize),
}

impl Conditions {
    pub fn new(item: &Item) -> Result<Conditions, Diagnostic> {
        let ItemForm::Function { correctness, name, body } = &*item.form;
        let mut reader: Reader = Reader::default();
        reader.origins.push(Origin { span: item.span, start: None });
        let steps: Vec<Step> = reader.steps(body)?;
        let Reader { terms, obligations, origins, .. } = reader;
        let total: bool = matches!(*correctness.form, CorrectnessForm::Total);
        Ok(Conditions { function: *name, total, terms, obligations, origins, steps })
    }

    /// The formula, for people.
    pub fn text(&self, sources: &Sources) -> String {
        let printed = self.terms.readable(&self.formulas(0..self.obligations.len()));
        let mut text: String = format!("{}: {} correctness\n", self.function, self.correctness());
        for (name, value) in &printed.definitions {
            text += &format!("  let {name} = {value}\n");
        }
        for (origin, formula) in self.origins.iter().zip(&printed.roots) {
            let line: usize = sources.position(origin.span).map_or(0, |position| position.line);
            text += &match origin.start {
                None => format!("  on entry: {formula}\n"),
                Some(StartForm::InLoop) => format!("  in the loop at line {line}: {formula}\n"),
                Some(StartForm::AfterLoop) => format!("  after the loop at line {line}: {formula}\n"),
            };
        }
        text
    }

    /// A script to which a solver answers `unsat` if the function is correct.
    pub fn smt_lib(&self) -> String {
        let query: String = self.terms.query(self.terms.all(self.formulas(0..self.obligations.len())), &[]);
        format!("; {}: `unsat` proves {} correctness\n{query}(reset)\n", self.function, self.correctness())
    }

    pub fn correctness(&self) -> &'static str {
        if self.total { "total" } else { "partial" }
    }

    /// The condition of each origin. Obligations outside `checked` are taken for granted.
    pub(super) fn formulas(&self, checked: Range<usize>) -> Vec<Term> {
        let mut formulas: Vec<Term> = vec![Term::TRUE; self.origins.len()];
        formulas[0] = self.precondition(&self.steps, Term::TRUE, &checked, &mut formulas);
        formulas
    }

    fn precondition(
        &self,
        steps: &[Step],
        after: Term,
        checked: &Range<usize>,
        formulas: &mut [Term],
    ) -> Term {
        let terms: &Terms = &self.terms;
        steps.iter().rfold(after, |after, step| match *step {
            Step::Check(number, test) if checked.contains(&number) => terms.and(test, after),
            Step::Check(_, test) | Step::Assume(test) => terms.implies(test, after),
            Step::If(test, ref then, ref otherwise) => {
                match [then, otherwise].map(|branch| self.precondition(branch, after, checked, formulas)) {
                    [a, b] if a == b => a,
                    [a, b] => terms.and(terms.implies(test, a), terms.implies(terms.not(test), b)),
                }
            }
            Step::Return => Term::TRUE,
            Step::Restart(origin) => {
                formulas[origin] = after;
                Term::TRUE
            }
        })
    }
}

#[derive(Default)]
struct Reader {
    terms: Terms,
    /// What each `let` stands for.
    values: FxHashMap<Name, Term>,
    obligations: Vec<Obligation>,
    origins: Vec<Origin>,
}

impl Reader {
    fn steps(&mut self, stmt: &Stmt) -> Result<Vec<Step>, Diagnostic> {
        let step: Step = match &*stmt.form {
            StmtForm::Block { body } => {
                return body.iter().try_fold(Vec::new(), |mut steps, stmt| {
                    steps.append(&mut self.steps(stmt)?);
                    Ok(steps)
                });
            }
            StmtForm::Let { name, value } => {
                self.values.insert(*name, self.number(value)?);
                return Ok(Vec::new());
            }
            StmtForm::Check { goal, test } => {
                let reads: Vec<(Name, Term)> =
                    Survey::of(test).names.iter().map(|&name| (name, self.variable(name))).collect();
                let mut parts: Vec<(Span, Term)> = Vec::new();
                self.conjuncts(test, &mut parts)?;
                self.obligations.push(Obligation {
                    goal: (*goal.form).clone(),
                    span: stmt.span,
                    parts,
                    reads,
                });
                Step::Check(self.obligations.len() - 1, self.truth(test)?)
            }
            StmtForm::Assume { test } => Step::Assume(self.truth(test)?),
            StmtForm::If { test, then, otherwise } => {
                Step::If(self.truth(test)?, self.steps(then)?, self.steps(otherwise)?)
            }
            StmtForm::Return => Step::Return,
            StmtForm::Restart { start } => {
                self.origins.push(Origin { span: stmt.span, start: Some((*start.form).clone()) });
                Step::Restart(self.origins.len() - 1)
            }
        };
        Ok(vec![step])
    }

    fn conjuncts(&self, test: &Expr, parts: &mut Vec<(Span, Term)>) -> Result<(), Diagnostic> {
        match &*test.form {
            ExprForm::And { left, right } => {
                [left, right].into_iter().try_for_each(|part| self.conjuncts(part, parts))
            }
            _ => self.truth(test).map(|term| parts.push((Survey::of(test).extent, term))),
        }
    }

    /// A number as a condition is compared with 0.
    fn truth(&self, expr: &Expr) -> Result<Term, Diagnostic> {
        let term: Term = self.term(expr)?;
        Ok(if self.terms.sort(term) == Sort::Bool { term } else { self.terms.ne(term, self.terms.int(0)) })
    }

    /// A condition as a number is 1 or 0.
    fn number(&self, expr: &Expr) -> Result<Term, Diagnostic> {
        let (term, terms): (Term, &Terms) = (self.term(expr)?, &self.terms);
        Ok(if terms.sort(term) == Sort::Int { term } else { terms.if_(term, terms.int(1), terms.int(0)) })
    }

    fn variable(&self, name: Name) -> Term {
        self.values.get(&name).copied().unwrap_or_else(|| self.terms.variable(name, Sort::Int))
    }

    fn term(&self, expr: &Expr) -> Result<Term, Diagnostic> {
        let terms: &Terms = &self.terms;
        Ok(match &*expr.form {
            ExprForm::Int { value } => terms.int(*value),
            ExprForm::Variable { name } => self.variable(*name),
            ExprForm::Not { operand } => terms.not(self.truth(operand)?),
            ExprForm::And { left, right } => terms.and(self.truth(left)?, self.truth(right)?),
            ExprForm::Or { left, right } => terms.or(self.truth(left)?, self.truth(right)?),
            ExprForm::Conditional { test, then, otherwise } => {
                terms.if_(self.truth(test)?, self.number(then)?, self.number(otherwise)?)
            }
            ExprForm::Binary { left, op, right } => {
                let (a, b): (Term, Term) = (self.number(left)?, self.number(right)?);
                match op.0 {
                    BinaryOp::Eq => terms.eq(a, b),
                    BinaryOp::Ne => terms.ne(a, b),
                    BinaryOp::Add => terms.on_ints(IntOp::Add, a, b),
                    BinaryOp::Sub => terms.on_ints(IntOp::Sub, a, b),
                    BinaryOp::Mul => terms.on_ints(IntOp::Mul, a, b),
                    BinaryOp::Lt => terms.on_ints(IntOp::Lt, a, b),
                    BinaryOp::Le => terms.on_ints(IntOp::Le, a, b),
                    BinaryOp::Gt => terms.on_ints(IntOp::Gt, a, b),
                    BinaryOp::Ge => terms.on_ints(IntOp::Ge, a, b),
                    // Only an edited dump gets this far with one.
                    _ => {
                        return Err(Diagnostic::new(
                            expr.span,
                            format!("the verifier has no rule for `{op}`"),
                        ));
                    }
                }
            }
        })
    }
}

/// The variables of an expression, and the source from its first token to its last.
#[derive(Default)]
struct Survey {
    names: Vec<Name>,
    extent: Span,
}

impl Survey {
    fn of(expr: &Expr) -> Survey {
        let mut survey: Survey = Survey::default();
        survey.expr(expr);
        survey
    }
}

impl Visit for Survey {
    fn expr(&mut self, expr: &Expr) {
        if let ExprForm::Variable { name } = *expr.form {
            self.names.push(name);
        }
        let [a, b]: [Span; 2] = [self.extent.or(expr.span), expr.span.or(self.extent)];
        self.extent = a.min(b).to(a.max(b));
        self.walk_expr(expr);
    }
}
