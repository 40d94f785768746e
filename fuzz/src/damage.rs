//! Changes to an input that often leave it well-formed, and so reach what lies behind the parser.

use terrace_testgen::Dice;

const WORDS: [&str; 16] = [
    "0",
    "-1",
    "32",
    "65536",
    "2147483647",
    "2147483648",
    "4294967295",
    "4294967296",
    "(",
    ")",
    "{",
    "}",
    "\"",
    ",",
    "\n",
    "ä",
];

/// Changes, drops or repeats a few bytes, words, stretches or lines. The first byte stays.
pub fn damage(input: &[u8], dice: &mut Dice) -> Vec<u8> {
    let (choice, text): (&[u8], &[u8]) = input.split_at(input.len().min(1));
    let mut pieces: Vec<Vec<u8>> = if dice.percent(25) {
        text.split_inclusive(|&byte| byte == b'\n' || byte == b';').map(Vec::from).collect()
    } else {
        text.chunk_by(|&a, &b| class(a) == class(b) && class(a) != Class::Other).map(Vec::from).collect()
    };
    pieces.push(Vec::new());
    for _ in 0..=dice.below(2) {
        let (at, other): (usize, usize) = (dice.below(pieces.len()), dice.below(pieces.len()));
        let kind = |index: usize| pieces[index].first().map(|&first| (class(first), first.is_ascii_digit()));
        let like: Option<usize> =
            (other..pieces.len()).chain(0..other).find(|&index| kind(index) == kind(at));
        pieces[at] = match dice.below(8) {
            0 => Vec::new(),
            1 => vec![dice.below(256) as u8],
            2 => dice.pick(&WORDS).into(),
            3 => pieces[other..].iter().take(dice.below(20)).flatten().copied().collect(),
            4 => [&pieces[other][..], &pieces[at]].concat(),
            _ => pieces[like.unwrap_or(other)].clone(),
        };
    }
    [choice, &pieces.concat()].concat()
}

#[derive(PartialEq)]
enum Class {
    Word,
    Blank,
    Operator,
    Other,
}

fn class(byte: u8) -> Class {
    match byte {
        b'0'..=b'9' | b'a'..=b'z' | b'A'..=b'Z' | b'_' => Class::Word,
        b' ' | b'\t' => Class::Blank,
        b'+' | b'-' | b'*' | b'/' | b'<' | b'>' | b'=' | b'&' | b'|' | b'^' | b'!' | b'~' => Class::Operator,
        _ => Class::Other,
    }
}
