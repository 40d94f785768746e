//! From items to tables. Checking stops at the first mistake, so a `for` reports it only once.

mod abi;
mod bits;
mod code;
mod does;
mod effects;
mod forms;
mod formula;
mod operands;
mod overlap;
mod platform;
mod pseudo;
mod rewrite;
mod select;
mod settings;
mod stack;
mod syntax;
mod system;

use std::cell::Cell;

use rustc_hash::FxHashMap;
use terrace_base::{Diagnostic, Span};
use terrace_isa_tables::{
    AOut, Abi, Class, Dialect, Form, FormId, Formula, Isa, Kind, Memory, Mode, Modifier, Number, Reg, RegSet,
    Regions, Register, Rewrite, Routine, Select, StackMachine,
};

use crate::read::ast::{self, Item};
use crate::read::{Description, Token};
use crate::semantics::Semantics;
use crate::{Model, Places, Result, defined_twice, fail, leak};

pub fn check(description: Description) -> Result<Model> {
    let items: &[(usize, Item)] = &description.items;
    let mut checker: Checker<'_> = Checker { items, ..Checker::default() };
    checker.collect_functions();
    let memory: Memory = checker.memory()?;
    checker.unit_bits = memory.unit * 8;
    checker.store = checker.store()?;
    let dialects: Vec<Dialect> = checker.dialects()?;
    checker.operands()?;
    checker.forms()?;
    let decode_order: Vec<FormId> = checker.decode_order()?;
    let selects: Vec<Vec<Select>> = checker.selects()?;
    let rewrites: Vec<Rewrite> = checker.rewrites()?;
    let routines: Vec<Routine> = checker.routines()?;
    let aout: Option<AOut> = checker.aout()?;
    let (elf, delay_filler) = (checker.elf()?, checker.delay_filler()?);
    let stack: Option<StackMachine> = checker.stack_machine()?;
    let abi: Option<Abi> = if stack.is_some() { Some(Abi::default()) } else { checker.abi()? };
    if stack.is_none() {
        checker.require_rules(&selects, &routines);
    }
    let (Some(abi), true) = (abi, checker.missing.is_empty()) else {
        return Err(checker.incomplete(description.summary.span));
    };
    let regions: Option<Regions> = checker.regions(abi.frames.is_some())?;
    checker.semantics.interrupts = checker.interrupts(delay_filler.is_some())?;
    let isa: Isa = Isa {
        name: description.name,
        summary: description.summary.text,
        memory,
        registers: leak(checker.registers),
        classes: leak(checker.classes),
        numbers: leak(checker.numbers),
        modifiers: leak(checker.modifiers),
        modes: leak(checker.modes),
        forms: leak(checker.forms),
        decode_order: leak(decode_order),
        dialects: leak(dialects),
        abi,
        stack: leak(stack).first(),
        regions,
        elf,
        aout,
        delay_filler,
        selects: leak(selects.into_iter().map(leak)),
        patterns: leak(checker.patterns.into_iter().map(|pattern| leak(pattern.alternatives))),
        rewrites: leak(rewrites),
        routines: leak(routines),
    };
    Ok(Model {
        isa: Box::leak(Box::new(isa)),
        semantics: checker.semantics,
        files: description.files,
        places: checker.places,
    })
}

/// The tables while they are being filled, and the names of their entries.
#[derive(Default)]
struct Checker<'a> {
    items: &'a [(usize, Item)],
    unit_bits: u32,
    /// On a stack machine: the name and size of its store.
    store: Option<(&'static str, u32)>,
    /// On a stack machine: the `grows` clauses.
    growths: FxHashMap<FormId, &'static Formula>,
    dialect_names: Vec<&'static str>,
    /// By dialect: the parts of a mnemonic that may be left out.
    optional_in_mnemonics: Vec<&'static [&'static str]>,
    /// The dialects in which only real instructions can be written.
    without_pseudos: Vec<u8>,
    registers: Vec<Register>,
    classes: Vec<Class>,
    numbers: Vec<Number>,
    modifiers: Vec<Modifier>,
    modes: Vec<Mode>,
    /// By mode: the names of its cases' groups of bits.
    groups: Vec<Vec<&'static str>>,
    forms: Vec<Form>,
    /// By form: its text, unless it is built in.
    form_texts: Vec<Option<forms::FormText<'a>>>,
    /// The forms that are being checked. Each stands for the next.
    unfinished: Vec<FormId>,
    patterns: Vec<select::NamedPattern>,
    register_names: Names<Reg>,
    kinds: Names<Kind>,
    form_names: Names<FormId>,
    functions: Names<&'a ast::Function>,
    semantics: Semantics,
    places: Places,
    /// The operations in all formulas so far, with their functions written out.
    operations: Cell<usize>,
    /// By pseudo-form: the most forms that its expansion can pass through.
    expansions: FxHashMap<FormId, u32>,
    /// What a complete description has and this one lacks.
    missing: Vec<String>,
}

