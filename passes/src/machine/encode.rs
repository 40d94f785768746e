//! Removes instructions and labels: all that is left is bytes, symbols and relocations.
//!
//! ```text
//! jr $ra
//! 08 00 e0 03
//! ```

use terrace_machine::{Object, Placement, Unit, emit};

use crate::Pass;

pub fn pass() -> Pass {
    Pass::whole("encode", "Turns instructions and data into bytes", |units: Vec<Unit>, cx| -> Vec<Object> {
        let usual: Placement =
            if cx.runtime.is_some() { Placement::native(cx.isa()) } else { Placement::Relocatable };
        let object: Result<Object, _> = emit(cx.isa(), &units, cx.placement.unwrap_or(usual));
        object.map_err(|errors| errors.into_iter().for_each(|error| cx.error(error))).into_iter().collect()
    })
}
