//! `terrace run --trace`: runs one instruction at a time, with a line for each on standard error.

use std::io::{self, Write};

use terrace_base::{Sources, Span};
use terrace_machine::sim::{Simulator, Stop};
use terrace_machine::tables::{Isa, MAX_REGISTERS, Reg, Register};
use terrace_machine::{Inst, Object, Writer, stack};

/// How much of the top of a stack machine's stack is shown.
const SHOWN_CELLS: usize = 32;

/// Shows the registers that each instruction changes.
pub fn registers(
    simulator: &mut Simulator<'_>,
    isa: &Isa,
    object: &Object,
    sources: &Sources,
    limit: u64,
) -> Stop {
    let writer: Writer<'_> = Writer::new(isa, 0);
    show_steps(limit, || {
        let (pc, steps, inst): (u32, u64, Option<Inst>) =
            (simulator.cpu.pc, simulator.steps, simulator.current());
        let before: [u32; MAX_REGISTERS] = simulator.cpu.registers;
        let stop: Stop = simulator.run(limit.min(steps + 1));
        let Some(inst) = inst.filter(|_| simulator.steps > steps) else { return (stop, None) };
        let line: String = line_label(object.span_at(pc).unwrap_or_default(), sources);
        let mut text: String = format!("{pc:08x} {line:>5}  {:<32}", writer.inst(&inst));
        for (index, &value) in simulator.cpu.registers.iter().enumerate() {
            if before[index] != value {
                text.push(' ');
                writer.register(Reg(index as u8), &mut text);
                text += &format!("={value:#x}");
            }
        }
        (stop, Some(text))
    })
}

/// Shows a stack machine after each instruction.
pub fn cells(
    simulator: &mut stack::Simulator<'_>,
    isa: &Isa,
    code: &stack::Code,
    sources: &Sources,
    limit: u64,
) -> Stop {
    let writer: Writer<'_> = Writer::new(isa, 0);
    show_steps(limit, || {
        let (pc, steps): (u32, u64) = (simulator.cpu.pc, simulator.steps);
        let stop: Stop = simulator.run(limit.min(steps + 1));
        let text = |inst: &Inst| {
            let line: String = line_label(inst.span, sources);
            format!("{pc:>5} {line:>5}  {:<16} {}", writer.inst(inst), state(simulator, isa))
        };
        (stop, code.insts.get(pc as usize).filter(|_| simulator.steps > steps).map(text))
    })
}

/// `12:` for what stands in line 12, and nothing for the runtime's code.
pub fn line_label(span: Span, sources: &Sources) -> String {
    sources.position(span).map(|at| format!("{}:", at.line)).unwrap_or_default()
}

/// `step` runs one instruction, and describes it if there was one.
fn show_steps(limit: u64, mut step: impl FnMut() -> (Stop, Option<String>)) -> Stop {
    loop {
        let (stop, text): (Stop, Option<String>) = step();
        if text
            .is_some_and(|text| io::stderr().write_all([text.trim_end(), "\n"].concat().as_bytes()).is_err())
        {
            return Stop::OutputClosed;
        }
        if !matches!(stop, Stop::StepLimit(reached) if reached < limit) {
            return stop;
        }
    }
}

fn state(simulator: &stack::Simulator<'_>, isa: &Isa) -> String {
    let named = |(register, value): (&Register, u32)| format!("{}={:<3} ", register.name, value as i32);
    let registers: String = isa.registers.iter().zip(simulator.cpu.registers).map(named).collect();
    let hidden: usize = simulator.stack().len().saturating_sub(SHOWN_CELLS);
    let shown = simulator.stack()[hidden..].iter().map(|&cell| (cell as i32).to_string());
    let cells: Vec<String> = (hidden > 0).then(|| "...".to_owned()).into_iter().chain(shown).collect();
    format!("PC={:<3} {registers}[{}]", simulator.cpu.pc as i32, cells.join(" "))
}
