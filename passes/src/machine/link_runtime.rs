//! Removes undefined names from a whole program: adds the start-up code, and the functions of the
//! runtime that the program needs.
//!
//! ```text
//! unit main { jal @putchar }
//! runtime unit __start { ... }  runtime unit putchar { ... }  unit main { jal @putchar }
//! ```
//!
//! The program's own definition of a name comes first, then a `routine` of the `.isa` file, then
//! the runtime's source.
//!
//! Part of a program leaves such names to its host. But no host has the helpers, whose names start
//! with `__`, so it gets private copies of those.

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use terrace_base::{Diagnostic, Name, Sources, Span};
use terrace_machine::tables::{Isa, Reg, Routine};
use terrace_machine::{Address, Arg, Base, Bindings, Directive, Line, Object, Unit};

use super::expand_pseudos::expand_one;
use super::linearize::heading;
use crate::c::{self, Dialect};
use crate::{Context, Cx, Goal, Pass, Program, pipeline};

pub const NAME: &str = "link-runtime";

/// None of these assumes that it sees every caller.
const OPTIMISATIONS: &str = "split-slots,simplify,reassociate,gvn,rotate-loops,simplify-cfg,prune-params,simplify,\
    forward-loads,licm,dce,simplify-cfg,hoist-constants,tail-calls,peephole,order-blocks,fill-delay-slots";

pub fn pass() -> Pass {
    Pass::whole(NAME, "Adds the start-up code and what the program needs of the runtime", |units, cx| {
        if cx.runtime.is_some() { link(units, cx) } else { add_helpers(units, cx) }
    })
}

fn link(units: Vec<Unit>, cx: &Cx<'_>) -> Vec<Unit> {
    let defined: FxHashSet<Name> = units.par_iter().flat_map_iter(Unit::definitions).collect();
    let outside = |unit: &Unit| {
        unit.references().filter(|(name, _)| !defined.contains(name)).collect::<Vec<(Name, Span)>>()
    };
    let mut wanted: Vec<(Name, Span)> = units.par_iter().flat_map_iter(outside).collect();
    wanted.reverse();
    wanted.push((Name::new(Object::START), Span::NONE));
    let added: Vec<Unit> =
        gather(wanted, defined, cx, |name, span| cx.error(undefined(name, span, &units, cx.isa())));
    let mut needed: FxHashSet<Name> = added.iter().flat_map(Unit::references).map(|(name, _)| name).collect();
    needed.insert(Name::new(Object::START));
    for unit in
        units.iter().filter(|unit| !unit.runtime && needed.contains(&unit.name) && is_helper(unit.name))
    {
        let span: Span = unit.lines.first().map_or(Span::NONE, Line::span);
        cx.error(Diagnostic::new(span, format!("the name `{}` belongs to the runtime", unit.name)));
    }
    added.into_iter().chain(units).collect()
}

fn add_helpers(mut units: Vec<Unit>, cx: &Cx<'_>) -> Vec<Unit> {
    let mut wanted: Vec<(Name, Span)> =
        units.par_iter().flat_map_iter(Unit::references).filter(|&(name, _)| is_helper(name)).collect();
    if wanted.is_empty() || cx.helpers.is_none() {
        return units;
    }
    wanted.reverse();
    let defined: FxHashSet<Name> = units.iter().flat_map(Unit::definitions).collect();
    let added: Vec<Unit> = gather(wanted, defined, cx, |_, _| {});
    // Under other names, the copies clash with no runtime that the program is joined with later.
    let private = |name: Name| (name, Name::new(&format!("{name}.copy")));
    let names: FxHashMap<Name, Name> = added.iter().flat_map(Unit::definitions).map(private).collect();
    units.extend(added);
    units.par_iter_mut().for_each(|unit| make_private(unit, &names));
    units
}

fn is_helper(name: Name) -> bool {
    name.as_str().starts_with("__")
}

/// Renames these symbols, and no longer exports them.
fn make_private(unit: &mut Unit, names: &FxHashMap<Name, Name>) {
    let rename = |name: &mut Name| *name = names.get(name).copied().unwrap_or(*name);
    let rename_in = |arg: &mut Arg| {
        if let Arg::Address(Address { base: Base::Symbol(name), .. }) = arg {
            rename(name);
        }
    };
    rename(&mut unit.name);
    unit.lines.retain(
        |line| !matches!(line, Line::Directive(Directive::Global(name), _) if names.contains_key(name)),
    );
    for line in &mut unit.lines {
        match line {
            Line::Inst(inst) => inst.args.iter_mut().for_each(rename_in),
            Line::Directive(Directive::Value { value, .. }, _) => rename_in(value),
            Line::Directive(Directive::Label(Base::Symbol(name)), _) => rename(name),
            Line::Directive(..) => {}
        }
    }
}

