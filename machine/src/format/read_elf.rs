//! Reads 32-bit ELF. Its sections are merged by kind: at their addresses in an executable, and
//! one after the other in a relocatable file.

use std::fmt;

use object::read::elf::{
    FileHeader, ProgramHeader, Rel, Rela, SectionHeader, SectionTable, Sym, SymbolTable,
};
use object::{Endianness, SectionIndex, SymbolIndex, elf};
use terrace_base::Name;
use terrace_isa_tables::Isa;

use crate::{Object, Relocation, RelocationTarget, SectionKind, Symbol};

type Header = elf::FileHeader32<Endianness>;
type Result<T> = std::result::Result<T, String>;

/// How much padding may lie between the sections of one kind.
const MAX_GAPS: u64 = 16 << 20;

/// What an ELF file says that it is for.
pub struct Machine {
    number: u16,
    big_endian: bool,
    pub flags: u32,
}

impl Machine {
    pub fn is(&self, isa: &Isa) -> bool {
        isa.elf.is_some_and(|elf| elf.machine == self.number) && isa.memory.big_endian == self.big_endian
    }
}

impl fmt::Display for Machine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-endian machine {}", if self.big_endian { "big" } else { "little" }, self.number)
    }
}

pub fn is_elf(file: &[u8]) -> bool {
    file.starts_with(&elf::ELFMAG)
}

pub fn machine(file: &[u8]) -> Result<Machine> {
    let (header, endian): (&Header, Endianness) = header(file)?;
    Ok(Machine {
        number: header.e_machine(endian).0,
        big_endian: header.is_big_endian(),
        flags: header.e_flags(endian).0,
    })
}

pub fn read(isa: &Isa, file: &[u8]) -> Result<Object> {
    let (header, endian): (&Header, Endianness) = header(file)?;
    let (machine, kind): (Machine, elf::FileType) = (machine(file)?, header.e_type(endian));
    let segments: &[elf::ProgramHeader32<Endianness>] =
        header.program_headers(endian, file).map_err(damaged)?;
    if !machine.is(isa) {
        return Err(format!("this ELF file is for {machine}, not for the target `{}`", isa.name));
    }
    if ![elf::ET_REL, elf::ET_EXEC].contains(&kind)
        || segments.iter().any(|own| own.p_type(endian) == elf::PT_INTERP)
    {
        return Err("this ELF file is neither an object file nor a statically linked executable".into());
    }
    let sections: SectionTable<'_, Header> = header.sections(endian, file).map_err(damaged)?;
    let mut reader: Reader<'_> = Reader {
        file,
        endian,
        sections,
        symbols: sections.symbols(endian, file, elf::SHT_SYMTAB).map_err(damaged)?,
        parts: Vec::new(),
        object: Object { entry: (kind == elf::ET_EXEC).then(|| header.e_entry(endian)), ..Object::default() },
    };
    if sections.is_empty() {
        reader.segments(segments)?;
    } else {
        reader.sections()?;
    }
    SectionKind::ALL.into_iter().try_for_each(|kind| reader.merge(kind))?;
    reader.symbols()?;
    reader.relocations()?;
    Ok(reader.object)
}

struct Reader<'f> {
    file: &'f [u8],
    endian: Endianness,
    sections: SectionTable<'f, Header>,
    symbols: SymbolTable<'f, Header>,
    /// By section number, for the sections that are loaded.
    parts: Vec<Option<Part<'f>>>,
    object: Object,
}

#[derive(Clone, Copy)]
struct Part<'f> {
    kind: SectionKind,
    address: u64,
    size: u64,
    bytes: &'f [u8],
}

impl<'f> Reader<'f> {
    fn sections(&mut self) -> Result<()> {
        let mut ends: [u64; 4] = [0; 4];
        for section in self.sections.iter() {
            let has = |flag: elf::SectionFlags| section.sh_flags(self.endian).0 & flag.0 != 0;
            let kind: Option<SectionKind> = match section.sh_type(self.endian) {
                _ if !has(elf::SHF_ALLOC) => None,
                elf::SHT_NOBITS => (!has(elf::SHF_TLS)).then_some(SectionKind::Zeroed),
                _ if has(elf::SHF_EXECINSTR) => Some(SectionKind::Text),
                _ if has(elf::SHF_WRITE) => Some(SectionKind::Data),
                // Notes and tables for the loader may lie before the text; the program does not read them.
                other => (other == elf::SHT_PROGBITS).then_some(SectionKind::ReadOnly),
            };
            let (bytes, size): (&[u8], u64) =
                (section.data(self.endian, self.file).map_err(damaged)?, section.sh_size(self.endian).into());
            self.parts.push(kind.map(|kind| {
                let address: u64 = match self.object.entry {
                    Some(_) => section.sh_addr(self.endian).into(),
                    None => {
                        ends[kind as usize].next_multiple_of(section.sh_addralign(self.endian).max(1).into())
                    }
                };
                ends[kind as usize] = address + size;
                Part { kind, address, size, bytes }
            }));
        }
        Ok(())
    }

    /// For an executable that has been stripped of its section headers.
    fn segments(&mut self, segments: &[elf::ProgramHeader32<Endianness>]) -> Result<()> {
        for segment in segments.iter().filter(|segment| segment.p_type(self.endian) == elf::PT_LOAD) {
            let bytes: &[u8] =
                segment.data(self.endian, self.file).map_err(|()| damaged("a segment lies outside it"))?;
            let is_code: bool = segment.p_flags(self.endian).0 & elf::PF_X.0 != 0;
            let kind: SectionKind = if is_code { SectionKind::Text } else { SectionKind::Data };
            let (address, size): (u64, u64) = (segment.p_vaddr(self.endian).into(), bytes.len() as u64);
            let zeros: u64 = u64::from(segment.p_memsz(self.endian)).saturating_sub(size);
            self.parts.push(Some(Part { kind, address, size, bytes }));
            self.parts.push(Some(Part {
                kind: SectionKind::Zeroed,
                address: address + size,
                size: zeros,
                bytes: &[],
            }));
        }
        Ok(())
    }

