//! `terrace run FILE`

use std::io::{self, BufWriter, Read, Write};
use std::path::Path;

use terrace::driver::{Globals, Job, Language};
use terrace_base::{Diagnostic, SourceFile, Sources, Span};
use terrace_machine::sim::{Bare, Host, Options, Simulator, Stop};
use terrace_machine::stack::{self, Code};
use terrace_machine::tables::{Isa, Reg};
use terrace_machine::{Object, Placement, SectionKind, Target, Writer};
use terrace_passes::Program;
use terrace_passes::languages::c0::typed::Item;
use terrace_passes::stack::code::Listing;

use super::assemble::Assembler;
use super::bare::{BareFlags, no_interrupts};
use super::binary::{self, Binary};
use super::report::{FAULT, Failure, Status, note};
use super::session::{Flags, Inputs};
use super::{consistency, files, run_stack};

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
#[derive(Default)]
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
            if let Some(target) = run_stack::target_of(path, command.flags.target.as_deref())? {
                let code: Code = run_stack::assemble(target.isa, path, sources)?;
                command.refuse_source_flags()?;
                if command.bare.bare {
                    return Err(no_interrupts(target.isa));
                }
                return command.simulate_stack(target, &code, Options { compiled: false }, None, sources);
            }
            if let Some((target, object)) = command.load(path, sources)? {
                return command.run_loaded(target, &object, sources);
            }
        }
        _ => command.inputs.load(sources)?,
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
    if let Some(items) = program.items::<Listing>() {
        let code: Code = stack::resolve(items.flat_map(Listing::lines).cloned())?;
        return command.simulate_stack(job.target, &code, Options { compiled: true }, globals, sources);
    }
    match &program.into_items::<Object>()?[..] {
        [object] if object.entry.is_some() => command.simulate(
            job.target,
            object,
            Options { compiled: true },
            Known { globals, interpreted },
            sources,
        ),
        _ => Err(Failure::input("this object has no addresses yet, so it cannot run")),
    }
}

impl Run {
    /// Assembles or loads the file. One that has to be compiled is only added to `sources`.
    fn load(&self, path: &Path, sources: &mut Sources) -> Result<Option<(&'static Target, Object)>, Failure> {
        let (bytes, target): (Vec<u8>, Option<&str>) = (files::read(path)?, self.flags.target.as_deref());
        let ends_in = |wanted: &str| path.extension().is_some_and(|own| own.eq_ignore_ascii_case(wanted));
        if ends_in(Binary::Bin.extension()) || binary::identify(path, &bytes)?.is_some() {
            if self.bare.bare {
                return Err(Failure::usage("`--bare` runs assembly, which it places at address 0"));
            }
            let (target, object): (&Target, Object) = binary::load(path, &bytes, target)?;
            let unlinked = || {
                Failure::input(format!(
                    "`{}` is an object file, which has to be linked first",
                    files::name_of(path)
                ))
            };
            return object.entry.map(|_| Some((target, object))).ok_or_else(unlinked);
        }
        if ends_in("s") || ends_in("asm") || self.syntax.is_some() {
            let assembler: Assembler = Assembler::new(target, self.syntax.as_deref())?;
            let placement: Placement =
                if self.bare.bare { Bare::PLACEMENT } else { Placement::native(assembler.target.isa) };
            return Ok(Some((assembler.target, assembler.assemble(path, bytes, placement, sources)?)));
        }
        Inputs::add(path, bytes, sources);
        Ok(None)
    }

    fn refuse_source_flags(&self) -> Result<(), Failure> {
        if self.globals || self.check_consistency {
            return Err(Failure::usage("`--globals` and `--check-consistency` need a program's source"));
        }
        Ok(())
    }

    fn run_loaded(&self, target: &Target, object: &Object, sources: &Sources) -> Result<Status, Failure> {
        self.refuse_source_flags()?;
        if !self.bare.bare {
            return self.simulate(target, object, Options { compiled: false }, Known::default(), sources);
        }
        let steps: u64 =
            self.bare.run(target, object, self.max_steps.unwrap_or(u64::MAX), self.trace, sources)?;
        Ok(self.finish(0, steps, object.section(SectionKind::Text).size))
    }

    fn simulate(
        &self,
        target: &Target,
        object: &Object,
        options: Options,
        known: Known,
        sources: &Sources,
    ) -> Result<Status, Failure> {
        let mut streams: Streams = Streams::new(self.trace);
        let mut simulator: Simulator<'_> = Simulator::new(target, object, &mut streams, options);
        let limit: u64 = self.max_steps.unwrap_or(u64::MAX);
        let stop: Stop = if let Some(items) = &known.interpreted {
            consistency::run(items, target.isa, object, &mut simulator, limit)?
        } else if self.trace {
            trace(&mut simulator, target.isa, object, sources, limit)
        } else {
            simulator.run(limit)
        };
        let ending: Ending = Ending {
            stop,
            steps: simulator.steps,
            address: format!("{:#010x}", simulator.cpu.pc),
            span: simulator.blame(),
            size: object.section(SectionKind::Text).size.saturating_sub(object.runtime_bytes),
        };
        known.globals.inspect(|globals| globals.print(object, &mut simulator));
        self.conclude(ending, streams, sources)
    }

