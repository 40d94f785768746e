//! `terrace explore`, `--emit=html` and `--emit=dot`, through the command.

mod explore;
#[path = "../support/mod.rs"]
mod support;
mod views;

use support::Folder;

fn with_sum() -> Folder {
    Folder::with(&[("sum.c", include_str!("../../examples/sum.c"))])
}
