//! What a textbook machine states beyond its instructions: frames with a header, the regions of
//! its memory, and its interrupts.

use terrace_isa_tables::{Frames, Reg, Regions};

use super::Checker;
use super::settings::{Settings, Values};
use crate::read::ast::{Expr, ExprKind};
use crate::read::{Kind, Token};
use crate::semantics::Interrupts;
use crate::{Result, fail};

impl Checker<'_> {
    /// A number, or the name of a `const`.
    pub(super) fn setting(&self, values: &mut Values) -> Result<u32> {
        let token: Token = values.token()?;
        let kind: ExprKind =
            if token.kind == Kind::Int { ExprKind::Int(token.int()?) } else { ExprKind::Name(token) };
        Ok(self.constant_in(&Expr { span: token.span, kind }, 0..=u32::MAX.into())? as u32)
    }

    /// The setting `header` of an `abi` block: its two words, from the lower address on.
    pub(super) fn frames(&mut self, abi: &Settings) -> Result<Option<Frames>> {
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
        let hooks = self
            .required_hook("open_frame", "size: word")?
            .zip(self.required_hook("check_frame", "size: word, overflow: word")?);
        Ok(hooks.map(|(open, check)| Frames { return_address, previous_base, open, check }))
    }

    pub(super) fn regions(&self, has_frames: bool) -> Result<Option<Regions>> {
        let block: Settings = self.settings("regions", None, "globals heap")?;
        let Some(span) = block.span else { return Ok(None) };
        let register = |v: &mut Values| -> Result<Reg> { self.register_names.find(v.token()?, "register") };
        let heap = |v: &mut Values| Ok((register(v)?, self.setting(v)?, self.setting(v)?));
        match (block.get("globals", register)?, block.get("heap", heap)?) {
            (Some(globals), Some((heap, heap_start, heap_end))) if has_frames && heap_start < heap_end => {
                Ok(Some(Regions { globals, heap, heap_start, heap_end }))
            }
            _ => fail(
                span,
                "`regions` needs `globals REGISTER`, `heap REGISTER START END`, and a `header` in `abi`",
            ),
        }
    }

    pub(super) fn interrupts(&mut self, has_delay_slots: bool) -> Result<Option<Interrupts>> {
        let block: Settings =
            self.settings("interrupts", None, "reset illegal external unmasked handler translate")?;
        let Some(span) = block.span else { return Ok(None) };
        if has_delay_slots || !self.modes.is_empty() {
            return fail(span, "a machine with delay slots or modes cannot have `interrupts`");
        }
        let cause = |key: &str| match block.get(key, |v| self.setting(v))? {
            Some(cause @ 0..32) => Ok(cause),
            _ => fail(span, format!("`interrupts` needs a cause from 0 to 31 for `{key}`")),
        };
        let (reset, illegal, external): (u32, u32, u32) =
            (cause("reset")?, cause("illegal")?, cause("external")?);
        let mut function = |key: &str, params: usize| match block.get(key, Values::token)? {
            Some(name) => self.function_index(name, params),
            None => fail(span, format!("`interrupts` needs a function for `{key}`")),
        };
        let (unmasked, handler, translate) =
            (function("unmasked", 0)?, function("handler", 3)?, function("translate", 3)?);
        Ok(Some(Interrupts { reset, illegal, external, unmasked, handler, translate }))
    }
}
