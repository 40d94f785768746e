//! Machine instructions in a graph of blocks. The type of register makes the language: `virtual`
//! code has as many as it likes, and `allocated` code can name only the machine's.

mod function_text;
mod inst_text;
mod listing_text;
pub mod liveness;
mod object_text;

use cranelift_entity::{EntityRef, PrimaryMap, entity_impl};
use terrace_base::{Name, Span};
use terrace_machine::tables::{Isa, Reg, RegSet};
use terrace_machine::{Arg, Base, Inst, RegLike};

use crate::graph::Graph;
use crate::ssa::{Block, Data};

#[derive(Clone)]
pub enum Item<R> {
    Function(Function<R>),
    Data(Data),
}

#[derive(Clone)]
pub struct Function<R> {
    pub name: Name,
    pub span: Span,
    pub exported: bool,
    pub returns_address: bool,
    /// [`Base::Slot`] counts in these.
    pub slots: Vec<Slot>,
    /// The bytes next to the stack pointer in which calls pass arguments; `None` without calls.
    pub outgoing: Option<u32>,
    /// In the order of layout. No edge leads to the first. [`Base::Label`] counts in these.
    pub blocks: PrimaryMap<Block, BlockData<R>>,
    /// The variable that each virtual register holds, for dumps.
    pub virtuals: PrimaryMap<Virtual, Option<Name>>,
}

#[derive(Clone, Copy)]
pub struct Slot {
    pub size: u32,
    pub align: u32,
    pub name: Option<Name>,
    /// For a parameter, where it lies among the caller's outgoing bytes.
    pub incoming: Option<u32>,
}

#[derive(Clone)]
pub struct BlockData<R> {
    /// Only the last may name a label.
    pub insts: Vec<Inst<R>>,
    pub exit: Exit,
    pub exit_span: Span,
    /// How many loops it is in.
    pub depth: u32,
}

#[derive(Clone, PartialEq)]
pub enum Exit {
    /// Where to go on, unless the last instruction is a branch and is taken.
    Next(Block),
    /// The last instruction jumps to one of these, whose addresses are the data of that name.
    Table(Name, Vec<Block>),
    /// The last instruction leaves the function.
    Leave,
    Unreachable,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Virtual(u32);
entity_impl!(Virtual, "%");

/// A register before allocation. A physical one holds a value only for a few instructions of one
/// block, around calls.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AnyReg {
    Virtual(Virtual),
    Physical(Reg),
}

impl From<Reg> for AnyReg {
    fn from(reg: Reg) -> AnyReg {
        AnyReg::Physical(reg)
    }
}

impl RegLike for AnyReg {
    #[inline]
    fn physical(self) -> Option<Reg> {
        if let AnyReg::Physical(reg) = self { Some(reg) } else { None }
    }
}

impl From<Virtual> for Arg<AnyReg> {
    fn from(reg: Virtual) -> Arg<AnyReg> {
        Arg::Reg(AnyReg::Virtual(reg))
    }
}

impl<R: RegLike> BlockData<R> {
    /// Where its conditional branch goes, if it has one.
    pub fn taken(&self) -> Option<Block> {
        self.insts.last()?.label().map(|label| Block::new(label as usize))
    }

    pub fn successors(&self) -> impl Iterator<Item = Block> {
        let others: &[Block] = match &self.exit {
            Exit::Next(next) => std::slice::from_ref(next),
            Exit::Table(_, targets) => targets,
            Exit::Leave | Exit::Unreachable => &[],
        };
        self.taken().into_iter().chain(others.iter().copied())
    }

    pub fn retarget(&mut self, map: impl Fn(Block) -> Block) {
        if let Some(last) = self.insts.last_mut() {
            last.relabel(|label| map(Block::new(label as usize)).as_u32());
        }
        match &mut self.exit {
            Exit::Next(next) => *next = map(*next),
            Exit::Table(_, targets) => targets.iter_mut().for_each(|target| *target = map(*target)),
            Exit::Leave | Exit::Unreachable => {}
        }
    }

    /// A guess at how often it runs for each call.
    pub fn weight(&self) -> f32 {
        (1u32 << (3 * self.depth.min(8))) as f32
    }
}

