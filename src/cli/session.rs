//! The flags that say how to compile, and one compilation under them.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::CommandFactory;
use terrace::driver::{self, Header, Job, Language, Observer, Selection, Watch};
use terrace::targets;
use terrace_base::{Diagnostic, SourceFile, Sources, Span, closest, decode_text};
use terrace_machine::Target;
use terrace_nanopass::Times;
use terrace_passes::optimise::Level;
use terrace_passes::pipeline::{self, Stage};
use terrace_passes::{Pass, PassList, Program};

use super::report::{Failure, note, remark};
use super::{binary, files};

const EXAMPLE: &str = include_str!("../../examples/sum.c");

/// The files to compile.
#[derive(clap::Args)]
pub struct Inputs {
    /// The files; `-` is standard input
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// The source language [default: by the file's name]
    #[arg(long, value_name = "LANGUAGE", ignore_case = true)]
    pub lang: Option<Language>,
}

#[derive(Clone, clap::Args)]
pub struct Flags {
    /// The machine; `terrace isa list` shows them
    #[arg(long, value_name = "NAME")]
    pub target: Option<String>,
    /// The optimisation level: -O0, -O1, -O2 (the default, also -O) or -Os
    #[arg(short = 'O', value_name = "LEVEL", value_parser = level, overrides_with = "level", default_value = "2", hide_default_value = true)]
    pub level: Level,
    /// C0: leave out the checks at run time
    #[arg(long)]
    pub no_checks: bool,
    /// Replace the optional passes: `inline,repeat(gvn,dce),licm`
    #[arg(long, value_name = "LIST", help_heading = "Passes")]
    pub passes: Option<String>,
    /// Print the optional passes in use, and stop
    #[arg(long, help_heading = "Passes")]
    pub print_passes: bool,
    /// Run only the first N optional passes
    #[arg(long, value_name = "N", help_heading = "Passes")]
    pub pass_limit: Option<usize>,
    /// Print the program after this pass, or after `all`
    #[arg(long, value_name = "PASS", value_delimiter = ',', help_heading = "Passes")]
    pub dump_after: Vec<String>,
    /// Print the program before this pass, or before `all`
    #[arg(long, value_name = "PASS", value_delimiter = ',', help_heading = "Passes")]
    pub dump_before: Vec<String>,
    /// Print what this pass changes, or what `all` do
    #[arg(long, value_name = "PASS", value_delimiter = ',', help_heading = "Passes")]
    pub diff_after: Vec<String>,
    /// The file is a dump made after this pass
    #[arg(long, value_name = "PASS", help_heading = "Passes")]
    pub start_after: Option<String>,
    /// Check the program after each pass
    #[arg(long, help_heading = "Passes")]
    pub verify_each: bool,
    /// Print how long each pass took
    #[arg(long, help_heading = "Passes")]
    pub time_passes: bool,
}

pub fn level(text: &str) -> Result<Level, &'static str> {
    match text {
        "0" => Ok(Level::O0),
        "1" => Ok(Level::O1),
        "2" => Ok(Level::O2),
        "s" => Ok(Level::Os),
        _ => Err("the levels are -O0, -O1, -O2 and -Os"),
    }
}

pub fn find_target(name: &str) -> Result<&'static Target, Failure> {
    let names = || targets::ALL.iter().map(|target| target.isa.name);
    let list: String = format!("the targets are {}", names().collect::<Vec<&str>>().join(", "));
    targets::find(name).ok_or_else(|| {
        Failure::Usage(
            Diagnostic::new(Span::NONE, format!("there is no target `{name}`"))
                .help(list)
                .suggest(name, names()),
        )
    })
}

fn find_pass(name: &str) -> Result<Pass, Failure> {
    let all: Vec<Pass> = driver::all_passes();
    let error: Diagnostic =
        Diagnostic::new(Span::NONE, format!("there is no pass `{name}`")).help("`terrace passes` lists them");
    all.iter()
        .find(|pass| pass.name == name)
        .cloned()
        .ok_or_else(|| Failure::Usage(error.suggest(name, all.iter().map(|pass| pass.name))))
}

impl Inputs {
    /// Adds the files to `sources`, or the built-in example if there are none.
    pub fn load(&self, sources: &mut Sources) -> Result<(), Failure> {
        self.load_part(sources, |whole| whole)
    }

