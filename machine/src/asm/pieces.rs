//! Reads a large file in pieces, one for each thread.
//!
//! Each piece starts at an instruction, and is read as if nothing before it mattered. Compilers'
//! output is like that. If that turns out wrong, or anything is an error, the result is dropped
//! and the file is read in one go; so how it was cut never shows.

use std::ops::Range;

use rayon::prelude::*;
use terrace_base::{SourceFile, Sources};
use terrace_isa_tables::Isa;

use super::cursor::{Cursor, Source};
use super::parser::Parser;
use super::vocabulary::Vocabulary;
use crate::{Placement, Unit};

/// Less text is not worth a thread.
const MIN_PIECE: usize = 128 << 10;

pub fn parse(isa: &Isa, dialect: u8, file: &SourceFile, placement: Placement) -> Option<Vec<Unit>> {
    let text: &str = file.text();
    let count: usize = rayon::current_num_threads().min(text.len() / MIN_PIECE);
    if count < 2 || isa.dialects[usize::from(dialect)].plain.is_some() {
        return None;
    }
    let vocabulary: Vocabulary<'_> = Vocabulary::new(isa, dialect);
    let inner =
        (1..count).filter_map(|index| next_instruction(&vocabulary, text, index * (text.len() / count)));
    let cuts: Vec<usize> = [0].into_iter().chain(inner).chain([text.len()]).collect();
    // A guess at whether delay slots are being filled there, which the piece before confirms.
    let reorders = |at: usize| {
        isa.delay_filler.is_none() || text[..at].rfind("reorder").is_none_or(|at| !text[..at].ends_with("no"))
    };
    let piece = |range: Range<usize>| -> Option<Unit> {
        let (mut sources, mut read) = (Sources::default(), |_: &std::path::Path| Err(String::new()));
        let mut parser: Parser<'_, '_> = Parser::new(isa, dialect, placement, &mut sources, &mut read);
        parser.reorders = reorders(range.start);
        if range.start > 0 {
            parser.program.forget_offsets();
        }
        parser.read_piece(file, range.clone());
        let hands_over: bool =
            range.end == text.len() || parser.is_at_rest() && parser.reorders == reorders(range.end);
        (hands_over && !parser.looks_back).then(|| parser.finish().ok()).flatten().map(|(unit, _)| unit)
    };
    cuts.par_windows(2).map(|cut| piece(cut[0]..cut[1])).collect()
}

/// The start of the first line after `from` that begins with a mnemonic.
fn next_instruction(vocabulary: &Vocabulary<'_>, text: &str, from: usize) -> Option<usize> {
    let mut starts = (from..text.len()).filter(|&at| text.as_bytes()[at - 1] == b'\n');
    starts.find(|&at| {
        let mut line: Cursor<'_> = Cursor::new(&text[at..], Source::File(0));
        vocabulary.spellings(line.word()).is_some() && !matches!(line.peek(), b':' | b'=')
    })
}
