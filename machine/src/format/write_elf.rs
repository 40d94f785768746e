//! Writes 32-bit ELF: an executable if the object has an entry, and else a relocatable file.

use object::write::elf::{FileHeader, ProgramHeader, Rel, SectionHeader, SectionIndex, Sym, Writer};
use object::write::{Result, StringId};
use object::{Endianness, elf};
use rustc_hash::{FxHashMap, FxHashSet};
use terrace_base::Name;
use terrace_isa_tables::{Elf, Isa};

use crate::bindings::apply_modifier;
use crate::{Object, Relocation, RelocationTarget, Section, SectionKind, Symbol};

/// Addresses and offsets in the file agree modulo this, so that loaders can map the file.
const PAGE: u64 = 0x2000;
/// Text, data, and the one that asks for a stack that cannot be executed.
const SEGMENTS: u32 = 3;
const UNDEFINED: Sym = Sym {
    section: None,
    st_name: 0,
    st_info: elf::SymbolInfo(0),
    st_other: elf::SymbolOther(0),
    st_shndx: elf::SHN_UNDEF,
    st_value: 0,
    st_size: 0,
};

pub fn write(isa: &Isa, settings: &Elf, object: &Object) -> Result<Vec<u8>> {
    let is_executable: bool = object.entry.is_some();
    let table: Vec<Entry> = symbol_table(isa, object);
    let relocations: Vec<(SectionKind, Vec<Rel>)> =
        if is_executable { Vec::new() } else { relocations(isa, settings, object, &table) };
    let prefix: &str = if settings.rela { ".rela" } else { ".rel" };
    let relocation_names: Vec<String> =
        relocations.iter().map(|(kind, _)| [prefix, kind.name()].concat()).collect();
    let mut file: Vec<u8> = Vec::new();
    let endian: Endianness = if isa.memory.big_endian { Endianness::Big } else { Endianness::Little };
    let mut writer: Writer<'_> = Writer::new(endian, false, &mut file);

    // First everything gets its place, then it is written in the same order.
    writer.reserve_file_header();
    writer.reserve_program_headers(if is_executable { SEGMENTS } else { 0 });
    writer.reserve_null_section_index();
    let mut headers: Vec<SectionHeader> = Vec::new();
    let first_of_data: SectionKind = SectionKind::first_of_data(isa);
    for kind in SectionKind::ALL {
        headers.push(reserve_section(
            &mut writer,
            object,
            kind,
            headers.last().filter(|_| kind != first_of_data),
        ));
    }
    let mut names: Vec<StringId> = Vec::new();
    for name in SectionKind::ALL
        .map(SectionKind::name)
        .into_iter()
        .chain([".note.GNU-stack"])
        .chain(relocation_names.iter().map(String::as_str))
    {
        writer.reserve_section_index();
        names.push(writer.add_section_name(name.as_bytes()));
    }
    headers.push(SectionHeader { sh_type: elf::SHT_PROGBITS, sh_addralign: 1, ..SectionHeader::default() });
    writer.reserve_null_symbol_index();
    let mut strings: Vec<Option<StringId>> = Vec::new();
    for entry in &table {
        writer.reserve_symbol_index(entry.symbol.section.map(SectionIndex));
        strings.push(entry.name.map(|name| writer.add_string(name.as_str().as_bytes())));
    }
    let symtab: SectionIndex = writer.reserve_symtab_section_index();
    writer.reserve_symtab();
    writer.reserve_strtab_section_index();
    writer.reserve_strtab()?;
    let relocation_offsets: Vec<u64> =
        relocations.iter().map(|(_, all)| writer.reserve_relocations(all.len(), settings.rela)).collect();
    writer.reserve_shstrtab_section_index();
    writer.reserve_shstrtab()?;
    writer.reserve_section_headers();

    writer.write_file_header(&FileHeader {
        os_abi: elf::ELFOSABI_NONE,
        abi_version: 0,
        e_type: if is_executable { elf::ET_EXEC } else { elf::ET_REL },
        e_machine: elf::Machine(settings.machine),
        e_entry: object.entry.unwrap_or(0).into(),
        e_flags: elf::FileFlags(settings.flags),
    })?;
    if is_executable {
        writer.write_align_program_headers();
        segments(&headers, first_of_data).iter().for_each(|segment| writer.write_program_header(segment));
    }
    for (section, header) in object.sections.iter().zip(&headers).take(SectionKind::Zeroed as usize) {
        writer.pad_until(header.sh_offset);
        writer.write(&section.bytes);
    }
    writer.write_null_symbol();
    for (entry, &string) in table.iter().zip(&strings) {
        writer.write_symbol(&Sym { st_name: writer.string_offset(string), ..entry.symbol });
    }
    writer.write_strtab();
    for (_, all) in &relocations {
        writer.write_align_relocation();
        all.iter().for_each(|relocation| writer.write_relocation(settings.rela, relocation));
    }
    writer.write_shstrtab();
    writer.write_null_section_header();
    for (header, &name) in headers.iter().zip(&names) {
        writer.write_section_header(&SectionHeader {
            sh_name: writer.section_name_offset(Some(name)),
            ..*header
        });
    }
    for (((kind, all), &name), offset) in
        relocations.iter().zip(&names[headers.len()..]).zip(relocation_offsets)
    {
        writer.write_relocation_section_header(
            name,
            SectionIndex(index(*kind)),
            symtab,
            offset,
            all.len(),
            settings.rela,
        );
    }
    writer.write_symtab_section_header(1 + table.iter().filter(|entry| entry.is_local()).count() as u32);
    writer.write_strtab_section_header();
    writer.write_shstrtab_section_header();
    Ok(file)
}

