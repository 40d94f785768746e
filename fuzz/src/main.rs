//! libFuzzer on the harness that `TERRACE_HARNESS` names. Its seeds are written to `TERRACE_CORPUS`.

#![no_main]

use std::path::PathBuf;
use std::sync::LazyLock;

use terrace_fuzz::Harness;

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
