use terrace_base::Sources;
use terrace_nanopass::AnyLanguage;

use super::*;
use crate::Program;

const EVERY_FORM: &str = r#"export data table align 4 = word -1, @twice, @text + 1, zeros 4
constant text align 1 = "hi\n\x00"

function twice -> address {
  b0(%x.0):
    %1 = shl %x.0, 1
    return %1
}

export function main {
  slot $cell.0 size 4 align 4
  b0:
    store.i32 $cell.0, -3
    jump b1(0)
  b1(%i.0):
    %i.1 = add %i.0, 1
    %2 = lt %i.1, 3
    branch %2, b1(%i.1), b2
  b2:
    %3 = add @table, 4
    %4 = load.i32 %3
    %5 = load.i8 $cell.0
    %6 = neg %5
    %7 = choose %2, 0, %6
    %8 = call %4(%7)
    call @print_string(@text)
    table %2, b3, b4
  b3:
    return %8
  b4:
    unreachable
}
"#;

/// An error comes with the text that it points at.
fn parse(text: &str) -> Result<Program, String> {
    let mut sources = Sources::default();
    let file = sources.add("test", text);
    Program::parse(AnyLanguage::of::<Item>(), file, &Context::default())
        .map_err(|error| format!("{}: {}", &text[file.range(error.span)], error.message))
}

fn run(text: &str) -> Outcome {
    interpret(&parse(text).unwrap().into_items::<Item>().unwrap(), b"", 10_000)
}

#[test]
fn text_prints_back_and_runs() {
    assert_eq!(parse(EVERY_FORM).unwrap().to_text(&Context::default()), EVERY_FORM);
    let outcome = run(EVERY_FORM);
    assert_eq!((outcome.result, &outcome.output[..]), (Ok(6), &b"hi\n"[..]));
}

#[test]
fn mistakes_are_located() {
    for (body, expected) in [
        ("a: return %x", "%x: `%x` is not defined"),
        ("a: jump b", "b: `b` is not defined"),
        ("a: return $s", "$s: `$s` is not defined"),
        ("a(%x, %x): return", "%x: `%x` is defined twice"),
        ("a: jump a", "jump: in `f`: an edge leads to the entry block"),
        ("a: jump b(1) b: return", "jump: in `f`: an edge has 1 arguments, but its block takes 0"),
        ("a: return b: unreachable", "unreachable: in `f`: the block that ends here is unreachable"),
        ("a: %x = neg %x return", "%x: in `f`: a value is used where not every path has defined it"),
        (
            "a: branch 1, b, c b: %x = neg 1 jump c c: return %x",
            "return: in `f`: a value is used where not every path has defined it",
        ),
        ("a: %x = store.i8 0, 0 return %x", "return: in `f`: a store has no result"),
        ("a: %x = add 1 return", "return: expected `,`, found `return`"),
    ] {
        assert_eq!(parse(&format!("function f {{ {body} }}")).err().as_deref(), Some(expected));
    }
}

#[test]
fn faults_stop_a_run() {
    for (body, fault) in [
        ("a: jump b b: jump b", Fault::StepLimit),
        ("a: %x = div 1, 0 return %x", Fault::DivisionByZero),
        ("a: %x = load.i32 0 return %x", Fault::BadAddress(0)),
        ("slot $s size 1000000 align 4 a: call @main() return", Fault::StackOverflow),
        ("a: call @missing() return", Fault::Undefined("missing".into())),
    ] {
        assert_eq!(run(&format!("function main {{ {body} }}")).result, Err(fault));
    }
}
