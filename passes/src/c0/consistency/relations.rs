//! The relations between a C0 configuration and a machine state.
//!
//! What held before a statement, and concerns only memory that neither side has written since,
//! still holds. So a check looks at the registers and at what was written, and takes no longer for
//! a large memory.

use terrace_machine::tables::{Frames, Reg};
use terrace_machine::{Section, SectionKind};

use super::{Checker, Outcome};
use crate::c0::interpret::{Area, Cell, Memory, Value};
use crate::types::Type;

/// The bytes of an elementary value or a pointer.
const CELL: u32 = 4;

type Checked = Result<(), Outcome>;

impl Checker<'_, '_> {
    /// Gives the first relation that fails.
    pub fn check(&mut self) -> Checked {
        self.control()?;
        self.limits()?;
        self.pointer_registers()?;
        for address in self.simulator.cpu.memory.take_writes() {
            self.word_at(address - address % CELL)?;
        }
        for (first, count) in std::mem::take(&mut self.interpreter.memory.written) {
            (0..count).try_for_each(|index| self.contents(first.plus(index)))?;
        }
        self.return_path(self.frames.len() - 1)
    }

    pub(super) fn register(&self, reg: Reg) -> u32 {
        self.simulator.cpu.registers[usize::from(reg.0)]
    }

    /// c-consis: the machine stands at the code of the next statement.
    fn control(&self) -> Checked {
        let (depth, own): (usize, usize) = (self.interpreter.calls.len(), self.frames.len());
        if own != depth {
            return Err(
                self.violation("c-consis", format!("{depth} calls are open in C0, but {own} in the machine"))
            );
        }
        self.equal("c-consis", || "pc".into(), self.start_of_next().unwrap_or(0), self.simulator.cpu.pc)
    }

    /// limits: code, stack and heap stay in their regions.
    fn limits(&self) -> Checked {
        let text: &Section = self.object.section(SectionKind::Text);
        let top: &[Area] = self.interpreter.memory.frames();
        let frame: u64 = u64::from(size(&top[top.len() - 1]) + Frames::HEADER);
        let bounds: [(&str, u64, &str, u32); 3] = [
            ("the last byte of the code", u64::from(text.address + text.size) - 1, "sbase", self.sbase()),
            (
                "the end of the top frame",
                u64::from(self.register(self.isa.abi.stack_pointer)) + frame,
                "hbase",
                self.regions.heap_start,
            ),
            ("the end of the heap", self.register(self.regions.heap).into(), "hmax", self.regions.heap_end),
        ];
        match bounds.into_iter().find(|&(_, value, _, bound)| value >= bound.into()) {
            Some((what, value, name, bound)) => {
                Err(self.violation("limits", format!("{what} is {value:#010x}, but {name} is {bound:#010x}")))
            }
            None => Ok(()),
        }
    }

    /// hsp-consis, and the relation that is named after the register for the globals.
    fn pointer_registers(&self) -> Checked {
        let roles: [(Option<&str>, Reg, u32); 3] = [
            (
                Some("hsp-consis"),
                self.regions.heap,
                self.regions.heap_start + size(self.interpreter.memory.heap()),
            ),
            (Some("hsp-consis"), self.isa.abi.stack_pointer, self.frames[self.frames.len() - 1].base),
            (None, self.regions.globals, self.sbase()),
        ];
        let Some((relation, reg, wanted)) =
            roles.into_iter().find(|&(_, reg, wanted)| self.register(reg) != wanted)
        else {
            return Ok(());
        };
        let name: String = format!("r{}", self.isa.register(reg).code);
        self.equal(relation.unwrap_or(&name), || name.clone(), wanted, self.register(reg))
    }

    /// Whichever relation speaks of a word that the machine has written.
    fn word_at(&mut self, address: u32) -> Checked {
        let text: &Section = self.object.section(SectionKind::Text);
        if (address.wrapping_sub(text.address) as usize) < text.bytes.len() {
            return self.program(address);
        }
        let frame: Option<usize> =
            self.frames.partition_point(|frame| frame.base - Frames::HEADER <= address).checked_sub(1);
        let position: usize = match frame {
            _ if address >= self.regions.heap_start => Memory::HEAP,
            Some(frame) if address < self.frames[frame].base => return self.return_path(frame),
            Some(frame) => Memory::FIRST_FRAME + frame,
            None => Memory::GLOBALS,
        };
        let area: &Area = &self.interpreter.memory.areas[position];
        let index: u32 = address.wrapping_sub(self.base(position)) / CELL;
        if (index as usize) < area.cells.len() {
            self.contents(Cell { area: area.id, index })
        } else {
            Ok(())
        }
    }

