//! The leaves of trees: names, numbers, operators.

use terrace_base::{BinaryOp, Name, UnaryOp, Width};

use crate::{Printer, Reader};

/// A type that a form may hold besides the language's own nonterminals.
pub trait Terminal: Clone + Send + Sync + 'static {
    fn print(&self, out: &mut Printer);

    /// Reads what `print` wrote. It may be called more than once for the same text.
    fn parse(input: &mut Reader<'_>) -> Option<Self>;
}

/// Dots mark the names that the compiler made up, such as `str.1`.
impl Terminal for Name {
    fn print(&self, out: &mut Printer) {
        out.text(self.as_str());
    }

    fn parse(input: &mut Reader<'_>) -> Option<Name> {
        let part = |c: char| -> bool { c.is_ascii_alphanumeric() || matches!(c, '_' | '.' | '$') };
        input.run("a name", part, |text| {
            (!text.starts_with(|c: char| c.is_ascii_digit())).then(|| Name::new(text))
        })
    }
}

impl Terminal for u32 {
    fn print(&self, out: &mut Printer) {
        out.show(self);
    }

    fn parse(input: &mut Reader<'_>) -> Option<u32> {
        input.run("a number", |c| c.is_ascii_digit(), |digits| digits.parse().ok())
    }
}

impl Terminal for i32 {
    fn print(&self, out: &mut Printer) {
        out.show(self);
    }

    fn parse(input: &mut Reader<'_>) -> Option<i32> {
        // No number prints as `-0`, so that text is left to forms that negate.
        let negative: bool =
            input.rest().starts_with('-') && !input.rest().starts_with("-0") && input.eat("-");
        let magnitude: i64 = input.read::<u32>()?.into();
        i32::try_from(if negative { -magnitude } else { magnitude })
            .ok()
            .or_else(|| input.fail("a 32-bit number"))
    }
}

/// Bytes are written as a string, with `\n`, `\t`, `\\`, `\"` and `\xNN`.
impl Terminal for Box<[u8]> {
    fn print(&self, out: &mut Printer) {
        out.show(format_args!("\"{}\"", self.escape_ascii().to_string().replace("\\'", "'")));
    }

    fn parse(input: &mut Reader<'_>) -> Option<Box<[u8]>> {
        let Some(text) = input.rest().strip_prefix('"') else { return input.fail("a string") };
        let mut rest: &[u8] = text.as_bytes();
        let mut bytes: Vec<u8> = Vec::new();
        loop {
            let (byte, length): (u8, usize) = match *rest {
                [b'"', ..] => break,
                [b'\\', b'n', ..] => (b'\n', 2),
                [b'\\', b'r', ..] => (b'\r', 2),
                [b'\\', b't', ..] => (b'\t', 2),
                [b'\\', plain @ (b'\\' | b'"' | b'\''), ..] => (plain, 2),
                [b'\\', b'x', high, low, ..] if high.is_ascii_hexdigit() && low.is_ascii_hexdigit() => {
                    ((char::from(high).to_digit(16)? * 16 + char::from(low).to_digit(16)?) as u8, 4)
                }
                [] | [b'\\' | b'\n', ..] => return input.fail("a closed string with known escapes"),
                [byte, ..] => (byte, 1),
            };
            bytes.push(byte);
            rest = &rest[length..];
        }
        input.seek(input.offset() + text.len() - rest.len() + 2);
        Some(bytes.into())
    }
}

macro_rules! by_name {
    ($($type:ty: $what:literal),*) => {$(
        impl Terminal for $type {
            fn print(&self, out: &mut Printer) {
                out.text(self.name());
            }

            fn parse(input: &mut Reader<'_>) -> Option<$type> {
                input.word($what, <$type>::from_name)
            }
        }
    )*};
}

by_name!(BinaryOp: "an operation", UnaryOp: "an operation", Width: "a width");
