//! Hides everything but `main` when the program is known to be whole.
//!
//! ```text
//! export function helper; export function main
//! function helper;        export function main
//! ```
//!
//! Only the runtime is linked with such a program, and it names nothing else.

use terrace_base::Name;

use crate::ssa::Item;
use crate::{Context, Pass};

pub fn pass() -> Pass {
    super::global("internalise", "Hides all but `main` in a whole program", |items, cx| run(items, cx))
}

fn run(items: &mut [Item], cx: &Context) {
    let main: Name = Name::new("main");
    for item in items.iter_mut().filter(|item| cx.whole_program && item.name() != main) {
        match item {
            Item::Function(function) => function.exported = false,
            Item::Data(data) => data.exported &= cx.shows_globals,
        }
    }
}
