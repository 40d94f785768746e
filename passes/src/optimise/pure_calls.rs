//! Removes calls that only compute a result, if it is known already or not needed.
//!
//! ```text
//! %1 = call @square(%x); %2 = call @square(%x); call @square(%y)
//! %1 = call @square(%x)
//! ```
//!
//! A function that touches no memory and prints nothing answers the same question alike, and has
//! returned once already. An unused call must also be sure to return.

use cranelift_entity::SecondaryMap;

use super::analysis::{Aliases, Effect};
use super::gvn;
use crate::Pass;
use crate::ssa::{Function, Op, Value};

pub fn pass() -> Pass {
    super::on_memory(
        "pure-calls",
        "Removes repeated and unused calls of pure functions",
        |function, aliases, _| run(function, aliases),
    )
}

fn run(function: &mut Function, aliases: &Aliases<'_>) {
    let pure = |op: &Op| -> Option<Effect> {
        op.direct_call().map(|_| aliases.summary.effect(op)).filter(|effect| effect.is_pure())
    };
    if function.insts().all(|value| pure(&function.values[value].op).is_none()) {
        return;
    }
    gvn::share(function, |op| op.is_arithmetic() || pure(op).is_some_and(|effect| effect.reads == 0));
    let uses: SecondaryMap<Value, u32> = function.use_counts();
    for data in function.blocks.values_mut() {
        data.insts.retain(|&value| {
            uses[value] > 0 || pure(&function.values[value].op).is_none_or(|effect| effect.may_not_return)
        });
    }
}
