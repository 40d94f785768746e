//! What can be told from a program's text alone.

use std::collections::HashSet;

use terrace_testgen::{Language, generate, large};

fn sample(language: Language) -> Vec<String> {
    (0..60).map(|seed| generate(language, seed)).collect()
}

fn check_uses(language: Language, constructs: &[&str]) {
    let text: String = sample(language).concat();
    let missing: Vec<&&str> = constructs.iter().filter(|construct| !text.contains(**construct)).collect();
    assert!(missing.is_empty(), "{language:?} never has {missing:?}");
}

#[test]
fn a_seed_decides_the_program() {
    for language in Language::ALL {
        let programs: Vec<String> = sample(language);
        assert_eq!(programs, sample(language));
        assert_eq!(programs.iter().collect::<HashSet<&String>>().len(), programs.len());
    }
}

const MINIC_ONLY: [&str; 34] = [
    "for (",
    "do {",
    "switch (",
    "case ",
    "default:",
    "goto ",
    "struct ",
    "typedef ",
    "unsigned ",
    "->",
    "][",
    "] = ",
    "{.m",
    ")(int, int)",
    " ? ",
    " % ",
    " << ",
    " >> ",
    " & ",
    " | ",
    " ^ ",
    "(~",
    "(!",
    "(-",
    "++",
    "--",
    " += ",
    " *= ",
    " /= ",
    " %= ",
    " <<= ",
    " >>= ",
    "((char)",
    "0x",
];

#[test]
fn minic_covers_its_constructs() {
    check_uses(Language::MiniC, &MINIC_ONLY);
}

#[test]
fn tinyc_stays_within_tinyc() {
    check_uses(
        Language::TinyC,
        &["break;", "continue;", "malloc(", "char **", " && ", " || ", "(&", "2147483647"],
    );
    let text: String = sample(Language::TinyC).concat() + &large(2000, 0, false);
    // Escaped quotes aside, every second piece is the inside of a string.
    let code: String = text.replace(r"\\", "").replace("\\\"", "").split('"').step_by(2).collect();
    for construct in MINIC_ONLY {
        assert!(!code.contains(construct), "TinyC has {construct}");
    }
}

#[test]
fn c0_covers_both_spellings() {
    check_uses(
        Language::C0,
        &["·", "∧", "∨", "≠", "≤", "¬", " then ", " do ", "*.", "'.", "@", "&&", "true", "}~"],
    );
    check_uses(
        Language::C0,
        &["new ", "null", "uint ", "bool ", "typedef int[", "typedef struct", "&;", "depth - 1"],
    );
}

#[test]
fn large_programs_have_the_size_asked_for() {
    for (lines, one_function) in [(3000, false), (30_000, false), (3000, true)] {
        let program: String = large(lines, 1, one_function);
        assert!(program.lines().count().abs_diff(lines) < lines / 40);
        let longest: usize = program.split("\n}\n").map(|function| function.lines().count()).max().unwrap();
        assert!(if one_function { longest > lines * 9 / 10 } else { longest <= 60 }, "{longest} lines");
    }
}
