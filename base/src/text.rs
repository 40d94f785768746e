//! Text as editors save it, and as it is pasted from slides.

use std::borrow::Cow;

const NO_BREAK_SPACES: [char; 3] = ['\u{a0}', '\u{2007}', '\u{202f}'];

/// Reads UTF-8 or UTF-16, with or without a byte-order mark, or else Windows-1252. In the result every
/// line ends in `\n`, and no-break spaces that came from pasting are plain ones.
pub fn decode_text(bytes: Vec<u8>) -> String {
    let encoding: Option<&encoding_rs::Encoding> = match bytes[..] {
        [1..=127, 0, _, 0, ..] => Some(encoding_rs::UTF_16LE),
        [0, 1..=127, 0, _, ..] => Some(encoding_rs::UTF_16BE),
        _ => encoding_rs::Encoding::for_bom(&bytes).map(|(encoding, _)| encoding),
    };
    let mut text: String = match encoding {
        Some(encoding) => encoding.decode(&bytes).0.into_owned(),
        None => String::from_utf8(bytes).unwrap_or_else(|error| {
            error.as_bytes().split_inclusive(|byte| b"\r\n".contains(byte)).map(decode_line).collect()
        }),
    };
    if !text.is_ascii() && is_pasted(&text) {
        text = text.replace(NO_BREAK_SPACES, " ");
    }
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }
}

/// No-break spaces that stand only in strings are meant.
fn is_pasted(text: &str) -> bool {
    text.lines().filter(|line| line.contains(NO_BREAK_SPACES)).any(|line| {
        let line: String = line.replace(r"\\", "").replace("\\\"", "").replace("'\"'", "");
        line.split('"').step_by(2).any(|outside| outside.contains(NO_BREAK_SPACES))
    })
}

/// A file in Windows-1252 may have lines from an editor that writes UTF-8. But `ß“` is valid UTF-8 too,
/// so only Western letters and punctuation count as that.
fn decode_line(line: &[u8]) -> Cow<'_, str> {
    match std::str::from_utf8(line) {
        Ok(text) if text.chars().all(|c| matches!(c, '\0'..='\u{ff}' | '\u{2000}'..='\u{2fff}')) => {
            text.into()
        }
        _ => encoding_rs::WINDOWS_1252.decode_without_bom_handling(line).0,
    }
}

/// Names a character that a lexer did not expect, and its plain twin if word processors put it in.
pub fn describe_char(c: char) -> String {
    match twin(c) {
        Some((name, plain)) => format!("`{c}` (U+{:04X}, a {name}; write `{plain}`)", c as u32),
        None if c.is_ascii_graphic() => format!("`{c}`"),
        None if c.is_alphanumeric() => format!("`{c}` (U+{:04X})", c as u32),
        None => format!("U+{:04X}", c as u32),
    }
}

/// The end of a message about `text`, if a character in it only looks like one of `plain`. Otherwise empty.
pub fn look_alike(text: &str, plain: &str) -> String {
    let found: Option<char> = text.chars().rfind(|&c| twin(c).is_some_and(|(_, own)| plain.contains(own)));
    found.map_or(String::new(), |c| format!("; it holds {}", describe_char(c)))
}

fn twin(c: char) -> Option<(&'static str, char)> {
    Some(match c {
        '\u{2018}' | '\u{2019}' | '\u{201a}' | '\u{2032}' | '\u{b4}' => ("typographic single quote", '\''),
        '\u{201c}' | '\u{201d}' | '\u{201e}' => ("typographic double quote", '"'),
        '\u{2212}' => ("typographic minus", '-'),
        '\u{2010}'..='\u{2015}' => ("typographic dash", '-'),
        '\u{d7}' | '\u{2217}' => ("multiplication sign", '*'),
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_reads_the_same() {
        let wide = |bom: &str, unit: fn(u16) -> [u8; 2]| {
            format!("{bom}a ä\r\nb").encode_utf16().flat_map(unit).collect()
        };
        for bytes in [
            b"\xef\xbb\xbfa \xc3\xa4\nb".to_vec(),
            b"a\xa0\xe4\rb".to_vec(),
            "a\u{202f}ä\nb".into(),
            wide("\u{feff}", u16::to_le_bytes),
            wide("\u{feff}", u16::to_be_bytes),
            wide("", u16::to_le_bytes),
            wide("", u16::to_be_bytes),
        ] {
            assert_eq!(decode_text(bytes), "a ä\nb");
        }
    }

    #[test]
    fn no_break_spaces_are_kept_if_only_strings_have_them() {
        let decoded = |text: &str| decode_text(text.replace('~', "\u{a0}").into()).replace('\u{a0}', "~");
        assert_eq!(decoded(r#"f('"', "5~\"~\\", "~")"#), r#"f('"', "5~\"~\\", "~")"#);
        assert_eq!(decoded("f(\"a~b\");\nint~x;"), "f(\"a b\");\nint x;");
        assert_eq!(decoded(r#"f('"',~1)"#), r#"f('"', 1)"#);
    }

    #[test]
    fn lines_may_differ_in_their_encoding() {
        assert_eq!(decode_text(b"gr\xf6\xdfe\n6 \xc2\xb7 7\ngro\xdf\x93".to_vec()), "größe\n6 · 7\ngroß“");
    }
}
