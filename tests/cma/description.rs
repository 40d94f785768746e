//! The `.isa` language's checks of a stack machine.

use crate::terrace;

#[test]
fn mistakes_are_located() {
    for (text, message) in [
        ("inst swap() { syntax \"swap\"; bits 0:32; does SP = SP }", "`grows` on a stack machine"),
        ("inst set(r: state) { syntax \"set {r}\"; grows 0; does r = 0 }", "are numbers"),
        ("pseudo two() => loadc(2)", "only real instructions"),
        ("scheme duplicat() => dup()", "did you mean `duplicate`"),
        ("scheme jump() => halt()", "takes 1 operand"),
        ("stack { store S 0 }", "`store NAME CELLS`"),
    ] {
        terrace("isa check", "a.isa", &format!("isa 1 \"\"\nextend \"cma.isa\"\n{text}"))
            .failed(1, &[message, "a.isa:3:"]);
    }
}

#[test]
fn a_missing_scheme_is_named() {
    terrace("isa check", "a.isa", "isa 1 \"\"\nextend \"cma.isa\"\nremove jumpi")
        .failed(1, &["`scheme jump_indexed(n)`"]);
}
