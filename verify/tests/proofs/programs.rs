//! Verdicts, formulas and refusals for small programs.

use terrace_base::{Diagnostic, Sources};

use crate::{conditions, z3};

/// The source that an error points at, and its message.
fn located(errors: &[Diagnostic], sources: &Sources) -> Vec<String> {
    let file = &sources.files()[0];
    errors
        .iter()
        .map(|error| format!("{}: {}", &file.text()[file.range(error.span)], error.message))
        .collect()
}

#[track_caller]
fn check(body: &str, failures: &[&str]) {
    let mut sources = Sources::default();
    let function =
        conditions(&format!("int g; void f(int x, int y, char c) {{ {body} }}"), &mut sources).unwrap();
    let verdict = function.decide(&z3()).unwrap();
    assert_eq!(verdict.undecided, []);
    assert_eq!(located(&verdict.refuted, &sources), failures, "{body:.200}");
}

#[test]
#[ignore = "needs z3 (Debian package z3)"]
fn straight_code() {
    check("_Assume(y == 5); x = 5; _Assert(x == y);", &[]);
    check("int z; _Assert(z == 0);", &["z == 0: this assertion may fail"]);
    check(
        "x = 1; _Assert(x == 1 && y > 0); _Assert(y > 0); _Assert(x < 0);",
        &["y > 0: this assertion may fail", "x < 0: this assertion may fail"],
    );
    check("g = 1; { int g = 2; { int g = 3; } _Assert(g == 2); } _Assert(g == 1);", &[]);
    check("if (x < 0) { x = 5; y = 0; return; } else y = 1; _Assert(x >= 0 && y);", &[]);
    check("_Assert((x < y) + (x >= y) == 1); _Assert((2 && 3) == !0);", &[]);
    check("x = 2147483647; c = x + 1; _Assert(c > x);", &[]);
    check("y = x; x += 2; x++; --x; x *= 2; _Assert(x == (y < 0 ? 4 - -y * 2 : y + y + 4));", &[]);
    check("int abs = x * x; int and = abs; _Assert(and >= 0);", &[]);
}

#[test]
#[ignore = "needs z3 (Debian package z3)"]
fn loops() {
    let count_down = |annotations: &str, body: &str| {
        format!("_Assume(x >= 0); while (x > 0) {annotations} {{ {body} }} _Assert(x == 0);")
    };
    check(&count_down("_Invariant(x >= 0) _Term(x)", "x = x - 1;"), &[]);
    check(&count_down("_Invariant(x >= 0)", "continue;"), &[]);
    check(
        &count_down("_Invariant(x >= 0) _Term(x)", "if (y) continue; x = x - 1;"),
        &["x: this termination term may fail to decrease"],
    );
    check(
        &count_down("_Invariant(x >= 0) _Term(x - 1)", "x = x - 1;"),
        &[
            "x - 1: this termination term may be negative on entry to the loop",
            "x - 1: this termination term may be negative after the loop's body",
        ],
    );
    check(&count_down("_Invariant(x >= 0 && y)", ""), &["y: this invariant may fail on entry to the loop"]);
    check(
        &count_down("_Invariant(x >= 0)", "x = x - 2;"),
        &["x >= 0: this invariant may fail after the loop's body"],
    );
    check(
        &count_down("_Invariant(x >= 0) _Term(x)", "x = 0 - 1; break;"),
        &["x >= 0: this invariant may fail at a `break`", "x == 0: this assertion may fail"],
    );
    check(&count_down("_Invariant(x >= 0)", "while (1) _Invariant(x >= 0) break;"), &[]);
    let nested = |inner: &str| {
        count_down(
            "_Invariant(x >= 0) _Term(x; k)",
            &format!("while (0) _Invariant({inner}) _Term(0) {{}} x = x - 1;"),
        )
    };
    check(&nested("x > 0 && x <= k + 1"), &[]);
    check(&nested("x > 0"), &["x: this termination term may fail to decrease"]);
}

