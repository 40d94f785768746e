//! Loads a program and runs it. Each instruction is decoded once, when it first runs.

use terrace_base::{Name, Span};
use terrace_isa_tables::{Isa, MAX_REGISTERS, MAX_SLOTS};

use super::memory::STACK_SIZE;
use super::{Cpu, Decoded, Host, Memory, Stop};
use crate::decode::decode_resolved;
use crate::{Arg, Inst, Object, Section, SectionKind, Target, decode};

/// How far past the end of the stack an access still counts as an overflow.
const GUARD_SIZE: u32 = 512 << 20;
/// How much of the stack is searched for the call that led into the runtime.
const CALLER_SEARCH_WORDS: u32 = 256;

#[derive(Clone, Copy)]
pub struct Options {
    /// Whether the program was compiled. Then what the machine leaves undefined stops it; a
    /// hand-written one goes on, and may also end by running off the end of its text.
    pub compiled: bool,
}

pub struct Simulator<'a> {
    pub cpu: Cpu<'a>,
    /// The number of instructions started so far.
    pub steps: u64,
    target: &'a Target,
    object: &'a Object,
    /// For each unit of the text, an index into `decoded`; 0 if it has not run yet.
    index: Vec<u32>,
    decoded: Vec<Decoded>,
    /// The last instruction that ran.
    previous: u32,
}

impl<'a> Simulator<'a> {
    pub fn new(
        target: &'a Target,
        object: &'a Object,
        host: &'a mut dyn Host,
        options: Options,
    ) -> Simulator<'a> {
        let isa: &Isa = target.isa;
        let text: &Section = object.section(SectionKind::Text);
        let mut memory: Memory = Memory::default();
        let mut end: u32 = isa.memory.data.unwrap_or(0);
        for section in &object.sections {
            memory.map(section.address, section.size.into(), &section.bytes);
            end = end.max(section.address.saturating_add(section.size));
        }
        memory.start_heap(end.checked_next_multiple_of(0x10000).unwrap_or(end));
        memory.code = text.address..text.address.saturating_add(text.size);
        let stack: u32 = isa.memory.stack;
        let lowest: u32 = if isa.abi.grows_up { stack } else { stack.saturating_sub(STACK_SIZE) };
        memory.map(lowest, u64::from(STACK_SIZE) + 256, &[]);
        memory.guard = lowest.saturating_sub(GUARD_SIZE)..lowest.saturating_add(STACK_SIZE + GUARD_SIZE);

