//! Seeded damage to every kind of input gives errors or a result, never a panic.
//!
//! `TERRACE_ROUNDS=N` runs more rounds.

use rayon::prelude::*;
use terrace_fuzz::{Harness, damage};
use terrace_testgen::Dice;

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
