use terrace::{Language, Source};
use terrace_outside::compiler;

fn source(text: &str) -> Source {
    Source::new("test.c", text, Language::TinyC)
}

#[test]
fn each_pass_changes_what_its_snapshot_shows() {
    let source = source("int bit(int, int); int f(int x) { return bit(x, 3); }");
    for pass in ["find-bits", "lower-bits"] {
        insta::assert_snapshot!(pass, compiler().dump_after(&source, pass).unwrap());
    }
}

#[test]
fn the_program_runs_on_the_new_machine() {
    let outcome =
        compiler().compile(&source(include_str!("../bits.c"))).unwrap().run(b"", 1_000_000).unwrap();
    assert_eq!(outcome.output, b"00100101");
}

#[test]
fn a_pass_reports_errors_at_their_place() {
    let error =
        compiler().assembly(&source("int bit(int);\nint f() { return bit(1); }")).unwrap_err().to_string();
    assert!(error.contains("`bit` takes a value and a position") && error.contains("test.c:2:"), "{error}");
}
