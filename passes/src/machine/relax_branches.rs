//! Removes `relax` forms: each branch takes the shortest form that reaches its target.
//!
//! ```text
//! beq_far $a0, $zero, b1    (b1 is far away)
//! bne $a0, $zero, b2; j b1; b2:
//! ```

use terrace_machine::{Unit, relax};

use crate::Pass;

pub fn pass() -> Pass {
    Pass::whole(
        "relax-branches",
        "Gives each branch the shortest form that reaches its target",
        |mut units: Vec<Unit>, cx| {
            relax(cx.isa(), &mut units).err().into_iter().flatten().for_each(|error| cx.error(error));
            units
        },
    )
}
