//! Compiled programs: they do what they do elsewhere, and stay within the stack that they ask for.

use terrace_testgen::{Language, generate};

use crate::support::files_in;
use crate::terrace;

#[test]
fn random_programs_agree_with_the_default_target() {
    for language in Language::ALL {
        for seed in 0..8 {
            let (name, source) = (format!("a.{}", language.extension()), generate(language, seed));
            let wanted = terrace("run --stats -O0", &name, &source);
            let got = terrace(&format!("run --stats --target=cma -O{}", seed % 2 * 2), &name, &source);
            assert_eq!(got.transcript(), wanted.transcript(), "{language:?} {seed}");
        }
    }
}

#[test]
fn the_sample_programs_print_what_they_should() {
    for language in ["tinyc", "minic"] {
        for path in files_in(format!("tests/programs/{language}")) {
            if path.extension().unwrap() != "out" {
                let [source, wanted] =
                    [&path, &path.with_extension("out")].map(|path| std::fs::read_to_string(path).unwrap());
                let outcome = terrace(&format!("run --stats --target=cma --lang={language}"), "a.c", &source);
                assert_eq!(outcome.transcript(), wanted, "{path:?}");
            }
        }
    }
}

#[test]
fn shifts_and_unsigned_operations_agree_at_the_edges() {
    let constant = |count| format!("show(a << {count}); show(a >> {count}); show((int)a >> {count});");
    let source = format!(
        "void print_integer(int n); int putchar(int c);
        unsigned edges[9] = {{1, 2, 3, 7, 0x7fffffff, 0x80000000, 0x80000001, 0xfffffff9, 0xffffffff}};
        void show(int n) {{ print_integer(n); putchar(10); }}
        int main(void) {{
          for (int i = 0; i < 9; i++) {{
            unsigned a = edges[i];
            {}
            for (int n = 0; n < 32; n++) {{ {} }}
            for (int j = 0; j < 9; j++) {{
              unsigned b = edges[j];
              show(a / b); show(a % b); show(a < b); show(a <= b); show(a > b); show(a >= b);
            }}
          }}
        }}",
        ["0", "1", "30", "31"].map(constant).concat(),
        constant("n"),
    );
    assert_eq!(
        terrace("run --target=cma", "a.mc", &source).succeeds(),
        terrace("run", "a.mc", &source).succeeds()
    );
}

const BUSY: &str = "struct s { int a[3]; } g = {{1, 2, 3}}; char *text = \"ab\";
    struct s next(struct s x, int n) { x.a[n > 1 && n < 9 ? 2 : 1] += n; return x; }
    int pick(int n) { switch (n) { case 0: return 1; case 1: n++; default: return n * (n + (n - 1)); } }
    int main(int none) { g = next(g, pick(1)); return g.a[2] + text[1] + none; }";

#[test]
fn each_function_reaches_the_top_that_it_asks_for_and_no_further() {
    for level in ["-O0", "-O2"] {
        let outcome = terrace(&format!("run --stats --trace --target=cma {level}"), "a.mc", BUSY);
        assert_eq!(outcome.result(), 3 + 6 + 98);
        // For each running function, the least room that it has had left.
        let mut room: Vec<i64> = Vec::new();
        for line in outcome.stderr.lines().filter(|line| line.contains("SP=")) {
            let register =
                |name| line.split_once(name).unwrap().1.split(' ').next().unwrap().parse::<i64>().unwrap();
            if line.contains(" enter ") {
                room.push(i64::MAX);
            } else if line.contains(" return ") || line.contains(" halt ") {
                assert_eq!(room.pop(), Some(0), "{line}");
            } else if let Some(least) = room.last_mut() {
                *least = (register("EP=") - register("SP=")).min(*least);
            }
        }
        assert!(room.is_empty());
    }
}

#[test]
fn assembly_and_dumps_run_like_their_source() {
    let assembly = terrace("--target=cma", "a.mc", BUSY).succeeds();
    assert_eq!(terrace("run --stats", "a.cma", &assembly).result(), 107);
    let passes = "lower-init lower-aggregates expose-addresses expand-operators link-sources add-start-up \
                  assign-cells emit-stack-code fuse-addressing size-frames";
    for pass in passes.split(' ') {
        let dump = terrace(&format!("--target=cma --dump-after={pass}"), "a.mc", BUSY).succeeds();
        assert_eq!(
            terrace(&format!("run --stats --start-after={pass}"), "a.ir", &dump).result(),
            107,
            "{pass}"
        );
    }
}

#[test]
fn the_library_compiles_and_runs_it() {
    let compiler = terrace::Compiler::new(terrace::target("cma").unwrap());
    let source = terrace::Source::new("a.mc", BUSY, terrace::Language::MiniC);
    assert_eq!(compiler.compile(&source).unwrap().run(b"", 10_000).unwrap().result, 107);
    assert_eq!(compiler.assembly(&source).unwrap(), terrace("--target=cma", "a.mc", BUSY).succeeds());
}

#[test]
fn globals_are_shown() {
    let source = "typedef struct { bool ok; char c } s; int n; s q; int main() { n = -4; q.ok = true; q.c = 'x'; return 0 }";
    assert_eq!(
        terrace("run --globals --target=cma", "a.c0", source).succeeds(),
        "n = -4\nq.ok = true\nq.c = 'x'\n"
    );
}

#[test]
fn faults_name_the_source_line() {
    for (name, source, message) in [
        ("a.mc", "int main(void) {\n int a[99999]; return main(); }", "stack overflow"),
        ("a.mc", "int *p; int main(void) {\n return *p; }", "null pointer"),
        ("a.mc", "int (*f)(void); int main(void) {\n return f(); }", "null pointer"),
        ("a.mc", "unsigned u; int main(void) {\n return 1 / u; }", "division by zero"),
        (
            "a.c0",
            "typedef int[999999] t; typedef t* p; p a; int main() {\n while true { a = new t* }; return 0 }",
            "heap is full",
        ),
        ("a.c0", "typedef int[2] t; t a; int main() { int i; i = 2;\n return a[i] }", "index out of range"),
    ] {
        terrace("run --stats --target=cma", name, source).failed(125, &[message, &format!("{name}:2")]);
    }
}

#[test]
fn what_makes_no_sense_here_is_explained() {
    let source = "int g(); int main() { return g(); }";
    for command in ["--emit=obj", "--emit=exe", "--emit=bin", "as", "disasm"] {
        terrace(&format!("{command} --target=cma"), "a.c", source).failed(2, &["stack machine"]);
    }
    terrace("--target=cma --dump-after=gvn", "a.c", source).failed(2, &["`gvn` does not run"]);
    terrace("--target=cma --passes=gvn", "a.c", source).failed(0, &["`gvn`", "left out"]);
    terrace("run --target=cma", "a.c", source).failed(1, &["`g` is not defined", "a.c:1:30"]);
    terrace("run --target=cma", "a.c", "int x;").failed(1, &["no `main`"]);
    terrace("run --target=mips", "a.cma", "halt").failed(2, &["`cma`"]);
}
