//! The stored form of a search: `search.json` says which it is, and `trials.csv` has a line a trial.

use std::collections::BTreeMap;

use csv::StringRecord;
use serde_json::{Value, json};
use terrace_base::{Diagnostic, SourceFile, Span};

use super::{Measure, Order, Score, Search, Trial, digest};

/// Of both files, and of the way in which a seed gives trials.
const VERSION: u64 = 1;
/// Two more follow for each program.
const COLUMNS: [&str; 5] = ["trial", "cost", "passes", "state", "problem"];

/// Everything that decides what the trials are. The budget and the names of the files do not.
pub fn manifest(search: &Search<'_>) -> Value {
    let first: Trial = search.first_trial();
    let outcome: String = format!("{:?}", (first.state, first.score.ok().map(|all| numbers(&all))));
    json!({
        "version": VERSION,
        "programs": search.lab.subjects.iter().map(|subject| hex(subject.digest)).collect::<Value>(),
        "input": hex(digest([&search.lab.input[..]])),
        "target": search.lab.unoptimised.target.isa.name,
        "objective": search.objective.name(),
        "strategy": search.strategy.name(),
        "seed": search.seed,
        "start": search.start.to_string(),
        // Those who work on passes change the compiler without changing its version.
        "compiler": format!("{} {}", env!("CARGO_PKG_VERSION"), hex(digest([outcome.as_bytes()]))),
    })
}

/// Why a stored manifest is not this one, if it is not.
pub fn mismatch(manifest: &Value, stored: &[u8]) -> Option<String> {
    let stored: Value = serde_json::from_slice(stored).unwrap_or_default();
    let keys: [&str; 8] =
        ["target", "objective", "strategy", "seed", "programs", "input", "start", "compiler"];
    match stored["version"].as_u64() {
        Some(VERSION) => keys.into_iter().find(|&key| stored[key] != manifest[key]).map(|key| match key {
            "programs" => "its programs differ".to_owned(),
            "input" | "start" | "compiler" => format!("its {key} differs"),
            _ => format!("its {key} is {}, not {}", stored[key], manifest[key]),
        }),
        Some(version) => {
            Some(format!("it is stored in version {version}, and this release reads version {VERSION}"))
        }
        None => Some("its search.json cannot be read".to_owned()),
    }
}

/// Names never start a cell, so that no spreadsheet takes one for a formula.
pub fn heading(search: &Search<'_>) -> Vec<u8> {
    let names = search.lab.subjects.iter().map(|subject| &subject.name);
    let own = names.flat_map(|name| [format!("instructions {name}"), format!("bytes {name}")]);
    line(COLUMNS.map(String::from).into_iter().chain(own))
}

pub fn row(search: &Search<'_>, number: u64, trial: &Trial) -> Vec<u8> {
    let (cost, problem, measures): (String, String, Vec<String>) = match &trial.score {
        Ok(measures) => (search.objective.cost(measures).to_string(), String::new(), numbers(measures)),
        Err(problem) => (String::new(), problem.clone(), vec![String::new(); 2 * search.lab.subjects.len()]),
    };
    line(
        [number.to_string(), cost, trial.order.to_string(), hex(trial.state), problem]
            .into_iter()
            .chain(measures),
    )
}

/// The part of `trials.csv` that counts: a last line without its end was cut off.
pub fn whole_lines(bytes: &[u8]) -> &[u8] {
    &bytes[..bytes.iter().rposition(|&byte| byte == b'\n').map_or(0, |end| end + 1)]
}

/// Of two lines for one trial, the first holds.
pub fn parse(search: &Search<'_>, file: &SourceFile) -> Result<BTreeMap<u64, Trial>, Diagnostic> {
    let mut reader: csv::Reader<&[u8]> =
        csv::ReaderBuilder::new().has_headers(false).flexible(true).from_reader(file.text().as_bytes());
    let mut trials: BTreeMap<u64, Trial> = BTreeMap::new();
    for cells in reader.records().flatten().filter(|cells| !cells.iter().take(COLUMNS.len()).eq(COLUMNS)) {
        let Some((number, trial)) = parse_row(&cells, search.lab.subjects.len()) else {
            let start: usize = cells.position().map_or(0, |position| position.byte() as usize);
            let span: Span = file.span(start..start + 1);
            return Err(Diagnostic::new(span, "this line is not a trial of this search")
                .help("delete the line, and the trial runs again"));
        };
        trials.entry(number).or_insert(trial);
    }
    Ok(trials)
}

fn parse_row(cells: &StringRecord, programs: usize) -> Option<(u64, Trial)> {
    let cells: Vec<&str> = cells.iter().collect();
    let ([number, _, passes, state, problem], measures) = cells.split_first_chunk()?;
    let measure =
        |pair: &[&str]| Some(Measure { instructions: pair[0].parse().ok()?, bytes: pair[1].parse().ok()? });
    let score: Score = match *problem {
        _ if measures.len() != 2 * programs => return None,
        "" => Ok(measures.chunks(2).map(measure).collect::<Option<Vec<Measure>>>()?),
        problem => Err(problem.to_owned()),
    };
    let state: u64 = u64::from_str_radix(state.strip_prefix("0x")?, 16).ok()?;
    Some((number.parse().ok()?, Trial { order: Order::parse(passes).ok()?, state, score }))
}

fn numbers(measures: &[Measure]) -> Vec<String> {
    measures
        .iter()
        .flat_map(|measure| [measure.instructions.to_string(), measure.bytes.to_string()])
        .collect()
}

fn hex(hash: u64) -> String {
    format!("{hash:#018x}")
}

/// No cell holds a line break, so a line that was cut off is easy to tell.
fn line(cells: impl Iterator<Item = String>) -> Vec<u8> {
    let mut writer: csv::Writer<Vec<u8>> = csv::Writer::from_writer(Vec::new());
    // Writing to memory cannot fail.
    let _ = writer.write_record(cells.map(|cell| cell.replace(char::is_control, " ")));
    writer.into_inner().unwrap_or_default()
}
