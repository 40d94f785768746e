//! Runs the code of a stack machine.

use terrace_base::Span;
use terrace_isa_tables::{MAX_SLOTS, Role, StackMachine, Term};

use super::Code;
use crate::sim::{Cpu, Decoded, FAILED, Host, Memory, Options, Stop};
use crate::{Inst, Target};

pub struct Simulator<'a> {
    pub cpu: Cpu<'a>,
    /// The number of instructions started so far.
    pub steps: u64,
    /// The source of the last instruction that has one; the runtime's have none.
    pub blame: Span,
    machine: &'a StackMachine,
    code: Vec<(Decoded, Span)>,
}

impl<'a> Simulator<'a> {
    /// The target must be a stack machine.
    pub fn new(target: &Target, code: &Code, host: &'a mut dyn Host, options: Options) -> Simulator<'a> {
        let machine: &StackMachine = target.isa.stack.expect("only a stack machine has such code");
        let enter: Option<&Term> = machine.scheme(Role::Enter).and_then(<[Term]>::first);
        let decode = |(address, inst): (usize, &Inst)| {
            // If a compiled function finds no room, the call is to blame.
            let enters: bool = address > 0 && matches!(enter, Some(Term::Form(form)) if *form == inst.form);
            let span: Span = if enters && options.compiled { Span::NONE } else { inst.span };
            let mut slots: [i32; MAX_SLOTS] = [0; MAX_SLOTS];
            slots.iter_mut().zip(&inst.args).for_each(|(slot, arg)| *slot = code.value(arg));
            (Decoded { execute: target.execute[usize::from(inst.form.0)], length: 1, slots }, span)
        };
        let mut cpu: Cpu<'a> = Cpu::new(target.isa, Memory::default(), host);
        cpu.registers[usize::from(machine.top.0)] = u32::MAX;
        if let Some(heap) = machine.heap {
            cpu.registers[usize::from(heap.0)] = machine.cells;
        }
        (cpu.memory.cells, cpu.checked) = (vec![0; machine.cells as usize], options.compiled);
        Simulator {
            cpu,
            steps: 0,
            blame: Span::NONE,
            machine,
            code: code.insts.iter().enumerate().map(decode).collect(),
        }
    }

    /// Runs until the program stops, or until `limit` instructions have run in all.
    /// After [`Stop::StepLimit`] it can go on.
    pub fn run(&mut self, limit: u64) -> Stop {
        loop {
            let Some((inst, span)) = self.code.get(self.cpu.pc as usize) else {
                return Stop::OutsideCode { address: self.cpu.pc as i32, length: self.code.len() as u32 };
            };
            if self.steps >= limit {
                return Stop::StepLimit(limit);
            }
            self.steps += 1;
            self.blame = span.or(self.blame);
            self.cpu.next = self.cpu.pc + 1;
            if let Err(stop) = (inst.execute)(&mut self.cpu, inst) {
                return if stop == Stop::Exit(FAILED) { Stop::Failed { located: true } } else { stop };
            }
            self.cpu.pc = self.cpu.next;
        }
    }

    /// The cells from address 0 up to the top.
    pub fn stack(&self) -> &[u32] {
        let height: u32 = self.cpu.registers[usize::from(self.machine.top.0)].wrapping_add(1);
        self.cpu.memory.cells.get(..height as usize).unwrap_or_default()
    }
}
