//! The state of a running machine, and the operations that `does` clauses are compiled to.
//!
//! As in `does`, every value is a 64-bit integer, cut to size when it is stored.

use std::fmt;

use terrace_isa_tables::{Isa, MAX_REGISTERS, MAX_SLOTS};

use super::Memory;
use super::bare::System;
use crate::{Arg, Inst, Target};

/// The compiled `does` clause of one instruction.
pub type Execute = fn(&mut Cpu<'_>, &Decoded) -> Result<(), Stop>;

/// An instruction ready to run. Operands lie as [`terrace_isa_tables::Kind::slots`] says.
#[derive(Clone, Copy)]
pub struct Decoded {
    pub execute: Execute,
    pub length: u32,
    pub slots: [i32; MAX_SLOTS],
}

impl Decoded {
    /// Stands for the instruction where there is none.
    pub(super) const NOTHING: Decoded =
        Decoded { execute: |_, _| Err(Stop::IllegalInstruction), length: 0, slots: [0; MAX_SLOTS] };

    pub(super) fn new(target: &Target, inst: &Inst) -> Decoded {
        let isa: &Isa = target.isa;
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
        Decoded { execute: target.execute[usize::from(inst.form.0)], length: inst.size(isa), slots }
    }
}

/// The program's standard streams.
pub trait Host {
    /// Tells whether anything still listens. Stream 1 is the output, 2 the error output.
    fn write(&mut self, stream: u32, bytes: &[u8]) -> bool;
    fn read(&mut self) -> Option<u8>;
}

/// Collects the output, and has no input.
impl Host for Vec<u8> {
    fn write(&mut self, _: u32, bytes: &[u8]) -> bool {
        self.extend_from_slice(bytes);
        true
    }

    fn read(&mut self) -> Option<u8> {
        None
    }
}

/// Why a program does not go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Exit(i32),
    /// A `fault` or `undefined` statement.
    Fault(&'static str),
    /// The runtime has printed why, and perhaps where.
    Failed {
        located: bool,
    },
    Null(u32),
    Unmapped(u32),
    Misaligned(u32),
    WroteCode(u32),
    StackOverflow,
    /// The program counter is outside the code.
    NoCode(u32),
    /// The same on a stack machine, whose code has `length` instructions.
    OutsideCode {
        address: i32,
        length: u32,
    },
    /// An address outside a stack machine's store.
    NoCell(i32),
    IllegalInstruction,
    /// An interrupt has cut the instruction short.
    Aborted,
    StepLimit(u64),
    OutputClosed,
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Stop::Exit(value) => write!(f, "exit with {value}"),
            Stop::Fault(message) => f.write_str(message),
            Stop::Failed { .. } => f.write_str("the runtime stopped the program"),
            Stop::Null(address) => write!(f, "null pointer access (address {address:#x})"),
            Stop::Unmapped(address) => write!(f, "access to the invalid address {address:#010x}"),
            Stop::Misaligned(address) => write!(f, "access to the misaligned address {address:#010x}"),
            Stop::WroteCode(address) => write!(f, "store into the code at {address:#010x}"),
            Stop::StackOverflow => f.write_str("stack overflow"),
            Stop::NoCode(0) => f.write_str("jump through a null pointer"),
            Stop::NoCode(address) => write!(f, "jump to {address:#010x}, where there is no instruction"),
            Stop::OutsideCode { address, length } if address as u32 == length => {
                write!(f, "the program ran past its last instruction, to address {address} outside the code")
            }
            Stop::OutsideCode { address, .. } => write!(f, "jump to address {address}, outside the code"),
            Stop::NoCell(address) => write!(f, "access to the invalid address {address}, outside the store"),
            Stop::IllegalInstruction => f.write_str("illegal instruction"),
            Stop::Aborted => f.write_str("an interrupt, which only a bare machine can take"),
            Stop::StepLimit(steps) => write!(f, "step limit of {steps} instructions reached"),
            Stop::OutputClosed => f.write_str("the output could not be written"),
        }
    }
}

/// What a mode operand turned out to be.
#[derive(Clone, Copy)]
pub enum Location {
    Register(usize),
    Memory(i64),
    Value(i64),
}

pub struct Cpu<'a> {
    pub registers: [u32; MAX_REGISTERS],
    pub pc: u32,
    /// Where execution goes on.
    pub next: u32,
    /// Where it goes after the delay slot.
    pub delayed: Option<u32>,
    pub memory: Memory,
    /// Whether an `undefined` statement stops the program.
    pub checked: bool,
    pub host: &'a mut dyn Host,
    pub(super) system: Option<System>,
}

