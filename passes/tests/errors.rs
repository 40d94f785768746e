//! Where errors are reported. Each `§` in a program stands before the place of one.

mod common;

use terrace_base::Sources;
use terrace_passes::c::Dialect::{self, MiniC, TinyC};
use terrace_passes::{Context, Program, c};

/// `message` is part of the first error's.
#[track_caller]
fn check(dialect: Dialect, marked: &str, message: &str) {
    common::check_errors(c::parse, &common::to_ssa(dialect), marked, message);
}

/// A construct that MiniC accepts and TinyC refuses by name.
#[track_caller]
fn check_only_minic(marked: &str, construct: &str) {
    check(TinyC, marked, construct);
    let mut program = c::parse(Sources::default().add("test", marked.replace('§', "")));
    program.run(&common::to_ssa(MiniC), &Context::default(), None);
    assert_eq!(program.errors(), []);
}

#[test]
fn errors_come_in_the_order_of_the_file() {
    check(
        TinyC,
        "int f(int* p) { p §* 2; §break; §y; return §-1; } void §v;",
        "`*` cannot take `int*` and `int`",
    );
    check(TinyC, "int f() { §u; int x = §; v; } int g() { w; }", "`u` is not declared");
    check(MiniC, "int f() { goto end; 1 +§; end: ; }", "expected an expression");
}

#[test]
fn an_ill_typed_expression_silences_what_follows_from_it() {
    check(
        TinyC,
        "int f(int* p) { p = *(§u + 1) * 2; if (f(§u)) return !§u; §u(1) = sizeof §u; }",
        "not declared",
    );
    check(
        MiniC,
        "void §v; struct s { void §a; } x = {1}; int f() { return v[1].b + x.a++ + (v ? &v : f); }",
        "no size",
    );
}

#[test]
fn names_and_declarations() {
    check(TinyC, "int f(int a) { int b; { int a; } char §a; int §b; }", "already declared");
    check(TinyC, "int f() { return §g; } int g;", "not declared");
    check(TinyC, "int f(int); int §f(char); int §f;", "declared again");
    check(TinyC, "int f(void §x); int g(§int) {}", "`void`");
    check(
        TinyC,
        "void f(int i) { while (i) _Invariant(§k) _Term(i; k) while (i) _Invariant(k) i = §k; }",
        "`k`",
    );
    check(MiniC, "int x = 1; int §x = 1; typedef int §x;", "defined twice");
    check(MiniC, "void f() { int g(int); } void h() { int §g(); }", "declared again");
    check(MiniC, "void f() { int g(); int §g; for (int §h();;); }", "already declared");
    check(MiniC, "typedef int t; typedef char §t;", "already stands for");
    check(MiniC, "int f§()[2]; int g§[2](); int §a[];", "cannot return");
}

#[test]
fn operands_and_statements() {
    check(
        TinyC,
        "void f(int* p, char* q, void* v) { p §- q; p §< v; p §== q; §*v; v §- v; p §= '\\0'; }",
        "`-`",
    );
    check(TinyC, "void f(int* p) { §&\"s\"; §sizeof f(p); f§(1); f§(); p§(); int §x = p; }", "l-value");
    check(TinyC, "void g(); int f() { §if (g()) §return; §_Assert(g()); §return g(); }", "condition");
    check(
        MiniC,
        "void f(int *p, int a[2][2]) { §-p; p §*= 2; a[0] §= p; (p + 1)§++; 1§[2]; 1 §? p : 1; }",
        "integer",
    );
    check(
        MiniC,
        "struct s { int a; } x; void f() { x§.b; x§->a; (&x)§.a; §!x; §(int)x; (x = x).a §= 1; }",
        "no field",
    );
    check(
        MiniC,
        "void f(int *p) { §switch (p) { case 1: §case 2 - 1: case §*p: default: §default:; } }",
        "integer",
    );
    check(MiniC, "void f() { a: §a: goto §b; §case 1:; }", "already has a label");
}

#[test]
fn structs_need_their_definition_first() {
    check(MiniC, "struct s *p; int f() { p §+ 1; §*p; return p§->a; } struct s { int a; };", "cannot take");
    check(MiniC, "struct s { struct s §inner; int a, §a; }; struct §s { int b; };", "no size");
    check(MiniC, "struct s { int a; } x; void f() { struct s { int a; } §y = x; }", "the initialiser");
}

