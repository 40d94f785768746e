//! Loads a program and runs it. Each instruction is decoded once, when it first runs.

use terrace_base::{Name, Span};
use terrace_isa_tables::Isa;

use super::memory::STACK_SIZE;
use super::{Cpu, Decoded, Host, Memory, Stop};
use crate::decode::decode_resolved;
use crate::{Inst, Object, Section, SectionKind, Target, decode};

/// How far past the end of the stack an access still counts as an overflow.
const GUARD_SIZE: u32 = 512 << 20;
/// A program that starts at `main` returns from there to this far past its text, and so ends.
const MAIN_RETURNS: u32 = 16;
/// How much of the stack is searched for the call that led into the runtime.
const CALLER_SEARCH_WORDS: u32 = 256;
/// What the runtime passes to `__exit` after it has reported a fault.
pub(crate) const FAILED: i32 = 0x7fff_ff7d;

#[derive(Clone, Copy)]
pub struct Options {
    /// Whether the program was compiled. Then what the machine leaves undefined stops it; a
    /// hand-written one goes on, and may also end by running off the end of its text.
    pub compiled: bool,
}

/// An instruction of the text, and where it lies.
struct Placed {
    inst: Decoded,
    address: u32,
    end: u32,
}

pub struct Simulator<'a> {
    pub cpu: Cpu<'a>,
    /// The number of instructions started so far.
    pub steps: u64,
    target: &'a Target,
    object: &'a Object,
    /// For each unit of the text, its position in `decoded`, counted from 1; 0 if it has not run yet.
    index: Vec<u32>,
    /// In the order in which they first ran.
    decoded: Vec<Placed>,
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
        // First exercises use the start of the data by its number, with no label there.
        if let Some(data) = isa.memory.data.filter(|_| !options.compiled) {
            memory.map(data, 1, &[]);
            end = data.saturating_add(1);
        }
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

        if let Some(regions) = isa.regions {
            memory.map(regions.heap_start, (regions.heap_end - regions.heap_start).into(), &[]);
        }

        let mut cpu: Cpu<'a> = Cpu::new(isa, memory, host);
        cpu.registers[usize::from(isa.abi.stack_pointer.0)] = stack;
        for (value, register) in cpu.registers.iter_mut().zip(isa.registers).filter(|_| !options.compiled) {
            if let Some(address) = register.points_to {
                *value = address;
                cpu.memory.map(address, 1, &[]);
            }
        }
        let pc: u32 = object.entry.unwrap_or(text.address);
        if object.address_of(Name::new(Object::MAIN)) == Some(pc) {
            let end: u32 = cpu.memory.code.end.wrapping_add(MAIN_RETURNS);
            match isa.abi.link {
                Some(link) => cpu.registers[usize::from(link.0)] = end,
                None => cpu.memory.map(
                    stack,
                    4,
                    &if isa.memory.big_endian { end.to_be_bytes() } else { end.to_le_bytes() },
                ),
            }
        }
        (cpu.pc, cpu.next, cpu.checked) = (pc, pc, options.compiled);
        let index: Vec<u32> = vec![0; text.bytes.len() / isa.memory.unit as usize];
        Simulator { cpu, steps: 0, target, object, index, decoded: Vec::new(), previous: pc }
    }

    /// Runs until the program stops, or until `limit` instructions have run in all.
    /// After [`Stop::StepLimit`] it can go on.
    pub fn run(&mut self, limit: u64) -> Stop {
        let start: u32 = self.object.section(SectionKind::Text).address;
        let shift: u32 = self.target.isa.memory.unit.trailing_zeros();
        let (mut steps, mut pc): (u64, u32) = (self.steps, self.cpu.pc);
        let mut guess: usize = 0;
        let stop: Stop = loop {
            // What came next the first time mostly comes next again. Checking that guess is faster
            // than the index, because the host need not wait for the lookup.
            let Some(Placed { inst, end, .. }) = self.decoded.get(guess).filter(|next| next.address == pc)
            else {
                // Rotating turns a misaligned address into one that is out of range.
                let unit: usize = pc.wrapping_sub(start).rotate_right(shift) as usize;
                guess = match self.index.get(unit) {
                    Some(&known) if known != 0 => known as usize - 1,
                    _ => match self.prepare(pc, unit) {
                        Ok(position) => position,
                        Err(stop) => break stop,
                    },
                };
                continue;
            };
            if steps >= limit {
                break Stop::StepLimit(limit);
            }
            (steps, guess) = (steps + 1, guess + 1);
            self.cpu.pc = pc;
            self.cpu.next = match self.cpu.delayed {
                None => *end,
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
        if stop == Stop::Exit(FAILED) && self.has_entered("__exit") {
            return Stop::Failed { located: self.has_entered("__fail_at") };
        }
        stop
    }

    /// The word at an address, in the machine's byte order.
    pub fn word(&mut self, address: u32) -> Result<u32, Stop> {
        let word = if self.target.isa.memory.big_endian { u32::from_be_bytes } else { u32::from_le_bytes };
        self.cpu.memory.read(address).map(word)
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
            returns.extend(self.word(address));
        }
        let slot: u32 = isa.delay_slot_size();
        let call: Option<Span> =
            returns.into_iter().find_map(|address| self.object.span_at(address.wrapping_sub(slot + 1)));
        call.or_else(|| self.object.span_at(self.object.address_of(Name::new(Object::MAIN))?))
    }

    fn code_at(&self, address: u32) -> &[u8] {
        let text: &Section = self.object.section(SectionKind::Text);
        text.bytes.get(address.wrapping_sub(text.address) as usize..).unwrap_or_default()
    }

    fn has_entered(&self, function: &str) -> bool {
        let start: u32 = self.object.section(SectionKind::Text).address;
        let unit = |address: u32| (address.wrapping_sub(start) / self.target.isa.memory.unit) as usize;
        // A private copy has a suffix after a dot.
        let named = self
            .object
            .symbols
            .iter()
            .filter(|symbol| symbol.name.as_str().split('.').next() == Some(function));
        named.filter_map(|symbol| self.index.get(unit(self.object.address(symbol)))).any(|&known| known != 0)
    }

    /// Decodes an instruction, and gives its position in `decoded`.
    #[cold]
    fn prepare(&mut self, pc: u32, unit: usize) -> Result<usize, Stop> {
        if unit >= self.index.len() {
            let result: u32 = self.cpu.registers[usize::from(self.target.isa.abi.result.0)];
            return Err(match pc.wrapping_sub(self.cpu.memory.code.end) {
                0 if !self.cpu.checked => Stop::Exit(0),
                MAIN_RETURNS if !self.cpu.checked => Stop::Exit(result as i32),
                _ => Stop::NoCode(pc),
            });
        }
        let inst: Inst =
            decode_resolved(self.target.isa, self.code_at(pc), pc).ok_or(Stop::IllegalInstruction)?;
        let inst: Decoded = Decoded::new(self.target, &inst);
        self.decoded.push(Placed { inst, address: pc, end: pc.wrapping_add(inst.length) });
        self.index[unit] = self.decoded.len() as u32;
        Ok(self.decoded.len() - 1)
    }
}
