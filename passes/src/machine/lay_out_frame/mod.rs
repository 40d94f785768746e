//! Removes slots: gives each its distance from the stack pointer, and adds the code that builds
//! and takes down the frame.
//!
//! ```text
//! call @f; reload $t0, slot0; return
//! adjust_stack -24; spill 20, $ra; call @f; reload $t0, 16; reload $ra, 20; adjust_stack 24; return
//! ```
//!
//! From the stack pointer on, a frame holds the outgoing arguments, the small slots and saved registers
//! (which so get short offsets), the large slots, and what is pushed: registers and return address.

mod based;

use terrace_base::{Diagnostic, Span};
use terrace_machine::tables::{Abi, FormId, Hooks, Isa, Reg, RegSet};
use terrace_machine::{Address, Arg, Base, Inst};

use super::code::{Exit, Function};
use crate::ssa::Block;
use crate::{Cx, Pass};

const MAX_FRAME: u64 = 1 << 30;

pub fn pass() -> Pass {
    super::on_code("lay-out-frame", "Places slots in the frame, and adds prologue and epilogue", run)
}

/// The address of `size` bytes that lie `depth` bytes into the stack, relative to the stack pointer.
pub fn from_stack_pointer(abi: &Abi, depth: u32, size: u32) -> i32 {
    if abi.grows_up { (depth.wrapping_add(size) as i32).wrapping_neg() } else { depth as i32 }
}

fn run(function: &mut Function<Reg>, isa: &Isa, cx: &Cx<'_>) {
    let done: Option<()> = match &isa.abi.frames {
        Some(frames) => based::lay_out(function, isa, frames),
        None => Frame::new(function, isa).map(|frame| {
            let prologue: Vec<Inst> = frame.prologue(&isa.abi, function.span);
            fill_in(function, &frame.offsets, prologue, |span| frame.epilogue(&isa.abi, span));
        }),
    };
    if done.is_none() {
        cx.error(Diagnostic::new(
            function.span,
            format!("the frame of `{}` would be larger than 1 GiB", function.name),
        ));
    }
}

/// Puts offsets in the place of slots, and adds the code at the start and before each return.
fn fill_in(
    function: &mut Function<Reg>,
    offsets: &[i32],
    prologue: Vec<Inst>,
    epilogue: impl Fn(Span) -> Vec<Inst>,
) {
    for data in function.blocks.values_mut() {
        for arg in data.insts.iter_mut().flat_map(|inst| &mut inst.args) {
            if let Arg::Address(Address { base: Base::Slot(slot), addend, .. }) = *arg {
                *arg = Arg::Int(offsets[slot as usize].wrapping_add(addend));
            }
        }
        if let (Exit::Leave, Some(last)) = (&data.exit, data.insts.len().checked_sub(1)) {
            data.insts.splice(last..last, epilogue(data.insts[last].span));
        }
    }
    function.blocks[Block::ENTRY].insts.splice(..0, prologue);
    (function.slots, function.outgoing) = (Vec::new(), None);
}

/// Those that the function uses and its caller expects back.
fn saved_registers(function: &Function<Reg>, abi: &Abi) -> RegSet {
    let args = function.insts().flat_map(|inst| &inst.args);
    args.filter_map(|arg| if let Arg::Reg(reg) = arg { Some(*reg) } else { None }).collect::<RegSet>()
        & abi.saved
}

struct Frame {
    offsets: Vec<i32>,
    /// Those saved by one instruction that moves the stack pointer too, a bit for each one's code.
    pushed: i32,
    /// Saved one by one, at these offsets.
    stored: Vec<(Reg, i32)>,
    /// What is added to the stack pointer.
    growth: i32,
}

impl Frame {
    fn new(function: &Function<Reg>, isa: &Isa) -> Option<Frame> {
        let abi: &Abi = &isa.abi;
        let saved: RegSet = saved_registers(function, abi)
            | abi.link.filter(|_| function.outgoing.is_some()).into_iter().collect();
        let pushed: RegSet =
            if abi.hooks.push_all.and(abi.hooks.pop_all).is_some() { saved } else { RegSet::EMPTY };

        let mut depth: u64 = function.outgoing.unwrap_or(0).into();
        let mut place = |size: u32, align: u32| -> i32 {
            let size: u64 = u64::from(size).next_multiple_of(align.into());
            depth = depth.next_multiple_of(align.into()) + size;
            from_stack_pointer(abi, (depth - size) as u32, size as u32)
        };
        let mut offsets: Vec<i32> = vec![0; function.slots.len()];
        let mut own: Vec<usize> =
            (0..offsets.len()).filter(|&slot| function.slots[slot].incoming.is_none()).collect();
        own.sort_by_key(|&slot| function.slots[slot].size);
        let (small, large): (&[usize], &[usize]) =
            own.split_at(own.partition_point(|&slot| function.slots[slot].size <= 4));
        small
            .iter()
            .for_each(|&slot| offsets[slot] = place(function.slots[slot].size, function.slots[slot].align));
        let stored: Vec<(Reg, i32)> =
            (saved - pushed).iter().map(|reg| (reg, place(4, isa.memory.word_align))).collect();
        large
            .iter()
            .for_each(|&slot| offsets[slot] = place(function.slots[slot].size, function.slots[slot].align));

        let above: u64 = 4 * (pushed.len() as u64 + u64::from(abi.link.is_none()));
        let total: u64 = if depth == 0 && function.outgoing.is_none() {
            above
        } else {
            (depth + above).next_multiple_of(abi.stack_align.into())
        };
        for (offset, slot) in offsets.iter_mut().zip(&function.slots) {
            *offset = slot.incoming.map_or(*offset, |incoming| {
                from_stack_pointer(abi, incoming.wrapping_add(total as u32), slot.size)
            });
        }
        let size: i32 = (total <= MAX_FRAME).then_some((total - above) as i32)?;
        let pushed: i32 = pushed.iter().fold(0, |mask, reg| mask | 1 << (isa.register(reg).code & 31));
        Some(Frame { offsets, pushed, stored, growth: if abi.grows_up { size } else { -size } })
    }

    fn prologue(&self, abi: &Abi, span: Span) -> Vec<Inst> {
        let stores = self
            .stored
            .iter()
            .map(|&(reg, offset)| Inst::new(abi.hooks.spill, &[Arg::Int(offset), Arg::Reg(reg)], span));
        self.all_at_once(abi.hooks.push_all, span)
            .into_iter()
            .chain(adjust(&abi.hooks, self.growth, span))
            .chain(stores)
            .collect()
    }

    fn epilogue(&self, abi: &Abi, span: Span) -> Vec<Inst> {
        let loads = self
            .stored
            .iter()
            .rev()
            .map(|&(reg, offset)| Inst::new(abi.hooks.reload, &[Arg::Reg(reg), Arg::Int(offset)], span));
        loads
            .chain(adjust(&abi.hooks, -self.growth, span))
            .chain(self.all_at_once(abi.hooks.pop_all, span))
            .collect()
    }

    fn all_at_once(&self, form: Option<FormId>, span: Span) -> Option<Inst> {
        Some(Inst::new(form.filter(|_| self.pushed != 0)?, &[Arg::Int(self.pushed)], span))
    }
}

fn adjust(hooks: &Hooks, amount: i32, span: Span) -> Option<Inst> {
    (amount != 0).then(|| Inst::new(hooks.adjust_stack, &[Arg::Int(amount)], span))
}
