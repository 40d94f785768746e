//! GCC as the judge of whether generated programs are valid and have one meaning.
//!
//! `TESTGEN_SEEDS=100..200` checks other seeds than the usual few.

use std::ops::Range;
use std::path::Path;
use std::process::{Command, Output};

use tempfile::TempDir;
use terrace_testgen::{Language, c0_as_c, generate, large};

const RUNTIME: &str = r#"
#include <stdio.h>
#include <stdlib.h>
void print_integer(int n) { printf("%d", n); }
void print_char(char c) { putchar(c); }
void print_string(char *s) { fputs(s, stdout); }
void *allocate(int size) { return malloc(size); }
int program(void);
int main(void) { printf("result=%d\n", program()); }
"#;

const STRICT: &str = "-std=c11 -fwrapv -fsigned-char -fno-builtin -Dmain=program -Werror=sequence-point \
    -Werror=implicit -Werror=int-conversion -Werror=incompatible-pointer-types -Werror=return-type";

/// Uninitialised variables and struct layout differ between the two, besides the optimiser.
const BUILDS: [&str; 2] = [
    "-O0 -fsanitize=undefined,address -fno-sanitize-recover=all -ftrivial-auto-var-init=pattern",
    "-O2 -fpack-struct",
];

fn seeds() -> Range<u64> {
    let range: String = std::env::var("TESTGEN_SEEDS").unwrap_or_else(|_| "0..6".to_owned());
    let (first, end): (&str, &str) = range.split_once("..").expect("TESTGEN_SEEDS is FIRST..END");
    first.parse().unwrap()..end.parse().unwrap()
}

fn succeed(name: &str, command: &mut Command) -> String {
    let output: Output = command.output().unwrap();
    let stderr: String = String::from_utf8_lossy(&output.stderr).into_owned();
    assert!(output.status.success(), "{name}: {command:?} failed\n{stderr}");
    String::from_utf8(output.stdout).unwrap()
}

fn check(programs: impl Iterator<Item = (u64, String)>) {
    let folder: TempDir = TempDir::new().unwrap();
    let folder: &Path = folder.path();
    std::fs::write(folder.join("runtime.c"), RUNTIME).unwrap();
    succeed("runtime", Command::new("gcc").current_dir(folder).args(["-c", "runtime.c"]));
    for (seed, source) in programs {
        let name: String = format!("seed {seed}");
        std::fs::write(folder.join("program.c"), source).unwrap();
        let [sanitized, optimised]: [String; 2] = BUILDS.map(|build| {
            let flags = STRICT.split_whitespace().chain(build.split_whitespace());
            let files: [&str; 3] = ["-Dmalloc=allocate", "program.c", "runtime.o"];
            succeed(&name, Command::new("gcc").current_dir(folder).args(flags).args(files));
            let options: &str = "detect_leaks=0:detect_stack_use_after_return=1";
            succeed(&name, Command::new(folder.join("a.out")).env("ASAN_OPTIONS", options))
        });
        assert_eq!(sanitized, optimised, "{name}");
    }
}

#[test]
#[ignore = "needs GCC with its sanitizers (Debian package gcc)"]
fn tinyc_has_one_meaning() {
    check(seeds().map(|seed| (seed, generate(Language::TinyC, seed))));
}

#[test]
#[ignore = "needs GCC with its sanitizers (Debian package gcc)"]
fn minic_has_one_meaning() {
    check(seeds().map(|seed| (seed, generate(Language::MiniC, seed))));
}

#[test]
#[ignore = "needs GCC with its sanitizers (Debian package gcc)"]
fn c0_has_one_meaning() {
    check(seeds().map(|seed| (seed, c0_as_c(seed))));
}

#[test]
#[ignore = "needs GCC with its sanitizers (Debian package gcc)"]
fn large_programs_have_one_meaning() {
    check([(1, large(1000, 1, false)), (2, large(500, 2, true))].into_iter());
}
