//! The syntax of MiniC, of which TinyC is a part.

mod grammar;
mod kind;
pub mod literal;
mod typedefs;
pub mod view;

use std::ops::Range;

use rayon::prelude::*;
use terrace_base::SourceFile;

use crate::parser::{self, Parser, Piece, Token};
use crate::{Kind as _, Parse};
pub use kind::Kind;
use typedefs::Typedefs;

pub type Tree = crate::Tree<Kind>;
pub type Element<'a> = crate::Element<'a, Kind>;

/// How many tokens one thread takes at a time, at least.
const STRETCH: usize = 1 << 14;

/// Parses a file, in parallel if it is large.
pub fn parse(file: &SourceFile) -> Parse<Kind> {
    let tokens: Vec<Token<Kind>> = parser::lex(file.text());
    let stretches: Vec<Range<usize>> = stretches(&tokens);
    let (first, typedefs): (Piece, Typedefs<'_>) =
        parse_stretch(file, &tokens, &stretches[0], Typedefs::default());
    let mut pieces: Vec<Piece> = vec![first];
    pieces.par_extend(
        stretches[1..].par_iter().map(|stretch| parse_stretch(file, &tokens, stretch, typedefs.clone()).0),
    );
    parser::join(file, Kind::File, pieces)
}

fn parse_stretch<'a>(
    file: &'a SourceFile,
    tokens: &'a [Token<Kind>],
    stretch: &Range<usize>,
    typedefs: Typedefs<'a>,
) -> (Piece, Typedefs<'a>) {
    let mut parser: Parser<'a, Kind, Typedefs<'a>> = Parser::new(file, tokens, stretch.clone(), typedefs);
    grammar::file(&mut parser);
    parser.finish()
}

/// Cuts the tokens after function bodies. Only a file-scope `typedef` changes how later functions
/// parse, so the first stretch holds all of those, and the others are independent.
fn stretches(tokens: &[Token<Kind>]) -> Vec<Range<usize>> {
    let mut cuts: Vec<usize> = Vec::new();
    let (mut depth, mut in_function, mut previous): (usize, bool, Kind) = (0, false, Kind::End);
    for (index, token) in tokens.iter().enumerate() {
        match token.kind {
            kind if kind.is_trivia() => continue,
            Kind::Typedef if depth == 0 => cuts.clear(),
            Kind::LeftBrace => {
                if depth == 0 {
                    in_function = previous == Kind::RightParen;
                }
                depth += 1;
            }
            Kind::RightBrace if depth > 0 => {
                depth -= 1;
                if depth == 0 && in_function && index >= cuts.last().unwrap_or(&0) + STRETCH {
                    cuts.push(index + 1);
                }
            }
            _ => {}
        }
        previous = token.kind;
    }
    cuts.push(tokens.len() - 1);
    let starts = std::iter::once(&0).chain(&cuts);
    starts.zip(&cuts).map(|(&start, &end)| start..end).collect()
}
