//! Inputs for each harness: the files in `fuzz/seeds`, the project's examples, and what
//! terrace makes of those.

use std::path::{Path, PathBuf};

use terrace::driver::{self, Job, Selection, Watch};
use terrace::{Language, Level, Target, targets};
use terrace_base::{SourceFile, Sources};
use terrace_machine::Object;
use terrace_machine::format::Format;
use terrace_passes::{Program, pipeline};

use crate::harnesses::{self, PROGRAM};

const FOLDERS: [&str; 6] =
    ["fuzz/seeds", "examples", "examples/outside", "isa", "tests/programs/minic", "tests/programs/tinyc"];

pub fn sources(extension: &str) -> Vec<Vec<u8>> {
    let texts: Vec<String> = files(extension).into_iter().map(|(_, text)| text).collect();
    let count: u8 = (texts.len().max(2 * targets::ALL.len())) as u8;
    (0..count).zip(texts.iter().cycle()).map(|(choice, text)| seed(choice, text)).collect()
}

pub fn assembly() -> Vec<Vec<u8>> {
    let mut seeds: Vec<Vec<u8>> = Vec::new();
    for (choice, target) in choices() {
        let program: Program = compile(
            job(target, Level::O1).without_encoding(),
            PROGRAM,
            Language::MiniC,
            &mut Watch::default(),
        );
        seeds.push(seed(choice, driver::assembly(target.isa, program).expect("a listing")));
        for dialect in 0..target.isa.dialects.len() {
            let texts = ["s", target.name()].into_iter().flat_map(files);
            seeds.extend(texts.map(|(_, text)| seed(choice + (dialect * targets::ALL.len()) as u8, text)));
        }
    }
    seeds
}

pub fn descriptions() -> Vec<Vec<u8>> {
    files("isa").into_iter().zip(0..).map(|((_, text), choice)| seed(choice, text)).collect()
}

/// The last dump in each language, for each target and source language.
pub fn dumps() -> Vec<Vec<u8>> {
    let mut seeds: Vec<Vec<u8>> = Vec::new();
    let mut keep = |dump: &str| {
        let language = |dump: &[u8]| dump.split(|&byte| byte == b' ').nth(3).map(Vec::from);
        seeds.pop_if(|last| language(&last[1..]) == language(dump.as_bytes()));
        seeds.push(seed(seeds.len() as u8, dump));
    };
    let mut watch: Watch<'_> = Watch {
        dump_after: Selection(vec![Selection::ALL.into()]),
        show: Some(&mut keep),
        ..Watch::default()
    };
    let named =
        |extension: &str| files(extension).into_iter().find(|(name, _)| name == "forms").expect("a seed").1;
    let programs: [(String, Language); 3] =
        [(PROGRAM.into(), Language::MiniC), (named("mc"), Language::MiniC), (named("c0"), Language::C0)];
    for ((_, target), (text, language)) in choices().zip(programs.iter().cycle()) {
        compile(job(target, Level::O0), text, *language, &mut watch);
    }
    let mut sources: Sources = Sources::default();
    let (job, file): (Job, &SourceFile) =
        (job(harnesses::target(0), Level::O0), sources.add("a", named("c")));
    let checks: Vec<pipeline::Stage> =
        driver::fixed([Language::TinyC.checks(), terrace_verify::program::passes()].concat());
    job.finish(Language::TinyC.parse(file), &checks, &mut watch).expect("a verifiable program");
    seeds
}

pub fn pass_lists() -> Vec<Vec<u8>> {
    let optional = pipeline::optimiser().into_iter().map(|pass| format!("{}, repeat({0},dce)", pass.name));
    let lists = Level::ALL.iter().map(|level| level.passes().to_owned()).chain(optional);
    lists.zip(0..).map(|(list, choice)| seed(choice, list)).collect()
}

pub fn object_files() -> Vec<Vec<u8>> {
    let mut seeds: Vec<Vec<u8>> = Vec::new();
    for (choice, target) in choices() {
        for format in [Format::Raw, Format::AOut, Format::Relocatable, Format::Executable] {
            let Ok(placement) = format.placement(target.isa) else { continue };
            let job: Job = job(target, Level::O1).placed(placement);
            let objects: Vec<Object> = compile(job, PROGRAM, Language::MiniC, &mut Watch::default())
                .into_items()
                .expect("an object");
            seeds.push(seed(choice, format.write(target.isa, &objects[0]).expect("a file")));
        }
    }
    seeds
}

fn choices() -> impl Iterator<Item = (u8, &'static Target)> {
    (0..).zip(targets::ALL)
}

fn seed(choice: u8, contents: impl AsRef<[u8]>) -> Vec<u8> {
    [&[choice], contents.as_ref()].concat()
}

fn job(target: &'static Target, level: Level) -> Job {
    Job::new(target, level, None).expect("a level's own passes").standalone()
}

fn compile(job: Job, text: &str, language: Language, watch: &mut Watch<'_>) -> Program {
    job.compile(&[(Sources::default().add("a", text), language)], watch).expect("a valid program")
}

/// The stem and text of each file with this extension.
fn files(extension: &str) -> Vec<(String, String)> {
    let root: &Path = Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/.."));
    let entries = FOLDERS.iter().flat_map(|folder| std::fs::read_dir(root.join(folder)).expect("a folder"));
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.expect("a file").path()).collect();
    paths.retain(|path| path.extension().is_some_and(|own| own == extension));
    paths.sort();
    let stem = |path: &Path| path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    paths.iter().map(|path| (stem(path), std::fs::read_to_string(path).expect("text"))).collect()
}
