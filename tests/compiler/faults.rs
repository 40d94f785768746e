//! A program that goes wrong under `run` stops with its source line.

use crate::support::{Folder, register_targets};

#[track_caller]
fn check(source: &str, flags: &str, message: &str, line: u32) {
    let folder = Folder::with(&[("bad.mc", source)]);
    for target in register_targets() {
        for level in ["-O0", "-O2"] {
            let outcome = folder.terrace(&format!("run --stats --target={target} {level} {flags} bad.mc"));
            assert!(!outcome.stderr.contains("result="), "{target} {level}: {outcome:?}");
            outcome.fails(125, &[message, &format!("bad.mc:{line}:")]);
        }
    }
}

#[test]
fn null_pointer() {
    check("int *p;\nint main() {\n  return p[3];\n}", "", "null pointer", 3);
}

#[test]
fn null_pointer_in_the_runtime_names_the_call() {
    check(
        "void print_string(char *);\nint main() {\n  print_string(0);\n  return 0;\n}",
        "",
        "null pointer",
        3,
    );
}

#[test]
fn division_by_zero() {
    check("int zero;\nint main() {\n  return 7 / zero;\n}", "", "division by zero", 3);
}

#[test]
fn stack_overflow() {
    check(
        "int f(int *p) { int a[9000]; a[*p] = 0; return f(a) + a[*p]; }\nint z; int main() { return f(&z); }",
        "",
        "stack overflow",
        1,
    );
}

#[test]
fn call_through_a_null_pointer() {
    check("int (*f)(void);\nint main() {\n  return f() + 1;\n}", "", "null pointer", 3);
}

#[test]
fn step_limit() {
    check("int main() {\n  for (;;) ;\n}", "--max-steps=1000", "step limit", 2);
}

#[test]
fn output_before_the_fault_is_kept() {
    let folder =
        Folder::with(&[("bad.c", "int putchar(int c); int* p; int main() { putchar('x'); return *p; }")]);
    assert_eq!(folder.terrace("run bad.c").stdout, "x");
}

#[test]
fn a_step_limit_in_the_start_up_code_names_main() {
    check("int x;\nint main() { return x; }", "--max-steps=1", "step limit", 2);
}
