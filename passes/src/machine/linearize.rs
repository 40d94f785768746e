//! Removes blocks and typed data: lists instructions, labels and bytes in the order of memory.
//!
//! ```text
//! b0 { beq_far $a0, $zero, b1 -> b2 }  b1 { ... -> b3 }  b2 { ... }
//! bne_far $a0, $zero, b2; ...; j b3; b2: ...
//! ```

use cranelift_entity::{EntityRef, SecondaryMap};
use terrace_base::{Name, Span};
use terrace_machine::tables::{Isa, Reg};
use terrace_machine::{Arg, Base, Directive, Inst, Line, SectionKind, Unit};

use super::code::{Exit, Function, Item};
use super::expand_pseudos::expand_one;
use crate::ssa::{Block, Data, Datum};
use crate::{Cx, Pass};

pub fn pass() -> Pass {
    Pass::each(
        "linearize",
        "Lists blocks and data in order, with the jumps and labels that they need",
        |item, cx| match item {
            Item::Function(function) => code(function, cx.isa(), cx),
            Item::Data(own) => data(own),
        },
    )
}

/// The lines that start a definition.
pub fn heading(name: Name, exported: bool, span: Span) -> Vec<Line> {
    let directives =
        exported.then_some(Directive::Global(name)).into_iter().chain([Directive::Label(Base::Symbol(name))]);
    directives.map(|directive| Line::Directive(directive, span)).collect()
}

fn code(mut function: Function<Reg>, isa: &Isa, cx: &Cx<'_>) -> Unit {
    let mut is_named: SecondaryMap<Block, bool> = SecondaryMap::new();
    for (block, data) in &mut function.blocks {
        let following: Block = Block::new(block.index() + 1);
        if let (Exit::Next(next), Some(taken), Some(branch)) =
            (data.exit.clone(), data.taken(), data.insts.last_mut())
            && let Some(opposite) = isa.form(branch.form).opposite.filter(|_| taken == following)
        {
            branch.form = opposite;
            branch.relabel(|_| next.as_u32());
            data.exit = Exit::Next(taken);
        }
        data.taken().inspect(|&taken| is_named[taken] = true);
        data.successors().filter(|_| data.exit != Exit::Next(following)).for_each(|to| is_named[to] = true);
    }
    let (mut lines, mut tables): (Vec<Line>, Vec<Directive>) =
        (heading(function.name, function.exported, function.span), Vec::new());
    lines.reserve(function.blocks.values().map(|data| data.insts.len() + 2).sum());
    for (block, data) in function.blocks {
        lines.extend(
            is_named[block]
                .then(|| Line::Directive(Directive::Label(Base::Label(block.as_u32())), Span::NONE)),
        );
        lines.extend(data.insts.into_iter().map(Line::Inst));
        match data.exit {
            Exit::Next(next) if next.index() != block.index() + 1 => {
                let jump: Inst = Inst::new(isa.abi.hooks.jump, &[Arg::label(next.as_u32())], data.exit_span);
                expand_one(isa, jump, &mut |inst| lines.push(Line::Inst(inst)))
                    .unwrap_or_else(|error| cx.error(error));
            }
            Exit::Table(name, targets) => {
                tables.extend([
                    Directive::Section(SectionKind::ReadOnly),
                    Directive::Align(4),
                    Directive::Label(Base::Symbol(name)),
                ]);
                tables.extend(
                    targets
                        .iter()
                        .map(|target| Directive::Value { size: 4, value: Arg::label(target.as_u32()) }),
                );
            }
            _ => {}
        }
    }
    lines.extend(tables.into_iter().map(|directive| Line::Directive(directive, Span::NONE)));
    Unit::new(function.name, lines)
}

fn data(data: Data) -> Unit {
    let section: SectionKind = match () {
        () if data.read_only => SectionKind::ReadOnly,
        () if data.is_zeroed() => SectionKind::Zeroed,
        () => SectionKind::Data,
    };
    let line = |directive: Directive| Line::Directive(directive, data.span);
    let datum = |datum: Datum| match datum {
        Datum::Bytes(bytes) => Directive::Bytes(bytes),
        Datum::Word(word) => Directive::Value { size: 4, value: Arg::Int(word) },
        Datum::Address(name, addend) => {
            Directive::Value { size: 4, value: Arg::at(Base::Symbol(name), addend) }
        }
        Datum::Zeros(count) => Directive::Space { count, fill: 0 },
    };
    let start = std::iter::once(Directive::Section(section))
        .chain((data.align > 1).then_some(Directive::Align(data.align)));
    let lines = start
        .map(line)
        .chain(heading(data.name, data.exported, data.span))
        .chain(data.contents.into_iter().map(datum).map(line));
    Unit::new(data.name, lines.collect())
}
