//! Seeded damage to every kind of input gives errors or a result, never a panic.
//!
//! `TERRACE_ROUNDS=N` runs more rounds.

use std::path::Path;

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{RngCore, SeedableRng};
use rayon::prelude::*;

use crate::support::Folder;

const WORDS: [&str; 12] = ["0", "-1", "4294967296", "2147483648", "(", ")", "{", "}", "\"", ",", "\n", "ä"];

/// Changes, drops or repeats a few bytes, words or stretches.
fn damage(original: &[u8], seed: u64) -> Vec<u8> {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let mut below = |bound: usize| random.next_u32() as usize % bound.max(1);
    let mut pieces: Vec<Vec<u8>> = original
        .chunk_by(|a, b| a.is_ascii_alphanumeric() && b.is_ascii_alphanumeric())
        .map(Vec::from)
        .collect();
    for _ in 0..=below(2) {
        let (at, other) = (below(pieces.len()), below(pieces.len()));
        let like = (0..pieces.len()).map(|step| (other + step) % pieces.len()).find(|&index| {
            let kind = |piece: &[u8]| {
                piece.first().map(|first| (first.is_ascii_digit(), first.is_ascii_alphabetic()))
            };
            kind(&pieces[index]) == kind(&pieces[at])
        });
        pieces[at] = match below(8) {
            0 => Vec::new(),
            1 => vec![below(256) as u8],
            2 => WORDS[below(WORDS.len())].into(),
            3 => pieces[other..].iter().take(below(20)).flatten().copied().collect(),
            _ => pieces[like.unwrap_or(other)].clone(),
        };
    }
    pieces.concat()
}

fn check(name: &str, original: &[u8], command: &str) {
    let rounds = std::env::var("TERRACE_ROUNDS").map_or(20, |rounds| rounds.parse().unwrap());
    (0..rounds).into_par_iter().for_each(|seed| {
        let folder = Folder::with(&[]);
        folder.write(name, damage(original, seed));
        let outcome = folder.terrace(&format!("{command} {name}"));
        assert!(!outcome.stderr.contains("panicked"), "`{command}`, seed {seed}: {}", outcome.stderr);
    });
}

fn read(path: &str) -> Vec<u8> {
    std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join(path)).unwrap()
}

const RUN: &str = "run --max-steps=20000";

#[test]
fn sources() {
    check("a.c", &read("examples/sum.c"), RUN);
    check("a.mc", &read("tests/programs/minic/structs.mc"), "-O0");
    check("a.c0", &read("examples/tree.c0"), "-O0");
}

#[test]
fn assembly() {
    for target in terrace::targets::ALL.iter().map(|target| target.name()) {
        let text = Folder::with(&[]).terrace(&format!("--target={target} -O1 --runtime")).succeeds();
        check("a.s", text.as_bytes(), &format!("{RUN} --target={target}"));
    }
}

#[test]
fn descriptions() {
    check("a.isa", &read("examples/outside/toy.isa"), "isa check");
    check("a.isa", &read("isa/riscv32.isa"), "isa check");
}

#[test]
fn dumps() {
    for pass in
        ["lower-ptr", "build-ssa", "select", "lower-calls", "allocate-registers", "linearize", "encode"]
    {
        let text = Folder::with(&[]).terrace(&format!("-O0 --dump-after={pass}")).succeeds();
        check("a.ir", text.as_bytes(), &format!("{RUN} --start-after={pass}"));
    }
}

#[test]
fn object_files() {
    for (flags, command) in [("--emit=obj", "disasm"), ("--emit=exe", RUN), ("--emit=aout", RUN)] {
        let folder = Folder::with(&[]);
        folder.terrace(&format!("--target=m68k {flags} -o out")).succeeds();
        check("a", &std::fs::read(folder.path("out")).unwrap(), command);
    }
}

#[test]
fn pass_lists() {
    let all = terrace_passes::pipeline::all();
    let parses = |seed: &u64| {
        let text = damage(b"inline,repeat(gvn,repeat(dce,fold)),licm,peephole", *seed);
        let list = terrace_passes::PassList::parse(&String::from_utf8_lossy(&text), &all);
        list.inspect(|list| {
            assert_eq!(
                terrace_passes::PassList::parse(&list.to_string(), &all).unwrap().to_string(),
                list.to_string()
            )
        })
        .is_ok()
    };
    assert!((1..1000).contains(&(0..1000).filter(parses).count()));
}
