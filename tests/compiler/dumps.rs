//! Dumps: each can be read back, and compiling on from it gives the same program.

use rayon::prelude::*;

use crate::support::{Folder, register_targets};

const PROGRAM: &str = r#"
    void print_string(char *);
    struct point { int x, y; };
    int table[3] = {4, 5, 6};
    int pick(int n, struct point p) {
        switch (n) { case 0: return p.x; case 1: return p.y; case 2: case 3: case 4: return table[n - 2]; }
        return -1;
    }
    int main() {
        struct point p = {1, 2};
        int sum = 0;
        for (int i = 0; i < 6; i++) sum = sum * 10 + pick(i, p);
        print_string("done\n");
        return sum;
    }"#;
const TRANSCRIPT: &str = "done\nresult=124559\n";

#[test]
fn compiling_goes_on_from_every_dump() {
    let folder = Folder::with(&[("p.mc", PROGRAM)]);
    for (index, target) in register_targets().into_iter().enumerate() {
        let all =
            folder.terrace(&format!("-O1 --target={target} --runtime --dump-after=all p.mc")).succeeds();
        let dumps: Vec<_> = all.split("// terrace-ir ").skip(1).collect();
        // The front end is the same for all targets.
        let first = if index == 0 {
            0
        } else {
            dumps.iter().position(|dump| dump.contains("after legalize")).unwrap()
        };
        assert!(dumps.len() > 50);
        dumps.par_iter().enumerate().skip(first).for_each(|(number, dump)| {
            let pass = dump.split(' ').nth(3).unwrap();
            folder.write(&format!("{number}.ir"), format!("// terrace-ir {dump}"));
            let outcome =
                folder.terrace(&format!("run --stats -O1 --lang=minic --start-after={pass} {number}.ir"));
            assert_eq!(outcome.transcript(), TRANSCRIPT, "after {pass} on {target}");
        });
    }
}

#[test]
fn a_dump_made_without_the_runtime_runs_too() {
    let folder = Folder::with(&[("p.mc", PROGRAM)]);
    for pass in ["lower-ptr", "gvn", "fold", "lower-calls", "relax-branches", "encode"] {
        folder.write("p.ir", folder.terrace(&format!("--target=m68k --dump-after={pass} p.mc")).succeeds());
        assert_eq!(
            folder.terrace(&format!("run --stats --start-after={pass} p.ir")).transcript(),
            TRANSCRIPT,
            "{pass}"
        );
    }
}

#[test]
fn a_dump_that_does_not_fit_is_refused() {
    let folder = Folder::with(&[("p.mc", PROGRAM)]);
    let dump = folder.terrace("--dump-after=select p.mc").succeeds();
    folder.write("p.ir", &dump);
    folder.terrace("--start-after=lower-ptr p.ir").fails(1, &["p.ir:1:1", "`virtual`", "`untyped-memory`"]);
    folder.terrace("--start-after=select --target=m68k p.ir").fails(1, &["for the target `mips`"]);
    folder.write("p.ir", dump.replace("terrace-ir 1", "terrace-ir 2"));
    folder.terrace("--start-after=select p.ir").fails(1, &["up to version 1"]);
    folder.write("p.ir", dump.replace("-> b1\n", "-> b99\n"));
    folder.terrace("--start-after=select p.ir").fails(1, &["p.ir:", "`b99`"]);
}

#[test]
fn before_after_and_diff_agree() {
    let folder = Folder::with(&[]);
    let body = |flag: &str| folder.terrace(flag).succeeds().split_once('\n').unwrap().1.to_owned();
    assert_eq!(body("--dump-before=lower-ptr"), body("--dump-after=place-variables"));
    let diff = folder.terrace("--diff-after=lower-ptr").succeeds();
    assert!(diff.starts_with("--- before lower-ptr\n+++ after lower-ptr\n@@ "), "{diff}");
    let after = body("--dump-after=lower-ptr");
    assert!(diff.lines().skip(2).filter_map(|line| line.strip_prefix('+')).all(|line| after.contains(line)));
}
