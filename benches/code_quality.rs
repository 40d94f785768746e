//! Instructions run at `-O2` and bytes of code at `-Os`, beside cross GCC.
//!
//! Both executables run under qemu, which logs each instruction, and both use terrace's runtime.
//! `cargo bench --bench code_quality -- m68k` measures one target.

mod support;

use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Stdio};

use rayon::prelude::*;
use support::{PEERS, Peer, run};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// terrace's figure, then GCC's.
type Pair = [u64; 2];

fn main() {
    let entries = std::fs::read_dir(Path::new(ROOT).join("benches/programs")).expect("the programs");
    let mut programs: Vec<PathBuf> = entries.map(|entry| entry.expect("a program").path()).collect();
    programs.retain(|path| path.extension().is_some_and(|extension| extension != "out"));
    programs.sort();
    for peer in PEERS.iter().filter(|peer| support::is_wanted(peer.target)) {
        println!(
            "\n{:<20}{:>12}{:>10}{:>7}{:>12}{:>7}{:>7}",
            peer.target, "-O2 runs", "GCC", "ratio", "-Os bytes", "GCC", "ratio"
        );
        let rows: Vec<[Pair; 2]> = programs.par_iter().map(|program| measure(peer, program)).collect();
        let ratio = |[ours, theirs]: Pair| -> f64 { ours as f64 / theirs as f64 };
        for (program, [runs, bytes]) in programs.iter().zip(&rows) {
            let name: &str = program.file_stem().and_then(|name| name.to_str()).unwrap_or_default();
            println!(
                "{name:<20}{:>12}{:>10}{:>7.2}{:>12}{:>7}{:>7.2}",
                runs[0],
                runs[1],
                ratio(*runs),
                bytes[0],
                bytes[1],
                ratio(*bytes)
            );
        }
        let mean = |column: usize| {
            (rows.iter().map(|row| ratio(row[column]).ln()).sum::<f64>() / rows.len() as f64).exp()
        };
        println!("{:<42}{:>7.2}{:>26.2}", "geometric mean", mean(0), mean(1));
    }
}

fn measure(peer: &Peer, program: &Path) -> [Pair; 2] {
    let folder: tempfile::TempDir = tempfile::tempdir().expect("a folder");
    let (folder, gcc, target): (&Path, String, &str) = (folder.path(), peer.gcc(), peer.target);
    let root: &Path = Path::new(ROOT);
    for (from, to) in [
        (program, "p.mc"),
        (&root.join("runtime/runtime.mc"), "r.c"),
        (&root.join("benches/support/system_calls.c"), "s.c"),
    ] {
        std::fs::copy(from, folder.join(to)).expect("a copy");
    }
    run(folder, &format!("terrace --target={target} -O2 --emit=exe p.mc -o ours"));
    run(folder, &format!("{gcc} -O2 -static -nostdlib -no-pie -Wl,-e,start p.mc r.c s.c -o theirs"));
    let [ours, theirs] =
        ["ours", "theirs"].map(|name| support::output(folder, &format!("{} {name}", peer.qemu)));
    assert_eq!((ours.stdout, ours.status), (theirs.stdout, theirs.status), "{}", program.display());

    run(folder, &format!("terrace --target={target} -Os --emit=obj p.mc -o ours.o"));
    run(folder, &format!("{gcc} -Os -c p.mc -o theirs.o"));
    [
        ["ours", "theirs"].map(|name| instructions(peer, folder, name)),
        ["ours.o", "theirs.o"].map(|name| code_bytes(peer, folder, name)),
    ]
}

fn instructions(peer: &Peer, folder: &Path, executable: &str) -> u64 {
    let mut qemu = support::command(folder, &format!("{} -d exec,nochain {executable}", peer.qemu));
    // The setting has had two names.
    qemu.env("QEMU_SINGLESTEP", "1").env("QEMU_ONE_INSN_PER_TB", "1");
    let mut child: Child = qemu.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().expect("qemu");
    let count: usize = BufReader::new(child.stderr.take().expect("the log")).split(b'\n').count();
    child.wait().expect("qemu");
    count as u64
}

fn code_bytes(peer: &Peer, folder: &Path, object: &str) -> u64 {
    let table: String = run(folder, &format!("{}-size -A {object}", peer.prefix));
    table
        .lines()
        .filter(|line| line.starts_with(".text"))
        .filter_map(|line| line.split_whitespace().nth(1)?.parse::<u64>().ok())
        .sum()
}