/// A symbol whose name has no place in the string table yet.
struct Entry {
    name: Option<Name>,
    symbol: Sym,
}

impl Entry {
    fn is_local(&self) -> bool {
        self.symbol.st_info.st_bind() == elf::STB_LOCAL
    }
}

/// The number of a section, and also of its symbol.
fn index(kind: SectionKind) -> u32 {
    kind as u32 + 1
}

/// `before` is the section before it in its segment.
fn reserve_section(
    writer: &mut Writer<'_>,
    object: &Object,
    kind: SectionKind,
    before: Option<&SectionHeader>,
) -> SectionHeader {
    let (section, end): (&Section, u64) = (object.section(kind), writer.reserved_len());
    let address: u64 = section.address.into();
    let offset: u64 = match before {
        _ if object.entry.is_none() => end.next_multiple_of(section.align.into()),
        Some(before) => before.sh_offset + address - before.sh_addr,
        None => end + address.wrapping_sub(end) % PAGE,
    };
    if kind != SectionKind::Zeroed {
        writer.reserve_until(offset + u64::from(section.size));
    }
    SectionHeader {
        sh_type: if kind == SectionKind::Zeroed { elf::SHT_NOBITS } else { elf::SHT_PROGBITS },
        sh_flags: match kind {
            SectionKind::Text => elf::SHF_ALLOC | elf::SHF_EXECINSTR,
            SectionKind::ReadOnly => elf::SHF_ALLOC,
            SectionKind::Data | SectionKind::Zeroed => elf::SHF_ALLOC | elf::SHF_WRITE,
        },
        sh_addr: address,
        sh_offset: offset,
        sh_size: section.size.into(),
        sh_addralign: section.align.into(),
        ..SectionHeader::default()
    }
}

fn segments(headers: &[SectionHeader], first_of_data: SectionKind) -> [ProgramHeader; SEGMENTS as usize] {
    let [text, _, data, zeroed]: [&SectionHeader; 4] = SectionKind::ALL.map(|kind| &headers[kind as usize]);
    let (last_of_text, first_of_data): (&SectionHeader, &SectionHeader) =
        (&headers[first_of_data as usize - 1], &headers[first_of_data as usize]);
    // The segment from the start of `first`: in the file to the end of `stored`, in memory to that of `last`.
    let load = |first: &SectionHeader, stored: &SectionHeader, last: &SectionHeader, p_flags| ProgramHeader {
        p_type: if last.sh_addr + last.sh_size > first.sh_addr { elf::PT_LOAD } else { elf::PT_NULL },
        p_flags,
        p_offset: first.sh_offset,
        p_vaddr: first.sh_addr,
        p_paddr: first.sh_addr,
        p_filesz: stored.sh_addr + stored.sh_size - first.sh_addr,
        p_memsz: last.sh_addr + last.sh_size - first.sh_addr,
        p_align: PAGE,
    };
    let none: &SectionHeader = &SectionHeader::default();
    [
        load(text, last_of_text, last_of_text, elf::PF_R | elf::PF_X),
        load(first_of_data, data, zeroed, elf::PF_R | elf::PF_W),
        ProgramHeader { p_type: elf::PT_GNU_STACK, ..load(none, none, none, elf::PF_R | elf::PF_W) },
    ]
}

