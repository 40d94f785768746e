//! The values of numbers, characters and strings. An error is a message for the user.

use std::iter::Peekable;
use std::num::IntErrorKind;
use std::str::Bytes;

use super::kind::refusal;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Number {
    pub value: u32,
    pub radix: u32,
    /// It ends in `u`, or is too large for `int` and not decimal.
    pub unsigned: bool,
}

pub fn number(text: &str) -> Result<Number, String> {
    let body: &str = text.strip_suffix(['u', 'U']).unwrap_or(text);
    let (radix, digits): (u32, &str) = match body.as_bytes() {
        [b'0', b'x' | b'X', ..] => (16, &body[2..]),
        [b'0', _, ..] => (8, &body[1..]),
        _ => (10, body),
    };
    match u32::from_str_radix(digits, radix) {
        Ok(value) => {
            let unsigned: bool = body.len() < text.len() || (radix != 10 && value > i32::MAX as u32);
            Ok(Number { value, radix, unsigned })
        }
        Err(error) => Err(match digits.trim_start_matches(|c: char| c.is_digit(radix.max(10))) {
            rest if rest.starts_with(['.', 'e', 'E']) => refusal("floating point"),
            rest if rest.trim_start_matches(['u', 'U']).starts_with(['l', 'L']) => {
                refusal("a constant of type `long`")
            }
            _ if *error.kind() == IntErrorKind::PosOverflow => {
                "this number needs more than 32 bits".to_owned()
            }
            _ => format!("`{text:.40}` is not a number"),
        }),
    }
}

/// The value of a character constant with its quotes.
pub fn character(text: &str) -> Result<i8, String> {
    match string(text)?[..] {
        [byte] => Ok(byte as i8),
        _ => Err("a character constant holds exactly one byte".to_owned()),
    }
}

/// The bytes between the quotes, without a final zero.
pub fn string(text: &str) -> Result<Vec<u8>, String> {
    let mut rest: Peekable<Bytes<'_>> = text[1..text.len() - 1].bytes().peekable();
    let mut bytes: Vec<u8> = Vec::with_capacity(text.len());
    while let Some(byte) = rest.next() {
        if byte != b'\\' {
            bytes.push(byte);
        } else if rest.next_if_eq(&b'\n').is_none() {
            bytes.push(escape(&mut rest)?);
        }
    }
    Ok(bytes)
}

/// escape = [abfnrtv\'"?] | octal{1,3} | 'x' hex+
fn escape(rest: &mut Peekable<Bytes<'_>>) -> Result<u8, String> {
    if matches!(rest.peek(), Some(b'0'..=b'7')) {
        return digits(rest, 8, 3);
    }
    Ok(match rest.next().unwrap_or_default() {
        b'a' => 7,
        b'b' => 8,
        b't' => 9,
        b'n' => 10,
        b'v' => 11,
        b'f' => 12,
        b'r' => 13,
        b'x' if rest.peek().is_some_and(u8::is_ascii_hexdigit) => return digits(rest, 16, usize::MAX),
        byte @ (b'\\' | b'\'' | b'"' | b'?') => byte,
        byte => return Err(format!("unknown escape `\\{}`", byte.escape_ascii())),
    })
}

fn digits(rest: &mut Peekable<Bytes<'_>>, radix: u32, most: usize) -> Result<u8, String> {
    let next = || char::from(rest.next_if(|&byte| char::from(byte).is_digit(radix))?).to_digit(radix);
    let value: u32 =
        std::iter::from_fn(next).take(most).fold(0, |value, digit| (value * radix + digit).min(256));
    u8::try_from(value).map_err(|_| "this escape does not fit in a `char`".to_owned())
}
