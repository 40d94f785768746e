//! One snapshot for each pass, showing what it changes.
//!
//! The input of a pass is `tests/inputs/NAME.ir`, in the text of its input language, or `NAME.c`,
//! `NAME.mc` or `NAME.c0`, which first goes through the passes before it that are not optional. A pass
//! of the back end needs a machine, which the first line names: `// target: NAME`.

mod common;

use std::path::Path;

use terrace_base::{Lines, Sources};
use terrace_passes::{Context, Pass, Program, Runtime, c, c0, pipeline};

#[test]
fn every_pass_changes_its_input_as_its_snapshot_shows() {
    let inputs = common::files_in("tests/inputs");
    let mut passes = pipeline::all();
    // It acts only through the other passes.
    passes.retain(|pass| pass.name != terrace_passes::optimise::favour_size::NAME);
    for pass in &passes {
        let input = inputs.iter().find(|path| path.file_stem().unwrap() == pass.name);
        let input = input.unwrap_or_else(|| panic!("`{}` has no file in tests/inputs", pass.name));
        insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
            insta::assert_snapshot!(pass.name, before_and_after(pass, input));
        });
    }
    assert_eq!(inputs.len(), passes.len(), "a file in tests/inputs belongs to no pass");
}

/// What a checking pass changes is the list of errors.
fn before_and_after(pass: &Pass, input: &Path) -> String {
    let (mut sources, text) = (Sources::default(), std::fs::read_to_string(input).unwrap());
    let mut context = context_for(pass, &text);
    let file = sources.add(input.file_name().unwrap().to_str().unwrap(), text);
    let mut program = match common::dialect_of(input) {
        None if input.extension().is_some_and(|extension| extension == "c0") => {
            context.lines = Some(Lines::of(file));
            let mut program = c0::parse(file);
            let earlier = common::c0_to_ssa().into_iter().take_while(|other| other.name != pass.name);
            program.run(&earlier.collect::<Vec<Pass>>(), &context, None);
            program
        }
        None => Program::parse(pass.input, file, &context).unwrap(),
        Some(dialect) => {
            let mut earlier = match context.target.and_then(|isa| isa.stack) {
                Some(_) => {
                    [pipeline::c_checks(dialect), pipeline::c_to_executable(), pipeline::for_stack_machine()]
                        .concat()
                }
                None => [common::to_ssa(dialect), pipeline::back_end()].concat(),
            };
            earlier.truncate(earlier.iter().position(|other| other.name == pass.name).unwrap_or(usize::MAX));
            earlier.retain(|other| !other.optional);
            if pass.optional && pass.input.name() == "ssa" {
                earlier.truncate(common::to_ssa(dialect).len());
            }
            let mut program = c::parse(file);
            program.run(&earlier, &context, None);
            program
        }
    };
    assert_eq!(common::render(program.errors(), &sources), "", "before `{}`", pass.name);
    let before = program.to_text(&context);
    let pass = common::dialect_of(input)
        .and_then(|dialect| common::to_ssa(dialect).into_iter().find(|other| other.name == pass.name))
        .unwrap_or_else(|| pass.clone());
    program.run(std::slice::from_ref(&pass), &context, None);
    let after = if pass.is_check() && !program.errors().is_empty() {
        common::render(program.errors(), &sources)
    } else {
        assert_eq!(common::render(program.errors(), &sources), "", "in `{}`", pass.name);
        program.verify(&context).unwrap();
        let text = program.to_text(&context);
        let again = Program::parse(pass.output, sources.add("dump", text.clone()), &context).unwrap();
        assert_eq!(again.to_text(&context), text, "the dump after `{}` reads back differently", pass.name);
        text
    };
    assert_ne!(before, after, "`{}` leaves its input unchanged", pass.name);
    format!("// {}\n{before}\n// after {}: {}\n{after}", pass.input.name(), pass.name, pass.output.name())
}

fn context_for(pass: &Pass, text: &str) -> Context {
    let Some(target) = text.lines().next().unwrap().strip_prefix("// target: ") else {
        return Context { whole_program: true, ..Context::default() };
    };
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../isa/{target}.isa"));
    let model = terrace_isa_dsl::load(&path, &|path| std::fs::read_to_string(path), &mut Sources::default());
    let runtime = pass.name.starts_with("link-").then(|| Runtime::new("int twice(int x) { return x + x; }"));
    Context { runtime, ..Context::for_target(model.unwrap().isa) }
}