/// The sections, the local symbols, and then the global ones, defined or not.
fn symbol_table(isa: &Isa, object: &Object) -> Vec<Entry> {
    let weak: FxHashSet<Name> = object.weak.iter().copied().collect();
    let binding = |name: Name| if weak.contains(&name) { elf::STB_WEAK } else { elf::STB_GLOBAL };
    let sections = SectionKind::ALL.map(|kind| {
        let (st_info, st_value) = (elf::STB_LOCAL | elf::STT_SECTION, object.section(kind).address.into());
        Entry { name: None, symbol: Sym { section: Some(index(kind)), st_info, st_value, ..UNDEFINED } }
    });
    let defined = |symbol: &Symbol| {
        let kind: elf::SymbolType = match (symbol.section, symbol.size) {
            (None, _) | (_, None) => elf::STT_NOTYPE,
            (Some(SectionKind::Text), _) => elf::STT_FUNC,
            _ => elf::STT_OBJECT,
        };
        let sym: Sym = Sym {
            section: symbol.section.map(index),
            st_info: kind | if symbol.global { binding(symbol.name) } else { elf::STB_LOCAL },
            st_shndx: elf::SHN_ABS,
            st_value: object.address(symbol).into(),
            st_size: symbol.size.unwrap_or(0).into(),
            ..UNDEFINED
        };
        Entry { name: Some(symbol.name), symbol: sym }
    };
    let locals =
        object.symbols.iter().filter(|symbol| !symbol.global && !isa.is_temporary(symbol.name.as_str()));
    let globals = object.symbols.iter().filter(|symbol| symbol.global);
    let mut seen: FxHashSet<Name> = globals.clone().map(|symbol| symbol.name).collect();
    let undefined = object.relocations.iter().filter_map(|relocation| match relocation.target {
        RelocationTarget::Undefined(name) if seen.insert(name) => Some(Entry {
            name: Some(name),
            symbol: Sym { st_info: binding(name) | elf::STT_NOTYPE, ..UNDEFINED },
        }),
        _ => None,
    });
    sections.into_iter().chain(locals.chain(globals).map(defined)).chain(undefined).collect()
}

/// The relocations of each section that has some.
fn relocations(isa: &Isa, settings: &Elf, object: &Object, table: &[Entry]) -> Vec<(SectionKind, Vec<Rel>)> {
    let numbers: FxHashMap<Name, u32> =
        table.iter().zip(1..).filter_map(|(entry, number)| Some((entry.name?, number))).collect();
    let entry = |relocation: &Relocation| Rel {
        r_offset: relocation.offset.into(),
        r_sym: match relocation.target {
            RelocationTarget::Section(kind) => index(kind),
            RelocationTarget::Undefined(name) => numbers[&name],
        },
        r_type: elf::RelocationType(relocation.kind),
        r_addend: relocation.addend.into(),
    };
    let of_section = |kind: SectionKind| {
        let mut own: Vec<&Relocation> =
            object.relocations.iter().filter(|relocation| relocation.section == kind).collect();
        if !settings.rela {
            pair_halves(isa, &mut own);
        }
        (kind, own.into_iter().map(entry).collect::<Vec<Rel>>())
    };
    SectionKind::ALL.into_iter().map(of_section).filter(|(_, all)| !all.is_empty()).collect()
}

/// The field of a high half has no room for the low bits of its addend, so a linker takes those
/// from the next low half. This moves each high half before a low one for the same address, or
/// else for the nearest above it.
fn pair_halves(isa: &Isa, relocations: &mut [&Relocation]) {
    let halves = |is_high: bool| -> Vec<u32> {
        let own = (0..isa.modifiers.len() as u8)
            .filter(|&id| (apply_modifier(isa, id, 1) == apply_modifier(isa, id, 0)) == is_high);
        own.filter_map(|id| isa.modifier(id).relocation).collect()
    };
    let (highs, lows): (Vec<u32>, Vec<u32>) = (halves(true), halves(false));
    let mut partners: FxHashMap<RelocationTarget, Vec<(i32, u32)>> = FxHashMap::default();
    for low in relocations.iter().filter(|relocation| lows.contains(&relocation.kind)) {
        partners.entry(low.target).or_default().push((low.addend, low.offset));
    }
    partners.values_mut().for_each(|all| all.sort_unstable());
    relocations.sort_by_cached_key(|relocation| match partners.get(&relocation.target) {
        Some(all) if highs.contains(&relocation.kind) => {
            let first = |from: (i32, u32)| all.get(all.partition_point(|&low| low < from));
            let following =
                first((relocation.addend, relocation.offset)).filter(|low| low.0 == relocation.addend);
            (following.or(first((relocation.addend, 0))).unwrap_or(&all[all.len() - 1]).1, false)
        }
        _ => (relocation.offset, true),
    });
}
