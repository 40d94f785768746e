//! The public interface, used through public names only.

use terrace::ir::{BinaryOp, ssa};
use terrace::{Compiler, Language, Level, Pass, Source};

const LOOP: &str =
    "int main() { int s = 0; int i = 0; while (i < 100) { s = s + i * i; i = i + 1; } return s; }";

fn compiler() -> Compiler {
    Compiler::new(terrace::target("mips").unwrap())
}

fn tiny(text: &str) -> Source {
    Source::new("test.c", text, Language::TinyC)
}

/// A wrong optimisation.
fn miscompile() -> Pass {
    let run = |item: &mut ssa::Item, _: &terrace::Cx<'_>| {
        let ssa::Item::Function(function) = item else { return };
        for inst in function.values.values_mut() {
            if let ssa::Op::Binary(op @ BinaryOp::Mul, _) = &mut inst.op {
                *op = BinaryOp::Add;
            }
        }
    };
    Pass::in_place("miscompile", "Adds where it should multiply", run).optional()
}

#[test]
fn a_program_runs_with_input_and_output() {
    let echo = tiny("int getchar(); int putchar(int); int main() { putchar(getchar() + 1); return 7; }");
    let outcome = compiler().compile(&echo).unwrap().run(b"a", 1000).unwrap();
    assert_eq!((&outcome.output[..], outcome.result), (&b"b"[..], 7));
}

#[test]
fn errors_and_faults_are_located() {
    assert!(
        compiler().assembly(&tiny("int f() {\n return x; }")).unwrap_err().to_string().contains("test.c:2:9")
    );
    let executable =
        compiler().level(Level::O0).compile(&tiny("int* p;\nint main() { return *p; }")).unwrap();
    let fault = executable.run(b"", 1000).unwrap_err().to_string();
    assert!(fault.contains("null pointer") && fault.contains("test.c:2:"), "{fault}");
}

#[test]
fn orders_are_scored_and_checked() {
    let compiler = compiler().add_pass("dce", miscompile());
    let score = |order: &str| compiler.score(&tiny(LOOP), order, 100_000);
    assert!(score("rotate-loops,simplify-cfg").unwrap().instructions < score("").unwrap().instructions);
    assert!(score("gvn,miscompile").unwrap_err().to_string().contains("change what the program does"));
    assert!(score("gnv").unwrap_err().to_string().contains("did you mean `gvn`?"));
}

#[test]
fn a_pass_in_the_wrong_place_is_refused() {
    let error =
        |after: &str| compiler().add_pass(after, miscompile()).assembly(&tiny(LOOP)).unwrap_err().to_string();
    assert!(
        error("lower-ptr")
            .contains("`miscompile` takes `ssa`, but after `lower-ptr` the program is in `untyped-memory`")
    );
    assert!(error("lower-prt").contains("did you mean `lower-ptr`?"));
}

#[test]
fn deep_nesting_needs_no_large_stack_from_the_caller() {
    let sum = tiny(&format!("int x; int main() {{ return 1{}; }}", " + x".repeat(3000)));
    assert_eq!(compiler().level(Level::O0).compile(&sum).unwrap().run(b"", 100_000).unwrap().result, 1);
}
