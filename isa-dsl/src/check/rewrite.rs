//! `shorten` and `peephole` rules.

use terrace_isa_tables::{Body, Form, Rewrite, Term};

use super::code::Use;
use super::formula::Scope;
use super::{Checker, next_index};
use crate::read::ast::{Item, Rule};
use crate::{Result, fail, leak};

impl Checker<'_> {
    pub(super) fn rewrites(&mut self) -> Result<Vec<Rewrite>> {
        let mut rewrites: Vec<Rewrite> = Vec::new();
        for item in self.items() {
            let Item::Rewrite { shortens, rule } = item else { continue };
            let rewrite: Rewrite = self.rewrite(*shortens, rule)?;
            if let Term::Form(first) = rewrite.from[0] {
                let form: &mut Form = self.form_mut(first);
                form.rewrites =
                    leak(form.rewrites.iter().copied().chain([next_index(&rewrites, rule.span, "rules")?]));
            }
            rewrites.push(rewrite);
        }
        Ok(rewrites)
    }

    fn rewrite(&mut self, shortens: bool, rule: &Rule) -> Result<Rewrite> {
        let mut scope: Scope = Scope::default();
        scope.knows_liveness = !shortens;
        let from: &'static [Term] = leak(self.code(&rule.left, &mut scope, Use::Matched)?);
        let to: &'static [Term] = leak(self.code(&rule.code, &mut scope, Use::Tried)?);
        if let Some(temporary) = rule.temporaries.first() {
            return fail(temporary.span, "only a `select` rule can have fresh registers");
        }
        let is_pseudo =
            |term: &Term| matches!(term, Term::Form(id) if matches!(self.form(*id).body, Body::Pseudo(_)));
        if shortens && (rule.left.len() != 1 || rule.code.len() != 1 || from.iter().chain(to).any(is_pseudo))
        {
            return fail(rule.span, "`shorten` replaces one real instruction by another");
        }
        self.places.rewrites.push(scope.written(rule.span));
        Ok(Rewrite { shortens, from, guard: self.guard(rule.guard.as_ref(), &scope)?, to })
    }
}
