//! Error messages: why no spelling of an instruction matches, and what it does accept.

use terrace_base::{Diagnostic, Name, Sources, Span};
use terrace_isa_tables::{Isa, Kind, Number, Piece};

use super::cursor::{Cursor, is_name};
use super::expression::Mistake;
use super::operands::Miss;
use super::vocabulary::{Spelling, Vocabulary};
use crate::{Arg, Unit};

/// More alternatives than this are not listed in the message; the help has them all.
const MAX_EXPECTED: usize = 3;

const CASES_PER_LINE: usize = 6;

/// Blames the place that the best spelling came to. `statement` stands after the mnemonic.
pub fn mismatch(
    vocabulary: &Vocabulary<'_>,
    mnemonic: &str,
    spellings: &[Spelling],
    statement: Cursor<'_>,
    misses: &[(usize, Miss)],
) -> Diagnostic {
    let at: usize = misses.iter().map(|&(at, _)| at).max().unwrap_or(statement.at);
    let furthest = misses.iter().filter(|(own, _)| *own == at).map(|&(_, miss)| miss);
    let furthest: Vec<Miss> = furthest.collect();
    let operand: Option<usize> =
        misses.iter().filter(|(_, miss)| matches!(miss, Miss::Mode)).map(|&(at, _)| at).max();
    let lacks_more: bool =
        at == statement.text.len() && furthest.iter().any(|miss| matches!(miss, Miss::Text(",")));
    let is_precise = |miss: &Miss| {
        matches!(miss, Miss::Range { .. } | Miss::End | Miss::Expression(Mistake::Wrong { .. }))
    };
    let error: Diagnostic = operand
        .filter(|_| !furthest.iter().any(is_precise) && !lacks_more && statement.text.is_ascii())
        .and_then(|start| illegal_operand(mnemonic, Cursor { at: start, ..statement }, at))
        .unwrap_or_else(|| cause(vocabulary.isa, mnemonic, Cursor { at, ..statement }, furthest));
    error.help(accepted(vocabulary, mnemonic, spellings))
}

/// Points an error about a symbol that is not defined at the symbol, and suggests another.
pub fn undefined(error: Diagnostic, units: &[Unit], sources: &Sources) -> Diagnostic {
    let name: Option<&str> =
        error.message.strip_prefix('`').and_then(|rest| rest.strip_suffix(crate::emit::UNDEFINED));
    let (Some(name), Some(file)) = (name, sources.file_of(error.span)) else { return error };
    let line: &str = &file.text()[file.range(error.span)];
    let is_whole = |&(at, _): &(usize, &str)| {
        ![at.wrapping_sub(1), at + name.len()]
            .iter()
            .any(|&side| line.as_bytes().get(side).is_some_and(|&b| is_name(b)))
    };
    let span: Span = line.rmatch_indices(name).find(is_whole).map_or(error.span, |(at, _)| {
        let start: u32 = error.span.start + at as u32;
        Span { start, end: start + name.len() as u32 }
    });
    Diagnostic::new(span, &error.message)
        .suggest(name, units.iter().flat_map(Unit::definitions).map(Name::as_str))
}

/// Blames the whole operand at the cursor, if the reading broke down within it.
fn illegal_operand(mnemonic: &str, mut cursor: Cursor<'_>, furthest: usize) -> Option<Diagnostic> {
    let (start, mut depth): (usize, i32) = (cursor.start(), 0);
    while cursor.byte(0) != 0 && (cursor.byte(0) != b',' || depth > 0) {
        depth += i32::from(cursor.byte(0) == b'(') - i32::from(cursor.byte(0) == b')');
        cursor.at += 1;
    }
    let message: String = format!("`{mnemonic}` does not take `{:.80}` here", &cursor.text[start..cursor.at]);
    (cursor.at > start && cursor.at >= furthest).then(|| Diagnostic::new(cursor.since(start), message))
}

