//! A 32-bit address space. Pages are allocated when they are first touched.

use std::ops::Range;

use super::Stop;

const PAGE_BITS: u32 = 16;
const PAGE_SIZE: usize = 1 << PAGE_BITS;
const PAGES: usize = 1 << (32 - PAGE_BITS);

/// How far below the stack pointer's first value the stack may grow.
pub const STACK_SIZE: u32 = 64 << 20;
pub const HEAP_SIZE: u32 = 256 << 20;

type Page = [u8; PAGE_SIZE];

pub struct Memory {
    pages: Box<[Option<Box<Page>>; PAGES]>,
    /// What may be touched, rounded out to whole pages.
    mapped: Vec<Range<u64>>,
    /// Stores here are faults.
    pub code: Range<u32>,
    /// Accesses here count as a stack overflow.
    pub guard: Range<u32>,
    heap: Range<u32>,
    /// The store of a stack machine, which has no pages.
    pub cells: Vec<u32>,
    /// The first and last address of each store, if they are recorded.
    writes: Option<Vec<u32>>,
}

impl Default for Memory {
    fn default() -> Memory {
        let pages: Box<[Option<Box<Page>>]> = vec![None; PAGES].into();
        let pages: Box<[Option<Box<Page>>; PAGES]> = pages.try_into().expect("it was made with this length");
        Memory {
            pages,
            mapped: Vec::new(),
            code: 0..0,
            guard: 0..0,
            heap: 0..0,
            cells: Vec::new(),
            writes: None,
        }
    }
}

impl Memory {
    /// Makes `size` bytes usable, of which the first are `bytes`.
    pub fn map(&mut self, address: u32, size: u64, bytes: &[u8]) {
        if size > 0 {
            let start: u64 = u64::from(address >> PAGE_BITS << PAGE_BITS);
            self.mapped.push(start..(u64::from(address) + size).next_multiple_of(PAGE_SIZE as u64));
        }
        let (mut at, mut rest): (u32, &[u8]) = (address, bytes);
        while let (false, Ok(page)) = (rest.is_empty(), self.page(at)) {
            let room: &mut [u8] = &mut page[at as usize % PAGE_SIZE..];
            let count: usize = room.len().min(rest.len());
            room[..count].copy_from_slice(&rest[..count]);
            (at, rest) = (at.wrapping_add(count as u32), &rest[count..]);
        }
    }

    /// From now on every store is recorded, and none is refused. They take the way of stores into
    /// the code, so other runs pay nothing for this.
    pub fn record_writes(&mut self) {
        (self.code, self.writes) = (0..u32::MAX, Some(Vec::new()));
    }

    /// Where stores have begun and ended since the last call.
    pub fn take_writes(&mut self) -> Vec<u32> {
        self.writes.as_mut().map(std::mem::take).unwrap_or_default()
    }

    pub fn start_heap(&mut self, address: u32) {
        self.heap = address..address;
    }

    /// Moves the end of the heap. Gives the old end, unless there is no room.
    pub fn grow_heap(&mut self, bytes: i64) -> Option<u32> {
        let end: u32 = u32::try_from(i64::from(self.heap.end).checked_add(bytes)?).ok()?;
        (end.checked_sub(self.heap.start)? <= HEAP_SIZE).then(|| std::mem::replace(&mut self.heap.end, end))
    }

    #[inline]
    pub fn read<const N: usize>(&mut self, address: u32) -> Result<[u8; N], Stop> {
        let page: Option<&Page> = self.pages[(address >> PAGE_BITS) as usize].as_deref();
        match page.and_then(|page| page[address as usize % PAGE_SIZE..].first_chunk()) {
            Some(bytes) => Ok(*bytes),
            None => self.read_slowly(address),
        }
    }

    #[inline]
    pub fn write<const N: usize>(&mut self, address: u32, bytes: [u8; N]) -> Result<(), Stop> {
        if self.code.contains(&address) {
            self.record(address, N as u32)?;
        }
        let page: Option<&mut Page> = self.pages[(address >> PAGE_BITS) as usize].as_deref_mut();
        match page.and_then(|page| page[address as usize % PAGE_SIZE..].first_chunk_mut()) {
            Some(room) => *room = bytes,
            None => self.write_slowly(address, &bytes)?,
        }
        Ok(())
    }

    #[inline]
    pub fn cell(&mut self, address: i64) -> Result<&mut u32, Stop> {
        self.cells.get_mut(address as u32 as usize).ok_or(Stop::NoCell(address as i32))
    }

    #[cold]
    fn record(&mut self, address: u32, size: u32) -> Result<(), Stop> {
        self.writes
            .as_mut()
            .ok_or(Stop::WroteCode(address))?
            .extend([address, address.wrapping_add(size - 1)]);
        Ok(())
    }

    #[cold]
    fn read_slowly<const N: usize>(&mut self, address: u32) -> Result<[u8; N], Stop> {
        let mut bytes: [u8; N] = [0; N];
        for (index, byte) in bytes.iter_mut().enumerate() {
            let at: u32 = address.wrapping_add(index as u32);
            *byte = self.page(at)?[at as usize % PAGE_SIZE];
        }
        Ok(bytes)
    }

    #[cold]
    fn write_slowly(&mut self, address: u32, bytes: &[u8]) -> Result<(), Stop> {
        for (index, &byte) in bytes.iter().enumerate() {
            let at: u32 = address.wrapping_add(index as u32);
            self.page(at)?[at as usize % PAGE_SIZE] = byte;
        }
        Ok(())
    }

    fn page(&mut self, address: u32) -> Result<&mut Page, Stop> {
        let page: &mut Option<Box<Page>> = &mut self.pages[(address >> PAGE_BITS) as usize];
        if page.is_none()
            && !self.heap.contains(&address)
            && !self.mapped.iter().any(|range| range.contains(&address.into()))
        {
            return Err(match address {
                _ if (address as usize) < PAGE_SIZE => Stop::Null(address),
                _ if self.guard.contains(&address) => Stop::StackOverflow,
                _ => Stop::Unmapped(address),
            });
        }
        Ok(page.get_or_insert_with(|| {
            vec![0; PAGE_SIZE].into_boxed_slice().try_into().expect("it was made with this length")
        }))
    }
}
