//! Removes assignment: each value of a variable gets a name of its own. Then no rule substitutes,
//! so both branches of an `if` share one postcondition, and formulas grow linearly.
//!
//! ```text
//! if (x < 0) { x = 0 - x; } else {}            check assertion: x >= 0;
//! if (x < 0) { let x$1 = 0 - x; } else {}  let x$2 = (x < 0) ? x$1 : x;  check assertion: x$2 >= 0;
//! ```

use rustc_hash::FxHashMap;
use terrace_base::{BinaryOp, Name, Span};
use terrace_passes::Pass;
use terrace_passes::languages::Infix;

use super::languages::loop_free;
use super::languages::passive::{Expr, ExprForm, Rewrite, Start, Stmt, Translate};

pub fn pass() -> Pass {
    Pass::each("number-versions", "Gives each value of a variable a name of its own", |item, _| {
        Numbering::default().item(item)
    })
}

/// The variable that `version` is a value of.
pub fn variable_of(version: Name) -> Name {
    version
        .as_str()
        .rsplit_once('$')
        .filter(|(stem, _)| !stem.is_empty())
        .map_or(version, |(stem, _)| stem.into())
}

#[derive(Default)]
struct Numbering {
    current: Versions,
    /// Each change to `current`, with the version that it replaced.
    trail: Vec<(Name, Name)>,
    counts: FxHashMap<Name, u32>,
    restarts: u32,
    /// Whether no path comes here.
    ended: bool,
}

/// A variable without an entry has its first value, and its own name.
#[derive(Default)]
struct Versions(FxHashMap<Name, Name>);

struct Branch {
    code: Vec<Stmt>,
    /// The last versions of the variables that it changes.
    changes: FxHashMap<Name, Name>,
    ended: bool,
}

impl Translate for Numbering {
    fn expr(&mut self, mut expr: Expr) -> Expr {
        self.current.expr(&mut expr);
        expr
    }

    fn stmt_assign(&mut self, _: Span, name: Name, value: Expr) -> Stmt {
        let value: Expr = self.expr(value);
        Stmt::let_(self.new_version(name), value)
    }

    fn stmt_return(&mut self, _: Span) -> Stmt {
        self.ended = true;
        Stmt::return_()
    }

    fn stmt_restart(&mut self, _: Span, start: Start) -> Stmt {
        self.trail.extend(std::mem::take(&mut self.current.0));
        (self.restarts, self.ended) = (self.restarts + 1, false);
        Stmt::restart(start)
    }

    fn stmt_if(&mut self, span: Span, test: Expr, then: loop_free::Stmt, otherwise: loop_free::Stmt) -> Stmt {
        let (test, restarts): (Expr, u32) = (self.expr(test), self.restarts);
        let mut branches: [Branch; 2] = [then, otherwise].map(|body| self.branch(body));
        let mut changed: Vec<Name> =
            branches.iter().flat_map(|branch| branch.changes.keys().copied()).collect();
        changed.sort_by_cached_key(|name| name.as_str());
        changed.dedup();
        let mut joins: Vec<Stmt> = Vec::new();
        for name in changed {
            let [a, b]: [Name; 2] = branches
                .each_ref()
                .map(|branch| branch.changes.get(&name).copied().unwrap_or(self.current.of(name)));
            if branches[0].ended || branches[1].ended || a == b {
                self.set(name, if branches[0].ended { b } else { a });
            } else if self.restarts == restarts {
                let value: Expr = Expr::conditional(test.clone(), Expr::variable(a), Expr::variable(b));
                joins.push(Stmt::let_(self.new_version(name), value));
            } else {
                // A path that starts inside a branch has not seen the test.
                let joined: Name = self.new_version(name);
                for (branch, own) in branches.iter_mut().zip([a, b]) {
                    let same: Expr =
                        Expr::binary(Expr::variable(joined), Infix(BinaryOp::Eq), Expr::variable(own));
                    branch.code.push(Stmt::assume(same));
                }
            }
        }
        self.ended = branches.iter().all(|branch| branch.ended);
        let [then, otherwise]: [Stmt; 2] = branches.map(|branch| Stmt::block(branch.code));
        Stmt::block([Stmt::if_(test, then, otherwise).at(span)].into_iter().chain(joins).collect())
    }
}

impl Numbering {
    /// Translates `body`, and then takes back what it did to the versions.
    fn branch(&mut self, body: loop_free::Stmt) -> Branch {
        let (mark, ended): (usize, bool) = (self.trail.len(), self.ended);
        let code: Vec<Stmt> = vec![self.stmt(body)];
        let mut changes: FxHashMap<Name, Name> = FxHashMap::default();
        for (name, earlier) in self.trail.drain(mark..).rev() {
            changes.entry(name).or_insert(self.current.of(name));
            self.current.0.insert(name, earlier);
        }
        Branch { code, changes, ended: std::mem::replace(&mut self.ended, ended) }
    }

    fn new_version(&mut self, name: Name) -> Name {
        let count: &mut u32 = self.counts.entry(name).or_default();
        *count += 1;
        let version: Name = Name::new(&format!("{name}${count}"));
        self.set(name, version);
        version
    }

    fn set(&mut self, name: Name, version: Name) {
        self.trail.push((name, self.current.0.insert(name, version).unwrap_or(name)));
    }
}

impl Versions {
    fn of(&self, name: Name) -> Name {
        self.0.get(&name).copied().unwrap_or(name)
    }
}

impl Rewrite for Versions {
    fn expr(&mut self, expr: &mut Expr) {
        if let ExprForm::Variable { name } = &mut *expr.form {
            *name = self.of(*name);
        }
        self.walk_expr(expr);
    }
}
