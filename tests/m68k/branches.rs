//! On random branchy programs, every branch lands on its label, and no layout is longer than GNU as's.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::support::TERRACE;
use crate::{ours_and_theirs, with_source};

const MNEMONICS: [&str; 5] = ["jra", "jbsr", "jeq", "jlt", "jhi"];

/// A label, some padding, then a branch to the block that is so many further on.
#[derive(Clone, Debug)]
struct Block {
    words: usize,
    mnemonic: &'static str,
    ahead: isize,
}

fn programs() -> impl Strategy<Value = Vec<Block>> {
    // Most distances come out near the limits of 8 and 16 bits.
    let words = prop_oneof![40 => 0..12usize, 10 => 55..66usize, 1 => 16_300..16_390usize];
    let ahead = prop_oneof![4 => -3..4isize, 2 => -14..15isize, 1 => -200..200isize];
    let block = (words, prop::sample::select(&MNEMONICS[..]), ahead);
    prop::collection::vec(block.prop_map(|(words, mnemonic, ahead)| Block { words, mnemonic, ahead }), 1..300)
}

fn target(blocks: &[Block], index: usize) -> usize {
    index.saturating_add_signed(blocks[index].ahead).min(blocks.len())
}

fn source(blocks: &[Block]) -> String {
    let block = |(index, Block { words, mnemonic, .. }): (usize, &Block)| {
        format!("l{index}: .fill {words},2,0x4e71\n{mnemonic} l{}\n", target(blocks, index))
    };
    blocks.iter().enumerate().map(block).collect::<String>() + &format!("l{}: rts\n", blocks.len())
}

/// Walks the code without the help of terrace's decoder.
fn check_landings(blocks: &[Block], code: &[u8]) {
    let (mut labels, mut landings, mut at) = (Vec::new(), Vec::new(), 0);
    for block in blocks {
        labels.push(at);
        at += 2 * block.words + 2;
        assert_eq!(code[at - 2] >> 4, 6);
        let (distance, extension) = match code[at - 1] {
            0 => (i16::from_be_bytes(code[at..at + 2].try_into().unwrap()) as isize, 2),
            0xff => (i32::from_be_bytes(code[at..at + 4].try_into().unwrap()) as isize, 4),
            short => (short as i8 as isize, 0),
        };
        landings.push(at.wrapping_add_signed(distance));
        at += extension;
    }
    labels.push(at);
    assert_eq!(landings, (0..blocks.len()).map(|index| labels[target(blocks, index)]).collect::<Vec<_>>());
}

proptest! {
    #![proptest_config(Config { cases: 64, rng_seed: RngSeed::Fixed(68020), failure_persistence: None, ..Config::default() })]

    #[test]
    fn every_branch_lands_on_its_label(blocks in programs()) {
        let code = with_source(&source(&blocks)).succeed(TERRACE, "as --target=m68k --emit=bin -o - test.s");
        check_landings(&blocks, &code);
    }

    #[test]
    #[ignore = "needs GNU as (Debian package binutils-m68k-linux-gnu)"]
    fn no_layout_is_longer_than_that_of_gnu_as(blocks in programs()) {
        let [ours, theirs] = ours_and_theirs(&source(&blocks));
        prop_assert!(ours.len() <= theirs.len());
    }
}

#[test]
fn a_chain_across_padding_grows_from_end_to_start() {
    const LINKS: usize = 500;
    let link = |index: usize| format!("l{index}: jra l{}\n.fill 31,2,0x4e71\n.balign 4\n", index + 2);
    let source =
        (0..LINKS).map(link).collect::<String>() + &format!("l{LINKS}: .space 100\nl{}: rts\n", LINKS + 1);
    let code = with_source(&source).succeed(TERRACE, "as --target=m68k --emit=bin -o - test.s");
    for link in code.chunks(68).take(LINKS - 1) {
        assert_eq!(link[..4], [0x60, 0, 0, 2 * 68 - 2]);
    }
}
