//! Changes nothing itself. Wherever it stands in a list, all passes weigh size in place of speed,
//! so the list alone says how a program is compiled.

use crate::Pass;

pub const NAME: &str = "favour-size";

pub fn pass() -> Pass {
    super::local(NAME, "Makes every pass prefer small code to fast code", |_| {})
}
