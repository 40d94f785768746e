//! Seeded damage to every kind of input gives errors or a result, never a panic.
//!
//! `TERRACE_ROUNDS=N` runs more rounds.

use rayon::prelude::*;
use terrace_fuzz::Harness;
use terrace_testgen::Dice;

const WORDS: [&str; 12] = ["0", "-1", "4294967296", "2147483648", "(", ")", "{", "}", "\"", ",", "\n", "ä"];

/// Changes, drops or repeats a few bytes, words or stretches.
fn damage(original: &[u8], dice: &mut Dice) -> Vec<u8> {
    let mut pieces: Vec<Vec<u8>> = original[1..]
        .chunk_by(|a, b| a.is_ascii_alphanumeric() && b.is_ascii_alphanumeric())
        .map(Vec::from)
        .collect();
    pieces.push(Vec::new());
    for _ in 0..=dice.below(2) {
        let (at, other) = (dice.below(pieces.len()), dice.below(pieces.len()));
        let kind =
            |piece: &[u8]| piece.first().map(|first| (first.is_ascii_digit(), first.is_ascii_alphabetic()));
        let like = (0..pieces.len())
            .map(|step| (other + step) % pieces.len())
            .find(|&index| kind(&pieces[index]) == kind(&pieces[at]));
        pieces[at] = match dice.below(8) {
            0 => Vec::new(),
            1 => vec![dice.below(256) as u8],
            2 => dice.pick(&WORDS).into(),
            3 => pieces[other..].iter().take(dice.below(20)).flatten().copied().collect(),
            _ => pieces[like.unwrap_or(other)].clone(),
        };
    }
    [&original[..1], &pieces.concat()].concat()
}

/// Some damage must be harmless and some not, or the harness would test little.
fn check(name: &str) {
    let (harness, rounds) =
        (Harness::named(name).unwrap(), std::env::var("TERRACE_ROUNDS").map_or(100, |n| n.parse().unwrap()));
    let seeds = harness.seeds();
    let accepted = (0..rounds).into_par_iter().filter(|&round| {
        let input = damage(&seeds[round % seeds.len()], &mut Dice::new(round as u64));
        std::panic::catch_unwind(|| harness.accepts(&input))
            .unwrap_or_else(|_| panic!("on {}", input.escape_ascii()))
    });
    assert!((1..rounds).contains(&accepted.count()));
}

macro_rules! harnesses {
    ($($name:ident)*) => {$(
        #[test]
        fn $name() {
            check(stringify!($name));
        }
    )*};
}

harnesses!(tinyc minic c0 assembly isa ir passes object);