impl<'a> Checker<'a> {
    fn items(&self) -> impl Iterator<Item = &'a Item> + use<'a> {
        self.items.iter().map(|(_, item)| item)
    }

    fn form(&self, id: FormId) -> &Form {
        &self.forms[usize::from(id.0)]
    }

    fn form_mut(&mut self, id: FormId) -> &mut Form {
        &mut self.forms[usize::from(id.0)]
    }

    fn form_ids(&self) -> impl Iterator<Item = FormId> + use<> {
        (0..self.forms.len() as u16).map(FormId)
    }

    /// Where a form is defined.
    fn place(&self, id: FormId) -> Span {
        self.places.forms[usize::from(id.0)].span
    }

    fn number(&self, number: u8) -> Number {
        self.numbers[usize::from(number)]
    }

    fn members(&self, class: u8) -> RegSet {
        self.classes[usize::from(class)].members
    }

    fn cases(&self, mode: u8) -> &'static [FormId] {
        self.modes[usize::from(mode)].cases
    }

    fn collect_functions(&mut self) {
        for item in self.items() {
            if let Item::Function(function) = item {
                self.functions.0.insert(function.name.text, function);
            }
        }
    }

    fn incomplete(&self, span: Span) -> Diagnostic {
        let list: String = self.missing.iter().map(|lack| format!("\n- {lack}")).collect();
        Diagnostic::new(span, "this description is not complete").help(format!("it still lacks:{list}"))
    }
}

/// One namespace.
struct Names<T>(FxHashMap<&'static str, T>);

impl<T> Default for Names<T> {
    fn default() -> Self {
        Names(FxHashMap::default())
    }
}

impl<T: Copy> Names<T> {
    fn get(&self, name: &str) -> Option<T> {
        self.0.get(name).copied()
    }

    fn find(&self, name: Token, what: &str) -> Result<T> {
        self.get(name.text).ok_or_else(|| unknown(name, what, self.0.keys().copied()))
    }

    fn define(&mut self, name: Token, value: T) -> Result<()> {
        match self.0.insert(name.text, value) {
            Some(_) => Err(defined_twice(name)),
            None => Ok(()),
        }
    }
}

fn unknown<'a>(name: Token, what: &str, known: impl IntoIterator<Item = &'a str>) -> Diagnostic {
    Diagnostic::new(name.span, format!("there is no {what} `{}`", name.text)).suggest(name.text, known)
}

/// The index that the next entry of a table gets, if tables may be that long.
fn next_index<T, I: TryFrom<usize>>(table: &[T], span: Span, what: &str) -> Result<I> {
    I::try_from(table.len()).or_else(|_| fail(span, format!("there are too many {what}")))
}

fn expect_count(name: Token, wanted: usize, found: usize, what: &str) -> Result<()> {
    if wanted == found {
        return Ok(());
    }
    fail(
        name.span,
        format!("`{}` takes {wanted} {what}{}, not {found}", name.text, if wanted == 1 { "" } else { "s" }),
    )
}

/// Every way to take one element from each list.
fn combinations<T: Copy>(lists: impl Iterator<Item = Vec<T>>) -> Vec<Vec<T>> {
    lists.fold(vec![Vec::new()], |starts, list| {
        starts.iter().flat_map(|start| list.iter().map(move |last| [&start[..], &[*last]].concat())).collect()
    })
}