#[test]
fn lengths_may_be_left_open_but_not_contradicted() {
    check(MiniC, "int a[]; int a[3]; int §a[4]; char §a[];", "declared again");
    check(MiniC, "int a[2]; int a[] = {1, 2, §3};", "no room");
    check(MiniC, "int §a[]; struct s §x; int f() { return a[0] + x.b; }", "no size");
    check(
        MiniC,
        "void f(int (*p)[], int (*q)[2], int (*r)[3]) { q §= r; p §+ 1; §sizeof *p; p = q; }",
        "type",
    );
}

#[test]
fn initialisers() {
    check(MiniC, "int a[2] = {1, 2, §3}, b = {1, §2}, §c[1] = 1; char §s[2] = \"abc\";", "no room");
    check(MiniC, "int a[2] = {[§2] = 1}, b[2] = {.§x = 1}, *c[1] = {§1};", "no such part");
    check(MiniC, "int x, y = §x, z = 1 §/ 0; char c = §(char)&x;", "must be constant");
    check(MiniC, "void f(int n) { int a[§n], b§[0]; }", "variable-length arrays");
}

#[test]
fn what_is_too_large_is_refused() {
    check(MiniC, "int a§[1000000000]; char b§[65536][65536]; char c[] = {[§2000000000] = 1};", "too large");
    check(MiniC, "typedef char t[1 << 28]; struct §s { t a, b; };", "too large");
    check(MiniC, "typedef char t[1 << 28]; t a, b, c, d, §e, f;", "more than 1 GiB");
    check(MiniC, "typedef char t[1 << 28]; void §f() { t a, b, c, d, e; }", "1 GiB");
    let doubling: String = (0..11).map(|n| format!("typedef void (*t{})(t{n}, t{n});", n + 1)).collect();
    check(MiniC, &format!("typedef int t0; {doubling} void f§(t11, t11);"), "parts");
}

#[test]
fn tinyc_names_what_only_minic_has() {
    check_only_minic("void f(int x) { §do x; while (0); §goto a; §a:; §switch (x); }", "`do`");
    check_only_minic(
        "void f(int x) { x §% 2; x§++; x §+= 1; x §& 1; x§, x; x §? x : x; §+x; §(char)x; }",
        "`%`",
    );
    check_only_minic("int f(int a, int b, int c, int d, §int e);", "a fifth parameter");
    check_only_minic("int f(int* p) { return p §&& §!p; }", "`&&` on a pointer");
    check_only_minic("int f() { §&f; §if (f); }", "a pointer to a function");
    check_only_minic("int g §= 1; int a§, b; int c§[2]; §unsigned u; §;", "an initialiser for a global");
    check_only_minic(
        "void f() { §0x1; §01; §1u; §'\\x41'; \"a\" §\"b\"; §sizeof(int); int g§(); }",
        "hexadecimal",
    );
}

/// Replaces one word of a dump by another, drops it, or drops its line, at every eleventh place.
#[test]
fn an_edited_dump_gives_a_located_error_or_a_sound_program() {
    let source = "struct s { int a; char b[9]; } g = {1, \"x\"}; int *p = &g.a;
        struct s f(struct s x, char c) { int a[2] = {c}; x.a += a[1]++; return c ? x : g; }
        int main() { for (int i = 0; i < 3 && p; i++) switch (i) {
            case 0: case 1: case 2: case 3: continue; default: do g = f(g, *p); while (!i); break; } }";
    let (context, passes) = (Context::default(), common::to_ssa(MiniC));
    let mut program = c::parse(Sources::default().add("source", source));
    let mut refused_by_a_pass = 0;
    for (index, pass) in passes.iter().enumerate() {
        program.run(std::slice::from_ref(pass), &context, None);
        let text = program.to_text(&context);
        let words: Vec<&str> =
            text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
        for (number, word) in words.iter().enumerate().skip(index % 11).step_by(11) {
            let start = word.as_ptr() as usize - text.as_ptr() as usize;
            let line = text[..start].rfind('\n').unwrap_or(0)..start + text[start..].find('\n').unwrap();
            let other = ["0", "4000000000", "void", words[number * 7 % words.len()]][number % 4];
            for (range, new) in [(start..start + word.len(), other), (line, "")] {
                let (mut edited, mut sources) = (text.clone(), Sources::default());
                edited.replace_range(range, new);
                let Ok(mut rest) = Program::parse(pass.output, sources.add("dump", edited.clone()), &context)
                else {
                    continue;
                };
                rest.run(&passes[index + 1..], &context, None);
                assert!(rest.errors().iter().all(|error| !error.span.is_none()), "{edited}");
                assert!(!rest.errors().is_empty() || rest.verify(&context).is_ok(), "{edited}");
                refused_by_a_pass += usize::from(!rest.errors().is_empty());
            }
        }
    }
    assert!(refused_by_a_pass > 50, "{refused_by_a_pass}");
}
