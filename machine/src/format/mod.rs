//! Files of machine code: writes an [`Object`] in one of four formats, and reads it back.

mod aout;
mod read_elf;
mod write_elf;

use terrace_isa_tables::{AOut, Elf, Isa};

use crate::layout::MAX_SECTION;
use crate::{Object, Placement, Section, SectionKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// The bare bytes of the text.
    Raw,
    AOut,
    /// ELF for a linker.
    Relocatable,
    /// Static ELF for an operating system.
    Executable,
}

impl Format {
    /// Where the code must be placed for this format, unless the machine does not have it.
    pub fn placement(self, isa: &Isa) -> Result<Placement, String> {
        match self {
            _ if isa.stack.is_some() => {
                Err(format!("`{}` is a stack machine, whose code has no bits", isa.name))
            }
            // A raw file is the text of an a.out file, where the machine has those.
            Format::Raw => Ok(isa.aout.as_ref().map_or(Placement::native(isa), aout::placement)),
            Format::AOut => aout_of(isa).map(aout::placement),
            Format::Relocatable => elf_of(isa).map(|_| Placement::Relocatable),
            Format::Executable => elf_of(isa).map(|_| Placement::native(isa)),
        }
    }

    /// `object` must have been made for [`Format::placement`].
    pub fn write(self, isa: &Isa, object: &Object) -> Result<Vec<u8>, String> {
        match self {
            Format::Raw => Ok(object.section(SectionKind::Text).bytes.clone()),
            Format::AOut => aout::write(isa, aout_of(isa)?, object),
            Format::Relocatable | Format::Executable => {
                write_elf::write(isa, elf_of(isa)?, object).map_err(|error| error.to_string())
            }
        }
    }
}

/// Which of these machines an ELF or a.out file is for. `None` if it is in neither format.
pub fn identify<'a>(
    file: &[u8],
    machines: impl IntoIterator<Item = &'a Isa>,
) -> Result<Option<&'a Isa>, String> {
    let mut machines = machines.into_iter();
    if !read_elf::is_elf(file) {
        return Ok(machines.find(|isa| aout::is_for(isa, file)));
    }
    let machine: read_elf::Machine = read_elf::machine(file)?;
    let unknown = || format!("this ELF file is for {machine}, which is not one of the targets");
    // Variants of a machine differ in their flags. A file with other flags comes from other tools,
    // so it is for a variant whose assembly is written for those.
    let rank =
        |isa: &&Isa| (isa.elf.is_none_or(|elf| elf.flags != machine.flags), !isa.dialects[0].elf_directives);
    machines.filter(|isa| machine.is(isa)).min_by_key(rank).map(Some).ok_or_else(unknown)
}

/// Reads an ELF or a.out file for this machine. Anything else is taken to be raw code.
/// Only what can run has an [`Object::entry`].
pub fn read(isa: &Isa, file: &[u8]) -> Result<Object, String> {
    if read_elf::is_elf(file) {
        return read_elf::read(isa, file);
    }
    if aout::is_for(isa, file) {
        return aout::read(isa, aout_of(isa)?, file);
    }
    let text: u32 = if isa.aout.is_some() { 0 } else { isa.memory.text };
    let mut object: Object = Object { entry: Some(text), ..Object::default() };
    object.sections[SectionKind::Text as usize] = section(text.into(), file.len() as u64, file)?;
    Ok(object)
}

/// A section that a file describes. Zeroed data has no bytes.
fn section(address: u64, size: u64, bytes: &[u8]) -> Result<Section, String> {
    let limit: u64 = if bytes.is_empty() { crate::layout::MAX_ZEROED } else { MAX_SECTION };
    if size > limit || address + size > u32::MAX.into() {
        return Err(format!("a section of {size} bytes at {address:#x} does not fit in memory"));
    }
    Ok(Section { address: address as u32, align: 1, size: size as u32, bytes: bytes.to_vec() })
}

/// The start and contents of what lies in memory from the read-only data to the zeroed data.
fn data_image(object: &Object) -> (u32, Vec<u8>) {
    let start: u32 = object.section(SectionKind::ReadOnly).address;
    let mut image: Vec<u8> = Vec::new();
    for section in [SectionKind::ReadOnly, SectionKind::Data].map(|kind| object.section(kind)) {
        image.resize((section.address - start) as usize, 0);
        image.extend_from_slice(&section.bytes);
    }
    (start, image)
}

fn aout_of(isa: &Isa) -> Result<&AOut, String> {
    isa.aout.as_ref().ok_or_else(|| format!("the target `{}` has no a.out format", isa.name))
}

fn elf_of(isa: &Isa) -> Result<&Elf, String> {
    isa.elf.as_ref().ok_or_else(|| format!("the target `{}` has no ELF format", isa.name))
}
