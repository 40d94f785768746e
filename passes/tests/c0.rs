//! What C0 programs mean, and where their errors are reported.

mod common;

use terrace_base::Sources;
use terrace_passes::c0::interpret::{End, Interpreter};
use terrace_passes::{Context, Pass, Program, c0, pipeline, ssa};
use terrace_testgen::Language;

fn compile(text: &str, passes: &[Pass]) -> Program {
    let mut sources = Sources::default();
    let mut program = c0::parse(sources.add("test.c0", text));
    program.run(passes, &Context::default(), None);
    assert_eq!(common::render(program.errors(), &sources), "");
    program
}

fn interpret(text: &str) -> End {
    Interpreter::new(&compile(text, &pipeline::c0_checks()).into_items().unwrap()).unwrap().run()
}

fn result_in_ssa(program: Program) -> End {
    End::Result(ssa::interpret(&program.into_items().unwrap(), b"", 50_000_000).result.unwrap())
}

/// The interpreter and the compiled program both give `result`.
#[track_caller]
fn check(text: &str, result: i32) {
    assert_eq!(interpret(text), End::Result(result), "{text:.300}");
    assert_eq!(result_in_ssa(compile(text, &common::c0_to_ssa())), End::Result(result), "{text:.300}");
}

#[track_caller]
fn check_errors(marked: &str, message: &str) {
    common::check_errors(c0::parse, &common::c0_to_ssa(), marked, message);
}

#[test]
fn both_spellings_are_read() {
    check(
        "int main() { int i; while i ≤ 3 ∧ ¬(i ≠ i) do { i = i · 2 + 1 }; if 0 ∨ i ≥ 7 then { i = -i }; return i }",
        -7,
    );
    check("int main(){int i;while i<=3&&!(i!=i){i=i*2+1;}if false||i>=7{i=-i}else{}return i;};~", -7);
    check(
        "typedef int@ p; typedef p` q; int main() { p a; q b; a = new int'; b = a&; b'' = 4; return b`@ * a* }",
        16,
    );
    check(
        "char c; int main() { int r; c = 'x'; if c == 'x' && c != '\\'' /* ' */ { r = 1 }; return r } // '",
        1,
    );
    check("void main() { set_(true) }; bool b; void set_(bool to) { b = (bool)to; return }", 0);
}

#[test]
fn the_type_decides_what_a_star_before_a_minus_means() {
    for (value, result) in [
        ("n * -2", -12),
        ("p * -2", 4),
        ("20 - p * - 2 * 3", 8),
        ("20 - n * - 2 * 3", 56),
        ("36 / p * - 2", 4),
        ("36 / n * - 2", -12),
        ("-p * -n * -(7 / 2)", 12),
        ("n * -(7 / 2)", -18),
        ("n * -7 / 4", -10),
        ("p** -2", -12),
        ("n&* - 1", 5),
        ("(n + 1) * -1", -7),
        ("r[0] * -1 - p * - p * - 1", -8),
    ] {
        let start = "typedef int* ip; typedef ip same; typedef same[1] row; row r";
        check(
            &format!("{start}; int main() {{ int n; same p; n = 6; p = n&; r[0] = p; return {value} }}"),
            result,
        );
    }
}

#[test]
fn a_numeral_takes_the_type_of_its_place() {
    check("uint main() { return (0 - 2) / 2 }", i32::MAX);
    check("int main() { return (0 - 2) / 2 }", -1);
    check("int main() { return -2147483648 / -1 }", i32::MIN);
    check("bool main() { uint u; return u - 1 > 5 && 4000000000 > 5 && -1 < 5 && true == 1 }", 1);
}

