//! The folder of a search. Any number of processes may share it, and any may be killed at any time:
//! each takes a lock for every change, and a change is one appended line or one renamed file.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use serde_json::Value;
use terrace::explore::{Search, Trial, record};
use terrace_base::{Diagnostic, Sources, Span, decode_text};

use super::files::{self, Output};
use super::report::Failure;

const MANIFEST: &str = "search.json";
const TRIALS: &str = "trials.csv";
const REPORT: &str = "report.html";
const LOCK: &str = ".lock";

pub struct Results<'a> {
    folder: &'a Path,
    search: &'a Search<'a>,
    manifest: Value,
}

impl<'a> Results<'a> {
    /// Makes the folder, unless it holds this search already.
    pub fn open(folder: &'a Path, search: &'a Search<'a>) -> Result<Results<'a>, Failure> {
        let results: Results<'a> = Results { folder, search, manifest: record::manifest(search) };
        fs::create_dir_all(folder).map_err(|error| failed(folder, &error))?;
        let _lock: File = results.lock()?;
        if [MANIFEST, TRIALS, REPORT].iter().any(|name| folder.join(name).exists()) {
            results.check(folder, "choose another folder with `--out`")?;
        } else {
            results.replace(MANIFEST, format!("{:#}\n", results.manifest).as_bytes())?;
        }
        Ok(results)
    }

    pub fn merge(&self, other: &Path, sources: &mut Sources) -> Result<(), Failure> {
        self.check(other, "only parts of one search can be merged")?;
        let _lock: File = self.lock()?;
        let mut trials: BTreeMap<u64, Trial> = self.read(other, sources)?;
        trials.extend(self.read(self.folder, sources)?);
        self.write(&trials)
    }

    /// Gives all trials so far, and leaves them stored in order, whole and once each.
    pub fn tidy(&self, sources: &mut Sources) -> Result<BTreeMap<u64, Trial>, Failure> {
        let _lock: File = self.lock()?;
        let trials: BTreeMap<u64, Trial> = self.read(self.folder, sources)?;
        self.write(&trials).map(|()| trials)
    }

    pub fn append(&self, number: u64, trial: &Trial) -> Result<(), Failure> {
        let (path, _lock): (PathBuf, File) = (self.folder.join(TRIALS), self.lock()?);
        append_line(&path, &record::row(self.search, number, trial)).map_err(|error| failed(&path, &error))
    }

    /// If another process has added trials since, its report will be the fuller one.
    pub fn write_report(&self, page: &str, trials: usize, sources: &mut Sources) -> Result<(), Failure> {
        let _lock: File = self.lock()?;
        if self.folder.join(REPORT).exists() && self.read(self.folder, sources)?.len() > trials {
            return Ok(());
        }
        self.replace(REPORT, page.as_bytes())
    }

    fn check(&self, folder: &Path, help: &str) -> Result<(), Failure> {
        let why: Option<String> = match folder.join(MANIFEST) {
            path if path.exists() => record::mismatch(&self.manifest, &files::read(&path)?),
            _ => Some(format!("it has no {MANIFEST}")),
        };
        why.map_or(Ok(()), |why| {
            let message: String = format!("`{}` does not hold this search: {why}", folder.display());
            Err(Failure::Usage(Diagnostic::new(Span::NONE, message).help(help)))
        })
    }

    fn read(&self, folder: &Path, sources: &mut Sources) -> Result<BTreeMap<u64, Trial>, Failure> {
        let path: PathBuf = folder.join(TRIALS);
        let bytes: Vec<u8> = if path.exists() { files::read(&path)? } else { Vec::new() };
        let text: String = decode_text(record::whole_lines(&bytes).to_vec());
        Ok(record::parse(self.search, sources.add(files::name_of(&path), text))?)
    }

    fn write(&self, trials: &BTreeMap<u64, Trial>) -> Result<(), Failure> {
        let mut bytes: Vec<u8> = record::heading(self.search);
        bytes.extend(trials.iter().flat_map(|(&number, trial)| record::row(self.search, number, trial)));
        self.replace(TRIALS, &bytes)
    }

    fn replace(&self, name: &str, bytes: &[u8]) -> Result<(), Failure> {
        Output { path: &self.folder.join(name), inputs: &[], executable: false }.write(bytes)
    }

    /// It holds until the file is dropped, or the process ends.
    fn lock(&self) -> Result<File, Failure> {
        let path: PathBuf = self.folder.join(LOCK);
        let file: io::Result<File> = File::options().create(true).append(true).open(&path);
        file.and_then(|file| file.lock().map(|()| file)).map_err(|error| failed(&path, &error))
    }
}

/// First drops what a process that was killed has left of its line.
fn append_line(path: &Path, line: &[u8]) -> io::Result<()> {
    let mut file: File = File::options().read(true).write(true).open(path)?;
    let mut last: [u8; 1] = [0];
    if file.seek(SeekFrom::End(-1)).and_then(|_| file.read_exact(&mut last)).is_err() || last != *b"\n" {
        file.set_len(record::whole_lines(&fs::read(path)?).len() as u64)?;
        file.seek(SeekFrom::End(0))?;
    }
    file.write_all(line)
}

fn failed(path: &Path, error: &io::Error) -> Failure {
    files::failed(&format!("`{}`", path.display()), error)
}
