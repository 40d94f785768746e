//! What the tests of this crate share.

// Each test file uses only some of it.
#![allow(dead_code)]

use std::path::{Path, PathBuf};

use terrace_base::{Diagnostic, SourceFile, Sources};
use terrace_passes::c::Dialect;
use terrace_passes::{Context, Pass, Program, pipeline};

/// The files of a folder, by its path from this crate.
pub fn files_in(folder: &str) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap();
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

pub fn dialect_of(path: &Path) -> Option<Dialect> {
    match path.extension()?.to_str()? {
        "c" => Some(Dialect::TinyC),
        "mc" => Some(Dialect::MiniC),
        _ => None,
    }
}

pub fn to_ssa(dialect: Dialect) -> Vec<Pass> {
    [pipeline::c_checks(dialect), pipeline::c_to_executable(), pipeline::lowering()].concat()
}

pub fn c0_to_ssa() -> Vec<Pass> {
    [
        pipeline::c0_checks(),
        pipeline::c0_guards(),
        pipeline::c0_to_executable(),
        pipeline::c0_homes(),
        pipeline::lowering(),
    ]
    .concat()
}

pub fn render(errors: &[Diagnostic], sources: &Sources) -> String {
    errors.iter().map(|error| error.render(sources, false) + "\n").collect()
}

/// Each `§` stands before the place of an error. `message` is part of the first one's.
#[track_caller]
pub fn check_errors(parse: fn(&SourceFile) -> Program, passes: &[Pass], marked: &str, message: &str) {
    let (mut sources, mut text) = (Sources::default(), marked.replace('§', ""));
    let mut program = parse(sources.add("test", text.clone()));
    program.run(passes, &Context::default(), None);
    for error in program.errors().iter().rev() {
        text.insert(sources.files()[0].range(error.span).start, '§');
    }
    let report = render(program.errors(), &sources);
    assert_eq!(text, marked, "{report}");
    assert!(program.errors()[0].message.contains(message), "{report}");
}
