//! Runs the C0 interpreter and a compiled program in step, and checks after each statement that
//! the machine's state encodes the interpreter's. The relations are those of the textbook; which
//! register and which header word plays which part comes from the `.isa` file.

mod marks;
mod relations;

pub use marks::{label_statements, mark_statements};
use rustc_hash::{FxHashMap, FxHashSet};
use terrace_base::{Diagnostic, Name, Span};
use terrace_machine::sim::{Simulator, Stop};
use terrace_machine::tables::{Frames, Isa, Regions};
use terrace_machine::{Object, Section, SectionKind, decode};

use super::interpret::{End, Interpreter};
use super::leave_c0::symbol;
use crate::languages::c0::typed::{Item, Stmt, StmtForm};

/// Why the two do not go on.
#[derive(Debug)]
pub enum Outcome {
    /// The machine has stopped, and the interpreter has nothing against it.
    Stopped(Stop),
    /// The program does something undefined.
    Fault(Diagnostic),
    /// The message starts with the name of the relation.
    Inconsistent(Diagnostic),
}

pub struct Checker<'a, 's> {
    pub simulator: &'a mut Simulator<'s>,
    /// How many have run and been checked.
    pub statements: u64,
    interpreter: Interpreter<'a>,
    isa: &'a Isa,
    object: &'a Object,
    regions: Regions,
    header: Frames,
    /// One for each of the interpreter's.
    frames: Vec<Frame>,
    /// The address of each statement, by the start of its span.
    starts: FxHashMap<u32, u32>,
    is_start: FxHashSet<u32>,
    functions: FxHashMap<Name, u32>,
    /// The statement that ran last.
    last: Span,
    /// How many instructions, or statements, may run.
    limit: u64,
}

/// What the machine did when it entered a function.
#[derive(Clone, Copy)]
struct Frame {
    base: u32,
    /// The address after the call.
    return_to: u32,
}

impl<'a, 's> Checker<'a, 's> {
    /// Whether the machine says where C0's variables lie.
    pub fn suits(isa: &Isa) -> bool {
        isa.regions.is_some()
    }

    /// Takes both to the first statement of `main`. `items` are the output of `check-c0-types`, and
    /// `object` is compiled from them with the two passes of this module and no optional ones.
    pub fn new(
        items: &'a [Item],
        isa: &'a Isa,
        object: &'a Object,
        simulator: &'a mut Simulator<'s>,
        limit: u64,
    ) -> Result<Checker<'a, 's>, Outcome> {
        let unsuited = || Outcome::Fault(Diagnostic::new(Span::NONE, "this machine has no `regions`"));
        let (regions, header): (Regions, Frames) = isa.regions.zip(isa.abi.frames).ok_or_else(unsuited)?;
        let starts: FxHashMap<u32, u32> = marks::addresses(object);
        simulator.cpu.memory.record_writes();
        let mut checker: Checker<'a, 's> = Checker {
            simulator,
            statements: 0,
            interpreter: Interpreter::new(items).map_err(fault)?,
            isa,
            object,
            regions,
            header,
            frames: Vec::new(),
            is_start: starts.values().copied().collect(),
            starts,
            functions: object.symbols.iter().map(|symbol| (symbol.name, object.address(symbol))).collect(),
            last: Span::NONE,
            limit,
        };
        checker.catch_up()?;
        checker.check()?;
        Ok(checker)
    }

    pub fn run(&mut self) -> Outcome {
        loop {
            if let Err(outcome) = self.step() {
                return outcome;
            }
        }
    }

    /// Runs one statement on both sides, and checks every relation.
    pub fn step(&mut self) -> Result<(), Outcome> {
        if self.statements >= self.limit {
            return Err(Outcome::Stopped(Stop::StepLimit(self.limit)));
        }
        let stmt: &Stmt = self.interpreter.next_statement();
        self.last = stmt.span;
        match self.interpreter.step() {
            Ok(()) => {}
            Err(End::Result(result)) => return Err(self.finish(result)),
            Err(end) => return Err(fault(end)),
        }
        // A test that is always true or always false has no code.
        let is_test: bool = matches!(*stmt.form, StmtForm::If { .. } | StmtForm::While { .. });
        if !is_test || self.start_of_next() != Some(self.simulator.cpu.pc) {
            self.catch_up()?;
        }
        self.check()?;
        self.statements += 1;
        Ok(())
    }

    fn start_of_next(&self) -> Option<u32> {
        self.starts.get(&self.interpreter.next_statement().span.start).copied()
    }

    /// Runs the machine up to the start of a statement.
    fn catch_up(&mut self) -> Result<(), Outcome> {
        self.frames.truncate(self.interpreter.calls.len());
        let callee = self.interpreter.calls.get(self.frames.len()).map(|call| symbol(call.function.name));
        let mut entry: Option<u32> = callee.and_then(|name| self.functions.get(&name).copied());
        loop {
            let (from, goal): (u32, u64) = (self.simulator.cpu.pc, self.simulator.steps + 1);
            match self.simulator.run(goal.min(self.limit)) {
                Stop::StepLimit(reached) if reached == goal => {}
                Stop::Exit(_) => {
                    return Err(self.violation("c-consis", "the machine has ended, but C0 goes on".into()));
                }
                stop => return Err(Outcome::Stopped(stop)),
            }
            if entry.take_if(|entry| *entry == self.simulator.cpu.pc).is_some() {
                let text: &Section = self.object.section(SectionKind::Text);
                let call = decode(self.isa, &text.bytes[(from - text.address) as usize..], from);
                let return_to: u32 = from + call.map_or(0, |call| call.size(self.isa));
                self.frames.push(Frame { base: self.register(self.isa.abi.stack_pointer), return_to });
            }
            if self.is_start.contains(&self.simulator.cpu.pc) {
                return Ok(());
            }
        }
    }

    fn finish(&mut self, result: i32) -> Outcome {
        match self.simulator.run(self.limit) {
            Stop::Exit(own) if own != result => self.violation(
                "e-consis",
                format!("the result of `main` is {result} in C0, but {own} in the machine"),
            ),
            stop => {
                self.statements += u64::from(stop == Stop::Exit(result));
                Outcome::Stopped(stop)
            }
        }
    }

    fn violation(&self, relation: &str, details: String) -> Outcome {
        let when: &str = if self.last.is_none() { "at the start" } else { "after this statement" };
        let error: Diagnostic = Diagnostic::new(self.last, format!("{relation} fails {when}: {details}"));
        Outcome::Inconsistent(error.help(format!("every relation held for {} statements", self.statements)))
    }
}

fn fault(end: End) -> Outcome {
    match end {
        End::Result(result) => Outcome::Stopped(Stop::Exit(result)),
        End::Fault(span, message) => Outcome::Fault(Diagnostic::new(span, message)),
    }
}
