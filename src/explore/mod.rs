//! The laboratory for pass ordering. It scores an order by running the code that it gives.
//!
//! Nothing here does I/O, and nothing depends on timing: a trial is a function of the seed, its
//! number and the trials of earlier rounds. That is what lets a search resume, and use any number
//! of threads.

mod edits;
mod enabling;
mod findings;
mod lab;
mod order;
pub mod record;
mod report;
mod search;

pub use edits::{Dice, Editor};
pub use findings::{Bug, Findings};
pub use lab::{Behaviour, Lab, Measure, Score, Subject};
pub use order::Order;
pub use report::report;
pub use search::{Objective, Search, Shard, Strategy, Trial};

/// FNV-1a, because stored hashes must be the same on every host.
fn digest<'a>(parts: impl IntoIterator<Item = &'a [u8]>) -> u64 {
    let bytes = parts
        .into_iter()
        .flat_map(|part| part.iter().copied().chain(part.len().to_le_bytes().into_iter().take(4)));
    bytes.fold(0xcbf2_9ce4_8422_2325, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
}