#[test]
#[ignore = "needs z3 (Debian package z3)"]
fn only_the_invariant_crosses_a_loop() {
    let failure = ["y == 1: this assertion may fail"];
    check("y = 1; while (x) _Invariant(1) {} _Assert(y == 1);", &failure);
    check("y = 1; if (0) while (x) _Invariant(1) {} _Assert(y == 1);", &failure);
    check("y = 2; if (c) while (x) _Invariant(y == 2) {} y = y - 1; _Assert(y == 1);", &[]);
    check("y = 2; if (c) { y = 1; while (0) _Invariant(y == 1) {} } _Assert(y == 1);", &failure);
    check("return; while (x) _Invariant(1) _Assert(y == 1);", &failure);
}

#[test]
#[ignore = "needs z3 (Debian package z3)"]
fn a_counterexample_is_in_the_programs_names() {
    let mut sources = Sources::default();
    let text =
        "int x; void f(int y) { _Assume(x == 0 - 3 && y == 4); y = y + x; { int x = 7; _Assert(x < y); } }";
    let verdict = conditions(text, &mut sources).unwrap().decide(&z3()).unwrap();
    assert_eq!(verdict.refuted[0].related[0].1, "when the function starts with x (global) = -3, y = 4");
    assert_eq!(verdict.refuted[0].help.as_deref(), Some("where it fails, x = 7, y = 1"));
}

#[test]
fn formulas_read_like_the_program() {
    let mut sources = Sources::default();
    let text = "void f(int i, int n) { _Assume(n >= 0); i = 0;\n\
        while (i < n) _Invariant(i <= n) _Term(n - i; k) i = i + 1; _Assert(i == n); }";
    let expected = "f: total correctness
  let %1 = n - (i + 1)
  on entry: n >= 0 ==> 0 <= n && 0 <= n - 0
  in the loop at line 2: i <= n && i < n && 0 <= n - i && n - i <= k + 1 ==> i + 1 <= n && 0 <= %1 && %1 <= k
  after the loop at line 2: i <= n && !(i < n) ==> i == n
";
    assert_eq!(conditions(text, &mut sources).unwrap().text(&sources), expected);
}

#[test]
fn formulas_grow_linearly() {
    let step =
        "if (y > x) { x = x + x; _Assert(x); } else while (y) _Invariant(x) y = x * y; if (x) x = x + 1;";
    let [small, large] = [200, 400].map(|count| {
        let mut sources = Sources::default();
        let function =
            conditions(&format!("void f(int x, int y) {{ {} }}", step.repeat(count)), &mut sources).unwrap();
        function.text(&sources).len() + function.smt_lib().len()
    });
    assert!(large < small * 9 / 4, "{small} bytes, then {large}");
}

#[test]
fn what_has_no_rule_is_refused_where_it_stands() {
    for (body, expected) in [
        ("return x / 2;", "/: the verifier has no rule for division"),
        ("x = (g = 5);", "=: the verifier has no rule for an assignment inside an expression"),
        ("f(x);", "(: the verifier has no rule for a call"),
        ("*p = 1;", "*: the verifier has no rule for pointers and arrays"),
        ("if (p) x = 1;", "p: the verifier takes only `int` and `char`, not `int*`"),
        ("unsigned u = 1;", "u: the verifier takes only `int` and `char`, not `unsigned`"),
        ("x <<= 1;", "<<=: the verifier has no rule for operations on bits"),
        ("while (x) x = 0;", "while: the verifier needs an invariant for this loop"),
        ("a: goto a;", "a: the verifier has no rule for `goto`"),
    ] {
        let mut sources = Sources::default();
        let errors =
            conditions(&format!("int g; int *p; int f(int x) {{ {body} }}"), &mut sources).err().unwrap();
        assert_eq!(located(&errors, &sources), [expected]);
    }
}
