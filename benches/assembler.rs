//! Assembles terrace's own MC68020 output for a large program, beside GNU as (Debian package
//! binutils-m68k-linux-gnu).

use std::path::Path;
use std::process::Command;
use std::time::Instant;

const TERRACE: &str = env!("CARGO_BIN_EXE_terrace");
const RUNS: usize = 7;

fn seconds(folder: &Path, program: &str, args: &str) -> f64 {
    let start = Instant::now();
    let status = Command::new(program).args(args.split(' ')).current_dir(folder).status();
    assert!(status.unwrap_or_else(|error| panic!("cannot run {program}: {error}")).success());
    start.elapsed().as_secs_f64()
}

fn main() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    std::fs::write(folder.join("large.c"), terrace_testgen::large(100_000, 1, false)).unwrap();
    seconds(folder, TERRACE, "-c -O0 --target=m68k large.c");
    let best = |program, args| (0..RUNS).map(|_| seconds(folder, program, args)).fold(f64::MAX, f64::min);
    let lines = std::fs::read_to_string(folder.join("large.s")).unwrap().lines().count();
    let peer = best("m68k-linux-gnu-as", "-m68020 large.s -o large.o");
    println!("{lines} lines, best of {RUNS} runs\nGNU as               {peer:.3} s");
    for (name, args) in [
        ("terrace", "as --target=m68k large.s"),
        ("terrace, one thread", "as --target=m68k --threads=1 large.s"),
    ] {
        let own = best(TERRACE, args);
        println!("{name:<20} {own:.3} s  {:.1}x as fast", peer / own);
    }
}