    /// pi-consis: the code is as it was loaded.
    fn program(&mut self, address: u32) -> Checked {
        let text: &Section = self.object.section(SectionKind::Text);
        for (at, &loaded) in (address..address + CELL).zip(&text.bytes[(address - text.address) as usize..]) {
            let [byte]: [u8; 1] = self.simulator.cpu.memory.read(at).map_err(Outcome::Stopped)?;
            if byte != loaded {
                return Err(self.violation(
                    "pi-consis",
                    format!("the code at {at:#010x} was {loaded:#04x}, but is {byte:#04x}"),
                ));
            }
        }
        Ok(())
    }

    /// r-consis: a frame lies above its caller's, and its header leads back there.
    fn return_path(&mut self, frame: usize) -> Checked {
        let Some(caller) = frame.checked_sub(1) else { return Ok(()) };
        let (base, previous): (u32, u32) = (self.frames[frame].base, self.frames[caller].base);
        let name = self.interpreter.calls[frame].function.name;
        if base < previous + size(&self.interpreter.memory.frames()[caller]) + Frames::HEADER {
            return Err(self.violation(
                "r-consis",
                format!("frame {frame} (`{name}`) at {base:#010x} overlaps the one at {previous:#010x}"),
            ));
        }
        let header: [(&str, i32, u32); 2] = [
            ("previous base", self.header.previous_base, previous),
            ("return address", self.header.return_address, self.frames[frame].return_to),
        ];
        header.into_iter().try_for_each(|(what, offset, wanted)| {
            let found: u32 =
                self.simulator.word(base.wrapping_add_signed(offset)).map_err(Outcome::Stopped)?;
            self.equal("r-consis", || format!("the {what} of frame {frame} (`{name}`)"), wanted, found)
        })
    }

    /// e-consis and p-consis: a cell's value is at its address. A pointer into a frame that is gone may be anything.
    fn contents(&mut self, cell: Cell) -> Checked {
        let (Some(position), Some(address)) =
            (self.interpreter.memory.position(cell.area), self.address(cell))
        else {
            return Ok(());
        };
        let found: u32 = self.simulator.word(address).map_err(Outcome::Stopped)?;
        let area: &Area = &self.interpreter.memory.areas[position];
        let value: Value = area.cells[cell.index as usize];
        let wanted: Option<u32> =
            u32::try_from(value).ok().or_else(|| self.address(Cell::of_pointer(value)?));
        let Some(wanted) = wanted.filter(|&wanted| wanted != found) else { return Ok(()) };
        let (name, ty): (String, Type) = area.describe(cell.index);
        let details: String =
            format!("`{name}` is {} in C0, but {} at {address:#010x}", ty.show(wanted), ty.show(found));
        Err(self.violation(if ty.pointee().is_some() { "p-consis" } else { "e-consis" }, details))
    }

    /// The textbook's `ba`.
    fn address(&self, cell: Cell) -> Option<u32> {
        Some(self.base(self.interpreter.memory.position(cell.area)?) + CELL * cell.index)
    }

    /// The address of one of the interpreter's areas.
    fn base(&self, position: usize) -> u32 {
        match position {
            Memory::GLOBALS => self.sbase(),
            Memory::HEAP => self.regions.heap_start,
            _ => self.frames[position - Memory::FIRST_FRAME].base,
        }
    }

    fn sbase(&self) -> u32 {
        self.isa.memory.data.unwrap_or(self.object.section(SectionKind::Data).address)
    }

    fn equal(&self, relation: &str, what: impl FnOnce() -> String, wanted: u32, found: u32) -> Checked {
        if wanted == found {
            return Ok(());
        }
        Err(self.violation(relation, format!("{} should be {wanted:#010x}, but is {found:#010x}", what())))
    }
}

fn size(area: &Area) -> u32 {
    CELL * area.cells.len() as u32
}