impl<R: RegLike> Function<R> {
    pub fn graph(&self) -> Graph<Block> {
        Graph::new(self.blocks.len(), |block| self.blocks[block].successors())
    }

    pub fn insts(&self) -> impl Iterator<Item = &Inst<R>> {
        self.blocks.values().flat_map(|block| &block.insts)
    }

    /// Adds a word to the frame, and gives its distance from the stack pointer.
    pub fn add_word(&mut self, isa: &Isa, name: Option<Name>, incoming: Option<u32>) -> Arg<R> {
        self.slots.push(Slot { size: 4, align: isa.memory.word_align, name, incoming });
        Arg::at(Base::Slot(self.slots.len() as u32 - 1), 0)
    }

    /// Keeps these blocks, in this order. They lead to no others.
    pub fn reorder(&mut self, order: &[Block]) {
        let mut numbers: Vec<Block> = vec![Block::ENTRY; self.blocks.len()];
        order.iter().enumerate().for_each(|(number, block)| numbers[block.index()] = Block::new(number));
        let mut old: Vec<Option<BlockData<R>>> =
            std::mem::take(&mut self.blocks).into_iter().map(|(_, data)| Some(data)).collect();
        self.blocks = order.iter().filter_map(|block| old[block.index()].take()).collect();
        self.blocks.values_mut().for_each(|data| data.retarget(|block| numbers[block.index()]));
    }
}

pub fn is_call<R>(isa: &Isa, inst: &Inst<R>) -> bool {
    inst.form == isa.abi.hooks.call || inst.form == isa.abi.hooks.call_indirect
}

/// The two registers of a `copy`: to, then from.
#[inline]
pub fn as_copy<R: Copy>(isa: &Isa, inst: &Inst<R>) -> Option<(R, R)> {
    match inst.args[..] {
        [Arg::Reg(to), Arg::Reg(from)] if inst.form == isa.abi.hooks.copy => Some((to, from)),
        _ => None,
    }
}

/// The register that an instruction sets, if it does nothing else that matters and its value is
/// the same wherever it stands. `is_constant` says the same of the registers that it reads.
pub fn constant_result(
    isa: &Isa,
    inst: &Inst<AnyReg>,
    is_constant: impl Fn(Virtual) -> bool,
) -> Option<Virtual> {
    let (mut result, mut plain): (Option<Virtual>, bool) = (None, true);
    inst.for_each_register(isa, |_, reg, access, _| match reg {
        AnyReg::Virtual(reg) if access.writes => plain &= !access.reads && result.replace(reg).is_none(),
        AnyReg::Virtual(reg) => plain &= is_constant(reg),
        AnyReg::Physical(_) => {}
    });
    let result: Virtual = result
        .filter(|_| plain && !matches!(isa.form(inst.form).body, terrace_machine::tables::Body::Marker))?;
    let effects: terrace_machine::tables::Effects = inst.effects(isa);
    let reads_state: bool = !(effects.reads - RegSet::of(isa.abi.stack_pointer)).is_empty() || effects.loads;
    let writes_state: bool =
        effects.writes.intersects(isa.abi.allocatable() | RegSet::of(isa.abi.stack_pointer))
            || effects.stores;
    (!reads_state && !writes_state && !effects.jumps && !effects.traps).then_some(result)
}

/// For each instruction, whether nothing may be put before it: it needs flags that copies and
/// spills would change.
pub fn glued(isa: &Isa, insts: &[Inst<AnyReg>]) -> Vec<bool> {
    let hooks = [isa.abi.hooks.copy, isa.abi.hooks.spill, isa.abi.hooks.reload];
    let fragile: RegSet = hooks.iter().fold(RegSet::EMPTY, |set, &hook| set | isa.form(hook).effects.writes);
    let mut glued: Vec<bool> = vec![false; insts.len()];
    let mut live: RegSet = RegSet::EMPTY;
    for (index, inst) in insts.iter().enumerate().skip(1).rev() {
        let effects: terrace_machine::tables::Effects = inst.effects(isa);
        live = ((live | effects.reads) - effects.writes) & fragile;
        glued[index] = !live.is_empty();
    }
    glued
}
