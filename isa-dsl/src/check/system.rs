//! What a textbook machine states beyond its instructions: the regions of its memory, and its interrupts.

use terrace_isa_tables::Regions;

use super::Checker;
use super::settings::{Settings, Values};
use crate::semantics::Interrupts;
use crate::{Result, fail};

impl Checker<'_> {
    pub(super) fn regions(&self, has_frames: bool) -> Result<Option<Regions>> {
        let block: Settings = self.settings("regions", None, "globals heap")?;
        let Some(span) = block.span else { return Ok(None) };
        let register = |v: &mut Values| self.register_named(v.token()?);
        let heap = |v: &mut Values| Ok((register(v)?, self.int_or_const(v)?, self.int_or_const(v)?));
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
        let cause = |key: &str| match block.get(key, |v| self.int_or_const(v))? {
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
