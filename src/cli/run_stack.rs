//! What `terrace run` does differently for a stack machine.

use std::io::{self, Write};
use std::path::Path;

use terrace::targets;
use terrace_base::{Diagnostic, SourceFile, Sources, decode_text};
use terrace_machine::sim::Stop;
use terrace_machine::stack::{self, Code, Simulator};
use terrace_machine::tables::{Isa, Register};
use terrace_machine::{Inst, Target, Writer};

use super::files;
use super::report::Failure;

/// How much of the top of the stack a trace shows.
const SHOWN_CELLS: usize = 32;

/// The stack machine whose assembly the file is: `NAME.s` with `--target`, or `NAME.TARGET`.
pub fn target_of(path: &Path, named: Option<&str>) -> Result<Option<&'static Target>, Failure> {
    let extension: String = path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    let stack_machine = |name: &str| targets::find(name).filter(|target| target.isa.stack.is_some());
    match (stack_machine(&extension), named) {
        (Some(_), Some(named)) if stack_machine(named).is_none() => {
            Err(Failure::usage(format!("this file is for the target `{extension}`, not for `{named}`")))
        }
        (Some(_), Some(named)) => Ok(stack_machine(named)),
        (None, Some(named)) if matches!(&*extension, "s" | "asm") => Ok(stack_machine(named)),
        (own, _) => Ok(own),
    }
}

pub fn assemble(isa: &Isa, path: &Path, sources: &mut Sources) -> Result<Code, Failure> {
    let file: &SourceFile = sources.add(files::name_of(path), decode_text(files::read(path)?));
    let code: Code = stack::resolve(stack::read(isa, file, 0..file.text().len())?)?;
    if code.insts.is_empty() {
        return Err(Diagnostic::new(file.span(0..0), "this file has no instructions").into());
    }
    Ok(code)
}

/// Runs one instruction at a time. A line on standard error shows it, and the machine after it.
pub fn trace(simulator: &mut Simulator<'_>, isa: &Isa, code: &Code, sources: &Sources, limit: u64) -> Stop {
    let writer: Writer<'_> = Writer::new(isa, 0);
    loop {
        let (pc, steps): (u32, u64) = (simulator.cpu.pc, simulator.steps);
        let stop: Stop = simulator.run(limit.min(steps + 1));
        if simulator.steps > steps {
            let inst: &Inst = &code.insts[pc as usize];
            let line: String =
                sources.position(inst.span).map(|at| format!("{}:", at.line)).unwrap_or_default();
            let text: String =
                format!("{pc:>5} {line:>5}  {:<16} {}\n", writer.inst(inst), state(simulator, isa));
            if io::stderr().write_all(text.as_bytes()).is_err() {
                return Stop::OutputClosed;
            }
        }
        if !matches!(stop, Stop::StepLimit(reached) if reached < limit) {
            return stop;
        }
    }
}

fn state(simulator: &Simulator<'_>, isa: &Isa) -> String {
    let named = |(register, value): (&Register, u32)| format!("{}={:<3} ", register.name, value as i32);
    let registers: String = isa.registers.iter().zip(simulator.cpu.registers).map(named).collect();
    let hidden: usize = simulator.stack().len().saturating_sub(SHOWN_CELLS);
    let shown = simulator.stack()[hidden..].iter().map(|&cell| (cell as i32).to_string());
    let cells: Vec<String> = (hidden > 0).then(|| "...".to_owned()).into_iter().chain(shown).collect();
    format!("PC={:<3} {registers}[{}]", simulator.cpu.pc as i32, cells.join(" "))
}
