//! The a.out format: a header of eight words, text, data, their relocations and an empty string
//! table. The text lies at 0, and the data at the next multiple of the segment size.

use terrace_isa_tables::{AOut, Isa, Number};

use super::{data_image, section};
use crate::encode::push_value;
use crate::{Object, Placement, RelocationTarget, Section, SectionKind};

const HEADER_BYTES: usize = 32;
/// The string table holds only its own length.
const STRING_TABLE_BYTES: u32 = 4;

pub fn placement(settings: &AOut) -> Placement {
    Placement::At { text: 0, data: settings.segment, page: settings.segment }
}

pub fn is_for(isa: &Isa, file: &[u8]) -> bool {
    isa.aout.is_some_and(|settings| words(isa, file).next() == Some(signature(&settings)))
}

pub fn write(isa: &Isa, settings: &AOut, object: &Object) -> Result<Vec<u8>, String> {
    let (text, zeroed): (&Section, &Section) =
        (object.section(SectionKind::Text), object.section(SectionKind::Zeroed));
    let (start, data): (u32, Vec<u8>) = data_image(object);
    if text.address != 0 || u64::from(start) != data_start(settings, text.size) {
        return Err("in an a.out file, sections cannot have addresses of their own".into());
    }
    let mut relocations: [Vec<u32>; 2] = Default::default();
    for relocation in &object.relocations {
        let address: u32 = object.section(relocation.section).address + relocation.offset;
        let is_word: bool = Some(relocation.kind) == isa.number(Number::WORD).relocation;
        let kind: u32 = match relocation.target {
            RelocationTarget::Section(SectionKind::Text) if is_word => settings.to_text,
            RelocationTarget::Section(SectionKind::Zeroed) if is_word => settings.to_zeroed,
            RelocationTarget::Section(_) if is_word => settings.to_data,
            _ => {
                return Err(format!(
                    "an a.out file holds only addresses of 32 bits, unlike the one at {address:#x}"
                ));
            }
        };
        match relocation.section {
            SectionKind::Text => relocations[0].extend([address, kind]),
            _ => relocations[1].extend([address - start, kind]),
        }
    }
    let zeros: u32 = zeroed.address + zeroed.size - start - data.len() as u32;
    let [of_text, of_data]: [u32; 2] = relocations.each_ref().map(|words| 4 * words.len() as u32);
    let header: [u32; 8] = [
        signature(settings),
        text.size,
        data.len() as u32,
        zeros,
        0,
        object.entry.unwrap_or(0),
        of_text,
        of_data,
    ];
    let mut file: Vec<u8> = Vec::new();
    header.into_iter().for_each(|word| push_value(&mut file, word, 4, isa.memory.big_endian));
    file.extend(text.bytes.iter().chain(&data));
    for word in relocations.into_iter().flatten().chain([STRING_TABLE_BYTES]) {
        push_value(&mut file, word, 4, isa.memory.big_endian);
    }
    Ok(file)
}

pub fn read(isa: &Isa, settings: &AOut, file: &[u8]) -> Result<Object, String> {
    let header: Vec<u64> = words(isa, file).take(HEADER_BYTES / 4).map(u64::from).collect();
    let [_, text, data, zeros, symbols, entry, of_text, of_data] = header[..] else {
        return Err("this a.out file is damaged: it ends within its header".into());
    };
    let needed: u64 = HEADER_BYTES as u64 + text + data + symbols + of_text + of_data;
    if needed > file.len() as u64 {
        return Err(format!(
            "this a.out file is damaged: its header asks for {needed} bytes, but it has {}",
            file.len()
        ));
    }
    let (code, rest): (&[u8], &[u8]) = file[HEADER_BYTES..].split_at(text as usize);
    let start: u64 = data_start(settings, text as u32);
    let sections: [Section; 4] = [
        section(0, text, code)?,
        section(start, 0, &[])?,
        section(start, data, &rest[..data as usize])?,
        section(start + data, zeros, &[])?,
    ];
    Ok(Object { sections, entry: Some(entry as u32), ..Object::default() })
}

fn data_start(settings: &AOut, text: u32) -> u64 {
    u64::from(text.max(1)).next_multiple_of(settings.segment.into())
}

fn signature(settings: &AOut) -> u32 {
    u32::from(settings.machine) << 16 | u32::from(settings.magic)
}

fn words(isa: &Isa, bytes: &[u8]) -> impl Iterator<Item = u32> {
    let word: fn([u8; 4]) -> u32 =
        if isa.memory.big_endian { u32::from_be_bytes } else { u32::from_le_bytes };
    bytes.as_chunks().0.iter().copied().map(word)
}