#[test]
fn arrays_and_structs_are_values() {
    let start = "typedef int[2] pair; typedef struct {bool b; pair p} s; s g; \
                 pair swap(pair x) { int t; t = x[0]; x[0] = x[1]; x[1] = t; g.p[0] = 9; return x }";
    check(
        &format!(
            "{start}; int main() {{ g.p[0] = 1; g.p[1] = 2; g.p = swap(g.p); return g.p[0] * 10 + g.p[1] }}"
        ),
        21,
    );
    check(&format!("{start}; int main() {{ s h; h = g; g.p[1] = 5; return h.p[1] }}"), 0);
}

#[test]
fn locals_start_at_zero_on_each_call() {
    check(
        "typedef int[20] r; int f() { r a; int n; n = n + a[19] + 1; a[19] = 5; return n }; int main() { int x; x = f(); x = f(); return x }",
        1,
    );
}

#[test]
fn a_call_finds_its_destination_first() {
    check(
        "typedef int[2] r; r a; int i; int f() { i = 1; return 7 }; int main() { a[i] = f(); return a[0] }",
        7,
    );
}

#[test]
fn a_type_may_lead_back_to_itself_through_a_pointer() {
    let start = "typedef pair* tree; typedef tree[2] pair; typedef loop* loop";
    check(
        &format!(
            "{start}; bool main() {{ pair p; tree t; t = new pair*; t*[1] = p&; p[0] = t; return t*[1]*[0] == t }}"
        ),
        1,
    );
    check(&format!("{start}; bool main() {{ loop l; l = l&; return l** == l }}"), 1);
}

#[test]
fn a_program_may_have_its_own_malloc() {
    check(
        "typedef int* p; int malloc(int n) { return n }; int main() { p x; x = new int*; x* = malloc(3); return x* }",
        3,
    );
}

#[test]
fn the_interpreter_stops_at_what_is_undefined() {
    for (text, message) in [
        ("typedef int[2] r; r a; int main() { return a[-1] }", "index"),
        ("typedef int* p; p x; int main() { return x* }", "null"),
        ("int main() { return 1 / 0 }", "zero"),
        ("void f() { f() }; void main() { f() }", "stack"),
        ("typedef int[1000000] r; typedef r* p; void main() { p x; while 1 { x = new r* } }", "heap"),
        ("typedef int* p; p f() { int i; return i& }; int main() { p x; x = f(); return x* }", "returned"),
    ] {
        assert!(matches!(interpret(text), End::Fault(_, found) if found.contains(message)), "{text}");
    }
}

#[test]
fn every_dump_of_a_random_program_reads_back_and_means_the_same() {
    let context = Context::default();
    for seed in 0..2 {
        let (mut sources, text) = (Sources::default(), terrace_testgen::generate(Language::C0, seed));
        let mut program = compile(&text, &[]);
        for pass in common::c0_to_ssa() {
            program.run(std::slice::from_ref(&pass), &context, None);
            assert_eq!(common::render(program.errors(), &sources), "", "seed {seed}");
            program =
                Program::parse(pass.output, sources.add(pass.name, program.to_text(&context)), &context)
                    .unwrap_or_else(|error| panic!("seed {seed}: {}", error.render(&sources, false)));
        }
        assert_eq!(result_in_ssa(program), interpret(&text), "seed {seed}");
    }
}

#[test]
fn syntax_errors_say_what_c0_wants() {
    check_errors("int x §= 1; int main() { return x }", "starts at zero");
    check_errors("int§* p", "typedef");
    check_errors("int f(int a§[2]) { return 0 }", "typedef");
    check_errors("int f() { int a; a = 1; §int b; return b }", "at the start");
    check_errors("int f() { if 1 { §return 1 }; return 0 }", "last statement");
    check_errors("int f() { int a; a = 1 §}", "ends with `return`");
    check_errors("int f(int a) { a = §&a; return a §% 2 }", "follows its operand");
    check_errors("int f(int a) { a = §gpr(1); §asm(sysc); return a }", "inline assembly (`gpr`)");
    check_errors("int f(int a) { a = 1 §a = 2; return §4294967296 }", "expected `;`");
    check_errors("typedef struct {int §} s; s v; int f() { return §w }", "expected a name");
}

