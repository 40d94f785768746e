//! Removes virtual registers: each gets one of the machine's, or a word in the frame.
//!
//! ```text
//! copy %n.0, $a0; addiu %1, %n.0, 1; copy $v0, %1
//! addiu $v0, $a0, 1
//! ```
//!
//! Registers choose in order of how densely they are used (priority-based colouring, after Chow and
//! Hennessy). Those that find nothing free are spilled, which leaves only tiny ranges around their
//! uses; these go first in the next round. Each round spills some for good, so the rounds end.

pub mod occupancy;
pub mod ranges;
mod spill;

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};
use terrace_base::Diagnostic;
use terrace_machine::Inst;
use terrace_machine::tables::{FormId, Isa, Reg, RegSet};

use self::ranges::{Life, Ranges};
use super::code::{AnyReg, BlockData, Function, Item, Virtual, as_copy};
use crate::graph::Lists;
use crate::{Cx, Pass};

pub fn pass() -> Pass {
    Pass::each(
        "allocate-registers",
        "Gives every value a register, or else a place in the frame",
        |item, cx| match item {
            Item::Function(function) => Item::Function(run(function, cx.isa(), cx)),
            Item::Data(data) => Item::Data(data),
        },
    )
}

type Assignment = SecondaryMap<Virtual, Option<Reg>>;

fn run(mut function: Function<AnyReg>, isa: &Isa, cx: &Cx<'_>) -> Function<Reg> {
    // The registers that spilling adds cannot be spilled.
    let spillable: usize = function.virtuals.len();
    loop {
        let ranges: Ranges = Ranges::new(&function, isa);
        let (assignment, homeless): (Assignment, Vec<(Virtual, u32)>) = assign(ranges, spillable, isa);
        if homeless.iter().any(|(reg, _)| reg.index() >= spillable) {
            cx.error(Diagnostic::new(
                function.span,
                format!("`{}` has too few registers for one of its own rules", isa.name),
            ));
        } else if !homeless.is_empty() {
            spill::spill(&mut function, &homeless, isa);
            continue;
        }
        return rewrite(function, &assignment, isa);
    }
}

/// Also gives the registers that got none, each with the number of its definitions.
fn assign(ranges: Ranges, spillable: usize, isa: &Isa) -> (Assignment, Vec<(Virtual, u32)>) {
    let Ranges { lives, mut taken, mut copies } = ranges;
    copies.sort_by(|a, b| b.2.total_cmp(&a.2));
    let both_ways = copies.iter().flat_map(|&(to, from, _)| [(to, from), (from, to)]);
    let partners: Lists<Virtual, AnyReg> = Lists::from_pairs(
        lives.len(),
        both_ways.filter_map(
            |(own, other)| if let AnyReg::Virtual(own) = own { Some((own, other)) } else { None },
        ),
    );
    // Positive floats order as their bits do.
    let urgency = |reg: Virtual, life: &Life| match reg.index() < spillable {
        true => (life.weight / life.length() as f32).to_bits(),
        false => u32::MAX - life.allowed.len() as u32,
    };
    let live = lives.iter().filter(|(_, life)| !life.segments.is_empty());
    let mut order: Vec<(u32, Virtual)> = live.map(|(reg, life)| (!urgency(reg, life), reg)).collect();
    order.sort_unstable();

    let (mut assignment, mut homeless): (Assignment, Vec<(Virtual, u32)>) =
        (SecondaryMap::with_capacity(lives.len()), Vec::new());
    // The registers that cost nothing more to use: scratch ones, and those that are saved anyway.
    let mut paid: RegSet = isa.abi.scratch;
    for (_, reg) in order {
        let life: &Life = &lives[reg];
        let free: RegSet = life.allowed - taken.during(&life.segments);
        let hints = partners[reg].iter().filter_map(|partner| match *partner {
            AnyReg::Physical(hint) => Some(hint),
            AnyReg::Virtual(partner) => assignment[partner],
        });
        let best: RegSet = if free.intersects(paid) { free & paid } else { free };
        let Some(chosen) =
            hints.chain(isa.abi.order.iter().copied()).find(|&candidate| best.contains(candidate))
        else {
            homeless.push((reg, life.writes));
            continue;
        };
        life.segments.iter().for_each(|segment| taken.add(segment.start, segment.end, RegSet::of(chosen)));
        (assignment[reg], paid) = (Some(chosen), paid | RegSet::of(chosen));
    }
    (assignment, homeless)
}

fn rewrite(function: Function<AnyReg>, assignment: &Assignment, isa: &Isa) -> Function<Reg> {
    let physical = |reg: AnyReg| match reg {
        AnyReg::Physical(reg) => reg,
        AnyReg::Virtual(reg) => assignment[reg].unwrap_or(isa.abi.result),
    };
    let inst = |inst: Inst<AnyReg>| Inst {
        form: inst.form,
        args: inst.args.iter().map(|arg| arg.map_reg(physical)).collect(),
        span: inst.span,
    };
    let does_something = |inst: &Inst| {
        inst.form != FormId::UNDEFINED && as_copy(isa, inst).is_none_or(|(to, from)| to != from)
    };
    let block = |data: BlockData<AnyReg>| BlockData {
        insts: data.insts.into_iter().map(inst).filter(does_something).collect(),
        exit: data.exit,
        exit_span: data.exit_span,
        depth: data.depth,
    };
    let Function { name, span, exported, returns_address, slots, outgoing, blocks, .. } = function;
    let blocks = blocks.into_iter().map(|(_, data)| block(data)).collect();
    Function { name, span, exported, returns_address, slots, outgoing, blocks, virtuals: PrimaryMap::new() }
}
