//! What `lay-out-frame` does where the stack pointer is the *base* of the top frame, and a header
//! below it holds the return address and the base before.
//!
//! ```text
//! reload $4, slot0; call @f; return
//! spill -8, $31; check_frame 4, @__stack_overflow; reload $4, 0; open_frame 4; call @f; reload $31, -8; return
//! ```
//!
//! From the base on, a frame holds the program's variables in their order, the other slots, the
//! saved registers, and the outgoing arguments, which end where the next header starts.

use terrace_base::Span;
use terrace_machine::tables::{Abi, FormId, Frames, Isa, Reg};
use terrace_machine::{Arg, Inst};

use super::{MAX_FRAME, fill_in, from_stack_pointer, saved_registers};
use crate::languages::{is_made_up, stem};
use crate::machine::code::{Function, is_call};

/// `None` if the frame is too large.
pub(super) fn lay_out(function: &mut Function<Reg>, isa: &Isa, frames: &Frames) -> Option<()> {
    let abi: &Abi = &isa.abi;
    let mut end: u64 = 0;
    let mut place = |size: u32, align: u32| -> i32 {
        end = end.next_multiple_of(align.into()) + u64::from(size);
        (end - u64::from(size)) as i32
    };
    let mut order: Vec<usize> = (0..function.slots.len()).collect();
    order.sort_by_key(|&slot| function.slots[slot].name.is_none_or(is_made_up));
    let mut offsets: Vec<i32> = vec![0; order.len()];
    for index in order {
        let slot = function.slots[index];
        offsets[index] = match slot.incoming {
            Some(depth) => from_stack_pointer(abi, depth.wrapping_add(Frames::HEADER), slot.size),
            None => place(slot.size, slot.align),
        };
    }
    let link: Option<(Reg, i32)> = abi.link.map(|link| (link, frames.return_address));
    let saved: Vec<(Reg, i32)> =
        saved_registers(function, abi).iter().map(|reg| (reg, place(4, 4))).collect();
    let size: u64 = end.next_multiple_of(abi.stack_align.into()) + u64::from(function.outgoing.unwrap_or(0));
    let size: i32 = (size <= MAX_FRAME).then_some(size as i32)?;

    for data in function.blocks.values_mut() {
        for mut inst in std::mem::take(&mut data.insts) {
            // Until now, only an outgoing argument has a number for its place.
            if let (true, [Arg::Int(offset), ..]) = (inst.form == abi.hooks.spill, &mut inst.args[..]) {
                *offset = offset.wrapping_add(size);
            }
            data.insts
                .extend(is_call(isa, &inst).then(|| Inst::new(frames.open, &[Arg::Int(size)], inst.span)));
            data.insts.push(inst);
        }
    }
    let span: Span = function.span;
    let inst = |form: FormId, args: [Arg; 2], span: Span| Inst::new(form, &args, span);
    let store = |&(reg, offset): &(Reg, i32)| inst(abi.hooks.spill, [Arg::Int(offset), Arg::Reg(reg)], span);
    let check: Inst = inst(frames.check, [Arg::Int(size), Arg::symbol(stem!("__stack_overflow"))], span);
    let prologue: Vec<Inst> = link.iter().map(store).chain([check]).chain(saved.iter().map(store)).collect();
    let restored: Vec<(Reg, i32)> =
        saved.into_iter().chain(link.filter(|_| function.outgoing.is_some())).collect();
    fill_in(function, &offsets, prologue, |span| {
        restored
            .iter()
            .map(|&(reg, offset)| inst(abi.hooks.reload, [Arg::Reg(reg), Arg::Int(offset)], span))
            .collect()
    });
    Some(())
}
