//! One snapshot for each of the verifier's passes. Its input is `tests/inputs/NAME.c`.

use terrace_base::Sources;
use terrace_passes::c::{self, Dialect};
use terrace_passes::{Context, Program, pipeline};
use terrace_verify::program::passes;

#[test]
fn every_pass_changes_its_input_as_its_snapshot_shows() {
    let (passes, context) = (passes(), Context::default());
    for (index, pass) in passes.iter().enumerate() {
        let path = format!("{}/tests/inputs/{}.c", env!("CARGO_MANIFEST_DIR"), pass.name);
        let mut sources = Sources::default();
        let mut program = c::parse(sources.add(pass.name, std::fs::read_to_string(path).unwrap()));
        program.run(&[&pipeline::c_checks(Dialect::TinyC), &passes[..index]].concat(), &context, None);
        let before = program.to_text(&context);
        program.run(std::slice::from_ref(pass), &context, None);
        assert_eq!(program.errors(), []);
        let after = program.to_text(&context);
        let again = Program::parse(pass.output, sources.add("dump", after.clone()), &context).unwrap();
        assert_eq!(again.to_text(&context), after, "the dump after `{}` reads back differently", pass.name);
        let text = format!(
            "// {}\n{before}\n// after {}: {}\n{after}",
            pass.input.name(),
            pass.name,
            pass.output.name()
        );
        insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
            insta::assert_snapshot!(pass.name, text);
        });
    }
}
