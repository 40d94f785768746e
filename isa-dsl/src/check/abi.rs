//! The calling convention: the `abi` block, and the forms that the compiler asks for by name.

use terrace_base::Span;
use terrace_isa_tables::{Abi, Body, FormId, Frames, Hooks, Kind, Reg, RegSet};

use super::Checker;
use super::platform::ALIGNMENTS;
use super::settings::{Settings, Values};
use crate::{Result, fail, leak};

/// Rules may need this many registers at once, beside those that hold variables.
const MIN_REGISTERS: usize = 4;

impl Checker<'_> {
    /// `None` if something is missing.
    pub(super) fn abi(&mut self) -> Result<Option<Abi>> {
        let keys: &str =
            "stack header arguments private home result address_result link scratch saved spilled";
        let block: Settings = self.settings("abi", None, keys)?;
        let hooks: Option<Hooks> = self.hooks()?;
        let frames: Option<Frames> = self.frames(&block)?;
        let register = |v: &mut Values| self.register_named(v.token()?);
        let registers = |key: &str| block.or(key, Vec::new(), |v| v.all(register));
        let stack: Option<(Reg, bool, u32)> = block.get("stack", |v| {
            let (pointer, grows_up): (Reg, bool) =
                (register(v)?, v.choice(&[("down", false), ("up", true)])?);
            Ok((pointer, grows_up, if v.flag("align") { v.choice(&ALIGNMENTS[1..])? } else { 4 }))
        })?;
        let (scratch, saved, arguments): (Vec<Reg>, Vec<Reg>, Vec<Reg>) =
            (registers("scratch")?, registers("saved")?, registers("arguments")?);
        let result: Option<Reg> = block.get("result", register)?;
        let (Some(span), Some((stack_pointer, grows_up, stack_align)), Some(result), Some(hooks)) =
            (block.span, stack, result, hooks)
        else {
            if stack.is_none() || result.is_none() {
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
        self.check_registers(&abi, span)?;
        Ok(Some(abi))
    }

    fn check_registers(&self, abi: &Abi, span: Span) -> Result<()> {
        let passed: RegSet = abi
            .arguments
            .iter()
            .chain(abi.private_arguments)
            .copied()
            .chain([abi.result])
            .chain(abi.address_result)
            .collect();
        let special: RegSet = abi.link.into_iter().chain([abi.stack_pointer]).collect();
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
        Ok(())
    }

    /// The setting `header` of an `abi` block: its two words, from the lower address on.
    fn frames(&mut self, abi: &Settings) -> Result<Option<Frames>> {
        let words: [(&str, bool); 2] = [("return_address", true), ("previous_base", false)];
        let Some((link_first, link_second)) =
            abi.get("header", |v| Ok((v.choice(&words)?, v.choice(&words)?)))?
        else {
            return Ok(None);
        };
        let is_upward: Option<bool> = abi.get("stack", |v| Ok(v.all(Values::text)?.contains(&"up")))?;
        if link_first == link_second || is_upward != Some(true) || abi.get("link", Values::token)?.is_none() {
            return fail(
                abi.span.unwrap_or_default(),
                "a `header` has each of its words once, and needs a `link` and a stack that grows `up`",
            );
        }
        let (return_address, previous_base): (i32, i32) = if link_first { (-8, -4) } else { (-4, -8) };
        let open: FormId = self.required_hook("open_frame", "size: word")?;
        let check: FormId = self.required_hook("check_frame", "size: word, overflow: word")?;
        Ok(Some(Frames { return_address, previous_base, open, check }))
    }

    fn hooks(&mut self) -> Result<Option<Hooks>> {
        let lacking: usize = self.missing.len();
        let hooks: Hooks = Hooks {
            copy: self.required_hook("copy", "to: REGISTER, from: REGISTER")?,
            spill: self.required_hook("spill", "offset: word, from: REGISTER")?,
            reload: self.required_hook("reload", "to: REGISTER, offset: word")?,
            adjust_stack: self.required_hook("adjust_stack", "amount: word")?,
            jump: self.required_hook("jump", "target: word")?,
            jump_indirect: self.required_hook("jump_indirect", "target: REGISTER")?,
            call: self.required_hook("call", "target: word")?,
            call_indirect: self.required_hook("call_indirect", "target: REGISTER")?,
            ret: self.required_hook("return", "")?,
            tail_call: self.hook("tail_call", "target: word")?,
            push_all: self.hook("push_all", "registers: word")?,
            pop_all: self.hook("pop_all", "registers: word")?,
        };
        Ok((self.missing.len() == lacking).then_some(hooks))
    }

    /// One that the file lacks is noted as missing, which fails the check, and a marker stands in.
    fn required_hook(&mut self, name: &str, params: &str) -> Result<FormId> {
        let form: Option<FormId> = self.hook(name, params)?;
        if form.is_none() {
            self.missing.push(format!("`pseudo {name}({params})`"));
        }
        Ok(form.unwrap_or(FormId::UNDEFINED))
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
            return fail(self.place(id), format!("the compiler uses `{name}` as `{name}({params})`"));
        }
        Ok(Some(id))
    }
}