    fn load_part(&self, sources: &mut Sources, part: fn(String) -> String) -> Result<(), Failure> {
        if self.files.is_empty() {
            remark("no file was given, so this is the built-in example, sum.c");
            sources.add("sum.c", EXAMPLE);
        }
        for path in &self.files {
            self.refuse_non_source(path)?;
            let bytes: Vec<u8> = files::read(path)?;
            if !matches!(binary::identify(path, &bytes), Ok(None)) {
                return Err(Failure::input(format!(
                    "`{}` is machine code: `terrace disasm` and `terrace run` take one such file",
                    files::name_of(path)
                )));
            }
            sources.add(files::name_of(path), part(decode_text(bytes)));
        }
        Ok(())
    }

    fn refuse_non_source(&self, path: &Path) -> Result<(), Failure> {
        let (name, command): (String, clap::Command) = (files::name_of(path), super::Arguments::command());
        let meant: Option<&str> = closest(&name, command.get_subcommands().map(clap::Command::get_name));
        if let Some(meant) = meant.filter(|_| !path.exists() && path.extension().is_none()) {
            return Err(Failure::usage(format!(
                "there is no file `{name}`; a command comes first, as in `terrace {meant} ...`"
            )));
        }
        let extension: &str = path.extension().and_then(|extension| extension.to_str()).unwrap_or_default();
        let is_assembly: bool = super::load::is_assembly(extension) || targets::find(extension).is_some();
        if is_assembly && self.lang.is_none() {
            return Err(Failure::usage(format!(
                "`{name}` is assembly: `terrace as` and `terrace run` take one such file"
            )));
        }
        Ok(())
    }

    /// Each loaded file with its language.
    pub fn languages<'a>(&self, sources: &'a Sources) -> Vec<(&'a SourceFile, Language)> {
        let suggested = |file: &SourceFile| match Language::of_path(Path::new(file.name())) {
            // A dump does not say which C it came from.
            Language::TinyC if matches!(Header::of(file), Ok(Some(_))) => Language::MiniC,
            language => language,
        };
        sources.files().iter().map(|file| (file, self.lang.unwrap_or_else(|| suggested(file)))).collect()
    }
}

impl Flags {
    /// With `--start-after` the file holds dumps, of which the last counts.
    pub fn load(&self, inputs: &Inputs, sources: &mut Sources) -> Result<(), Failure> {
        if self.start_after.is_some() {
            inputs.load_part(sources, driver::last_dump)
        } else {
            inputs.load(sources)
        }
    }

