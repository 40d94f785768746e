//! The tutorials say what the examples do, and their machine runs every test program.

use std::path::Path;

use rayon::prelude::*;
use terrace::{Compiler, Language, Level, Source, Target};

static TOY: Target = terrace::isa!("examples/outside/toy.isa");

fn read(path: impl AsRef<Path>) -> String {
    std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(path)).unwrap()
}

fn blocks(page: &str, language: &str) -> Vec<String> {
    page.split(&format!("```{language}\n"))
        .skip(1)
        .map(|block| block.split("```").next().unwrap().to_owned())
        .collect()
}

#[test]
fn the_target_tutorial_builds_the_example_file() {
    assert_eq!(blocks(&read("docs/new-target.md"), "isa").join("\n"), read("examples/outside/toy.isa"));
}

#[test]
fn the_pass_tutorial_quotes_the_example_crate() {
    let squeeze = |text: &str| text.split_whitespace().collect::<String>();
    let files = ["src/lib.rs", "src/with_bits.rs", "src/lower_bits.rs", "tests/bits.rs"];
    let example = squeeze(&files.map(|file| read(format!("examples/outside/{file}"))).concat());
    let quotes = blocks(read("docs/library.md").split_once("## Tutorial").unwrap().1, "rust");
    assert_eq!(quotes.len(), 4);
    quotes.iter().for_each(|quote| assert!(example.contains(&squeeze(quote)), "{quote}"));
}

#[test]
fn the_toy_runs_the_test_programs() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/programs/minic");
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let paths: Vec<_> = paths.filter(|path| path.extension().unwrap() == "mc").collect();
    assert!(!paths.is_empty());
    paths.par_iter().for_each(|path| {
        for level in [Level::O0, Level::O2] {
            let executable = Compiler::new(&TOY).level(level).compile(&Source::new(
                "test.mc",
                &read(path),
                Language::MiniC,
            ));
            let outcome = executable.unwrap().run(b"", 100_000_000).unwrap();
            let transcript =
                format!("{}result={}\n", String::from_utf8_lossy(&outcome.output), outcome.result);
            assert_eq!(transcript, read(path.with_extension("out")), "{path:?} at {level:?}");
        }
    });
}
