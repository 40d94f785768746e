//! `terrace run FILE`

use terrace::driver::{Code, Ending, Globals, Job, Language};
use terrace_base::{Diagnostic, SourceFile, Sources};
use terrace_machine::sim::{Options, Simulator, Stop};
use terrace_machine::{Target, stack};
use terrace_passes::Program;
use terrace_passes::languages::c0::typed::Item;

use super::bare::BareFlags;
use super::console::Console;
use super::load::Loader;
use super::report::{self, FAULT, Failure, Status, note};
use super::session::{Flags, Inputs};
use super::{consistency, files, trace};

#[derive(clap::Args)]
pub struct Run {
    #[command(flatten)]
    inputs: Inputs,
    /// The file is assembly in this syntax [default: gnu, for NAME.s and NAME.asm]
    #[arg(long, value_name = "NAME")]
    syntax: Option<String>,
    /// Print main's result, the instructions run and the size of the code
    #[arg(long)]
    stats: bool,
    /// After the run, print the value of each global
    #[arg(long, conflicts_with = "start_after")]
    globals: bool,
    /// Print each instruction as it runs, and the registers that it changes or the stack
    #[arg(long)]
    trace: bool,
    /// Stop with a fault after N instructions
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,
    /// C0: run an interpreter in step, and check the consistency relations after each statement; implies -O0
    #[arg(long, conflicts_with_all = ["trace", "start_after", "syntax"])]
    check_consistency: bool,
    #[command(flatten)]
    bare: BareFlags,
    #[command(flatten)]
    flags: Flags,
}

/// What the flags want to know of a compiled program's source.
struct Known {
    globals: Option<Globals>,
    interpreted: Option<Vec<Item>>,
}

pub fn execute(command: &Run, sources: &mut Sources) -> Result<Status, Failure> {
    let job: Job = command.flags.job()?;
    if command.flags.print_passes {
        return files::print(job.optional_passes() + "\n").map(|()| 0);
    }
    match &command.inputs.files[..] {
        [path] if command.inputs.lang.is_none() && command.flags.start_after.is_none() => {
            let (target, syntax): (Option<&str>, Option<&str>) =
                (command.flags.target.as_deref(), command.syntax.as_deref());
            let loader: Loader<'_> = Loader { target, syntax, bare: command.bare.bare };
            if let Some((target, code)) = loader.load(path, sources)? {
                return command.run_loaded(target, &code, sources);
            }
        }
        _ => command.flags.load(&command.inputs, sources)?,
    }
    if command.bare.bare {
        return Err(Failure::usage("`--bare` runs one file of assembly"));
    }
    let files: Vec<(&SourceFile, Language)> = command.inputs.languages(sources);
    let interpreted: Option<Vec<Item>> =
        command.check_consistency.then(|| consistency::prepare(&files, &job)).transpose()?;
    let (job, program): (Job, Program) = command.flags.compile(&files, |mut job| {
        job.context.shows_globals = command.globals;
        if command.check_consistency { job.for_consistency() } else { job }.standalone()
    })?;
    let globals: Option<Globals> = command.globals.then(|| Globals::of(&files, &job)).transpose()?;
    command.simulate(job.target, &Code::of(program)?, Some(Known { globals, interpreted }), sources)
}

impl Run {
    fn run_loaded(&self, target: &Target, code: &Code, sources: &Sources) -> Result<Status, Failure> {
        if self.globals || self.check_consistency {
            return Err(Failure::usage("`--globals` and `--check-consistency` need a program's source"));
        }
        if !self.bare.bare {
            return self.simulate(target, code, None, sources);
        }
        let steps: u64 = self.bare.run(target, code, self.limit(), self.trace, sources)?;
        Ok(self.finish(0, steps, code))
    }

    /// Nothing is known of a program that was not compiled.
    fn simulate(
        &self,
        target: &Target,
        code: &Code,
        known: Option<Known>,
        sources: &Sources,
    ) -> Result<Status, Failure> {
        let mut console: Console = Console::new(self.trace);
        let options: Options = Options { compiled: known.is_some() };
        // In a compiled program only the runtime writes to standard error, to say why it stops.
        console.complaint = (options.compiled && report::wants_json()).then(Vec::new);
        let Known { globals, interpreted } = known.unwrap_or(Known { globals: None, interpreted: None });
        let ending: Ending = match code {
            Code::Bytes(object) => {
                let mut simulator: Simulator<'_> = Simulator::new(target, object, &mut console, options);
                let stop: Stop = match &interpreted {
                    Some(items) => consistency::run(items, target.isa, object, &mut simulator, self.limit())?,
                    None if self.trace => {
                        trace::registers(&mut simulator, target.isa, object, sources, self.limit())
                    }
                    None => simulator.run(self.limit()),
                };
                globals.inspect(|globals| globals.print(object, &mut simulator));
                Ending::new(stop, &mut simulator)
            }
            Code::Stack(code) => {
                let mut simulator: stack::Simulator<'_> =
                    stack::Simulator::new(target, code, &mut console, options);
                let stop: Stop = match self.trace {
                    true => trace::cells(&mut simulator, target.isa, code, sources, self.limit()),
                    false => simulator.run(self.limit()),
                };
                globals.inspect(|globals| globals.print_cells(&mut simulator.cpu));
                Ending::on_stack_machine(stop, &simulator)
            }
        };
        let complaint: Vec<u8> = console.complaint.take().unwrap_or_default();
        console.close()?;
        if let Some(line) = String::from_utf8_lossy(&complaint).lines().next() {
            return Err(Failure::Fault(Diagnostic::new(ending.span, line.trim_start_matches("error: "))));
        }
        self.conclude(ending, code, sources)
    }

    fn conclude(&self, ending: Ending, code: &Code, sources: &Sources) -> Result<Status, Failure> {
        let Ending { stop, steps, address, span } = ending;
        match stop {
            Stop::Exit(result) => Ok(self.finish(result, steps, code)),
            Stop::Failed { located } => {
                sources.position(span).filter(|_| !located).inspect(|place| note(&format!(" --> {place}")));
                Ok(FAULT)
            }
            _ => {
                let address: String = match code {
                    Code::Bytes(_) => format!("{address:#010x}"),
                    Code::Stack(_) => format!("address {}", address as i32),
                };
                let help: String = format!("the program stopped at {address}, in step {steps}");
                Err(Failure::Fault(Diagnostic::new(span, stop.to_string()).help(help)))
            }
        }
    }

    fn finish(&self, result: i32, steps: u64, code: &Code) -> Status {
        if self.stats {
            note(&format!("result={result} instructions={steps} code-bytes={}", code.size()));
        }
        result as Status
    }

    fn limit(&self) -> u64 {
        self.max_steps.unwrap_or(u64::MAX)
    }
}
