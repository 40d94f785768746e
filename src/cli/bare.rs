//! `terrace run --bare FILE`

use terrace::driver::Code;
use terrace_base::{Diagnostic, Sources, Span};
use terrace_machine::sim::{Bare, Step, Stop};
use terrace_machine::tables::{Isa, RegisterNumbers};
use terrace_machine::{Target, Writer};

use super::report::{Failure, note};
use super::{files, trace};

#[derive(clap::Args)]
pub struct BareFlags {
    /// Run assembly on the bare machine, from a reset to a jump to itself; then print the registers that are not zero
    #[arg(long, conflicts_with_all = ["globals", "check_consistency", "lang", "start_after"])]
    pub bare: bool,
    /// With --bare: raise the I/O interrupt during these instructions, counted from 1
    #[arg(long, value_name = "STEP", value_delimiter = ',', requires = "bare", value_parser = clap::value_parser!(u64).range(1..))]
    io_at: Vec<u64>,
}

impl BareFlags {
    /// Gives the number of instructions run.
    pub fn run(
        &self,
        target: &Target,
        code: &Code,
        limit: u64,
        traces: bool,
        sources: &Sources,
    ) -> Result<u64, Failure> {
        let (isa, mut host): (&Isa, Vec<u8>) = (target.isa, Vec::new());
        let no_interrupts = || {
            Failure::usage(format!("`--bare` needs a target with interrupts, and `{}` has none", isa.name))
        };
        let Code::Bytes(object) = code else { return Err(no_interrupts()) };
        let fault = |stop: Stop, pc: u32| {
            let error: Diagnostic = Diagnostic::new(Span::NONE, stop.to_string());
            Failure::Fault(error.help(format!("the program stopped at {pc:#010x}")))
        };
        let mut machine: Bare<'_> =
            Bare::new(target, object, &mut host).ok_or_else(no_interrupts)?.map_err(|stop| fault(stop, 0))?;
        machine.external_steps.clone_from(&self.io_at);
        let writer: Writer<'_> = Writer::new(isa, 0);
        let end: Result<(), Failure> = loop {
            let (pc, before) = (machine.cpu.pc, machine.cpu.registers);
            let step: Step =
                match if machine.steps < limit { machine.step() } else { Err(Stop::StepLimit(limit)) } {
                    Ok(step) => step,
                    Err(stop) => break Err(fault(stop, pc)),
                };
            if traces {
                let span: Option<Span> =
                    step.fetched.as_ref().and_then(|(address, _)| object.span_at(*address));
                let line: String = trace::line_label(span.unwrap_or_default(), sources);
                let inst: String = step.fetched.map_or(String::new(), |(_, inst)| writer.inst(&inst));
                let changed = registers(isa, &machine.cpu.registers)
                    .zip(before)
                    .filter(|((_, value), old)| value != old);
                let changes: String =
                    changed.map(|((name, value), _)| format!(" {name}={value:#x}")).collect();
                let interrupt: &str = if step.causes == 0 { "" } else { " interrupt" };
                note(format!("{pc:08x} {line:>5}  {inst:<32}{interrupt}{changes}").trim_end());
            }
            if step.halted {
                break Ok(());
            }
        };
        let set = registers(isa, &machine.cpu.registers).filter(|&(_, value)| value != 0);
        let lines = set
            .chain([("pc".to_owned(), machine.cpu.pc)])
            .map(|(name, value)| format!("{name} = {value:#010x}\n"));
        files::print(lines.collect::<String>())?;
        end.map(|()| machine.steps)
    }
}

/// Where assembly writes registers as numbers, those of the first file go by them.
fn registers<'a>(isa: &'a Isa, values: &'a [u32]) -> impl Iterator<Item = (String, u32)> + 'a {
    let numbered: bool = isa.dialects[0].register_numbers == RegisterNumbers::Printed;
    isa.registers.iter().zip(values).enumerate().map(move |(index, (register, &value))| {
        (
            if numbered && usize::from(register.code) == index {
                format!("r{index}")
            } else {
                register.name.to_owned()
            },
            value,
        )
    })
}