    fn simulate_stack(
        &self,
        target: &Target,
        code: &Code,
        options: Options,
        globals: Option<Globals>,
        sources: &Sources,
    ) -> Result<Status, Failure> {
        let mut streams: Streams = Streams::new(self.trace);
        let mut simulator: stack::Simulator<'_> = stack::Simulator::new(target, code, &mut streams, options);
        let limit: u64 = self.max_steps.unwrap_or(u64::MAX);
        let stop: Stop = if self.trace {
            run_stack::trace(&mut simulator, target.isa, code, sources, limit)
        } else {
            simulator.run(limit)
        };
        let ending: Ending = Ending {
            stop,
            steps: simulator.steps,
            address: format!("address {}", simulator.cpu.pc as i32),
            span: Some(simulator.blame),
            size: code.own_length(),
        };
        globals.inspect(|globals| globals.print_cells(&mut simulator.cpu));
        self.conclude(ending, streams, sources)
    }

    fn conclude(&self, ending: Ending, mut streams: Streams, sources: &Sources) -> Result<Status, Failure> {
        let Ending { stop, steps, address, span, size } = ending;
        if let Some(error) = streams.output.flush().err().or(streams.error) {
            return Err(files::failed("standard output", &error));
        }
        if let Stop::Failed { located } = stop {
            span.filter(|_| !located)
                .and_then(|span| sources.position(span))
                .inspect(|place| note(&format!(" --> {place}")));
            return Ok(FAULT);
        }
        let Stop::Exit(result) = stop else {
            let fault: Diagnostic = Diagnostic::new(span.unwrap_or_default(), stop.to_string());
            return Err(Failure::Fault(
                fault.help(format!("the program stopped at {address}, in step {steps}")),
            ));
        };
        Ok(self.finish(result, steps, size))
    }

    fn finish(&self, result: i32, steps: u64, size: u32) -> Status {
        if self.stats {
            note(&format!("result={result} instructions={steps} code-bytes={size}"));
        }
        result as Status
    }
}

/// How a run ended.
struct Ending {
    stop: Stop,
    steps: u64,
    address: String,
    span: Option<Span>,
    /// Of the code, without the runtime.
    size: u32,
}

/// Runs one instruction at a time, with a line for each on standard error.
fn trace(simulator: &mut Simulator<'_>, isa: &Isa, object: &Object, sources: &Sources, limit: u64) -> Stop {
    let writer: Writer<'_> = Writer::new(isa, 0);
    loop {
        let (pc, steps, before, inst) =
            (simulator.cpu.pc, simulator.steps, simulator.cpu.registers, simulator.current());
        let stop: Stop = simulator.run(limit.min(steps + 1));
        if let Some(inst) = inst.filter(|_| simulator.steps > steps) {
            let line: Option<usize> =
                object.span_at(pc).and_then(|span| sources.position(span)).map(|position| position.line);
            let mut text: String = format!(
                "{pc:08x} {:>5}  {:<32}",
                line.map(|line| format!("{line}:")).unwrap_or_default(),
                writer.inst(&inst)
            );
            for (index, value) in
                simulator.cpu.registers.iter().enumerate().filter(|&(index, value)| before[index] != *value)
            {
                text.push(' ');
                writer.register(Reg(index as u8), &mut text);
                text += &format!("={value:#x}");
            }
            if writeln!(io::stderr(), "{}", text.trim_end()).is_err() {
                return Stop::OutputClosed;
            }
        }
        if !matches!(stop, Stop::StepLimit(reached) if reached < limit) {
            return stop;
        }
    }
}

/// This process's own standard streams.
struct Streams {
    output: BufWriter<io::StdoutLock<'static>>,
    unbuffered: bool,
    error: Option<io::Error>,
}

impl Streams {
    fn new(unbuffered: bool) -> Streams {
        Streams { output: BufWriter::new(io::stdout().lock()), unbuffered, error: None }
    }
}

impl Host for Streams {
    fn write(&mut self, stream: u32, bytes: &[u8]) -> bool {
        let result: io::Result<()> = match stream {
            2 => self.output.flush().and_then(|()| io::stderr().write_all(bytes)),
            // A program that never ends must still show its lines.
            _ if self.unbuffered || bytes.contains(&b'\n') => {
                self.output.write_all(bytes).and_then(|()| self.output.flush())
            }
            _ => self.output.write_all(bytes),
        };
        self.error = result.err();
        self.error.is_none()
    }

    fn read(&mut self) -> Option<u8> {
        // A prompt has to show before the program waits.
        self.error = self.output.flush().err();
        let mut byte: [u8; 1] = [0];
        io::stdin().read_exact(&mut byte).ok().map(|()| byte[0])
    }
}
