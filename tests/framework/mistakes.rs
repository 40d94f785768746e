//! Typical mistakes in a `.isa` file. Each gives one message, at its line.

use std::path::Path;

use terrace_base::Sources;

const TOY: &str = include_str!("../../examples/outside/toy.isa");

fn message(text: &str) -> String {
    let mut sources = Sources::default();
    let open = |path: &Path| {
        if path == "toy.isa" { Ok(text.to_owned()) } else { Err(std::io::ErrorKind::NotFound.into()) }
    };
    terrace_isa_dsl::load(Path::new("toy.isa"), &open, &mut sources)
        .err()
        .expect("an error")
        .render(&sources, false)
}

/// A name, what the tutorial's file says, and what is written instead.
const MISTAKES: &[(&str, &str, &str)] = &[
    ("misspelt-field", "bits 1:4 d:3 a:3 k:6", "bits 1:4 d:3 aa:3 k:6"),
    ("widths-do-not-add-up", "bits 3:4 d:3 0:9 k:32", "bits 3:4 d:3 0:8 k:32"),
    ("overlapping-encodings", "bits 7:4 1:12", "bits 7:4 0:12"),
    ("missing-rule", "select store8(a, v)            => storeb(v, a, 0)", ""),
    ("hook-with-wrong-operands", "(amount: word)   => addi(", "(amount: r) => add("),
    ("field-too-narrow", "small = -32..31", "small = -64..63"),
    ("register-field-too-narrow", "bits 8:4 target:3 0:9", "bits 8:4 target:2 0:10"),
    ("constant-too-wide", "bits 3:4 d:3", "bits 19:4 d:3"),
    ("operand-not-in-syntax", "\"set {d}, {k}\"", "\"set {d}\""),
    ("unknown-register", "{ lr = next; pc", "{ lnk = next; pc"),
    ("unknown-kind", "k: small)", "k: smal)"),
    ("unknown-operation", "select load8u(a)", "select load8z(a)"),
    ("wrong-operand-count", "load(out, a, 0)", "load(out, a)"),
    ("immediate-may-not-fit", "select add(a, k: word) => addi(", "select add(a, k: word) => addq("),
    ("rule-changes-its-input", "=> addi(out, a, k)", "=> addi(a, a, k) copy(out, a)"),
    ("rule-sets-no-result", "=> loadb(out, a, 0)", "=> storeb(a, a, 0)"),
    ("dead-rule", "select load8u(a)", "select load32(p) => load(out, p, 0)\nselect load8u(a)"),
    ("defined-twice", "inst call(", "inst jump("),
    ("argument-not-scratch", "scratch r3 r2 r1 r0", "scratch r3 r1 r0"),
    ("pseudo-stands-for-itself", "=> addq(to, from, 0)", "=> copy(to, from)"),
    ("short-row", "(sub, 2, a - b)", "(sub, a - b)"),
    ("missing-does", ";      does d = a + k }", " }"),
    ("unclosed-brace", "    does   effect\n  }", "    does   effect"),
    ("pasted-minus", "-64..62", "\u{2212}64..62"),
    ("newer-version", "isa 1", "isa 2"),
    ("circular-include", "memory {", "include \"toy.isa\"\nmemory {"),
];

#[test]
fn each_mistake_has_its_message() {
    for (name, right, wrong) in MISTAKES {
        assert!(TOY.contains(right), "{name}");
        insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
            insta::assert_snapshot!(*name, message(&TOY.replacen(right, wrong, 1)));
        });
    }
}

#[test]
fn a_file_that_is_just_begun_is_told_all_that_it_lacks() {
    insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
        insta::assert_snapshot!("just-begun", message("isa 1 \"new\"\n"));
    });
}

#[test]
fn a_long_chain_is_not_taken_for_a_circle() {
    let chain = |link: &dyn Fn(u32, u32) -> String| (0..40).map(|n| link(n, n + 1)).collect::<String>();
    let functions = chain(&|own, next| format!("fn f{own}(x) = f{next}(x)\n")) + "fn f40(x) = x\n";
    let pseudos = chain(&|own, next| format!("pseudo p{own}() => p{next}()\n")) + "pseudo p40() =>\n";
    for (text, expected) in [
        (TOY.replace("d = a + k", "d = f0(a + k)") + &functions, "calls can nest at most 16 deep"),
        (TOY.replace("-32..31", "-32..f0(31)") + &functions, "calls nest more than 8 deep"),
        (TOY.to_owned() + &pseudos, "forms can stand for each other at most 32 deep"),
    ] {
        assert!(message(&text).contains(expected), "{}", message(&text));
    }
}

#[test]
fn what_doubles_at_each_step_is_refused() {
    let calls = (0..7)
        .map(|n| format!("fn f{n}(x) = 0{}\n", format!(" + f{}(x)", n + 1).repeat(30)))
        .collect::<String>();
    let doubled = format!("{}k{}", "twice(".repeat(7), ")".repeat(7));
    let pseudos = (0..30).map(|n| format!("pseudo p{}() => p{n}() p{n}()\n", n + 1)).collect::<String>();
    let words = (0..10).rev().fold("x".to_owned(), |body, n| {
        format!("for v{} in w{} {{ {body} }}", n + 1, format!("{{v{n}}}").repeat(20))
    });
    for (text, expected) in [
        (TOY.replace("-32..31", "-32..f0(31)") + &calls + "fn f7(x) = x\n", "more than 2000000 operations"),
        (
            format!("{TOY}fn twice(x) = 0{}\npseudo p(k: word) => if {doubled}\n", " + x".repeat(30)),
            "more than 2000000 operations",
        ),
        (format!("{TOY}pseudo p0() =>\n{pseudos}"), "stands for too many instructions"),
        (format!("{TOY}for v0 in a {{ {words} }}"), "longer than 10000 bytes"),
    ] {
        assert!(message(&text).contains(expected), "{}", message(&text));
    }
}