        let mut registers: [u32; MAX_REGISTERS] = [0; MAX_REGISTERS];
        registers
            .iter_mut()
            .zip(isa.registers)
            .for_each(|(value, register)| *value = register.wired.unwrap_or(0) as u32);
        registers[usize::from(isa.abi.stack_pointer.0)] = stack;
        let pc: u32 = object.entry.unwrap_or(text.address);
        // A program that starts at `main` returns from there to the end of its text, and so ends.
        if object.address_of(Name::new(Object::MAIN)) == Some(pc) {
            let end: u32 = memory.code.end;
            match isa.abi.link {
                Some(link) => registers[usize::from(link.0)] = end,
                None => memory.map(
                    stack,
                    4,
                    &if isa.memory.big_endian { end.to_be_bytes() } else { end.to_le_bytes() },
                ),
            }
        }
        let cpu: Cpu<'a> =
            Cpu { registers, pc, next: pc, delayed: None, memory, checked: options.compiled, host };
        let unused: Decoded =
            Decoded { execute: |_, _| Err(Stop::IllegalInstruction), length: 0, slots: [0; MAX_SLOTS] };
        let index: Vec<u32> = vec![0; text.bytes.len() / isa.memory.unit as usize];
        Simulator { cpu, steps: 0, target, object, index, decoded: vec![unused], previous: pc }
    }

    /// Runs until the program stops, or until `limit` instructions have run in all.
    /// After [`Stop::StepLimit`] it can go on.
    pub fn run(&mut self, limit: u64) -> Stop {
        let start: u32 = self.object.section(SectionKind::Text).address;
        let shift: u32 = self.target.isa.memory.unit.trailing_zeros();
        let (mut steps, mut pc): (u64, u32) = (self.steps, self.cpu.pc);
        let stop: Stop = loop {
            // Rotating turns a misaligned address into one that is out of range.
            let unit: usize = pc.wrapping_sub(start).rotate_right(shift) as usize;
            let inst: &Decoded = match self.index.get(unit) {
                Some(&known) if known != 0 => &self.decoded[known as usize],
                _ => match self.prepare(pc, unit) {
                    Ok(()) => continue,
                    Err(stop) => break stop,
                },
            };
            if steps >= limit {
                break Stop::StepLimit(limit);
            }
            steps += 1;
            self.cpu.pc = pc;
            self.cpu.next = match self.cpu.delayed {
                None => pc.wrapping_add(inst.length),
                Some(target) => {
                    self.cpu.delayed = None;
                    target
                }
            };
            if let Err(stop) = (inst.execute)(&mut self.cpu, inst) {
                break stop;
            }
            pc = self.cpu.next;
        };
        (self.steps, self.previous, self.cpu.pc) = (steps, self.cpu.pc, pc);
        stop
    }

    /// The instruction that runs next.
    pub fn current(&self) -> Option<Inst> {
        decode(self.target.isa, self.code_at(self.cpu.pc), self.cpu.pc)
    }

    /// The source of the instruction that stopped the program. If that is the runtime's, the call
    /// that led there is looked for among the return addresses.
    pub fn blame(&mut self) -> Option<Span> {
        let isa: &Isa = self.target.isa;
        if let Some(span) = self.object.span_at(self.cpu.pc).or(self.object.span_at(self.previous)) {
            return Some(span);
        }
        let stack: u32 = self.cpu.registers[usize::from(isa.abi.stack_pointer.0)];
        let mut returns: Vec<u32> =
            isa.abi.link.map(|link| self.cpu.registers[usize::from(link.0)]).into_iter().collect();
        for offset in (0..CALLER_SEARCH_WORDS).map(|word| word * 4) {
            let address: u32 =
                if isa.abi.grows_up { stack.wrapping_sub(offset) } else { stack.wrapping_add(offset) };
            let word = if isa.memory.big_endian { u32::from_be_bytes } else { u32::from_le_bytes };
            returns.extend(self.cpu.memory.read(address).map(word));
        }
        let slot: u32 = isa.delay_filler.map_or(0, |_| isa.memory.unit);
        returns.into_iter().find_map(|address| self.object.span_at(address.wrapping_sub(slot + 1)))
    }

    fn code_at(&self, address: u32) -> &[u8] {
        let text: &Section = self.object.section(SectionKind::Text);
        text.bytes.get(address.wrapping_sub(text.address) as usize..).unwrap_or_default()
    }

    #[cold]
    fn prepare(&mut self, pc: u32, unit: usize) -> Result<(), Stop> {
        let isa: &Isa = self.target.isa;
        if unit >= self.index.len() {
            return Err(if unit == self.index.len() && !self.cpu.checked {
                Stop::Exit(0)
            } else {
                Stop::NoCode(pc)
            });
        }
        let inst: Inst = decode_resolved(isa, self.code_at(pc), pc).ok_or(Stop::IllegalInstruction)?;
        let (mut slots, mut at): ([i32; MAX_SLOTS], usize) = ([0; MAX_SLOTS], 0);
        for (param, operand) in isa.form(inst.form).params.iter().zip(inst.operands(isa)) {
            for (slot, arg) in slots[at..].iter_mut().zip(operand) {
                *slot = match *arg {
                    Arg::Reg(reg) => reg.0.into(),
                    Arg::Case(case) => case.0.into(),
                    Arg::Int(value) => value,
                    Arg::Address(_) => 0,
                };
            }
            at += param.kind.slots();
        }
        self.index[unit] = self.decoded.len() as u32;
        self.decoded.push(Decoded {
            execute: self.target.execute[usize::from(inst.form.0)],
            length: inst.size(isa),
            slots,
        });
        Ok(())
    }
}