#[test]
fn errors_come_in_the_order_of_the_file_and_silence_their_consequences() {
    check_errors(
        "int f() { §u = 1 + §u * 2; f = §; return §g }; §t x; int h() { return x.y + 1 }",
        "`u` is not declared",
    );
}

#[test]
fn types_are_checked() {
    let start = "typedef int* ip; typedef int[2] r; typedef struct {int x} s; int i; uint u; bool b; char c; ip p; r a; s v; void g(int n) {}";
    for (body, message) in [
        ("i = i §* u", "`*` cannot take `int` and `uint`"),
        ("i §= u; b §= 2; c §= 0; p §= 0; i §= null; a §= v", "must be `int`, but is `uint`"),
        ("i = §2147483648", "too large"),
        (
            "b = c §< c; b = a §== a; b = p §== i; b = §~i; b = i §&& b; i = §-b",
            "`<` cannot take `char` and `char`",
        ),
        ("i = v.§y; i = i.§x; i = i§[0]; i = a§[b]; i = i§*", "`s` has no field `y`"),
        ("if §i { }; while §p { }", "a condition must be `bool`"),
        ("§g(); g(§u); i §= g(1); §i(); §h(); i = §g", "takes 1 argument, not 0"),
        ("i = 1 + §g(1); b = p == §new int*", "a call cannot be part of an expression"),
        ("p §= new uint*; i§& = p", "must be `int*`, but is `uint*`"),
        ("§return 1", "must be `void`"),
    ] {
        check_errors(&format!("{start}; void f() {{ {body} }}"), message);
    }
}

#[test]
fn declarations_are_checked() {
    check_errors(
        "int a; bool §a; int f(int x) { int §x; return x }; int §f() { return 0 }",
        "declared twice",
    );
    check_errors("typedef int[1] §int; typedef int* p; typedef int* §p", "already a type");
    check_errors(
        "typedef struct {§s inner; int §inner} s; typedef §r[2] r",
        "only a pointer may name a later type",
    );
    check_errors("typedef int[§0] r; typedef §void* p; void §v", "at least one");
    check_errors("typedef int[65536] r; typedef r[65536] §m; m x", "too large");
    check_errors("typedef int[4000000] r; int §main() { r a; return 0 }", "do not fit in the stack");
    check_errors("int §main(int n) { return n }; int §__x", "no parameters");
}

#[test]
fn a_name_is_suggested_unless_there_are_too_many_to_search() {
    for (count, help) in [(10, Some("did you mean `total`?")), (2000, None)] {
        let globals: String = (0..count).map(|number| format!("int g{number};")).collect();
        let text = format!("{globals} int total; int main() {{ return totl }}");
        let mut program = c0::parse(Sources::default().add("test.c0", text));
        program.run(&pipeline::c0_checks(), &Context::default(), None);
        assert_eq!(program.errors()[0].help.as_deref(), help);
    }
}

#[test]
fn nesting_is_limited_but_generous() {
    let pool = rayon::ThreadPoolBuilder::new().stack_size(512 << 20).build().unwrap();
    pool.install(|| {
        check(&format!("int main() {{ int x; x = 1; return x{} }}", " + x / x".repeat(5000)), 5001);
        let depth = 20_000;
        for body in [
            format!("x = {}1{}", "(".repeat(depth), ")".repeat(depth)),
            format!("{}{}", "if 1 {".repeat(depth), "}".repeat(depth)),
            format!("x = x{}", format!(" * -x{}", " * x".repeat(200)).repeat(200)),
        ] {
            let mut program =
                c0::parse(Sources::default().add("test.c0", format!("int x; void f() {{ {body} }}")));
            program.run(&pipeline::c0_checks(), &Context::default(), None);
            assert!(program.errors()[0].message.contains("deep"));
        }
    });
}
