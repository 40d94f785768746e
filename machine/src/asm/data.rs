//! Directives that lay down data and padding.

use terrace_base::{Diagnostic, Span};

use super::cursor::{Cursor, is_name};
use super::expression::Value;
use super::parser::{Outcome, Parser};
use crate::{Arg, Boundary, Directive, SectionKind};

const MAX_ALIGNMENT: u32 = 1 << 16;

impl Parser<'_, '_> {
    /// `.word VALUE [: COUNT], ...`
    pub fn values(&mut self, size: u32, cursor: &mut Cursor<'_>) -> Outcome {
        self.align_data(size, cursor);
        self.open_list = self.vocabulary.dialect.optional_commas.then_some(size);
        while !cursor.is_done() {
            let start: usize = cursor.at;
            let value: Value = self.expression(cursor)?;
            let span: Span = cursor.since(start);
            let count: u64 = if cursor.eat(b':') { self.count(cursor)? } else { 1 };
            match value.arg() {
                _ if value.base.is_none() => {
                    check_range(value.addend, size, span)?;
                    self.repeated(value.addend, size, count, cursor.whole())?;
                }
                Some(value) if size <= 4 => {
                    self.macros.spend(count.saturating_sub(1), 0, span)?;
                    for _ in 0..count {
                        self.program
                            .data(size.into(), cursor.whole(), || Directive::Value { size, value })?;
                    }
                }
                _ => return Err(Diagnostic::new(span, "an address has 32 bits")),
            }
            if !self.has_more(cursor) {
                break;
            }
        }
        Ok(())
    }

    /// `.float NUMBER [: COUNT], ...`
    pub fn floats(&mut self, size: u32, cursor: &mut Cursor<'_>) -> Outcome {
        self.align_data(size, cursor);
        loop {
            let before: Cursor<'_> = Cursor { at: cursor.start(), ..*cursor };
            let text: &str = cursor.take_while(|byte| is_name(byte) || byte == b'+' || byte == b'-');
            let bits: Option<i64> = match size {
                4 => text
                    .parse::<f32>()
                    .ok()
                    .filter(|value| value.is_finite())
                    .map(|value| value.to_bits().into()),
                _ => text
                    .parse::<f64>()
                    .ok()
                    .filter(|value| value.is_finite())
                    .map(|value| value.to_bits() as i64),
            };
            let bits: i64 = bits.ok_or_else(|| before.expected("a floating-point number in range"))?;
            let count: u64 = if cursor.eat(b':') { self.count(cursor)? } else { 1 };
            self.repeated(bits, size, count, cursor.whole())?;
            if !self.has_more(cursor) {
                return Ok(());
            }
        }
    }

    /// `.ascii "TEXT", ...`
    pub fn strings(&mut self, terminator: &[u8], cursor: &mut Cursor<'_>) -> Outcome {
        loop {
            let mut bytes: Vec<u8> = cursor.string()?;
            bytes.extend_from_slice(terminator);
            self.program.data(bytes.len() as u64, cursor.whole(), || Directive::Bytes(bytes))?;
            if !cursor.eat(b',') && cursor.peek() != b'"' {
                return Ok(());
            }
        }
    }

    /// `.space COUNT [, FILL]`
    pub fn space(&mut self, cursor: &mut Cursor<'_>) -> Outcome {
        let (count, fill): (u64, u8) = (self.count(cursor)?, self.optional_fill(cursor)?);
        self.program.data(count, cursor.whole(), || Directive::Space { count: count as u32, fill })
    }

    /// `.fill COUNT [, SIZE [, VALUE]]`
    pub fn fill(&mut self, cursor: &mut Cursor<'_>) -> Outcome {
        let count: u64 = self.count(cursor)?;
        let size: u32 = if self.has_more(cursor) { self.constant(cursor, 1..=8)? as u32 } else { 1 };
        let value: i64 = if self.has_more(cursor) { self.constant(cursor, i64::MIN..=i64::MAX)? } else { 0 };
        check_range(value, size, cursor.whole())?;
        self.repeated(value, size, count, cursor.whole())
    }

