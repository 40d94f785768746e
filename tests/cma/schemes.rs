//! The translation schemes and the lecture's listings, instruction for instruction.

use crate::terrace;

/// The code on one line, with the made-up labels lettered in the order in which they first appear.
fn listing(flags: &str, name: &str, source: &str) -> String {
    let text = terrace(&format!("--target=cma {flags}"), name, source).succeeds();
    let mut labels: Vec<String> = Vec::new();
    let mut word = |word: &str| {
        if !word.starts_with(|c: char| c.is_ascii_uppercase()) {
            return word.to_owned();
        }
        let label = word.trim_end_matches(':');
        let index = labels.iter().position(|known| known == label).unwrap_or_else(|| {
            labels.push(label.to_owned());
            labels.len() - 1
        });
        format!("{}{}", char::from(b'A' + index as u8), &word[label.len()..])
    };
    let lines = text.lines().map(|line| line.split_whitespace().map(&mut word).collect::<Vec<_>>().join(" "));
    lines.collect::<Vec<_>>().join(", ").replace(":,", ":")
}

/// `wanted` is what stands between the `alloc` and the last `return` of a function with this body.
#[track_caller]
fn check(level: &str, globals: &str, body: &str, wanted: &str) {
    let all = listing(level, "a.mc", &format!("{globals} void f(void) {{ {body} }}"));
    let code = all.split_once("_f: enter ").unwrap().1.splitn(3, ", ").nth(2).unwrap();
    assert_eq!(code.strip_suffix(" return").unwrap().trim_end_matches(','), wanted, "{body}");
}

/// x is at 4 and y at 7.
const XY: &str = "int p[3]; int x; int q[2]; int y;";

#[test]
fn the_lectures_listings() {
    check("-O0", XY, "x = y - 1;", "loadc 7, load, loadc 1, sub, loadc 4, store, pop");
    check("-O2", XY, "x = y - 1;", "loada 7, loadc 1, sub, storea 4, pop");
    check(
        "-O2",
        XY,
        "if (x > y) x = x - y; else y = y - x;",
        "loada 4, loada 7, gr, jumpz A, loada 4, loada 7, sub, storea 4, pop, jump B, \
         A: loada 7, loada 4, sub, storea 7, pop, B:",
    );
    check(
        "-O2",
        "int p[6]; int a; int b; int c;",
        "while (a > 0) { c = c + 1; a = a - b; }",
        "A: loada 7, loadc 0, gr, jumpz B, loada 9, loadc 1, add, storea 9, pop, \
         loada 7, loada 8, sub, storea 7, pop, jump A, B:",
    );
}

#[test]
fn statements() {
    check("-O0", "", "1; ; {} 2;", "loadc 1, pop, loadc 2, pop");
    check("-O0", "", "if (1) 2;", "loadc 1, jumpz A, loadc 2, pop, A:");
    check(
        "-O0",
        "",
        "for (1; 2; 3) 4;",
        "loadc 1, pop, A: loadc 2, jumpz B, loadc 4, pop, loadc 3, pop, jump A, B:",
    );
    check("-O0", "", "for (;; 3) { continue; break; }", "A: jump B, jump C, B: loadc 3, pop, jump A, C:");
}

#[test]
fn switch_checks_and_jumps_through_a_table() {
    let check_0_2 =
        "dup, loadc 0, geq, jumpz A, dup, loadc 2, leq, jumpz A, jumpi B, A: pop, loadc 2, jumpi B";
    check(
        "-O2",
        XY,
        "switch (x) { case 0: 10; break; case 1: 11; break; default: 12; }",
        &format!(
            "loada 4, {check_0_2}, C: loadc 10, pop, jump D, E: loadc 11, pop, jump D, \
             F: loadc 12, pop, jump D, B: jump C, jump E, jump F, D:"
        ),
    );
    check(
        "-O2",
        XY,
        "switch (x) { case 5: break; case 6: break; }",
        &format!(
            "loada 4, loadc 5, sub, {check_0_2}, C: jump D, E: jump D, F: jump D, B: jump C, jump E, jump F, D:"
        ),
    );
}

