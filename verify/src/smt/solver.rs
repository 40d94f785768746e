//! Z3 as a process that speaks SMT-LIB. This is the only I/O outside the command's own package.

use std::fmt;
use std::io::{self, BufRead, BufReader, Write};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::Duration;

use super::{Term, Terms};

const MAX_MEGABYTES: u32 = 2048;
/// How long after its time limit a solver is stopped from outside.
const GRACE: Duration = Duration::from_secs(1);

#[derive(Clone, Debug)]
pub struct Solver {
    pub program: PathBuf,
    /// The time for one question.
    pub limit: Duration,
}

/// A series of questions. The process starts with the first.
pub struct Session<'a> {
    solver: &'a Solver,
    process: Option<Process>,
}

pub enum Answer {
    Valid,
    /// With the values that the wanted terms have in a counterexample.
    Invalid(Vec<Constant>),
    /// With the reason.
    Unknown(String),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Constant {
    Bool(bool),
    /// In decimal, since it can be of any size.
    Int(String),
    Bits(u64),
}

/// The solver cannot be started.
#[derive(Debug)]
pub struct SolverError {
    program: PathBuf,
    cause: io::Error,
}

/// Threads do the reading and writing, so that neither can outlast the time limit.
struct Process {
    child: Child,
    input: Sender<String>,
    output: Receiver<String>,
}

impl<'a> Session<'a> {
    pub fn new(solver: &'a Solver) -> Session<'a> {
        Session { solver, process: None }
    }

    /// Whether `claim` holds for all values of its variables.
    pub fn ask(&mut self, terms: &Terms, claim: Term, wanted: &[Term]) -> Result<Answer, SolverError> {
        let process: Process = match self.process.take() {
            Some(process) => process,
            None => {
                self.start().map_err(|cause| SolverError { program: self.solver.program.clone(), cause })?
            }
        };
        let answer: Answer = self.converse(&process, terms, claim, wanted).unwrap_or_else(Answer::Unknown);
        // After anything unexpected, what it says next may belong to this question.
        self.process = (!matches!(answer, Answer::Unknown(_))).then_some(process);
        Ok(answer)
    }

    fn converse(
        &self,
        process: &Process,
        terms: &Terms,
        claim: Term,
        wanted: &[Term],
    ) -> Result<Answer, String> {
        let ask = |question: String| -> Result<String, String> {
            // If it no longer listens, reading says so.
            let _ = process.input.send(question);
            process.output.recv_timeout(self.solver.limit.saturating_add(GRACE)).map_err(
                |error| match error {
                    RecvTimeoutError::Timeout => self.too_slow(),
                    RecvTimeoutError::Disconnected => "the solver stopped without an answer".into(),
                },
            )
        };
        let strange = |line: &str| -> String { format!("the solver answered `{line}`") };
        let milliseconds: u128 = self.solver.limit.as_millis().clamp(1, u32::MAX.into());
        match ask(format!("(reset)\n(set-option :timeout {milliseconds})\n{}", terms.query(claim, wanted)))?
            .trim()
        {
            "unsat" => Ok(Answer::Valid),
            "sat" => {
                let value = |&term: &Term| -> Result<Constant, String> {
                    let line: String = ask(format!("(eval {} :completion true)\n", terms.smt_lib(term)))?;
                    Constant::parse(line.trim()).ok_or_else(|| strange(&line))
                };
                wanted.iter().map(value).collect::<Result<Vec<Constant>, String>>().map(Answer::Invalid)
            }
            "unknown" => match ask("(get-info :reason-unknown)\n".into())? {
                reason if reason.contains("timeout") || reason.contains("canceled") => Err(self.too_slow()),
                _ => Err("the solver gave up".into()),
            },
            other => Err(strange(other)),
        }
    }

    fn too_slow(&self) -> String {
        format!("the solver found no answer in {} s", self.solver.limit.as_secs_f64())
    }

    fn start(&self) -> io::Result<Process> {
        let mut child: Child = Command::new(&self.solver.program)
            .args(["-in", "-smt2", &format!("-memory:{MAX_MEGABYTES}"), "pp.single_line=true"])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()?;
        let (mut stdin, stdout) =
            child.stdin.take().zip(child.stdout.take()).ok_or(io::ErrorKind::BrokenPipe)?;
        let ((input, questions), (answers, output)) =
            (mpsc::channel::<String>(), mpsc::sync_channel::<String>(1));
        thread::spawn(move || questions.iter().try_for_each(|text| stdin.write_all(text.as_bytes())));
        thread::spawn(move || {
            BufReader::new(stdout).lines().map_while(Result::ok).try_for_each(|line| answers.send(line))
        });
        Ok(Process { child, input, output })
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // Both fail only if it is gone already.
        let _ = (self.child.kill(), self.child.wait());
    }
}

impl Constant {
    fn parse(text: &str) -> Option<Constant> {
        let is_numeral =
            |digits: &&str| !digits.is_empty() && digits.bytes().all(|digit| digit.is_ascii_digit());
        match text.split_at_checked(2) {
            Some(("#x", digits)) => u64::from_str_radix(digits, 16).ok().map(Constant::Bits),
            Some(("#b", digits)) => u64::from_str_radix(digits, 2).ok().map(Constant::Bits),
            Some(("(-", rest)) => {
                Some(Constant::Int(format!("-{}", rest.trim().strip_suffix(')').filter(is_numeral)?)))
            }
            _ if is_numeral(&text) => Some(Constant::Int(text.into())),
            _ => text.parse().ok().map(Constant::Bool),
        }
    }
}

impl fmt::Display for Constant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Constant::Bool(holds) => holds.fmt(f),
            Constant::Int(digits) => digits.fmt(f),
            Constant::Bits(value @ ..256) => value.fmt(f),
            Constant::Bits(value) => write!(f, "{value:#x}"),
        }
    }
}

impl From<SolverError> for terrace_base::Diagnostic {
    fn from(SolverError { program, cause }: SolverError) -> Self {
        let message: String = format!("cannot start the solver `{}`: {cause}", program.display());
        Self::new(terrace_base::Span::NONE, message)
            .help("install Z3 (`apt install z3`, `brew install z3`), or give its path with `--solver`")
    }
}