/// The units of the runtime that define `wanted`, from the last on, and those that they need in turn.
fn gather(
    mut wanted: Vec<(Name, Span)>,
    mut defined: FxHashSet<Name>,
    cx: &Cx<'_>,
    missing: impl Fn(Name, Span),
) -> Vec<Unit> {
    let mut added: Vec<Unit> = Vec::new();
    while let Some((name, span)) = wanted.pop() {
        if !defined.insert(name) {
            continue;
        }
        let found: Result<Option<Unit>, Diagnostic> = match cx.isa().routine(name.as_str()) {
            Some(own) => routine(own, cx).map(Some),
            None => library(cx).map(|units| units.iter().find(|unit| unit.name == name).cloned()),
        };
        match found {
            Ok(Some(unit)) => {
                wanted.extend(unit.references().map(|(name, _)| (name, span)));
                added.push(Unit { runtime: true, ..unit });
            }
            Ok(None) => missing(name, span),
            Err(error) => cx.error(error),
        }
    }
    added
}

fn undefined(name: Name, span: Span, units: &[Unit], isa: &Isa) -> Diagnostic {
    match name.as_str() {
        "__exit" | "__read" | "__write" | "__brk" => {
            Diagnostic::new(span, format!("this needs a `routine {name}`, which `{}` lacks", isa.name))
        }
        text => Diagnostic::new(span, format!("`{name}` is not defined"))
            .suggest(text, units.iter().flat_map(Unit::definitions).map(Name::as_str)),
    }
}

fn routine(routine: &Routine, cx: &Cx<'_>) -> Result<Unit, Diagnostic> {
    let (name, isa): (Name, &Isa) = (Name::new(routine.name), cx.isa());
    let symbols: Vec<Arg> = routine.symbols.iter().map(|symbol| Arg::symbol(Name::new(symbol))).collect();
    let (mut lines, mut code): (Vec<Line>, Vec<terrace_machine::Inst>) =
        (heading(name, true, Span::NONE), Vec::new());
    // Linkers differ in which of the two they start at.
    if routine.name == Object::START && isa.dialects[0].elf_directives {
        lines.extend(heading(Name::new("_start"), true, Span::NONE));
    }
    Bindings::<Reg>::of_operands(isa, &symbols)
        .instantiate(routine.code, Span::NONE, |inst| code.push(inst))
        .ok_or_else(|| Diagnostic::new(Span::NONE, format!("`routine {name}` computes with an address")))?;
    code.into_iter().try_for_each(|inst| expand_one(isa, inst, &mut |inst| lines.push(Line::Inst(inst))))?;
    let mut unit: Unit = Unit::new(name, lines);
    super::shorten::run(&mut unit, cx);
    super::pad_delay_slots::run(&mut unit, cx);
    Ok(unit)
}

/// The runtime's source as units, compiled when it is first needed.
fn library<'a>(cx: &'a Cx<'_>) -> Result<&'a [Unit], Diagnostic> {
    let Some(runtime) = cx.runtime.as_ref().or(cx.helpers.as_ref()) else { return Ok(&[]) };
    // Not `get_or_init`: compiling uses the thread pool, whose threads must not wait for each other.
    if runtime.units.get().is_none() {
        let _ = runtime
            .units
            .set(compile_library(runtime.source, &Context { goal: Goal::Speed, ..Context::clone(cx) })?);
    }
    Ok(runtime.units.get().map_or(&[], Vec::as_slice))
}

fn compile_library(source: &str, context: &Context) -> Result<Vec<Unit>, Diagnostic> {
    let optional: crate::PassList = crate::PassList::parse(OPTIMISATIONS, &pipeline::all())?;
    let stages: Vec<Pass> =
        [pipeline::c_checks(Dialect::MiniC), pipeline::c_to_executable(), pipeline::lowering()].concat();
    let mut passes: Vec<Pass> = [stages, pipeline::optimiser(), pipeline::back_end()].concat();
    passes.truncate(passes.iter().take_while(|pass| pass.name != NAME).count());
    let mut program: Program = c::parse(Sources::default().add("runtime", source));
    program.run(&pipeline::fused(&pipeline::schedule(&passes, &optional)), context, None);
    let failed = |errors: Vec<Diagnostic>| {
        Diagnostic::new(Span::NONE, format!("in the runtime: {}", errors[0].message))
    };
    let mut units: Vec<Unit> = program.into_items().map_err(failed)?;
    // Its spans would be taken for places in the user's files.
    for line in units.iter_mut().flat_map(|unit| &mut unit.lines) {
        let (Line::Inst(terrace_machine::Inst { span, .. }) | Line::Directive(_, span)) = line;
        *span = Span::NONE;
    }
    Ok(units)
}
