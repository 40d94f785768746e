//! A pass: a named function from one language to another.

use std::sync::{Arc, Mutex, PoisonError};

use rayon::prelude::*;

use crate::language::{Item, erase_all, typed, typed_mut};
use crate::{AnyLanguage, Diagnostic, Language};

/// A pass with its name, summary and languages. Listings, flags and tests all come from this.
pub struct Pass<C> {
    pub name: &'static str,
    pub summary: &'static str,
    pub input: AnyLanguage<C>,
    pub output: AnyLanguage<C>,
    /// Whether the program is complete without it.
    pub optional: bool,
    pub(crate) checks: bool,
    pub(crate) body: Body<C>,
}

/// How often a `repeat` runs at most, since two passes may undo each other.
pub(crate) const MAX_ROUNDS: usize = 10;

type EachFn<C> = dyn Fn(Item, &Cx<'_, C>, &mut Vec<Item>) + Send + Sync;
type WholeFn<C> = dyn Fn(Vec<Item>, &Cx<'_, C>) -> Vec<Item> + Send + Sync;

pub(crate) enum Body<C> {
    Each(Arc<EachFn<C>>),
    Whole(Arc<WholeFn<C>>),
}

impl<C: 'static> Pass<C> {
    /// Translates each item by itself, so items run in parallel.
    pub fn each<In: Language<C>, Out: Language<C>>(
        name: &'static str,
        summary: &'static str,
        run: impl Fn(In, &Cx<'_, C>) -> Out + Send + Sync + 'static,
    ) -> Pass<C> {
        let body: Arc<EachFn<C>> = Arc::new(move |item, cx, out| out.push(Box::new(run(typed(item), cx))));
        Pass::new::<In, Out>(name, summary, Body::Each(body))
    }

    /// Like [`Pass::each`], but an item may become any number of items.
    pub fn expand<In: Language<C>, Out: Language<C>>(
        name: &'static str,
        summary: &'static str,
        run: impl Fn(In, &Cx<'_, C>) -> Vec<Out> + Send + Sync + 'static,
    ) -> Pass<C> {
        let body: Arc<EachFn<C>> = Arc::new(move |item, cx, out| out.extend(erase_all(run(typed(item), cx))));
        Pass::new::<In, Out>(name, summary, Body::Each(body))
    }

    /// Like [`Pass::each`], but changes the item where it is.
    pub fn in_place<L: Language<C>>(
        name: &'static str,
        summary: &'static str,
        run: impl Fn(&mut L, &Cx<'_, C>) + Send + Sync + 'static,
    ) -> Pass<C> {
        let body: Arc<EachFn<C>> = Arc::new(move |mut item, cx, out| {
            run(typed_mut(&mut item), cx);
            out.push(item);
        });
        Pass::new::<L, L>(name, summary, Body::Each(body))
    }

    /// Sees all items at once. Every item has to wait for it, so use it only where needed.
    pub fn whole<In: Language<C>, Out: Language<C>>(
        name: &'static str,
        summary: &'static str,
        run: impl Fn(Vec<In>, &Cx<'_, C>) -> Vec<Out> + Send + Sync + 'static,
    ) -> Pass<C> {
        let body: Arc<WholeFn<C>> =
            Arc::new(move |items, cx| erase_all(run(items.into_iter().map(typed).collect(), cx)));
        Pass::new::<In, Out>(name, summary, Body::Whole(body))
    }

    /// Marks a pass that the program is complete without.
    pub fn optional(self) -> Pass<C> {
        Pass { optional: true, ..self }
    }

    /// Marks a pass that copes with a program in which errors were found, and looks for more.
    pub fn checks(self) -> Pass<C> {
        Pass { checks: true, ..self }
    }

    /// Whether it was marked with [`Pass::checks`].
    pub fn is_check(&self) -> bool {
        self.checks
    }

    /// Runs passes of one language until they change nothing. If all work item by item, so does
    /// the result, and only the items that still change run again.
    pub(crate) fn repeat(passes: Vec<Pass<C>>) -> Pass<C>
    where
        C: Sync,
    {
        let first: Pass<C> = passes[0].clone();
        let by_item: bool = passes.iter().all(|pass| matches!(pass.body, Body::Each(_)));
        let settle = move |mut items: Vec<Item>, cx: &Cx<'_, C>| -> Vec<Item> {
            let fingerprint = |items: &[Item]| -> u64 { passes[0].input.fingerprint(items, cx) };
            let mut before: u64 = fingerprint(&items);
            for _ in 0..MAX_ROUNDS {
                items = passes.iter().fold(items, |items, pass| pass.apply(items, cx));
                let after: u64 = fingerprint(&items);
                if after == before {
                    break;
                }
                before = after;
            }
            items
        };
        let body: Body<C> = if by_item {
            Body::Each(Arc::new(move |item, cx, out| out.extend(settle(vec![item], cx))))
        } else {
            Body::Whole(Arc::new(settle))
        };
        Pass { name: "repeat", summary: "Runs passes until they change nothing", body, ..first }
    }

    fn apply(&self, mut items: Vec<Item>, cx: &Cx<'_, C>) -> Vec<Item>
    where
        C: Sync,
    {
        let run: &EachFn<C> = match &self.body {
            Body::Whole(run) => return run(items, cx),
            Body::Each(run) => &**run,
        };
        if items.len() == 1 {
            run(items.remove(0), cx, &mut items);
            return items;
        }
        items.into_par_iter().flat_map_iter(|item| self.apply(vec![item], cx)).collect()
    }

    fn new<In: Language<C>, Out: Language<C>>(
        name: &'static str,
        summary: &'static str,
        body: Body<C>,
    ) -> Pass<C> {
        let (input, output): (AnyLanguage<C>, AnyLanguage<C>) =
            (AnyLanguage::of::<In>(), AnyLanguage::of::<Out>());
        Pass { name, summary, input, output, optional: false, checks: false, body }
    }
}

impl<C> Clone for Pass<C> {
    fn clone(&self) -> Self {
        let body: Body<C> = match &self.body {
            Body::Each(run) => Body::Each(run.clone()),
            Body::Whole(run) => Body::Whole(run.clone()),
        };
        Pass { body, ..*self }
    }
}

/// What a running pass can reach: the shared context (by `Deref`) and a place for errors.
pub struct Cx<'a, C> {
    shared: &'a C,
    errors: Mutex<Vec<Diagnostic>>,
}

impl<'a, C> Cx<'a, C> {
    pub fn new(shared: &'a C) -> Cx<'a, C> {
        Cx { shared, errors: Mutex::default() }
    }

    /// Reports an error. The pass goes on and returns something; only checks will see it.
    pub fn error(&self, error: Diagnostic) {
        self.errors.lock().unwrap_or_else(PoisonError::into_inner).push(error);
    }

    pub fn take_errors(&mut self) -> Vec<Diagnostic> {
        std::mem::take(self.errors.get_mut().unwrap_or_else(PoisonError::into_inner))
    }
}

impl<C> std::ops::Deref for Cx<'_, C> {
    type Target = C;

    fn deref(&self) -> &C {
        self.shared
    }
}
