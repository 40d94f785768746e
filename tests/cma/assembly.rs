//! Code written by hand: how it is read, run and traced, and how it goes wrong.

use crate::terrace;

/// Commas stand for line breaks.
fn run(flags: &str, code: &str) -> crate::Outcome {
    terrace(&format!("run --stats {flags}"), "a.cma", &code.replace(", ", "\n"))
}

#[test]
fn the_example_runs() {
    assert_eq!(terrace("run --stats", "a.cma", include_str!("../../examples/factorial.cma")).result(), 120);
}

#[test]
fn any_letter_case_and_kind_of_comment() {
    let code =
        "LOADC 0x10 ; a\r\nJump End // b\n/* c\nloadc 1 */ neg\nx: END : /* d */ Loadc -2\n\tadd\npop\nHALT";
    assert_eq!(terrace("run --stats", "A.CMA", code).result(), 14);
    assert_eq!(terrace("run --stats --target=cma", "a.s", code).result(), 14);
}

#[test]
fn instructions_do_what_the_table_says() {
    for (code, result) in [
        ("loadc -7, loadc 2, div", -3),
        ("loadc -7, loadc 2, mod", -1),
        ("loadc -2147483648, loadc -1, div", i32::MIN),
        ("loadc 5, not", 0),
        ("loadc 5, loadc 6, loadc 7, loadc 1, move 2, sub", -1),
        ("loadc 9, loadc 0, load", 9),
        ("loadc 1, jumpi T, T: halt, loadc 8", 8),
        ("loadc 3, new, loadc 4, new, sub", 4),
        ("enter 10, loadc 16777207, new", 0),
        ("enter 10, loadc 16777206, new", 10),
        ("enter 9, alloc 1, mark, loada 2", 8),
    ] {
        assert_eq!(run("", &format!("{code}, pop, halt")).result(), result, "{code}");
    }
}

#[test]
fn a_trace_shows_the_registers_and_the_stack() {
    let wanted = "    0    1:  enter 2          PC=1   SP=-1  FP=0   EP=1   NP=16777216 []
    1    2:  loadc 4          PC=2   SP=0   FP=0   EP=1   NP=16777216 [4]
    2    3:  loadc -3         PC=3   SP=1   FP=0   EP=1   NP=16777216 [4 -3]
    3    4:  mul              PC=4   SP=0   FP=0   EP=1   NP=16777216 [-12]
";
    let errors = run("--trace", "enter 2, loadc 4, loadc -3, mul, halt").stderr;
    assert!(errors.starts_with(wanted), "{errors}");
}

#[test]
fn faults_name_their_line() {
    for (code, message, line) in [
        ("loadc 1, enter 20000000, halt", "stack overflow", 2),
        ("A: alloc 1000000, jump A", "stack overflow", 1),
        ("loadc 1, add", "stack underflow", 2),
        ("loadc -5, load, halt", "invalid address -5", 2),
        ("loadc 1, storea 16777216, halt", "invalid address 16777216", 2),
        ("loadc 1, jump 100, halt", "jump to address 100, outside the code", 2),
        ("loadc -9, jumpi A, A: halt", "jump to address -7, outside the code", 2),
        ("loadc 1, pop", "ran past its last instruction", 2),
        ("loadc 1, loadc 0, mod, halt", "division by zero", 3),
        ("A: jump A", "step limit", 1),
    ] {
        run("--max-steps=1000", code).failed(125, &[message, &format!("a.cma:{line}:")]);
    }
}

#[test]
fn mistakes_are_located() {
    for (code, message, place) in [
        ("halt,   laodc 1", "unknown instruction `laodc`", "2:3"),
        (
            "loadc 1, slide 1 1",
            "`slide` belongs to the calling convention of the book's later edition",
            "2:1",
        ),
        ("mark, CALL, pop", "a bare `call` belongs to the book's later edition", "2:1"),
        ("loadc", "`loadc` lacks an operand", "1:1"),
        ("load 2", "`load` takes no operand", "1:6"),
        ("loadc 1 2", "expected the end of the line", "1:9"),
        ("loadc 4294967296", "32-bit number", "1:7"),
        ("storer \u{2212}3", "typographic minus", "1:8"),
        ("alloc -1", "expected a number", "1:7"),
        ("jump nowhere", "`nowhere` is not defined", "1:1"),
        ("A: halt, A: halt", "`A` is defined twice", "2:1"),
        ("halt /* never", "never ends", "1:6"),
        ("; nothing", "no instructions", "1:1"),
    ] {
        run("", code).failed(1, &[message, &format!("a.cma:{place}")]);
    }
}
