//! Feeds arbitrary bytes to each of terrace's parsers, and what it accepts to all that follows.
//! Any panic is a fault. `scripts/fuzz` runs a harness under libFuzzer, and the tests run each on
//! seeded damage.
//!
//! The first byte of an input chooses the target and the level; the rest is the file.

mod damage;
mod harnesses;
mod seeds;

use std::sync::LazyLock;

pub use damage::damage;
use rayon::{ThreadPool, ThreadPoolBuilder};
use terrace::Language;
use terrace::driver::STACK_SIZE;

pub struct Harness {
    pub name: &'static str,
    /// Tells whether the input was accepted.
    feed: fn(u8, &[u8]) -> bool,
    /// Inputs, of which some may be meant for another target.
    candidates: fn() -> Vec<Vec<u8>>,
}

pub static HARNESSES: [Harness; 8] = [
    Harness {
        name: "tinyc",
        feed: |choice, bytes| harnesses::source(Language::TinyC, choice, bytes),
        candidates: || seeds::sources("c"),
    },
    Harness {
        name: "minic",
        feed: |choice, bytes| harnesses::source(Language::MiniC, choice, bytes),
        candidates: || seeds::sources("mc"),
    },
    Harness {
        name: "c0",
        feed: |choice, bytes| harnesses::source(Language::C0, choice, bytes),
        candidates: || seeds::sources("c0"),
    },
    Harness { name: "assembly", feed: harnesses::assembly, candidates: seeds::assembly },
    Harness { name: "isa", feed: harnesses::description, candidates: seeds::descriptions },
    Harness { name: "ir", feed: harnesses::dump, candidates: seeds::dumps },
    Harness { name: "passes", feed: harnesses::pass_list, candidates: seeds::pass_lists },
    Harness { name: "object", feed: harnesses::object_file, candidates: seeds::object_files },
];

impl Harness {
    pub fn named(name: &str) -> Option<&'static Harness> {
        HARNESSES.iter().find(|harness| harness.name == name)
    }

    /// Valid inputs to start from.
    pub fn seeds(&self) -> Vec<Vec<u8>> {
        (self.candidates)().into_iter().filter(|input| self.accepts(input)).collect()
    }

    /// Tells whether the input was accepted. It runs with as much stack as the command has.
    pub fn accepts(&self, input: &[u8]) -> bool {
        static POOL: LazyLock<ThreadPool> =
            LazyLock::new(|| ThreadPoolBuilder::new().stack_size(STACK_SIZE).build().expect("threads"));
        input.split_first().is_some_and(|(&choice, bytes)| POOL.install(|| (self.feed)(choice, bytes)))
    }
}
