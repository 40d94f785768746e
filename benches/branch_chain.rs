//! Assembles chains of MC68020 branches in which each pushes its neighbour over the limit of 8 bits.
//!
//! The time for each branch should not depend on the length of the chain. GNU as (Debian package
//! binutils-m68k-linux-gnu) takes a pass for each link, so it gets only the shortest chain.

use std::process::Command;
use std::time::Instant;

/// The source of a chain with so many links.
type Chain = fn(usize) -> String;

/// Each link has 64 bytes, and its branch just reaches over two. Only the one at the end does not.
const SHAPES: [(&str, Chain); 3] = [
    ("forward", |links| forward(links, "")),
    ("padded", |links| forward(links, ".balign 4\n")),
    ("backward", backward),
];

fn forward(links: usize, padding: &str) -> String {
    let link = |index: usize| format!("l{index}: jra l{}\n.space 62\n{padding}", index + 2);
    (0..links).map(link).collect::<String>() + &format!("l{links}: .space 100\nl{}: rts\n", links + 1)
}

fn backward(links: usize) -> String {
    let link = |index: usize| format!("l{}: .space 62\njra l{index}\n", index + 1);
    "l0: .space 100\n".to_owned() + &(0..links).map(link).collect::<String>()
}

fn seconds(program: &str, args: &[&str], source: &str) -> f64 {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("chain.s"), source).unwrap();
    let start = Instant::now();
    let status =
        Command::new(program).args(args).args(["-o", "chain.o", "chain.s"]).current_dir(&folder).status();
    assert!(status.unwrap_or_else(|error| panic!("cannot run {program}: {error}")).success());
    start.elapsed().as_secs_f64()
}

fn main() {
    let ours =
        |source: &str| seconds(env!("CARGO_BIN_EXE_terrace"), &["as", "--target=m68k", "--emit=obj"], source);
    println!("chain       10,000   100,000   growth   GNU as on 10,000 / terrace");
    for (name, source) in SHAPES {
        let (short, long) = (ours(&source(10_000)), ours(&source(100_000)));
        let peer = seconds("m68k-linux-gnu-as", &["-m68020"], &source(10_000));
        println!("{name:<9} {short:>6.3} s  {long:>6.3} s  {:>6.1}x  {:>6.1}x", long / short, peer / short);
    }
}