    pub fn target(&self) -> Result<&'static Target, Failure> {
        find_target(self.target.as_deref().unwrap_or(targets::DEFAULT))
    }

    /// The names that dumps and diffs are wanted for.
    pub fn shown(&self) -> impl Iterator<Item = &str> {
        self.dump_before.iter().chain(&self.dump_after).chain(&self.diff_after).map(String::as_str)
    }

    /// Finds every mistake in the flags, so that none waits until files have been read.
    pub fn job(&self) -> Result<Job, Failure> {
        self.job_for(self.target()?)
    }

    fn job_for(&self, target: &'static Target) -> Result<Job, Failure> {
        self.shown()
            .filter(|name| *name != Selection::ALL)
            .chain(self.start_after.as_deref())
            .try_for_each(|name| find_pass(name).map(drop))?;
        let mut job: Job = Job::new(target, self.level, self.passes.as_deref()).map_err(Failure::Usage)?;
        job.context.unchecked = self.no_checks;
        Ok(job)
    }

    /// One `--passes` may serve many targets, so a pass that this one has no place for is no error.
    fn note_unused_passes(&self, job: &Job) {
        let all: Vec<Pass> = pipeline::all();
        let Some(Ok(list)) = self.passes.as_ref().map(|text| PassList::parse(text, &all)) else { return };
        let unused = all.iter().filter(|pass| list.contains(pass.name) && !job.admits(pass));
        let names: Vec<String> = unused.map(|pass| format!("`{}`", pass.name)).collect();
        if !names.is_empty() {
            remark(&format!(
                "left out, since `{}` has no use for them: {}",
                job.target.isa.name,
                names.join(", ")
            ));
        }
    }

    /// Compiles the files as one program. `shape` says what kind of result is wanted.
    pub fn compile(
        &self,
        files: &[(&SourceFile, Language)],
        shape: impl FnOnce(Job) -> Job,
    ) -> Result<(Job, Program), Failure> {
        self.compile_observed(files, shape, None)
    }

    /// The observer takes the place of the dumps.
    pub fn compile_observed(
        &self,
        files: &[(&SourceFile, Language)],
        shape: impl FnOnce(Job) -> Job,
        observer: Option<&mut Observer<'_>>,
    ) -> Result<(Job, Program), Failure> {
        let header: Option<(Header<'_>, Span)> =
            self.start_after.as_ref().map(|_| Header::of(files[0].0)).transpose()?.flatten();
        let named: Option<&str> = self.target.as_deref().or(header.as_ref().map(|(header, _)| header.target));
        let mut job: Job = shape(self.job_for(find_target(named.unwrap_or(targets::DEFAULT))?)?);
        for name in self.shown().filter(|name| *name != Selection::ALL) {
            let is_named = |stage: &Stage| stage.fixed().is_some_and(|pass| pass.name == name);
            let pass: Pass = find_pass(name)?;
            if job.ensure(&pass) {
                remark(&format!("`{name}` is not among the passes in use, so it runs after them"));
            } else if !job.admits(&pass)
                && !job.stages.iter().any(is_named)
                && !files.iter().any(|file| job.front(file.1).iter().any(is_named))
            {
                return Err(Failure::usage(format!(
                    "`{name}` does not run for this language, target and kind of output"
                )));
            }
        }
        self.note_unused_passes(&job);
        let program: Program = self.watched(observer, |watch| match &self.start_after {
            Some(name) => resume(&mut job, &find_pass(name)?, files, watch),
            None => Ok(job.compile(files, watch)?),
        })?;
        Ok((job, program))
    }

    /// These flags, with no dump or diff of the passes that `is_hidden` accepts.
    pub fn hiding(&self, is_hidden: impl Fn(&str) -> bool) -> Flags {
        let mut flags: Flags = self.clone();
        for names in [&mut flags.dump_before, &mut flags.dump_after, &mut flags.diff_after] {
            names.retain(|name| !is_hidden(name));
        }
        flags
    }

    /// Does `work` with a watch that prints what the flags ask for, unless there is an observer.
    pub fn watched<T>(
        &self,
        observer: Option<&mut Observer<'_>>,
        work: impl FnOnce(&mut Watch<'_>) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let mut failure: Option<Failure> = None;
        let mut show = |text: &str| failure = failure.take().or_else(|| files::print(text).err());
        let mut watch: Watch<'_> = Watch {
            dump_before: Selection(self.dump_before.clone()),
            dump_after: Selection(self.dump_after.clone()),
            diff_after: Selection(self.diff_after.clone()),
            show: if observer.is_none() { Some(&mut show) } else { None },
            verify_each: self.verify_each,
            pass_limit: self.pass_limit,
            times: self.time_passes.then(Times::new),
            observer: observer.map(|observer| -> &mut Observer<'_> { observer }),
        };
        let result: T = work(&mut watch)?;
        watch.times.inspect(|times| note(&time_table(times)));
        failure.map_or(Ok(result), Err)
    }
}

fn resume(
    job: &mut Job,
    pass: &Pass,
    files: &[(&SourceFile, Language)],
    watch: &mut Watch<'_>,
) -> Result<Program, Failure> {
    let &[(file, language)] = files else { return Err(Failure::usage("`--start-after` takes one file")) };
    let stages: Vec<Stage> = job
        .stages_after(pass, language)
        .ok_or_else(|| Failure::usage(format!("compiling cannot go on after `{}`", pass.name)))?;
    Ok(job.resume(file, pass, &stages, watch)?)
}

/// A pass that runs several times has one line.
fn time_table(times: &Times) -> String {
    let mut rows: Times = Vec::new();
    for &(name, time) in times {
        match rows.iter_mut().find(|row| row.0 == name) {
            Some(row) => row.1 += time,
            None => rows.push((name, time)),
        }
    }
    let total: Duration = rows.iter().map(|row| row.1).sum();
    let line = |(name, time): (&str, Duration)| {
        format!("\n{name:<24}{:>10.3}{:>8.1}", 1e3 * time.as_secs_f64(), 100.0 * time.div_duration_f64(total))
    };
    format!("{:<24}{:>10}{:>8}", "pass", "ms", "%")
        + &rows.into_iter().chain([("total, on all threads", total)]).map(line).collect::<String>()
}
