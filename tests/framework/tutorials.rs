//! The tutorials say what the examples do.

use std::path::Path;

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
