//! `terrace -v` and `terrace isa prove`, as scripts see them.

mod support;

use support::{Folder, register_targets};

const VALID: &str = "int f(int x) { _Assume(x > 1); _Assert(x > 0); return x; }";
const INVALID: &str = "int f(int x) { _Assume(x > 0); _Assert(x > 1); return x; }";

/// Runs the command beside `a.c`, and gives its standard output and error.
#[track_caller]
fn check(folder: &Folder, source: &str, args: &str, status: i32) -> (String, String) {
    folder.write("a.c", source);
    folder.ends(args, status)
}

#[test]
#[ignore = "needs z3 (Debian package z3)"]
fn the_rules_of_every_register_machine_are_proved() {
    let folder = Folder::with(&[]);
    let (out, _) = folder.ends("isa prove --timeout=120", 0);
    for target in register_targets() {
        let line = out.lines().find_map(|line| line.strip_prefix(&format!("{target}: "))).unwrap();
        let counts: Vec<usize> = line.split(' ').filter_map(|word| word.parse().ok()).collect();
        assert!(
            matches!(counts[..], [proved @ (1..), 0, 0, unmodelled] if proved >= 9 * unmodelled),
            "{out}"
        );
    }
}

#[test]
#[ignore = "needs z3 (Debian package z3)"]
fn a_wrong_rule_is_shown_at_its_line() {
    let folder = Folder::with(&[]);
    let text = "isa 1 \"wrong\"\nextend \"mips.isa\"\nselect lt(a, b) => sltu(out, a, b)\n";
    folder.write("wrong.isa", text);
    let (out, errors) = folder.ends("isa prove wrong.isa", 3);
    assert!(out.contains(" 1 refuted, 0 undecided") && errors.contains("wrong.isa:3:"), "{out}{errors}");
}

#[test]
#[ignore = "needs z3 (Debian package z3)"]
fn the_verdict_comes_last() {
    let folder = Folder::with(&[]);
    let (out, _) = check(&folder, VALID, "-c -v a.c --smt-lib=a.smt2", 0);
    assert!(out.ends_with("\nvalid: proved total correctness of f\n"), "{out}");
    assert!(folder.path("a.s").exists());
    assert_eq!(folder.succeed("z3", "a.smt2"), b"unsat\n");

    let (out, errors) = check(&folder, &(VALID.replace('f', "g") + INVALID), "-v a.c", 3);
    assert!(out.ends_with("\ninvalid: the annotations do not prove total correctness of f\n"), "{out}");
    assert!(errors.contains("x = 1"), "{errors}");

    let (dump, _) = check(&folder, INVALID, "a.c --dump-after=cut-loops", 0);
    check(&folder, &dump, "-v a.c --start-after=cut-loops", 3);
}

#[test]
fn without_a_solver_there_is_only_the_formula() {
    let folder = Folder::with(&[]);
    let (out, errors) = check(&folder, VALID, "-v a.c --solver=./absent", 4);
    assert_eq!(
        out,
        "f: total correctness\n  on entry: x > 1 ==> x > 0\nunknown: there is no solver to ask\n"
    );
    assert!(errors.contains("install Z3"), "{errors}");
    folder.ends("isa prove mips --solver=./absent", 4);
    check(&folder, "int x;", "-v a.c", 1);
    assert!(folder.ends("passes", 0).0.contains("number-versions"));
}

#[test]
#[cfg(unix)]
fn no_answer_is_no_verdict() {
    use std::os::unix::fs::PermissionsExt;

    let folder = Folder::with(&[]);
    let solver = folder.path("solver");
    for script in
        ["exec sleep 60", "exit 1", "exec yes unknown", "exec yes sat", "echo '(error)'; echo unsat"]
    {
        std::fs::write(&solver, format!("#!/bin/sh\n{script}\n")).unwrap();
        std::fs::set_permissions(&solver, PermissionsExt::from_mode(0o755)).unwrap();
        let (out, _) = check(&folder, VALID, "-v a.c --solver=./solver --timeout=0.1", 4);
        assert!(out.ends_with("\nunknown: could not decide total correctness of f\n"), "{script}: {out}");
    }
}
