//! Removes `symbol+offset` from data, where the dialect's assemblers take only a plain label there.
//!
//! ```text
//! @p: .value 4, @text+2    @text: .bytes "abc"
//! @p: .value 4, @text.at2  @text: .bytes "ab"; @text.at2: .bytes "c"
//! ```
//!
//! An address outside its object stays as it is; C does not allow one.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use terrace_base::Name;
use terrace_machine::{Address, Arg, Base, Directive, Line, Unit};

use crate::Pass;

pub fn pass() -> Pass {
    Pass::whole(
        "name-offsets",
        "Gives labels to the places inside data that other data points to",
        |mut units: Vec<Unit>, cx| {
            if !cx.isa().dialects[0].elf_directives {
                run(&mut units);
            }
            units
        },
    )
}

fn run(units: &mut [Unit]) {
    let mut wanted: FxHashMap<Name, BTreeSet<u32>> = FxHashMap::default();
    for_each_pointer(units, |_, name, offset| _ = wanted.entry(name).or_default().insert(offset));
    let placed: FxHashMap<Name, BTreeSet<u32>> = units
        .iter_mut()
        .filter_map(|unit| wanted.get(&unit.name).map(|offsets| (unit.name, add_labels(unit, offsets))))
        .collect();
    for_each_pointer(units, |value, name, offset| {
        if placed.get(&name).is_some_and(|offsets| offsets.contains(&offset)) {
            *value = Arg::symbol(label(name, offset));
        }
    });
}

fn label(name: Name, offset: u32) -> Name {
    Name::new(&format!("{name}.at{offset}"))
}

fn for_each_pointer(units: &mut [Unit], mut visit: impl FnMut(&mut Arg, Name, u32)) {
    let is_data =
        |unit: &&mut Unit| matches!(unit.lines.first(), Some(Line::Directive(Directive::Section(_), _)));
    for line in units.iter_mut().filter(is_data).flat_map(|unit| &mut unit.lines) {
        if let Line::Directive(Directive::Value { value, .. }, _) = line
            && let Arg::Address(Address { base: Base::Symbol(name), addend: addend @ 1.., modifier: None }) =
                *value
        {
            visit(value, name, addend as u32);
        }
    }
}

/// Gives the offsets that got a label: those that lie in the data, and not within a word.
fn add_labels(unit: &mut Unit, offsets: &BTreeSet<u32>) -> BTreeSet<u32> {
    let (mut placed, mut start): (BTreeSet<u32>, u32) = Default::default();
    for line in std::mem::take(&mut unit.lines) {
        let (directive, span, size) = match &line {
            Line::Directive(own @ Directive::Bytes(bytes), span) => (own, *span, bytes.len() as u32),
            Line::Directive(
                own @ (Directive::Space { count: size, .. } | Directive::Value { size, .. }),
                span,
            ) if *size > 0 => (own, *span, *size),
            _ => {
                unit.lines.push(line);
                continue;
            }
        };
        let end: u32 = start.saturating_add(size);
        let inside = offsets
            .range(start..end)
            .copied()
            .filter(|&at| at > start && !matches!(directive, Directive::Value { .. }));
        let mut from: u32 = start;
        for to in inside.chain([end]) {
            let piece: Directive = match directive {
                Directive::Bytes(bytes) => {
                    Directive::Bytes(bytes[(from - start) as usize..(to - start) as usize].to_vec())
                }
                Directive::Space { fill, .. } => Directive::Space { count: to - from, fill: *fill },
                whole => whole.clone(),
            };
            unit.lines.push(Line::Directive(piece, span));
            if offsets.contains(&to) && placed.insert(to) {
                unit.lines.push(Line::Directive(Directive::Label(Base::Symbol(label(unit.name, to))), span));
            }
            from = to;
        }
        start = end;
    }
    placed
}
