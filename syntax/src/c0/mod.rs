//! The syntax of C0, in the spelling of the formula sheet and in that of the book.

mod expressions;
mod grammar;
mod kind;

use logos::{Lexer, Logos};
use terrace_base::SourceFile;

use crate::parser::{self, Token};
use crate::{Kind as _, Parse};
pub use kind::Kind;

pub type Tree = crate::Tree<Kind>;
pub type Element<'a> = crate::Element<'a, Kind>;

type Parser<'a> = parser::Parser<'a, Kind, State>;

#[derive(Default)]
struct State {
    /// Whether the last operand could be a pointer, so that a `*` after it may dereference it.
    after_place: bool,
}

pub fn parse(file: &SourceFile) -> Parse<Kind> {
    let tokens: Vec<Token<Kind>> = lex(file.text());
    let mut parser: Parser<'_> = Parser::new(file, &tokens, 0..tokens.len() - 1, State::default());
    grammar::file(&mut parser);
    parser::join(file, Kind::File, vec![parser.finish().0])
}

/// The value of a numeral, and whether it ends in `u`. An error is a message for the user.
pub fn numeral(text: &str) -> Result<(u32, bool), String> {
    let digits: &str = text.strip_suffix('u').unwrap_or(text);
    if !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(format!("`{text:.40}` is not a number"));
    }
    let value: u32 = digits.parse().map_err(|_| "this number needs more than 32 bits")?;
    Ok((value, digits.len() < text.len()))
}

/// After a place `'` dereferences; elsewhere it opens a character.
fn lex(text: &str) -> Vec<Token<Kind>> {
    let (mut lexer, mut tokens): (Lexer<'_, Kind>, Vec<Token<Kind>>) = (Kind::lexer(text), Vec::new());
    let mut previous: Kind = Kind::End;
    while let Some(found) = lexer.next() {
        let mut kind: Kind = found.unwrap_or(Kind::Error);
        if lexer.slice() == "'" && !previous.ends_place() {
            let length: Option<usize> = rest_of_character(lexer.remainder());
            // As in C, an unclosed one takes its line, which may show why.
            lexer.bump(length.unwrap_or_else(|| lexer.remainder().lines().next().map_or(0, str::len)));
            kind = length.map_or(Kind::Error, |_| Kind::Character);
        }
        previous = if kind.is_trivia() { previous } else { kind };
        tokens.push(Token { kind, start: lexer.span().start as u32 });
    }
    tokens.push(Token { kind: Kind::End, start: text.len() as u32 });
    tokens
}

/// The bytes up to and including the closing quote.
fn rest_of_character(rest: &str) -> Option<usize> {
    let escaped: usize = if rest.starts_with('\\') { 2 } else { 0 };
    let (at, end): (usize, char) =
        rest.char_indices().skip(escaped).find(|&(_, c)| c == '\'' || c == '\n')?;
    (end == '\'').then_some(at + 1)
}
