//! The interpreter's memory: nothing near null, then the items, the stack and the heap.

use std::ops::Range;

use rustc_hash::FxHashMap;
use terrace_base::{Name, Width};

use super::Fault;
use crate::ssa::{Datum, Item};

const START: u32 = 0x1_0000;
const STACK_SIZE: u32 = 8 << 20;
const LIMIT: u64 = 256 << 20;

#[derive(Default)]
pub struct Memory {
    bytes: Vec<u8>,
    symbols: FxHashMap<Name, i32>,
    names: FxHashMap<i32, Name>,
    /// What is free of the stack.
    pub stack: Range<u32>,
}

impl Memory {
    pub fn new(items: &[Item]) -> Result<Memory, Fault> {
        let mut memory: Memory = Memory::default();
        let data =
            || items.iter().filter_map(|item| if let Item::Data(data) = item { Some(data) } else { None });
        let mut end: u64 = START.into();
        for data in data() {
            let address: u64 = end.next_multiple_of(data.align.into());
            memory.symbols.insert(data.name, address as i32);
            end = address + data.size();
        }
        if end > LIMIT {
            return Err(Fault::OutOfMemory);
        }
        memory.stack = end as u32..end as u32 + STACK_SIZE;
        memory.bytes = vec![0; memory.stack.end as usize];
        for data in data() {
            let mut address: i32 = memory.symbol(data.name);
            for datum in &data.contents {
                match datum {
                    Datum::Bytes(bytes) => memory.at(address, datum.size())?.copy_from_slice(bytes),
                    Datum::Word(word) => memory.store(Width::I32, address, *word)?,
                    Datum::Address(name, offset) => {
                        let word: i32 = memory.symbol(*name).wrapping_add(*offset);
                        memory.store(Width::I32, address, word)?;
                    }
                    Datum::Zeros(_) => {}
                }
                address += datum.size() as i32;
            }
        }
        Ok(memory)
    }

    /// A name that is not data gets an address beyond all memory.
    pub fn symbol(&mut self, name: Name) -> i32 {
        *self.symbols.entry(name).or_insert_with(|| {
            let address: i32 = 2 * LIMIT as i32 + 4 * self.names.len() as i32;
            self.names.insert(address, name);
            address
        })
    }

    pub fn function_at(&self, address: i32) -> Result<Name, Fault> {
        self.names.get(&address).copied().ok_or(Fault::BadAddress(address))
    }

    pub fn push(&mut self, size: u32, align: u32) -> Result<i32, Fault> {
        let address: u32 = self.stack.start.next_multiple_of(align);
        self.stack.start =
            address.checked_add(size).filter(|&end| end <= self.stack.end).ok_or(Fault::StackOverflow)?;
        Ok(address as i32)
    }

    /// Zeroed, and never given back.
    pub fn allocate(&mut self, size: u32) -> Result<i32, Fault> {
        let address: usize = self.bytes.len().next_multiple_of(4);
        if address as u64 + u64::from(size) > LIMIT {
            return Err(Fault::OutOfMemory);
        }
        self.bytes.resize(address + size.max(1) as usize, 0);
        Ok(address as i32)
    }

    pub fn load(&mut self, width: Width, address: i32) -> Result<i32, Fault> {
        Ok(match *self.aligned(width, address)? {
            [a, b, c, d] => i32::from_le_bytes([a, b, c, d]),
            ref byte if width == Width::I8 => (byte[0] as i8).into(),
            ref byte => byte[0].into(),
        })
    }

    pub fn store(&mut self, width: Width, address: i32, value: i32) -> Result<(), Fault> {
        self.aligned(width, address)?.copy_from_slice(&value.to_le_bytes()[..width.bytes() as usize]);
        Ok(())
    }

    fn aligned(&mut self, width: Width, address: i32) -> Result<&mut [u8], Fault> {
        if !(address as u32).is_multiple_of(width.bytes()) {
            return Err(Fault::BadAddress(address));
        }
        self.at(address, width.bytes())
    }

    fn at(&mut self, address: i32, size: u32) -> Result<&mut [u8], Fault> {
        let start: usize = address as u32 as usize;
        self.bytes
            .get_mut(start..start + size as usize)
            .filter(|_| start >= START as usize)
            .ok_or(Fault::BadAddress(address))
    }
}
