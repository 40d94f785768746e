//! Removes unnamed bounds if every loop has a `_Term`, and otherwise all terms.
//!
//! ```text
//! f { while (n > 0) _Invariant(1) _Term(n) { n = n - 1; } }
//! total f { while (n > 0) _Invariant(1) _Term(n; $k1) { n = n - 1; } }
//! ```

use terrace_base::{Name, Span};
use terrace_passes::Pass;

use super::languages::bounded::{Correctness, Expr, Item, Stmt, Term, Translate};
use super::languages::verifiable::{self, StmtForm, Visit};

pub fn pass() -> Pass {
    Pass::each("choose-correctness", "Aims at total correctness if every loop has a `_Term`", |item, _| {
        let mut total: AllHaveTerms = AllHaveTerms(true);
        total.item(&item);
        Choose { total: total.0, bounds: 0 }.item(item)
    })
}

struct AllHaveTerms(bool);

impl Visit for AllHaveTerms {
    fn stmt(&mut self, stmt: &verifiable::Stmt) {
        self.0 &= !matches!(*stmt.form, StmtForm::While { term: None, .. });
        self.walk_stmt(stmt);
    }
}

struct Choose {
    total: bool,
    bounds: u32,
}

impl Translate for Choose {
    fn item_function(&mut self, _: Span, name: Name, body: verifiable::Stmt) -> Item {
        Item::function(
            if self.total { Correctness::total() } else { Correctness::partial() },
            name,
            self.stmt(body),
        )
    }

    fn stmt_while(
        &mut self,
        _: Span,
        test: Expr,
        invariant: Expr,
        term: Option<verifiable::Term>,
        body: verifiable::Stmt,
    ) -> Stmt {
        let term: Option<Term> = term.filter(|_| self.total).map(|term| self.term(term));
        Stmt::while_(test, invariant, term, self.stmt(body))
    }

    fn term_term(&mut self, _: Span, measure: Expr, bound: Option<Name>) -> Term {
        self.bounds += 1;
        Term::term(measure, bound.unwrap_or_else(|| Name::new(&format!("$k{}", self.bounds))))
    }
}
