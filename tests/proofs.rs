//! `terrace -v` and `terrace isa prove`, as scripts see them.

use std::path::Path;
use std::process::Command;

const VALID: &str = "int f(int x) { _Assume(x > 1); _Assert(x > 0); return x; }";
const INVALID: &str = "int f(int x) { _Assume(x > 0); _Assert(x > 1); return x; }";

/// Runs the command beside `a.c`, and gives its standard output and error.
#[track_caller]
fn check(folder: &Path, source: &str, args: &[&str], status: i32) -> (String, String) {
    std::fs::write(folder.join("a.c"), source).unwrap();
    let done = Command::new(env!("CARGO_BIN_EXE_terrace")).args(args).current_dir(folder).output().unwrap();
    let [out, errors] = [done.stdout, done.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert_eq!(done.status.code(), Some(status), "{args:?}\n{out}{errors}");
    (out, errors)
}

#[test]
#[ignore = "needs z3 (Debian package z3)"]
fn the_rules_of_every_register_machine_are_proved() {
    let folder = tempfile::tempdir().unwrap();
    let (out, _) = check(folder.path(), "", &["isa", "prove", "--timeout=120"], 0);
    for target in terrace::targets::ALL.iter().filter(|target| target.isa.stack.is_none()) {
        let line = out.lines().find_map(|line| line.strip_prefix(&format!("{}: ", target.isa.name))).unwrap();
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
    let folder = tempfile::tempdir().unwrap();
    let text = "isa 1 \"wrong\"\nextend \"mips.isa\"\nselect lt(a, b) => sltu(out, a, b)\n";
    std::fs::write(folder.path().join("wrong.isa"), text).unwrap();
    let (out, errors) = check(folder.path(), "", &["isa", "prove", "wrong.isa"], 3);
    assert!(out.contains(" 1 refuted, 0 undecided") && errors.contains("wrong.isa:3:"), "{out}{errors}");
}

#[test]
#[ignore = "needs z3 (Debian package z3)"]
fn the_verdict_comes_last() {
    let folder = tempfile::tempdir().unwrap();
    let (out, _) = check(folder.path(), VALID, &["-c", "-v", "a.c", "--smt-lib=a.smt2"], 0);
    assert!(out.ends_with("\nvalid: proved total correctness of f\n"), "{out}");
    assert!(folder.path().join("a.s").exists());
    assert_eq!(Command::new("z3").arg(folder.path().join("a.smt2")).output().unwrap().stdout, b"unsat\n");

    let (out, errors) = check(folder.path(), &(VALID.replace('f', "g") + INVALID), &["-v", "a.c"], 3);
    assert!(out.ends_with("\ninvalid: the annotations do not prove total correctness of f\n"), "{out}");
    assert!(errors.contains("x = 1"), "{errors}");

    let (dump, _) = check(folder.path(), INVALID, &["a.c", "--dump-after=cut-loops"], 0);
    check(folder.path(), &dump, &["-v", "a.c", "--start-after=cut-loops"], 3);
}

#[test]
fn without_a_solver_there_is_only_the_formula() {
    let folder = tempfile::tempdir().unwrap();
    let (out, errors) = check(folder.path(), VALID, &["-v", "a.c", "--solver=./absent"], 4);
    assert_eq!(
        out,
        "f: total correctness\n  on entry: x > 1 ==> x > 0\nunknown: there is no solver to ask\n"
    );
    assert!(errors.contains("install Z3"), "{errors}");
    check(folder.path(), "", &["isa", "prove", "mips", "--solver=./absent"], 4);
    check(folder.path(), "int x;", &["-v", "a.c"], 1);
    assert!(check(folder.path(), "", &["passes"], 0).0.contains("number-versions"));
}

#[test]
#[cfg(unix)]
fn no_answer_is_no_verdict() {
    use std::os::unix::fs::PermissionsExt;

    let folder = tempfile::tempdir().unwrap();
    let solver = folder.path().join("solver");
    for script in
        ["exec sleep 60", "exit 1", "exec yes unknown", "exec yes sat", "echo '(error)'; echo unsat"]
    {
        std::fs::write(&solver, format!("#!/bin/sh\n{script}\n")).unwrap();
        std::fs::set_permissions(&solver, PermissionsExt::from_mode(0o755)).unwrap();
        let (out, _) = check(folder.path(), VALID, &["-v", "a.c", "--solver=./solver", "--timeout=0.1"], 4);
        assert!(out.ends_with("\nunknown: could not decide total correctness of f\n"), "{script}: {out}");
    }
}