impl<'a> Cpu<'a> {
    /// At address 0, with every register that is not wired at zero.
    pub(crate) fn new(isa: &Isa, memory: Memory, host: &'a mut dyn Host) -> Cpu<'a> {
        let wired =
            |index: usize| isa.registers.get(index).and_then(|register| register.wired).unwrap_or(0) as u32;
        Cpu {
            registers: std::array::from_fn(wired),
            pc: 0,
            next: 0,
            delayed: None,
            memory,
            checked: false,
            host,
            system: None,
        }
    }

    #[inline]
    pub fn get(&self, register: usize) -> i64 {
        self.registers[register % MAX_REGISTERS].into()
    }

    #[inline]
    pub fn set(&mut self, register: usize, value: i64) {
        self.registers[register % MAX_REGISTERS] = value as u32;
    }

    #[inline]
    pub fn load<const N: usize, const BIG: bool, const STRICT: bool>(
        &mut self,
        address: i64,
    ) -> Result<i64, Stop> {
        let bytes: [u8; N] = self.memory.read(aligned::<N, STRICT>(address)?)?;
        let mut word: [u8; 4] = [0; 4];
        word[if BIG { 4 - N..4 } else { 0..N }].copy_from_slice(&bytes);
        Ok(if BIG { u32::from_be_bytes(word) } else { u32::from_le_bytes(word) }.into())
    }

    #[inline]
    pub fn store<const N: usize, const BIG: bool, const STRICT: bool>(
        &mut self,
        address: i64,
        value: i64,
    ) -> Result<(), Stop> {
        let word: [u8; 4] = if BIG { (value as u32).to_be_bytes() } else { (value as u32).to_le_bytes() };
        self.memory.write::<N>(
            aligned::<N, STRICT>(address)?,
            std::array::from_fn(|at| word[if BIG { 4 - N + at } else { at }]),
        )
    }

    /// The low `N` bytes of a mode operand.
    #[inline]
    pub fn fetch<const N: usize, const BIG: bool, const STRICT: bool>(
        &mut self,
        location: Location,
    ) -> Result<i64, Stop> {
        let mask: i64 = (1 << (8 * N)) - 1;
        match location {
            Location::Register(register) => Ok(self.get(register) & mask),
            Location::Memory(address) => self.load::<N, BIG, STRICT>(address),
            Location::Value(value) => Ok(value & mask),
        }
    }

    /// Sets the low `N` bytes of a mode operand.
    #[inline]
    pub fn update<const N: usize, const BIG: bool, const STRICT: bool>(
        &mut self,
        location: Location,
        value: i64,
    ) -> Result<(), Stop> {
        let mask: i64 = (1 << (8 * N)) - 1;
        match location {
            Location::Register(register) => self.set(register, self.get(register) & !mask | value & mask),
            Location::Memory(address) => self.store::<N, BIG, STRICT>(address, value)?,
            Location::Value(_) => return Err(Stop::IllegalInstruction),
        }
        Ok(())
    }

    pub fn address_of(&self, location: Location) -> Result<i64, Stop> {
        if let Location::Memory(address) = location {
            Ok(address & 0xffff_ffff)
        } else {
            Err(Stop::IllegalInstruction)
        }
    }

    pub fn host_exit(&mut self, value: i64) -> Result<i64, Stop> {
        Err(Stop::Exit(value as i32))
    }

    pub fn host_put(&mut self, stream: i64, byte: i64) -> Result<i64, Stop> {
        self.send(stream, &[byte as u8])
    }

    pub fn host_print(&mut self, value: i64) -> Result<i64, Stop> {
        self.send(1, value.to_string().as_bytes())
    }

    pub fn host_get(&mut self) -> Result<i64, Stop> {
        Ok(self.host.read().map_or(-1, i64::from))
    }

    pub fn host_write(&mut self, stream: i64, address: i64, count: i64) -> Result<i64, Stop> {
        if !matches!(stream, 1 | 2) {
            return Ok(-1);
        }
        for index in 0..count {
            let byte: [u8; 1] = self.memory.read(address.wrapping_add(index) as u32)?;
            self.send(stream, &byte)?;
        }
        Ok(count)
    }

    /// Reads up to the end of a line, as a terminal does.
    pub fn host_read(&mut self, stream: i64, address: i64, count: i64) -> Result<i64, Stop> {
        if stream != 0 {
            return Ok(-1);
        }
        for index in 0..count {
            let Some(byte) = self.host.read() else { return Ok(index) };
            self.memory.write(address.wrapping_add(index) as u32, [byte])?;
            if byte == b'\n' {
                return Ok(index + 1);
            }
        }
        Ok(count)
    }

    pub fn host_sbrk(&mut self, bytes: i64) -> Result<i64, Stop> {
        Ok(self.memory.grow_heap(bytes).map_or(-1, i64::from))
    }

    fn send(&mut self, stream: i64, bytes: &[u8]) -> Result<i64, Stop> {
        if self.host.write(stream as u32, bytes) { Ok(0) } else { Err(Stop::OutputClosed) }
    }
}

#[inline]
fn aligned<const N: usize, const STRICT: bool>(address: i64) -> Result<u32, Stop> {
    let address: u32 = address as u32;
    if STRICT && !(address as usize).is_multiple_of(N) { Err(Stop::Misaligned(address)) } else { Ok(address) }
}
