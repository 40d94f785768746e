//! The blocks `memory`, `dialect`, `abi`, `elf` and `aout`, and the forms that the compiler asks for by name.

use terrace_isa_tables::{
    AOut, Abi, Body, Datum, Dialect, Elf, FormId, Frames, Hooks, Kind, Memory, Number, Plain, Reg, RegSet,
    RegisterNumbers,
};

use super::Checker;
use super::settings::{Settings, Values};
use crate::read::Token;
use crate::read::ast::Item;
use crate::{Result, fail, leak};

const SIZES: [(&str, u32); 3] = [("8", 1), ("16", 2), ("32", 4)];
const ALIGNMENTS: [(&str, u32); 5] = [("1", 1), ("2", 2), ("4", 4), ("8", 8), ("16", 16)];
/// Rules may need this many registers at once, beside those that hold variables.
const MIN_REGISTERS: usize = 4;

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
            text: block.or("text", 0x40_0000, |v| self.setting(v))?,
            data: block
                .or("data", None, |v| if v.flag("follows") { Ok(None) } else { self.setting(v).map(Some) })?,
            stack: block.or("stack", 0x7fff_0000, |v| self.setting(v))?,
        })
    }

    pub(super) fn dialects(&mut self) -> Result<Vec<Dialect>> {
        for item in self.items() {
            if let Item::Settings { name: Some(name), .. } = item
                && !self.dialect_names.contains(&name.text)
            {
                super::next_index::<_, u8>(&self.dialect_names, name.span, "dialects")?;
                self.dialect_names.push(name.text);
            }
        }
        if self.dialect_names.is_empty() {
            self.dialect_names.push("gnu");
        }
        self.dialect_names.clone().into_iter().map(|name| self.dialect(name)).collect()
    }

    fn dialect(&mut self, name: &'static str) -> Result<Dialect> {
        let keys: &str = "name comment register numbers labels reserved commas targets pseudos align word directives preamble optional exact grammar names variable data";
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
        let pseudos: Option<bool> = block.or("pseudos", Some(false), |v| {
            v.choice(&[("expanded", Some(false)), ("kept", Some(true)), ("refused", None)])
        })?;
        self.without_pseudos.extend(pseudos.is_none().then_some(self.optional_in_mnemonics.len() as u8));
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
            keeps_pseudos: pseudos == Some(true),
            align_is_power: switch("align", "bytes", "power")?,
            aligns_data,
            word,
            elf_directives: switch("directives", "plain", "elf")?,
            plain: switch("grammar", "gnu", "plain")?.then(|| plain(&block)).transpose()?,
            exact: texts("exact", &[])?,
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

    /// `None` if something is missing.
    pub(super) fn abi(&mut self) -> Result<Option<Abi>> {
        let keys: &str =
            "stack header arguments private home result address_result link scratch saved spilled";
        let block: Settings = self.settings("abi", None, keys)?;
        let hooks: Option<Hooks> = self.hooks()?;
        let frames: Option<Frames> = self.frames(&block)?;
        let register = |v: &mut Values| self.register_names.find(v.token()?, "register");
        let registers = |key: &str| block.or(key, Vec::new(), |v| v.all(register));
        let stack: Option<(Reg, bool, u32)> = block.get("stack", |v| {
            let (pointer, grows_up): (Reg, bool) =
                (register(v)?, v.choice(&[("down", false), ("up", true)])?);
            Ok((pointer, grows_up, if v.flag("align") { v.choice(&ALIGNMENTS[1..])? } else { 4 }))
        })?;
        let (scratch, saved, arguments): (Vec<Reg>, Vec<Reg>, Vec<Reg>) =
            (registers("scratch")?, registers("saved")?, registers("arguments")?);
        let (Some(span), Some((stack_pointer, grows_up, stack_align)), Some(result), Some(hooks)) =
            (block.span, stack, block.get("result", register)?, hooks)
        else {
            if stack.is_none() || block.get("result", register)?.is_none() {
                self.missing.push("an `abi` block with `stack`, `result`, `scratch` and `saved`".into());
            }
            return Ok(None);
        };
        let abi: Abi = Abi {
            stack_pointer,
            grows_up,
            stack_align,
            private_arguments: leak(block.or("private", arguments.clone(), |v| v.all(register))?),
            arguments: leak(arguments),
            home: block.or("home", 0, Values::int)?,
            result,
            address_result: block.get("address_result", register)?,
            link: block.get("link", register)?,
            order: leak(scratch.iter().chain(&saved).copied()),
            scratch: scratch.into_iter().collect(),
            saved: saved.into_iter().collect(),
            spilled: block.get("spilled", |v| self.form_names.find(v.token()?, "case"))?,
            hooks,
            frames,
        };
        let passed: RegSet = abi
            .arguments
            .iter()
            .chain(abi.private_arguments)
            .copied()
            .chain([result])
            .chain(abi.address_result)
            .collect();
        let special: RegSet = abi.link.into_iter().chain([stack_pointer]).collect();
        let mistakes: [(RegSet, &str); 3] = [
            (passed - abi.scratch, "carries an argument or result, so it must be `scratch`"),
            (abi.scratch & abi.saved, "cannot be both `scratch` and `saved`"),
            (special & abi.allocatable(), "has a job of its own, so it can be neither `scratch` nor `saved`"),
        ];
        if let Some((reg, mistake)) =
            mistakes.iter().find_map(|(set, mistake)| Some((set.iter().next()?, mistake)))
        {
            return fail(span, format!("`{}` {mistake}", self.registers[usize::from(reg.0)].name));
        }
        if abi.allocatable().len() < MIN_REGISTERS {
            return fail(
                span,
                format!("the compiler needs at least {MIN_REGISTERS} `scratch` or `saved` registers"),
            );
        }
        Ok(Some(abi))
    }

    fn hooks(&mut self) -> Result<Option<Hooks>> {
        let [copy, spill, reload, adjust_stack, jump, jump_indirect, call, call_indirect, ret] = [
            self.required_hook("copy", "to: REGISTER, from: REGISTER")?,
            self.required_hook("spill", "offset: word, from: REGISTER")?,
            self.required_hook("reload", "to: REGISTER, offset: word")?,
            self.required_hook("adjust_stack", "amount: word")?,
            self.required_hook("jump", "target: word")?,
            self.required_hook("jump_indirect", "target: REGISTER")?,
            self.required_hook("call", "target: word")?,
            self.required_hook("call_indirect", "target: REGISTER")?,
            self.required_hook("return", "")?,
        ];
        let (tail_call, push_all, pop_all) = (
            self.hook("tail_call", "target: word")?,
            self.hook("push_all", "registers: word")?,
            self.hook("pop_all", "registers: word")?,
        );
        let complete = || {
            let (copy, spill, reload, adjust_stack) = (copy?, spill?, reload?, adjust_stack?);
            let (jump, jump_indirect, call, call_indirect, ret) =
                (jump?, jump_indirect?, call?, call_indirect?, ret?);
            Some(Hooks {
                copy,
                spill,
                reload,
                adjust_stack,
                jump,
                jump_indirect,
                call,
                call_indirect,
                ret,
                tail_call,
                push_all,
                pop_all,
            })
        };
        Ok(complete())
    }

    pub(super) fn required_hook(&mut self, name: &str, params: &str) -> Result<Option<FormId>> {
        let form: Option<FormId> = self.hook(name, params)?;
        if form.is_none() {
            self.missing.push(format!("`pseudo {name}({params})`"));
        }
        Ok(form)
    }

    fn hook(&self, name: &str, params: &str) -> Result<Option<FormId>> {
        let Some(id) = self.form_names.get(name) else { return Ok(None) };
        let wanted = params.split_terminator(',').map(|param| Some(param.ends_with("REGISTER")));
        let found = self.form(id).params.iter().map(|param| match param.kind {
            Kind::Register(_) => Some(true),
            Kind::Number(_) => Some(false),
            Kind::Mode(_) => None,
        });
        if !wanted.eq(found) || self.form(id).is_case || matches!(self.form(id).body, Body::Marker) {
            return fail(
                self.form_name(id).span,
                format!("the compiler uses `{name}` as `{name}({params})`"),
            );
        }
        Ok(Some(id))
    }

    pub(super) fn form_name(&self, id: FormId) -> Token {
        let builtin: Token = Token {
            kind: crate::read::Kind::Word,
            text: self.form(id).name,
            span: terrace_base::Span::NONE,
            starts_line: false,
        };
        self.form_texts[usize::from(id.0)].as_ref().map_or(builtin, |text| text.form.name)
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