    /// `.align AMOUNT [, [FILL] [, LIMIT]]`. The limit only saves room, so it is not kept to.
    pub fn align(&mut self, is_power: bool, cursor: &mut Cursor<'_>) -> Outcome {
        let has_wide_fill: bool = cursor.text[..cursor.at].trim_end().ends_with(['w', 'l']);
        let bytes: u32 = self.alignment(is_power, cursor)?;
        let mut fill: Option<u8> = None;
        if cursor.eat(b',') && cursor.peek() != b',' {
            // Compilers give a wide fill for code, to pad with an instruction that does nothing.
            if has_wide_fill && self.program.section == SectionKind::Text {
                self.count(cursor)?;
            } else {
                fill = Some(self.constant(cursor, -128..=255)? as u8);
            }
        }
        if cursor.eat(b',') {
            self.count(cursor)?;
        }
        self.aligns_data = self.vocabulary.dialect.aligns_data && bytes > 1;
        self.pad(bytes, fill, cursor.whole())
    }

    pub fn pad(&mut self, bytes: u32, fill: Option<u8>, span: Span) -> Outcome {
        match fill {
            Some(fill) => self.program.pad(Boundary::Multiple(bytes), fill, span),
            None if self.aligns_data => self.program.align(bytes, span),
            None => {
                self.program.place_labels();
                self.program.align(bytes, span);
            }
        }
        Ok(())
    }

    /// An alignment in bytes, which is written as such or as a power of two.
    pub fn alignment(&mut self, is_power: bool, cursor: &mut Cursor<'_>) -> Outcome<u32> {
        let start: usize = cursor.start();
        if is_power {
            return Ok(1 << self.constant(cursor, 0..=MAX_ALIGNMENT.ilog2().into())?);
        }
        match (self.constant(cursor, 0..=MAX_ALIGNMENT.into())? as u32).max(1) {
            bytes if bytes.is_power_of_two() => Ok(bytes),
            bytes => Err(Diagnostic::new(cursor.since(start), format!("{bytes} is not a power of two"))),
        }
    }

    pub fn count(&mut self, cursor: &mut Cursor<'_>) -> Outcome<u64> {
        let start: usize = cursor.start();
        let count: i64 = self.constant(cursor, i64::MIN..=i64::MAX)?;
        count.try_into().map_err(|_| Diagnostic::new(cursor.since(start), "a count cannot be negative"))
    }

    pub fn optional_fill(&mut self, cursor: &mut Cursor<'_>) -> Outcome<u8> {
        Ok(if self.has_more(cursor) { self.constant(cursor, -128..=255)? as u8 } else { 0 })
    }

    /// Directives such as `.4byte` are the ones that never align.
    fn align_data(&mut self, size: u32, cursor: &Cursor<'_>) {
        if self.aligns_data && size > 1 && !cursor.text[..cursor.at].contains("byte") {
            self.program.align(size, Span::NONE);
        }
    }

    fn repeated(&mut self, value: i64, size: u32, count: u64, span: Span) -> Outcome {
        let (big, little): ([u8; 8], [u8; 8]) = (value.to_be_bytes(), value.to_le_bytes());
        let bytes: &[u8] = if self.vocabulary.isa.memory.big_endian {
            &big[8 - size as usize..]
        } else {
            &little[..size as usize]
        };
        let total: u64 = count.saturating_mul(size.into());
        self.program.data(total, span, || match (count, size, value) {
            (1, 1 | 2 | 4, _) => Directive::Value { size, value: Arg::Int(value as i32) },
            (_, _, 0) => Directive::Space { count: total as u32, fill: 0 },
            _ => Directive::Bytes(bytes.repeat(count as usize)),
        })
    }
}

/// A value may be signed or unsigned.
fn check_range(value: i64, size: u32, span: Span) -> Outcome {
    let (min, max): (i128, i128) = (-(1 << (8 * size - 1)), (1 << (8 * size)) - 1);
    if (min..=max).contains(&value.into()) {
        return Ok(());
    }
    Err(Diagnostic::new(span, format!("{value} is out of range: this takes {min} to {max}")))
}
