//! libFuzzer on the harness that `TERRACE_HARNESS` names. Its seeds are written to `TERRACE_CORPUS`.

#![no_main]

use std::path::PathBuf;
use std::sync::LazyLock;

use terrace_fuzz::{Harness, damage};
use terrace_testgen::Dice;

static HARNESS: LazyLock<&Harness> = LazyLock::new(|| {
    let name: String = std::env::var("TERRACE_HARNESS").unwrap_or_default();
    Harness::named(&name).unwrap_or_else(|| {
        let names: Vec<&str> = terrace_fuzz::HARNESSES.iter().map(|harness| harness.name).collect();
        eprintln!("error: the harnesses are {}", names.join(", "));
        std::process::exit(2)
    })
});

fn write_seeds() {
    let Some(folder) = std::env::var_os("TERRACE_CORPUS").map(PathBuf::from) else { return };
    for (index, seed) in HARNESS.seeds().iter().enumerate() {
        std::fs::write(folder.join(format!("seed-{index}")), seed).expect("a file in the corpus");
    }
}

libfuzzer_sys::fuzz_target!(init: write_seeds(), |input: &[u8]| {
    HARNESS.accepts(input);
});

libfuzzer_sys::fuzz_mutator!(|room: &mut [u8], length: usize, most: usize, seed: u32| {
    let mut dice: Dice = Dice::new(seed.into());
    if dice.percent(30) {
        return libfuzzer_sys::fuzzer_mutate(room, length, most);
    }
    let mut damaged: Vec<u8> = damage(&room[..length], &mut dice);
    damaged.truncate(most);
    room[..damaged.len()].copy_from_slice(&damaged);
    damaged.len()
});