#[test]
fn operators() {
    let names = "+ add - sub * mul / div % mod & and | or ^ xor == eq != neq < le <= leq > gr >= geq";
    for pair in names.split(' ').collect::<Vec<_>>().chunks(2) {
        check("-O2", "", &format!("1 {} 2;", pair[0]), &format!("loadc 1, loadc 2, {}, pop", pair[1]));
    }
    check("-O2", XY, "-x; !x;", "loada 4, neg, pop, loada 4, not, pop");
    check("-O2", "int *p; int *q;", "p < q;", "loada 1, loada 2, le, pop");
}

#[test]
fn addresses() {
    let globals = "struct s { int a; int b[2]; } v[5]; struct s *p; int *q; void *malloc(int n);";
    let check = |body, wanted| check("-O0", globals, body, wanted);
    check("q = v[3].b;", "loadc 1, loadc 3, loadc 3, mul, add, loadc 1, add, loadc 17, store, pop");
    check("p->a;", "loadc 16, load, loadc 0, add, load, pop");
    check("q[2];", "loadc 17, load, loadc 2, loadc 1, mul, add, load, pop");
    check("*q = 1;", "loadc 1, loadc 17, load, store, pop");
    check("&q;", "loadc 17, pop");
    check("p = malloc(sizeof *p);", "loadc 3, new, loadc 16, store, pop");
}

#[test]
fn calls_and_locals() {
    let globals = "struct s { int a; int b; } v; int g(int n, struct s t); int (*h)(int);";
    check("-O0", globals, "g(7, v);", "mark, loadc 7, loadc 1, move 2, loadc _g, call 3, pop");
    check("-O0", globals, "(*h)(7);", "mark, loadc 7, loadc 3, load, call 1, pop");
    check("-O0", "", "int a[2]; int b; b = b;", "loadrc 3, load, loadrc 3, store, pop");
    check("-O2", "", "int a[2]; int b; b = b;", "loadr 3, storer 3, pop");
}

#[test]
fn a_whole_program_in_each_language() {
    let wanted = "enter 8, alloc 3, mark, loadc _main, call 0, pop, halt, \
                  _twice: enter 3, alloc 1, loadr 1, loadr 1, add, storer 2, pop, loadr 2, storer -3, return, return, \
                  _main: enter 6, alloc 0, mark, loadc 4, loadc _twice, call 1, storea 2, pop, \
                  loada 2, storer -3, return, return";
    let c = "int a; int b; int twice(int n) { int m; m = n + n; return m; } int main() { b = twice(4); return b; }";
    assert_eq!(listing("", "a.c", c), wanted);
    assert_eq!(listing("", "a.mc", c), wanted);
    let c0 = "int a; int b; int twice(int n) { int m; m = n + n; return m }; int main() { b = twice(4); return b }";
    let zeroed = wanted.replace("alloc 1, ", "alloc 1, loadc 0, storer 2, pop, ");
    assert_eq!(listing("", "a.c0", c0), zeroed);
}

#[test]
fn recursion_in_c0_is_checked_by_the_machine_alone() {
    let code = listing("", "a.c0", "int main() { main(); return 0 }");
    assert!(
        code.contains("_main: enter 5, alloc 0, mark, loadc _main, call 0, pop, loadc 0, storer -3"),
        "{code}"
    );
}

#[test]
fn only_input_and_output_need_extensions() {
    let source = "struct s { char c[3]; } a = {\"ab\"}; struct s copy(struct s x) { return x; }
        int main(void) { unsigned u = 9; int n = 2; a = copy(a);
          switch (u << n) { case 1: case 99: n = 0; } return (u / n < u % n || u >> n && n >> n) + (char)u; }";
    let standard = "loadc loadrc load store move pop dup add sub mul div mod and or xor neg not eq neq le leq gr geq \
                    jump jumpz jumpi new mark call enter alloc return halt storer";
    for line in
        terrace("--target=cma -O0", "a.mc", source).succeeds().lines().filter(|line| !line.ends_with(':'))
    {
        assert!(standard.split(' ').any(|name| line.split_whitespace().next() == Some(name)), "{line}");
    }
}
