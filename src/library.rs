//! The library interface: a thin, stable layer over the driver.

use std::fmt;
use std::sync::{Arc, OnceLock};

use terrace_base::{Diagnostic, Sources, Span};
use terrace_machine::Target;
use terrace_machine::sim::{Options, Stop};
use terrace_passes::optimise::Level;
use terrace_passes::pipeline::Stage;
use terrace_passes::{Pass, Program};

use crate::driver::{
    self, Added, Code, Ending, Errors, Job, Language, STACK_SIZE, Selection, Streams, Watch,
};

/// A program's text.
#[derive(Clone)]
pub struct Source {
    sources: Arc<Sources>,
    language: Language,
}

/// A target, an optimisation level and any passes of your own.
#[derive(Clone)]
pub struct Compiler {
    target: &'static Target,
    level: Level,
    passes: Option<String>,
    added: Vec<Added>,
}

/// A compiled program, with its runtime.
pub struct Executable {
    target: &'static Target,
    code: Code,
    source: Source,
}

/// What a program did.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outcome {
    pub output: Vec<u8>,
    /// The value of `main`.
    pub result: i32,
    pub instructions: u64,
}

/// What a program costs under some order of passes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Score {
    pub instructions: u64,
    /// Without the runtime.
    pub code_bytes: u32,
}

/// Errors in a program or a pass list, or a fault. It prints as the command would print it.
#[derive(Clone, PartialEq, Eq)]
pub struct Error(String);

impl Source {
    /// `name` is what messages call it.
    pub fn new(name: &str, text: &str, language: Language) -> Source {
        let mut sources: Sources = Sources::default();
        sources.add(name, terrace_base::decode_text(text.into()));
        Source { sources: Arc::new(sources), language }
    }

    fn error(&self, errors: Errors) -> Error {
        Error(
            errors.iter().map(|error| error.render(&self.sources, false)).collect::<Vec<String>>().join("\n"),
        )
    }
}

impl Compiler {
    /// At `-O2`.
    pub fn new(target: &'static Target) -> Compiler {
        Compiler { target, level: Level::O2, passes: None, added: Vec::new() }
    }

    pub fn level(self, level: Level) -> Compiler {
        Compiler { level, ..self }
    }

    /// Replaces the level's optional passes, as `--passes` does: `inline,repeat(gvn,dce),licm`.
    pub fn passes(self, list: &str) -> Compiler {
        Compiler { passes: Some(list.into()), ..self }
    }

    /// Puts a pass into the pipeline after the one named `after`, which may be one of yours.
    /// An optional pass runs only where [`Compiler::passes`] names it.
    pub fn add_pass(mut self, after: &str, pass: Pass) -> Compiler {
        self.added.push(Added { after: after.into(), pass });
        self
    }

    pub fn compile(&self, source: &Source) -> Result<Executable, Error> {
        let code: Code = self
            .run(source, |job| Code::of(job.standalone().compile(&files(source), &mut Watch::default())?))?;
        Ok(Executable { target: self.target, code, source: source.clone() })
    }

    /// Assembly without the runtime, as `-c` writes it.
    pub fn assembly(&self, source: &Source) -> Result<String, Error> {
        self.run(source, |job| {
            let program: Program = job.without_encoding().compile(&files(source), &mut Watch::default())?;
            driver::assembly(self.target.isa, program)
        })
    }

    /// The program after a pass, as `--dump-after` prints it.
    pub fn dump_after(&self, source: &Source, pass: &str) -> Result<String, Error> {
        self.run(source, |job| {
            // A machine without relocations cannot encode part of a program, so that is not done needlessly.
            let is_last: bool = matches!(job.stages.last(), Some(Stage::Fixed(last)) if last.name == pass);
            let job: Job = if is_last { job } else { job.without_encoding() };
            let mut text: String = String::new();
            let mut show = |dump: &str| text.push_str(dump);
            let dump_after: Selection = Selection(vec![pass.into()]);
            let mut watch: Watch<'_> = Watch { dump_after, show: Some(&mut show), ..Watch::default() };
            let _: Program = job.compile(&files(source), &mut watch)?;
            if text.is_empty() { Err(plain(format!("no pass `{pass}` ran"))) } else { Ok(text) }
        })
    }

    /// What the program costs with these optional passes. It runs without input, for at most
    /// `max_steps` instructions, and must do exactly what it does unoptimised.
    pub fn score(&self, source: &Source, order: &str, max_steps: u64) -> Result<Score, Error> {
        let expected: Outcome = self.clone().passes("").compile(source)?.run(b"", max_steps)?;
        let executable: Executable = self.clone().passes(order).compile(source)?;
        let outcome: Outcome = executable.run(b"", max_steps)?;
        if (&outcome.output, outcome.result) != (&expected.output, expected.result) {
            return Err(source.error(plain(format!("the passes `{order}` change what the program does"))));
        }
        Ok(Score { instructions: outcome.instructions, code_bytes: executable.code_bytes() })
    }

    /// Compiles on threads of its own, whose stacks suit the deepest nesting that is accepted.
    fn run<T: Send>(
        &self,
        source: &Source,
        work: impl FnOnce(Job) -> Result<T, Errors> + Send,
    ) -> Result<T, Error> {
        static POOL: OnceLock<Result<rayon::ThreadPool, String>> = OnceLock::new();
        let pool = POOL.get_or_init(|| {
            rayon::ThreadPoolBuilder::new().stack_size(STACK_SIZE).build().map_err(|error| error.to_string())
        });
        let pool: &rayon::ThreadPool =
            pool.as_ref().map_err(|error| source.error(plain(format!("cannot start threads: {error}"))))?;
        let job: Result<Job, Errors> =
            Job::extended(self.target, self.level, self.passes.as_deref(), &self.added)
                .map_err(|error| vec![error]);
        pool.install(|| work(job?)).map_err(|errors| source.error(errors))
    }
}

impl Executable {
    /// The size of the code, without the runtime. On a stack machine each instruction counts as one.
    pub fn code_bytes(&self) -> u32 {
        self.code.size()
    }

    /// Simulates it. A fault, or reaching `max_steps` instructions, is an error that names the line.
    pub fn run(&self, input: &[u8], max_steps: u64) -> Result<Outcome, Error> {
        let mut streams: Streams<'_> = Streams { input: input.iter(), output: Vec::new(), limit: usize::MAX };
        let Ending { stop, steps: instructions, span, .. } =
            self.code.run(self.target, &mut streams, Options { compiled: true }, max_steps);
        match stop {
            Stop::Exit(result) => Ok(Outcome { output: streams.output, result, instructions }),
            stop => Err(self.source.error(vec![Diagnostic::new(span, stop.to_string())])),
        }
    }
}

fn files(source: &Source) -> [(&terrace_base::SourceFile, Language); 1] {
    [(&source.sources.files()[0], source.language)]
}

fn plain(message: String) -> Errors {
    vec![Diagnostic::new(Span::NONE, message)]
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// As it displays, so that `main` can return one.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Error {}
