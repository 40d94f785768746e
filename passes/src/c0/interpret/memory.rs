//! The memory of the C0 interpreter. It has no addresses: a pointer names an area and a cell in it.

use std::rc::Rc;

use terrace_base::Name;

use crate::DataLayout;
use crate::types::{Member, Type, TypeKind};

/// Holds one elementary value or pointer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cell {
    pub area: u32,
    pub index: u32,
}

/// A 32-bit number, or a [`Cell`] as a pointer. Zero is `null`.
pub type Value = u64;

/// The globals, the heap, or the variables of one call.
#[derive(Clone)]
pub struct Area {
    /// No later area has the same, so a pointer into a finished call leads nowhere.
    pub id: u32,
    pub variables: Rc<Vec<Variable>>,
    pub cells: Vec<Value>,
}

#[derive(Clone, Copy)]
pub struct Variable {
    /// One on the heap has none.
    pub name: Option<Name>,
    pub ty: Type,
    pub start: u32,
}

pub struct Memory {
    /// The globals, the heap, then the frames from `main` on.
    pub areas: Vec<Area>,
    /// The first cell and the length of whatever the last statement has set or created.
    pub written: Vec<(Cell, u32)>,
}

/// How many cells a value takes.
pub fn cells(ty: Type) -> u32 {
    ty.size(DataLayout::default()) / DataLayout::default().word_size
}

/// How many cells lie before a field.
pub fn cells_before(member: Member) -> u32 {
    member.offset(DataLayout::default()) / DataLayout::default().word_size
}

impl Cell {
    pub fn plus(self, count: u32) -> Cell {
        Cell { index: self.index + count, ..self }
    }

    pub fn as_pointer(self) -> Value {
        Value::from(self.area) << 32 | Value::from(self.index)
    }

    pub fn of_pointer(pointer: Value) -> Option<Cell> {
        (pointer != 0).then_some(Cell { area: (pointer >> 32) as u32, index: pointer as u32 })
    }
}

impl Area {
    pub const GLOBALS_ID: u32 = 1;
    pub const HEAP_ID: u32 = 2;

    /// All its cells are zero.
    pub fn new(id: u32, variables: Rc<Vec<Variable>>) -> Area {
        let size: u32 = variables.last().map_or(0, |last| last.start + cells(last.ty));
        Area { id, variables, cells: vec![0; size as usize] }
    }

    pub fn whole(&self) -> (Cell, u32) {
        (Cell { area: self.id, index: 0 }, self.cells.len() as u32)
    }

    /// The name of a cell, such as `a[2].x`, and its type.
    pub fn describe(&self, index: u32) -> (String, Type) {
        let number: usize = self.variables.partition_point(|variable| variable.start <= index) - 1;
        let Variable { name, mut ty, start } = self.variables[number];
        let mut path: String = name.map_or(format!("heap[{number}]"), |name| name.to_string());
        let (mut offset, layout): (u32, DataLayout) = (index - start, DataLayout::default());
        loop {
            match ty.kind() {
                TypeKind::Array(element, _) => {
                    path += &format!("[{}]", offset / cells(*element));
                    (ty, offset) = (*element, offset % cells(*element));
                }
                TypeKind::Struct(record) => {
                    let member: Member = record.member_covering(offset * layout.word_size, layout);
                    path += &format!(".{}", member.field().name);
                    (ty, offset) = (member.field().ty, offset - cells_before(member));
                }
                _ => return (path, ty),
            }
        }
    }
}

impl Memory {
    /// Positions in `areas`.
    pub const GLOBALS: usize = 0;
    pub const HEAP: usize = 1;
    pub const FIRST_FRAME: usize = 2;

    /// The index in `areas`, unless the area is gone.
    pub fn position(&self, area: u32) -> Option<usize> {
        self.areas.binary_search_by_key(&area, |own| own.id).ok()
    }

    pub fn heap(&self) -> &Area {
        &self.areas[Memory::HEAP]
    }

    pub fn frames(&self) -> &[Area] {
        &self.areas[Memory::FIRST_FRAME..]
    }

    pub(super) fn read(&self, first: Cell, count: u32) -> Option<&[Value]> {
        self.areas[self.position(first.area)?].cells.get(first.index as usize..)?.get(..count as usize)
    }

    pub(super) fn write(&mut self, first: Cell, values: &[Value]) -> Option<()> {
        let area: usize = self.position(first.area)?;
        self.areas[area]
            .cells
            .get_mut(first.index as usize..)?
            .get_mut(..values.len())?
            .copy_from_slice(values);
        self.written.push((first, values.len() as u32));
        Some(())
    }

    pub(super) fn allocate(&mut self, ty: Type) -> Cell {
        let heap: &mut Area = &mut self.areas[Memory::HEAP];
        let first: Cell = Cell { area: heap.id, index: heap.cells.len() as u32 };
        Rc::make_mut(&mut heap.variables).push(Variable { name: None, ty, start: first.index });
        heap.cells.resize((first.index + cells(ty)) as usize, 0);
        self.written.push((first, cells(ty)));
        first
    }
}