fn cause(isa: &Isa, mnemonic: &str, mut cursor: Cursor<'_>, misses: Vec<Miss>) -> Diagnostic {
    let mut expected: Vec<String> = Vec::new();
    let mut widest: Option<(Span, Arg, &Number)> = None;
    for miss in misses {
        let wanted: String = match miss {
            Miss::Expression(mistake @ Mistake::Wrong { .. }) => return mistake.report(&cursor),
            Miss::Expression(Mistake::Expected { what, .. }) => what.into(),
            Miss::Text(text) if text.starts_with(',') => "`,`".into(),
            Miss::Text(text) => format!("`{}`", text.split([' ', ',']).next().unwrap_or(text)),
            Miss::Register(class) => format!("a register ({})", isa.class(class).name),
            Miss::Mode => continue,
            Miss::End => "the end of the line".into(),
            Miss::Range { start, end, arg, number } => {
                let number: &Number = isa.number(number);
                if widest.is_none_or(|(_, _, other)| number.max - number.min > other.max - other.min) {
                    widest = Some((cursor.span(start..end), arg, number));
                }
                continue;
            }
        };
        if !expected.contains(&wanted) {
            expected.push(wanted);
        }
    }
    match widest {
        Some((span, Arg::Int(value), number)) if expected.is_empty() => {
            Diagnostic::new(span, format!("{value} is out of range: this takes {}", number.describe()))
        }
        Some((span, ..)) if expected.is_empty() => Diagnostic::new(span, "this must be a constant"),
        _ if expected.len() <= MAX_EXPECTED => cursor.expected(&expected.join(" or ")),
        _ if cursor.is_done() => cursor.expected("an operand"),
        _ => cursor.expected(&format!("an operand that `{mnemonic}` takes here")),
    }
}

/// Each spelling with its operands by kind, and then what those kinds are.
fn accepted(vocabulary: &Vocabulary<'_>, mnemonic: &str, spellings: &[Spelling]) -> String {
    let isa: &Isa = vocabulary.isa;
    let mut lines: Vec<String> = vec![format!("`{mnemonic}` accepts")];
    let mut legend: Vec<String> = Vec::new();
    for spelling in spellings {
        push_new(&mut lines, format!("  {mnemonic} {}", pattern(isa, spelling)).trim_end().into());
        for param in isa.form(spelling.form).params {
            let meaning: String = match param.kind {
                Kind::Number(id) if !isa.number(id).is_word() && !isa.number(id).is_relative() => {
                    isa.number(id).describe()
                }
                Kind::Mode(mode) => {
                    let mut cases: Vec<String> = Vec::new();
                    let all: &[Spelling] = &vocabulary.modes[usize::from(mode)];
                    all.chunk_by(|a, b| a.form == b.form)
                        .for_each(|own| push_new(&mut cases, pattern(isa, &own[0])));
                    cases
                        .chunks(CASES_PER_LINE)
                        .map(|line| line.join("  "))
                        .collect::<Vec<String>>()
                        .join("\n    ")
                }
                Kind::Number(_) | Kind::Register(_) => continue,
            };
            push_new(&mut legend, format!("<{}> is {meaning}", kind_name(isa, param.kind)));
        }
    }
    lines.extend(legend);
    lines.join("\n")
}

fn pattern(isa: &Isa, spelling: &Spelling) -> String {
    let piece = |piece: &Piece| match *piece {
        Piece::Text(text) => text.to_owned(),
        Piece::Omitted(..) => String::new(),
        Piece::Param(param) => {
            format!("<{}>", kind_name(isa, isa.form(spelling.form).params[usize::from(param)].kind))
        }
    };
    spelling.pieces.iter().map(piece).collect()
}

fn kind_name(isa: &Isa, kind: Kind) -> &'static str {
    match kind {
        Kind::Register(class) => isa.class(class).name,
        Kind::Number(number) if isa.number(number).is_relative() => "label",
        Kind::Number(number) => isa.number(number).name,
        Kind::Mode(mode) => isa.mode(mode).name,
    }
}

fn push_new(list: &mut Vec<String>, entry: String) {
    if !list.contains(&entry) {
        list.push(entry);
    }
}