    fn merge(&mut self, kind: SectionKind) -> Result<()> {
        let all = || self.parts.iter().flatten().filter(|part| part.kind == kind);
        let filled = || all().filter(|part| part.size > 0);
        let start: u64 =
            filled().map(|part| part.address).min().or(all().next().map(|part| part.address)).unwrap_or(0);
        let size: u64 = filled().map(|part| part.address + part.size - start).max().unwrap_or(0);
        let mut bytes: Vec<u8> = Vec::new();
        if kind != SectionKind::Zeroed {
            let stored: u64 = filled().map(|part| part.size).sum();
            if stored > self.file.len() as u64 || size > stored + MAX_GAPS {
                return Err(damaged(format!("the parts of its `{}` overlap or lie far apart", kind.name())));
            }
            bytes.resize(size as usize, 0);
            filled().for_each(|part| {
                bytes[(part.address - start) as usize..][..part.bytes.len()].copy_from_slice(part.bytes)
            });
        }
        self.object.sections[kind as usize] = super::section(start, size, &bytes).map_err(damaged)?;
        Ok(())
    }

    fn symbols(&mut self) -> Result<()> {
        for (index, symbol) in self.symbols.enumerate() {
            let is_named: bool =
                [elf::STT_NOTYPE, elf::STT_OBJECT, elf::STT_FUNC].contains(&symbol.st_type());
            let (true, Some((section, offset))) = (is_named, self.place(symbol, index)?) else { continue };
            self.object.symbols.push(Symbol {
                name: self.name(symbol)?,
                section: Some(section),
                offset,
                global: symbol.st_bind() != elf::STB_LOCAL,
                size: Some(symbol.st_size(self.endian)).filter(|&size| size > 0),
            });
        }
        Ok(())
    }

    /// Addends that stand in the code itself stay there.
    fn relocations(&mut self) -> Result<()> {
        let endian: Endianness = self.endian;
        for section in self.sections.iter().filter(|_| self.object.entry.is_none()).collect::<Vec<_>>() {
            let Some(part) = self.part(section.info_link(endian)) else { continue };
            let implicit: &[elf::Rel32<Endianness>] =
                section.rel(endian, self.file).map_err(damaged)?.map_or(&[], |(all, _)| all);
            let explicit: &[elf::Rela32<Endianness>] =
                section.rela(endian, self.file).map_err(damaged)?.map_or(&[], |(all, _)| all);
            let implicit = implicit
                .iter()
                .map(|own| (Rel::r_offset(own, endian), own.r_sym(endian), own.r_type(endian), 0));
            let explicit = explicit.iter().map(|own| {
                (Rela::r_offset(own, endian), own.r_sym(endian), own.r_type(endian), own.r_addend(endian))
            });
            for (offset, symbol, kind, addend) in
                implicit.chain(explicit).filter(|&(_, symbol, ..)| symbol != 0)
            {
                if self.object.relocations.len() > self.file.len() {
                    return Err(damaged("its tables of relocations overlap"));
                }
                let index: SymbolIndex = SymbolIndex(symbol as usize);
                let symbol: &elf::Sym32<Endianness> = self.symbols.symbol(index).map_err(damaged)?;
                let (target, base): (RelocationTarget, u32) = match self.place(symbol, index)? {
                    Some((section, base)) if symbol.st_type() == elf::STT_SECTION => {
                        (RelocationTarget::Section(section), base)
                    }
                    _ => (RelocationTarget::Undefined(self.name(symbol)?), 0),
                };
                self.object.relocations.push(Relocation {
                    section: part.kind,
                    offset: offset.wrapping_add(part.address as u32),
                    kind: kind.0,
                    target,
                    addend: addend.wrapping_add_unsigned(base),
                });
            }
        }
        Ok(())
    }

    /// The merged section that a symbol lies in, and its offset there.
    fn place(
        &self,
        symbol: &elf::Sym32<Endianness>,
        index: SymbolIndex,
    ) -> Result<Option<(SectionKind, u32)>> {
        let section: Option<SectionIndex> =
            self.symbols.symbol_section(self.endian, symbol, index).map_err(damaged)?;
        Ok(section.and_then(|section| self.part(section)).map(|part| {
            let base: u32 = if self.object.entry.is_some() { 0 } else { part.address as u32 };
            let address: u32 = symbol.st_value(self.endian).wrapping_add(base);
            (part.kind, address.wrapping_sub(self.object.section(part.kind).address))
        }))
    }

    fn part(&self, section: SectionIndex) -> Option<Part<'f>> {
        *self.parts.get(section.0)?
    }

    fn name(&self, symbol: &elf::Sym32<Endianness>) -> Result<Name> {
        let name: &[u8] = self.symbols.symbol_name(self.endian, symbol).map_err(damaged)?;
        Ok(Name::new(&String::from_utf8_lossy(name)))
    }
}

fn header(file: &[u8]) -> Result<(&Header, Endianness)> {
    if file.get(elf::ELFMAG.len()) == Some(&elf::ELFCLASS64.0) {
        return Err("this is a 64-bit ELF file, but all targets have 32 bits".into());
    }
    let header: &Header = Header::parse(file).map_err(damaged)?;
    Ok((header, header.endian().map_err(damaged)?))
}

fn damaged(why: impl fmt::Display) -> String {
    format!("this ELF file is damaged: {}", why.to_string().replace("Invalid ELF", "invalid"))
}
