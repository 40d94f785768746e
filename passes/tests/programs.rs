//! What programs mean once they are in `ssa`, and that every dump on the way means the same.

mod common;

use std::path::PathBuf;

use terrace_base::Sources;
use terrace_passes::c::{self, Dialect};
use terrace_passes::{Context, DataLayout, Program, ssa};

fn programs() -> Vec<(PathBuf, Dialect)> {
    let paths = ["../tests/programs/tinyc", "../tests/programs/minic"].map(common::files_in).concat();
    paths.into_iter().filter_map(|path| common::dialect_of(&path).map(|dialect| (path, dialect))).collect()
}

fn compile(text: &str, context: &Context) -> Vec<ssa::Item> {
    let mut sources = Sources::default();
    let mut program = c::parse(sources.add("test.mc", text));
    program.run(&common::to_ssa(Dialect::MiniC), context, None);
    assert_eq!(common::render(program.errors(), &sources), "");
    program.verify(context).unwrap();
    program.into_items().unwrap()
}

fn transcript(items: &[ssa::Item]) -> String {
    let outcome = ssa::interpret(items, b"", 1_000_000);
    format!("{}result={}\n", String::from_utf8_lossy(&outcome.output), outcome.result.unwrap())
}

#[track_caller]
fn check(text: &str, result: i32) {
    assert_eq!(transcript(&compile(text, &Context::default())), format!("result={result}\n"), "{text:.300}");
}

/// How many parameters the blocks of `f` take, apart from the entry.
#[track_caller]
fn check_parameters(body: &str, expected: usize) {
    let items = compile(&format!("int f(int a, int b) {{ {body} }}"), &Context::default());
    let blocks = items[0].as_function().unwrap().blocks.values().skip(1);
    assert_eq!(blocks.map(|block| block.params.len()).sum::<usize>(), expected, "{body}");
}

#[test]
fn programs_give_their_output_as_minic() {
    for (path, _) in programs() {
        let expected = std::fs::read_to_string(path.with_extension("out")).unwrap();
        let items = compile(&std::fs::read_to_string(&path).unwrap(), &Context::default());
        assert_eq!(transcript(&items), expected, "{path:?}");
    }
}

#[test]
fn every_dump_reads_back_and_compiles_on() {
    let context = Context::default();
    for (path, dialect) in programs() {
        let mut sources = Sources::default();
        let mut program = c::parse(sources.add("source", std::fs::read_to_string(&path).unwrap()));
        for pass in common::to_ssa(dialect) {
            program.run(std::slice::from_ref(&pass), &context, None);
            assert_eq!(common::render(program.errors(), &sources), "", "{path:?}");
            let text = program.to_text(&context);
            program = Program::parse(pass.output, sources.add(pass.name, text.clone()), &context)
                .unwrap_or_else(|error| panic!("{path:?}: {}", error.render(&sources, false)));
            assert_eq!(program.to_text(&context), text, "{path:?} after {}", pass.name);
        }
        let expected = std::fs::read_to_string(path.with_extension("out")).unwrap();
        assert_eq!(transcript(&program.into_items().unwrap()), expected, "{path:?}");
    }
}

#[test]
fn operands_are_evaluated_from_left_to_right() {
    check("int main() { int x = 5; return x * 10 + x + (x = 1); }", 56);
    check("int main() { int x; return (x = 2) * (x = 3) + x; }", 9);
    check("int main() { int x = 5; return x + (x ? (x = 1) : 0) + x; }", 7);
    check("int main() { int x = 5; int *p = &x; return x + (*p = 1); }", 6);
    check(
        "int f(int a, int b, int c) { return a * 100 + b * 10 + c; } int main() { int x = 1; return f(x, x = 2, x); }",
        122,
    );
    check("int main() { int a[2] = {0}, *p = a; *p = (p = a + 1, 7); return a[0]; }", 7);
    check(
        "int n, a[4]; int *p() { n *= 2; return a; } int i() { return ++n; } int main() { i() + p(); return n; }",
        2,
    );
    check(
        "struct s { int x; } g = {1}; int f(struct s a, int b) { return a.x; } int main() { return f(g, g.x = 2); }",
        1,
    );
}

#[test]
fn what_c_leaves_open_is_zero() {
    check("int main() { int x; return x; }", 0);
    check("int f() {} int main() { int x; if (f()) x = 1; return x; }", 0);
    check("void main() { return; }", 0);
    check("char main() { 7; }", 0);
}

#[test]
fn sizes_and_decimal_constants_are_ints_as_in_tinyc() {
    check("int main() { int x; return sizeof x - 5 < 0; }", 1);
    check("int main() { return (4294967295 < 0) + (4294967295u < 0) * 2 + (0xffffffff < 0) * 4; }", 1);
}

#[test]
fn the_layout_follows_the_target() {
    let text = "struct s { char c; int i; char d; }; int main() { return sizeof(struct s[2]); }";
    for (word_size, word_align, size) in [(4, 4, 24), (4, 2, 16), (1, 1, 6)] {
        let context = Context { layout: DataLayout { word_size, word_align }, ..Context::default() };
        assert_eq!(transcript(&compile(text, &context)), format!("result={size}\n"));
    }
}

#[test]
fn blocks_take_only_the_parameters_they_need() {
    check_parameters("if (a) b = 1; return b;", 1);
    check_parameters("if (a) b = 1; b = 2; return b;", 0);
    check_parameters("while (a) { int t = a - 1; if (b) a = t; else return t; } return b;", 1);
    check_parameters("if (a && b || a < b) return 1; return 0;", 0);
    check_parameters("if (a) goto two; one: b++; two: if (b < a) goto one; return b;", 2);
}

#[test]
fn a_large_copy_is_a_loop() {
    let text = "struct s { int a[9999]; char c; }; int main() { struct s x = {.c = 3}, y = x; return y.c + y.a[9998]; }";
    assert!(compile(text, &Context::default())[0].as_function().unwrap().values.len() < 50);
    check(text, 3);
}

#[test]
fn long_chains_compile() {
    let pool = rayon::ThreadPoolBuilder::new().stack_size(512 << 20).build().unwrap();
    pool.install(|| {
        check(&format!("int main() {{ int x = 1; return x{}; }}", " + x".repeat(9000)), 9001);
        check(&format!("int main() {{ int x = 1; return x{}; }}", " && x".repeat(3000)), 1);
        let labels: String = (0..20_000).map(|n| format!("l{n}: x++; ")).collect();
        let jumps: String = (0..20_000).map(|n| format!("if (x == {n} + 1) goto l{n}; ")).collect();
        check(&format!("int main() {{ int x = 0; {labels} {jumps} return x; }}"), 20_001);
        let arms: String = (0..3000).map(|n| format!("if (x == {n}) y = {n} + 1; else ")).collect();
        check(&format!("int main() {{ int x = 2999, y; {arms}; return y; }}"), 3000);
    });
}

#[test]
fn the_bracketed_text_is_the_courses() {
    let text = "void f(int, int); int g(void) { while (i > 0) { i = i - 1; } _Assert(&x + 23 * z); return f(sizeof 42, 'a'); }";
    let printed = c::bracketed_text(Sources::default().add("test.c", text), Dialect::TinyC).unwrap();
    assert_eq!(
        printed.split_whitespace().collect::<Vec<_>>().join(" "),
        "void(int, int) f; int g() { while ((i > 0)) { (i = (i - 1)); } _Assert(((&x) + (23 * z))); return (f((sizeof 42), 'a')); }"
    );
}
