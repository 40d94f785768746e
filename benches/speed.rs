//! How fast terrace compiles, assembles and simulates, each beside a peer in the same run.
//!
//! `cargo bench --bench speed -- O0 scaling` runs some of the parts `O0`, `O2`, `scaling`,
//! `assembler` and `simulator`.

mod support;

use std::path::Path;
use std::time::{Duration, Instant};

use support::{PEERS, is_wanted, run};

const LINES: usize = 100_000;
/// A command is repeated for this long, and its best time counts.
const PATIENCE: Duration = Duration::from_secs(3);
const COMPILE: &str = "terrace --target=mips-linux --emit=obj -o out.o";

const SIEVE: &str = "
    char marks[50000];
    int main() {
        int primes = 0;
        for (int round = 0; round < 25; round++) {
            for (int n = 2; n < 50000; n++) marks[n] = 0;
            for (int n = 2; n < 50000; n++)
                if (!marks[n]) for (int m = (primes++, n + n); m < 50000; m += n) marks[m] = 1;
        }
        return primes != 25 * 5133;
    }";

struct Cost {
    seconds: f64,
    mebibytes: f64,
}

fn main() {
    let folder: tempfile::TempDir = tempfile::tempdir().expect("a folder");
    let folder: &Path = folder.path();
    let write = |name: &str, text: &str| std::fs::write(folder.join(name), text).expect("a file");
    write("large.c", &terrace_testgen::large(LINES, 1, false));
    for level in ["O0", "O2"].into_iter().filter(|level| is_wanted(level)) {
        println!("\n{LINES} lines to an object file for mips-linux at -{level}");
        let ours: String = format!("{COMPILE} -{level} large.c");
        let rows: [(&str, &str); 3] = [
            ("terrace", &ours),
            ("terrace, one thread", &format!("{ours} --threads=1")),
            ("tcc, for the host", "tcc -c large.c -o out.o"),
        ];
        compare(folder, ("GCC", &format!("{} -{level} -c large.c -o out.o", PEERS[0].gcc())), &rows);
    }
    if is_wanted("scaling") {
        println!("\nTen times the lines, from {} to {LINES}", LINES / 10);
        for (shape, one_function) in [("many functions", false), ("one function", true)] {
            write("small.c", &terrace_testgen::large(LINES / 10, 1, one_function));
            write("tenfold.c", &terrace_testgen::large(LINES, 1, one_function));
            for level in ["-O0", "-O2"] {
                let [small, large]: [Cost; 2] =
                    ["small.c", "tenfold.c"].map(|file| cost(folder, &format!("{COMPILE} {level} {file}")));
                let (time, memory): (f64, f64) =
                    (large.seconds / small.seconds, large.mebibytes / small.mebibytes);
                println!(
                    "  {shape:<15}{level}{:>9.3} s{:>6.0} MiB  {time:>5.1} times the time, {memory:.1} times the memory",
                    large.seconds, large.mebibytes
                );
            }
        }
    }
    if is_wanted("assembler") {
        let text: String = run(folder, "terrace --target=m68k -O0 large.c");
        println!("\n{} lines of MC68020 assembly to an object file", text.lines().count());
        write("large.s", &text);
        compare(
            folder,
            ("GNU as", "m68k-linux-gnu-as -m68020 large.s -o out.o"),
            &[("terrace", "terrace as --target=m68k --emit=obj large.s -o out.o")],
        );
    }
    if is_wanted("simulator") {
        write("sieve.mc", SIEVE);
        run(folder, "terrace -O0 --runtime sieve.mc -o sieve.s");
        let stats: Vec<u8> = support::output(folder, "terrace run --stats sieve.s").stderr;
        println!("\nSimulating one .s file: {}", String::from_utf8_lossy(&stats).trim());
        compare(folder, ("SPIM", "spim -noexception -file sieve.s"), &[("terrace", "terrace run sieve.s")]);
    }
}

fn compare(folder: &Path, (peer, line): (&str, &str), rows: &[(&str, &str)]) {
    let theirs: Cost = cost(folder, line);
    println!("  {peer:<20}{:>8.3} s{:>6.0} MiB", theirs.seconds, theirs.mebibytes);
    for (name, line) in rows {
        let Cost { seconds, mebibytes } = cost(folder, line);
        println!(
            "  {name:<20}{seconds:>8.3} s{mebibytes:>6.0} MiB  {:>5.1} times as fast as {peer}",
            theirs.seconds / seconds
        );
    }
}

fn cost(folder: &Path, line: &str) -> Cost {
    let (first, mut best): (Instant, Duration) = (Instant::now(), Duration::MAX);
    while first.elapsed() < PATIENCE {
        let start: Instant = Instant::now();
        run(folder, &format!("time --format=%M --output=peak {line}"));
        best = best.min(start.elapsed());
    }
    let kibibytes: f64 = std::fs::read_to_string(folder.join("peak"))
        .ok()
        .and_then(|text| text.trim().parse().ok())
        .expect("GNU time");
    Cost { seconds: best.as_secs_f64(), mebibytes: kibibytes / 1024.0 }
}
