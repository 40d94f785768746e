//! Uses what the whole program does with a global: one that is never written is a constant, one
//! that is never read needs no stores, and a scalar that only `main` uses can be a slot there.
//!
//! ```text
//! data size = word 100;  %1 = load.i32 @size; return %1
//! return 100
//! ```
//!
//! Unless it is read-only anyway, the global must not escape, so that all its accesses are known.

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use terrace_base::{BinaryOp, Name, Width};

use super::analysis::{Access, Aliases, Object, Place, map_with_aliases};
use crate::ssa::{Block, Data, Datum, Function, Item, Op, Operand, SlotData, Substitution, Term, Value};
use crate::{Context, Pass};

pub fn pass() -> Pass {
    super::global("simplify-globals", "Folds constant globals and drops unread ones", |items, cx| {
        run(items, cx)
    })
}

/// A table with more pieces than this is not searched for each load.
const MAX_PIECES: usize = 256;

#[derive(Clone, Copy, Default)]
struct Usage {
    is_read: bool,
    is_written: bool,
}

/// A load or store within a global, and whether all accesses to that global are known.
type Use = (Value, Name, Access, bool);

fn run(items: &mut [Item], cx: &Context) {
    let uses: Vec<Vec<Use>> = map_with_aliases(items, cx, find_uses);
    let mut usage: FxHashMap<Name, Usage> = FxHashMap::default();
    for &(_, name, access, is_private) in uses.iter().flatten() {
        let usage: &mut Usage = usage.entry(name).or_default();
        usage.is_read |= !is_private || matches!(access, Access::Load(_));
        usage.is_written |= !is_private || matches!(access, Access::Store(_));
    }
    let (mut functions, mut globals): (Vec<&mut Function>, FxHashMap<Name, &Data>) =
        (Vec::new(), FxHashMap::default());
    for item in items.iter_mut() {
        match item {
            Item::Function(function) => functions.push(function),
            Item::Data(data) => _ = globals.insert(data.name, data),
        }
    }
    functions.par_iter_mut().zip(&uses).for_each(|(function, uses)| {
        let mut substitution: Substitution = Substitution::default();
        for (value, name, access, _) in uses {
            match (access, globals.get(name)) {
                (Access::Store(_), _) if !usage[name].is_read => substitution.replace(*value, 0),
                (Access::Load(place), Some(data)) if data.read_only || !usage[name].is_written => {
                    _ = fold_load(function, &mut substitution, *value, place, data);
                }
                _ => {}
            }
        }
        substitution.apply(function);
    });
    if cx.whole_program {
        localise(items, &uses);
    }
}

fn find_uses(function: &mut Function, aliases: &Aliases<'_>) -> Vec<Use> {
    let as_use = |value: Value| -> Option<Use> {
        let access: Access = aliases.access(function, value)?;
        let object @ Object::Symbol(name) = access.place()?.object? else { return None };
        Some((value, name, access, aliases.is_private(object)))
    };
    function.insts().filter_map(as_use).collect()
}

fn fold_load(
    function: &mut Function,
    substitution: &mut Substitution,
    load: Value,
    place: &Place,
    data: &Data,
) -> Option<()> {
    let (&Op::Load(width, _), Operand::Symbol(_)) = (&function.values[load].op, place.base) else {
        return None;
    };
    match initial(data, u32::try_from(place.offset).ok()?, width)? {
        (base, 0) => substitution.replace(load, base),
        (base, offset) => function.values[load].op = Op::Binary(BinaryOp::Add, [base, offset.into()]),
    }
    Some(())
}

/// What a load finds at first, as a base and an offset, unless that depends on the byte order.
fn initial(data: &Data, mut offset: u32, width: Width) -> Option<Term> {
    for datum in data.contents.iter().take(MAX_PIECES) {
        if offset >= datum.size() {
            offset -= datum.size();
            continue;
        }
        let int: i32 = match (datum, width) {
            _ if datum.size() - offset < width.bytes() => return None,
            (Datum::Zeros(_), _) => 0,
            (Datum::Word(word), Width::I32) => *word,
            (Datum::Address(name, offset), Width::I32) => return Some((Operand::Symbol(*name), *offset)),
            (Datum::Bytes(bytes), Width::I8) => (bytes[offset as usize] as i8).into(),
            (Datum::Bytes(bytes), Width::U8) => bytes[offset as usize].into(),
            _ => return None,
        };
        return Some((int.into(), 0));
    }
    None
}

/// `main` runs once if nothing mentions it, so its slots live as long as globals.
fn localise(items: &mut [Item], uses: &[Vec<Use>]) -> Option<()> {
    let main: Name = Name::new("main");
    let index: usize =
        items.iter().filter_map(Item::as_function).position(|function| function.name == main)?;
    let mut own: FxHashMap<Name, Option<Operand>> =
        uses[index].iter().filter(|found| found.3).map(|found| (found.1, None)).collect();
    let mut runs_once: bool = true;
    for item in items.iter() {
        let is_main: bool = item.name() == main;
        item.for_each_symbol(|name| {
            runs_once &= name != main;
            if !is_main {
                own.remove(&name);
            }
        });
    }
    let scalar = |item: &Item| -> Option<(Name, Operand)> {
        let Item::Data(data) = item else { return None };
        let (first, 0) = initial(data, 0, Width::I32)? else { return None };
        let is_plain: bool = first.as_int().is_some() && data.size() == 4;
        (is_plain && runs_once && own.contains_key(&data.name)).then_some((data.name, first))
    };
    let scalars: Vec<(Name, Operand)> = items.iter().filter_map(scalar).collect();
    let function: &mut Function = items.iter_mut().filter_map(Item::as_function_mut).nth(index)?;
    let mut stores: Vec<Value> = Vec::new();
    for (name, first) in scalars {
        let slot: Operand =
            Operand::Slot(function.slots.push(SlotData { size: 4, align: 4, name: Some(name) }));
        stores.push(function.add_value(Op::Store(Width::I32, [slot, first]), function.span));
        own.insert(name, Some(slot));
    }
    function.blocks[Block::ENTRY].insts.splice(..0, stores);
    for block in function.blocks.keys() {
        function.map_operands(block, |operand| match operand {
            Operand::Symbol(name) => own.get(&name).copied().flatten().unwrap_or(operand),
            _ => operand,
        });
    }
    Some(())
}
