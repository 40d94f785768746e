//! Turns a call that is followed only by a return into a jump.
//!
//! ```text
//! call @f uses $a0; copy %1, $v0; copy $v0, %1; return uses $v0
//! tail_call @f uses $a0
//! ```
//!
//! The frame is gone by then, so nothing may point into it, and no argument may be on the stack.

use terrace_machine::tables::{Hooks, Isa};

use super::code::{AnyReg, Function, as_copy, is_call};
use crate::{Cx, Pass};

pub fn pass() -> Pass {
    super::on_code("tail-calls", "Turns a call just before a return into a jump", run).optional()
}

fn run(function: &mut Function<AnyReg>, isa: &Isa, _: &Cx<'_>) {
    let hooks: &Hooks = &isa.abi.hooks;
    let Some(tail_call) = hooks.tail_call else { return };
    if function.outgoing != Some(isa.abi.home) || function.slots.iter().any(|slot| slot.incoming.is_none()) {
        return;
    }
    let result: AnyReg = isa.abi.result.into();
    for data in function.blocks.values_mut() {
        let after: usize = match &data.insts[..] {
            [.., call, ret] if (call.form, ret.form) == (hooks.call, hooks.ret) => 1,
            [.., call, receive, give, ret] if (call.form, ret.form) == (hooks.call, hooks.ret) => {
                match (as_copy(isa, receive), as_copy(isa, give)) {
                    (Some((held, from)), Some(given)) if from == result && given == (result, held) => 3,
                    _ => continue,
                }
            }
            _ => continue,
        };
        data.insts.truncate(data.insts.len() - after);
        data.insts.last_mut().into_iter().for_each(|call| call.form = tail_call);
    }
    if !function.insts().any(|inst| is_call(isa, inst)) {
        function.outgoing = None;
    }
}
