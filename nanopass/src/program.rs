//! A program on its way through the passes.
//!
//! Neighbouring passes that work item by item are fused: a thread takes one item through all of
//! them while it is in cache. Results are gathered in order, so threads never show in the output.

use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use rayon::prelude::*;
use terrace_base::SourceFile;

use crate::language::{Item, erase_all, typed, typed_ref};
use crate::pass::Body;
use crate::{AnyLanguage, Cx, Diagnostic, Language, Pass, Printer, Reader, Span};

/// A list of items in one language, and the errors found so far.
pub struct Program<C> {
    language: AnyLanguage<C>,
    items: Vec<Item>,
    errors: Vec<Diagnostic>,
}

/// The time spent in each pass that ran, summed over threads.
pub type Times = Vec<(&'static str, Duration)>;

impl<C: Sync> Program<C> {
    pub fn new<L: Language<C>>(items: Vec<L>) -> Program<C> {
        Program { language: AnyLanguage::of::<L>(), items: erase_all(items), errors: Vec::new() }
    }

    /// Reads and verifies what [`Program::print`] wrote.
    pub fn parse(language: AnyLanguage<C>, file: &SourceFile, shared: &C) -> Result<Program<C>, Diagnostic> {
        let mut input: Reader<'_> = Reader::new(file);
        let mut items: Vec<Item> = Vec::new();
        while !input.at_end() {
            let start: Span = input.here();
            let item: Item = (language.parse)(&mut input, shared)?;
            (language.verify)(&item, shared)
                .map_err(|error| Diagnostic { span: error.span.or(start), ..error })?;
            items.push(item);
        }
        Ok(Program { language, items, errors: Vec::new() })
    }

    pub fn language(&self) -> AnyLanguage<C> {
        self.language
    }

    /// The errors so far, in order of position.
    pub fn errors(&self) -> &[Diagnostic] {
        &self.errors
    }

    /// The items, if they are in the language `L`.
    pub fn items<L: Language<C>>(&self) -> Option<impl Iterator<Item = &L>> {
        self.language.is::<L>().then(|| self.items.iter().map(typed_ref))
    }

    /// The items, or the errors if there are any.
    pub fn into_items<L: Language<C>>(self) -> Result<Vec<L>, Vec<Diagnostic>> {
        if !self.errors.is_empty() {
            return Err(self.errors);
        }
        if !self.language.is::<L>() {
            let message: String =
                format!("the program is in `{}`, not in `{}`", self.language.name(), L::NAME);
            return Err(vec![Diagnostic::new(Span::NONE, message)]);
        }
        Ok(self.items.into_iter().map(typed).collect())
    }

    /// Runs passes in order. After an error only checks still run.
    pub fn run(&mut self, passes: &[Pass<C>], shared: &C, mut times: Option<&mut Times>) {
        let fuses = |a: &Pass<C>, b: &Pass<C>| -> bool {
            matches!((&a.body, &b.body), (Body::Each(_), Body::Each(_)))
                && a.checks == b.checks
                && a.output == b.input
        };
        for run in passes.chunk_by(fuses) {
            let first: &Pass<C> = &run[0];
            if !self.errors.is_empty() && !first.checks {
                break;
            }
            if first.input != self.language {
                let (name, wanted, found) = (first.name, first.input.name(), self.language.name());
                let message: String =
                    format!("`{name}` takes `{wanted}`, but the program is in `{found}` here");
                self.errors.push(Diagnostic::new(Span::NONE, message));
                break;
            }
            let clocks: Vec<AtomicU64> =
                run.iter().filter(|_| times.is_some()).map(|_| AtomicU64::new(0)).collect();
            self.run_fused(run, shared, &clocks);
            self.language = run[run.len() - 1].output;
            if let Some(times) = &mut times {
                times.extend(
                    run.iter()
                        .zip(clocks)
                        .map(|(pass, nanos)| (pass.name, Duration::from_nanos(nanos.into_inner()))),
                );
            }
        }
        self.errors.sort_by_key(|error| (error.span.is_none(), error.span.start));
        self.errors.dedup();
    }

    fn run_fused(&mut self, run: &[Pass<C>], shared: &C, clocks: &[AtomicU64]) {
        let items: Vec<Item> = std::mem::take(&mut self.items);
        if let Body::Whole(body) = &run[0].body {
            let mut cx: Cx<'_, C> = Cx::new(shared);
            self.items = timed(clocks.first(), || body(items, &cx));
            self.errors.extend(cx.take_errors());
            return;
        }
        let through = |item: Item| -> (Vec<Item>, Vec<Diagnostic>) {
            let mut cx: Cx<'_, C> = Cx::new(shared);
            let (mut items, mut next, mut errors): (Vec<Item>, Vec<Item>, Vec<Diagnostic>) =
                (vec![item], vec![], vec![]);
            for (index, pass) in run.iter().enumerate() {
                if let Body::Each(body) = &pass.body {
                    timed(clocks.get(index), || items.drain(..).for_each(|item| body(item, &cx, &mut next)));
                }
                std::mem::swap(&mut items, &mut next);
                errors.append(&mut cx.take_errors());
                if !errors.is_empty() && !pass.checks {
                    return (Vec::new(), errors);
                }
            }
            (items, errors)
        };
        let results: Vec<(Vec<Item>, Vec<Diagnostic>)> = items.into_par_iter().map(through).collect();
        for (items, errors) in results {
            self.items.extend(items);
            self.errors.extend(errors);
        }
    }

    /// Checks the invariants of the program's language.
    pub fn verify(&self, shared: &C) -> Result<(), Diagnostic> {
        self.items
            .par_iter()
            .find_map_first(|item| (self.language.verify)(item, shared).err())
            .map_or(Ok(()), Err)
    }

    /// A hash that is equal for programs that print equally. It holds for one run of the process.
    pub fn fingerprint(&self, shared: &C) -> u64 {
        self.language.fingerprint(&self.items, shared)
    }

    /// Prints the items, with an empty line around each that takes several lines.
    pub fn print(&self, shared: &C, out: &mut Printer) {
        let mut previous_is_long: Option<bool> = None;
        for item in &self.items {
            let mut one: Printer = Printer::default();
            (self.language.print)(item, shared, &mut one);
            let is_long: bool = one.as_str().contains('\n');
            out.append(&one, previous_is_long.is_some_and(|previous| previous || is_long));
            previous_is_long = Some(is_long);
        }
    }

    pub fn to_text(&self, shared: &C) -> String {
        let mut out: Printer = Printer::default();
        self.print(shared, &mut out);
        out.into_string()
    }
}

impl<C> Clone for Program<C> {
    fn clone(&self) -> Self {
        let items: Vec<Item> = self.items.iter().map(self.language.clone).collect();
        Program { language: self.language, items, errors: self.errors.clone() }
    }
}

fn timed<T>(clock: Option<&AtomicU64>, work: impl FnOnce() -> T) -> T {
    let Some(clock) = clock else { return work() };
    let start: Instant = Instant::now();
    let result: T = work();
    clock.fetch_add(start.elapsed().as_nanos() as u64, Ordering::Relaxed);
    result
}
