//! The blocks `memory`, `dialect`, `elf` and `aout`, and `delay`.

use terrace_isa_tables::{AOut, Datum, Dialect, Elf, FormId, Memory, Number, Plain, RegisterNumbers};

use super::settings::{Settings, Values};
use super::{Checker, next_index};
use crate::read::ast::Item;
use crate::{Result, fail, leak};

const SIZES: [(&str, u32); 3] = [("8", 1), ("16", 2), ("32", 4)];
pub const ALIGNMENTS: [(&str, u32); 5] = [("1", 1), ("2", 2), ("4", 4), ("8", 8), ("16", 16)];

#[derive(Clone, Copy, PartialEq)]
enum Pseudos {
    Expanded,
    Kept,
    Refused,
}

impl Checker<'_> {
    pub(super) fn memory(&self) -> Result<Memory> {
        let block: Settings = self.settings("memory", None, "endian unit align text data stack")?;
        let (word_align, strict): (u32, bool) =
            block.or("align", (4, false), |v| Ok((v.choice(&ALIGNMENTS[..3])?, v.flag("strict"))))?;
        Ok(Memory {
            big_endian: block.or("endian", false, |v| v.choice(&[("little", false), ("big", true)]))?,
            unit: block.or("unit", 4, |v| v.choice(&SIZES))?,
            word_align,
            strict,
            text: block.or("text", 0x40_0000, |v| self.int_or_const(v))?,
            data: block.or("data", None, |v| {
                if v.flag("follows") { Ok(None) } else { self.int_or_const(v).map(Some) }
            })?,
            stack: block.or("stack", 0x7fff_0000, |v| self.int_or_const(v))?,
        })
    }

    pub(super) fn dialects(&mut self) -> Result<Vec<Dialect>> {
        for item in self.items() {
            if let Item::Settings { name: Some(name), .. } = item
                && !self.dialect_names.contains(&name.text)
            {
                next_index::<_, u8>(&self.dialect_names, name.span, "dialects")?;
                self.dialect_names.push(name.text);
            }
        }
        if self.dialect_names.is_empty() {
            self.dialect_names.push("gnu");
        }
        (0..self.dialect_names.len()).map(|index| self.dialect(index)).collect()
    }

    fn dialect(&mut self, index: usize) -> Result<Dialect> {
        let name: &'static str = self.dialect_names[index];
        let keys: &str = "name comment register numbers labels reserved commas targets pseudos \
                          align word directives preamble optional exact suffixes grammar names variable data";
        let block: Settings = self.settings("dialect", Some(name), keys)?;
        let texts = |key: &str, default: &'static [&'static str]| {
            block.or(key, default, |v| v.all(Values::text).map(leak))
        };
        let switch =
            |key: &str, off: &str, on: &str| block.or(key, false, |v| v.choice(&[(off, false), (on, true)]));
        let numbers: [(&str, RegisterNumbers); 3] = [
            ("never", RegisterNumbers::Never),
            ("accepted", RegisterNumbers::Accepted),
            ("printed", RegisterNumbers::Printed),
        ];
        let (word, aligns_data): (u32, bool) =
            block.or("word", (4, false), |v| Ok((v.choice(&SIZES[1..])?, v.flag("aligned"))))?;
        let pseudos: Pseudos = block.or("pseudos", Pseudos::Expanded, |v| {
            v.choice(&[
                ("expanded", Pseudos::Expanded),
                ("kept", Pseudos::Kept),
                ("refused", Pseudos::Refused),
            ])
        })?;
        if pseudos == Pseudos::Refused {
            self.without_pseudos.push(index as u8);
        }
        self.optional_in_mnemonics.push(texts("optional", &[])?);
        Ok(Dialect {
            name: block.or("name", name, Values::text)?,
            comments: texts("comment", &["#"])?,
            register_prefix: block.or("register", "", Values::text)?,
            register_numbers: block.or("numbers", RegisterNumbers::Never, |v| v.choice(&numbers))?,
            label_prefix: block.or("labels", "", Values::text)?,
            reserved: texts("reserved", &[])?,
            optional_commas: switch("commas", "required", "optional")?,
            counts_targets: switch("targets", "addresses", "counted")?,
            keeps_pseudos: pseudos == Pseudos::Kept,
            align_is_power: switch("align", "bytes", "power")?,
            aligns_data,
            word,
            elf_directives: switch("directives", "plain", "elf")?,
            plain: switch("grammar", "gnu", "plain")?.then(|| plain(&block)).transpose()?,
            exact: texts("exact", &[])?,
            suffixes: texts("suffixes", &[])?,
            preamble: texts("preamble", &[])?,
        })
    }

    pub(super) fn elf(&mut self) -> Result<Option<Elf>> {
        let block: Settings = self.settings("elf", None, "machine flags addends word")?;
        let Some(span) = block.span else { return Ok(None) };
        let Some(Ok(machine)) = block.get("machine", Values::int)?.map(u16::try_from) else {
            return fail(span, "`elf` needs a 16-bit `machine` number");
        };
        self.numbers[usize::from(Number::WORD)].relocation = block.get("word", Values::int)?;
        let rela: bool =
            block.or("addends", true, |v| v.choice(&[("explicit", true), ("in_place", false)]))?;
        Ok(Some(Elf { machine, flags: block.or("flags", 0, Values::int)?, rela }))
    }

    pub(super) fn aout(&self) -> Result<Option<AOut>> {
        let block: Settings = self.settings("aout", None, "machine magic segment relocations")?;
        let Some(span) = block.span else { return Ok(None) };
        let half = |key: &str| block.get(key, Values::int).map(|value| u16::try_from(value?).ok());
        let (Some(machine), Some(magic), Some(segment @ 1..), Some([to_text, to_data, to_zeroed])) = (
            half("machine")?,
            half("magic")?,
            block.get("segment", Values::int)?,
            block.get("relocations", |v| Ok([v.int()?, v.int()?, v.int()?]))?,
        ) else {
            return fail(
                span,
                "`aout` needs `machine` and `magic` of 16 bits, a `segment` size and `relocations`",
            );
        };
        Ok(Some(AOut { machine, magic, segment, to_text, to_data, to_zeroed }))
    }

    pub(super) fn delay_filler(&self) -> Result<Option<FormId>> {
        let Some(name) = self
            .items()
            .filter_map(|item| if let Item::Delay(name) = item { Some(*name) } else { None })
            .last()
        else {
            return Ok(None);
        };
        let filler: FormId = self.form_names.find(name, "instruction")?;
        if !self.form(filler).params.is_empty() {
            return fail(name.span, "what fills a delay slot cannot have operands");
        }
        Ok(Some(filler))
    }
}

fn plain(block: &Settings) -> Result<Plain> {
    let datum = |v: &mut Values| {
        let text: &'static str = v.text()?;
        let (keyword, prefix): (&'static str, &'static str) = text.split_once(' ').unwrap_or((text, ""));
        Ok(Datum { keyword, prefix, size: v.choice(&SIZES)? })
    };
    Ok(Plain {
        registers: leak(block.or("names", Vec::new(), |v| v.all(Values::text))?),
        variable: block.get("variable", Values::text)?,
        data: leak(block.or("data", Vec::new(), |v| v.all(datum))?),
    })
}
