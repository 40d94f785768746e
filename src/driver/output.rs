//! What a compiled program becomes: assembly text, or code that runs.

use terrace_base::{Diagnostic, Span};
use terrace_machine::sim::{Host, Options, Simulator, Stop};
use terrace_machine::tables::Isa;
use terrace_machine::{Object, Target, Unit, stack};
use terrace_passes::Program;
use terrace_passes::stack::code::Listing;

use super::Errors;

/// The text of a program that was compiled without encoding.
pub fn assembly(isa: &Isa, program: Program) -> Result<String, Errors> {
    if let Some(items) = program.items::<Listing>() {
        return Ok(stack::assembly(isa, items.flat_map(Listing::lines)));
    }
    let units: Vec<Unit> = program.into_items()?;
    let text: String = terrace_machine::assembly(isa, &units);
    // Freeing many lines takes a while, and nobody has to wait for that.
    rayon::spawn(|| drop(units));
    Ok(text)
}

/// A program with its addresses.
pub enum Code {
    Bytes(Box<Object>),
    Stack(stack::Code),
}

/// How a run ended.
pub struct Ending {
    pub stop: Stop,
    pub steps: u64,
    /// Of the last instruction, and the source that is to blame for it.
    pub address: u32,
    pub span: Span,
}

impl Code {
    /// The result of the last pass.
    pub fn of(program: Program) -> Result<Code, Errors> {
        if let Some(items) = program.items::<Listing>() {
            return stack::resolve(items.flat_map(Listing::lines).cloned()).map(Code::Stack);
        }
        match <[Object; 1]>::try_from(program.into_items::<Object>()?) {
            Ok([object]) if object.entry.is_some() => Ok(Code::Bytes(Box::new(object))),
            _ => Err(vec![Diagnostic::new(Span::NONE, "this object has no addresses yet, so it cannot run")]),
        }
    }

    /// Without the runtime. On a stack machine each instruction counts as one.
    pub fn size(&self) -> u32 {
        match self {
            Code::Bytes(object) => object.own_code_size(),
            Code::Stack(code) => code.own_length(),
        }
    }

    /// Runs until the program stops, or for `limit` instructions.
    pub fn run(&self, target: &Target, host: &mut dyn Host, options: Options, limit: u64) -> Ending {
        match self {
            Code::Bytes(object) => {
                let mut simulator: Simulator<'_> = Simulator::new(target, object, host, options);
                Ending::new(simulator.run(limit), &mut simulator)
            }
            Code::Stack(code) => {
                let mut simulator: stack::Simulator<'_> = stack::Simulator::new(target, code, host, options);
                Ending::on_stack_machine(simulator.run(limit), &simulator)
            }
        }
    }
}

impl Ending {
    pub fn new(stop: Stop, simulator: &mut Simulator<'_>) -> Ending {
        Ending {
            stop,
            steps: simulator.steps,
            address: simulator.cpu.pc,
            span: simulator.blame().unwrap_or_default(),
        }
    }

    pub fn on_stack_machine(stop: Stop, simulator: &stack::Simulator<'_>) -> Ending {
        Ending { stop, steps: simulator.steps, address: simulator.cpu.pc, span: simulator.blame }
    }
}
