use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use terrace_base::Sources;
use terrace_syntax::c::{self, Kind, Tree};

/// The tree and each error as `LINE:COLUMN message`. The tree must hold the whole text.
fn parse(text: &str) -> (Tree, Vec<String>) {
    let mut sources = Sources::default();
    let file = sources.add("test.c", text);
    let parse = c::parse(file);
    assert_eq!(parse.tree.to_string(), text);
    let errors = parse.errors.iter().map(|error| {
        let at = file.position(error.span);
        format!("{}:{} {}", at.line, at.column, error.message)
    });
    (parse.tree, errors.collect())
}

#[track_caller]
fn check(text: &str, expected: &[&str]) {
    let errors = parse(text).1;
    let agree = errors.iter().zip(expected).all(|(error, start)| error.starts_with(start));
    assert!(agree && errors.len() == expected.len(), "{text:.200}\n{errors:#?}");
}

#[test]
fn a_typedef_decides_between_declaration_and_product() {
    let (tree, errors) =
        parse("typedef int t; int f(int a) { t * b; { int t; t * a; } } int g(int t) { t * 2; }");
    assert_eq!(errors, [""; 0]);
    insta::assert_debug_snapshot!(tree);
}

#[test]
fn the_parser_resumes_after_an_error() {
    check(
        "int f() {\n x = ;\n for (i = ; i; i) y;\n if (a b) { c; } else d;\n return 1 }\nint 3;\nint g() { h(; }",
        &["2:6 expected an expression", "3:11", "4:8 expected `)`", "5:11 expected `;`", "6:5", "7:13"],
    );
    check("int f() { if (1) { \n", &["1:19 expected `}`, found the end"]);
    check("} int x;", &["1:1 expected a type"]);
}

#[test]
fn bad_tokens_are_named() {
    check("int x; /* no end", &["1:8 this comment has no end"]);
    check("char *s = \"a;\n", &["1:11 this string has no end"]);
    check("int x = 1 − 2;", &["1:11 stray character `−` (U+2212, a typographic minus"]);
    check("int x = 1foo, y;", &["1:9 `1foo` is not a number"]);
    check("int x = 09;", &["1:9 `09` is not a number"]);
    check("int x = 4294967296;", &["1:9 this number needs more"]);
    check("int x = 'ab';", &["1:9 a character constant holds"]);
    check("int x = '\\q';", &["1:9 unknown escape"]);
    check("int x = '\\400';", &["1:9 this escape does not fit"]);
    check("int\u{a0}\\\nlonger;", &[]);
}

#[test]
fn the_rest_of_c_is_refused_by_name() {
    check("#include <stdio.h>", &["1:1 the preprocessor (`#include`) is not part"]);
    check("unsigned long x;", &["1:10 the type `long`"]);
    check("int x = 1.5e3;", &["1:9 floating point"]);
    check("int x = 1ul;", &["1:9 a constant of type `long`"]);
    check("int f() { static int x; }", &["1:11 the storage class `static`"]);
    check("int f() { return (short) 1; }", &["1:19 the type `short`"]);
    check("int f(int a, ...);", &["1:14 a variable argument list"]);
    check("union u x;", &["1:1 `union`"]);
    check("struct s { int a : 1; }", &["1:18 a bit-field"]);
    check("struct s { struct { int a; }; }", &["1:29 a field without a name"]);
    check("int *p = (int[]){1}", &["1:17 a compound literal"]);
}

#[test]
fn deep_nesting_is_refused_once() {
    let test = || {
        let function = |body: String| format!("int f(int x) {{ {body} }}");
        check(&function(format!("x{};", " + x".repeat(3000))), &[]);
        check(&function(format!("{};", "if (x) x; else ".repeat(3000))), &[]);
        check(&function(format!("{};", "case 1: ".repeat(20_000))), &[]);
        for (open, close) in [("(", ")"), ("{", "}"), ("-~", ""), ("x = ", ""), ("", " + x"), ("", "[1]")] {
            check(&function(format!("{}x{};", open.repeat(20_000), close.repeat(20_000))), &["1:"]);
        }
        check(&format!("int {}x;", "*".repeat(20_000)), &["1:"]);
    };
    std::thread::Builder::new().stack_size(256 << 20).spawn(test).unwrap().join().unwrap();
}

#[test]
fn a_large_file_sees_its_typedefs_in_every_part() {
    let functions = "t f(t a) { t * b; return a; }\n".repeat(2000);
    let (tree, errors) = parse(&format!("typedef int t;\n{functions}typedef t u;\n{functions}u last;"));
    assert_eq!(errors, [""; 0]);
    assert_eq!(tree.root().children().filter(|item| item.kind() == Kind::Function).count(), 4000);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_text_is_kept_whole(words in prop::collection::vec(
        r#"int |struct |typedef |for|if|else |case |x |1|[(){}\[\];,:=*.?"'\\ä\n]|/\*"#, 0..60
    )) {
        parse(&words.concat());
    }
}
