//! The grammar of MiniC: one function a rule.

mod declarations;
mod expressions;
mod statements;

use super::Kind::{self, *};
use super::typedefs::Typedefs;
use crate::parser::{Mark, Parsed};

type Parser<'a> = crate::parser::Parser<'a, Kind, Typedefs<'a>>;

/// file = (declaration | function | ';')*
pub(super) fn file(p: &mut Parser<'_>) {
    while !p.at(End) {
        let mark: Mark = p.mark();
        let parsed: Parsed = if p.eat(Semicolon) {
            p.wrap(mark, EmptyStmt)
        } else {
            declarations::declaration(p, declarations::Place::File)
        };
        if parsed.is_err() {
            p.recover(mark, |p| {
                skip_statement(p, mark);
                p.eat(RightBrace);
            });
        }
    }
}

/// Runs a rule in a scope of its own.
fn scoped<'a>(p: &mut Parser<'a>, rule: impl FnOnce(&mut Parser<'a>) -> Parsed) -> Parsed {
    let scope: usize = p.state.open();
    let parsed: Parsed = rule(p);
    p.state.close(scope);
    parsed
}

/// After an error, skips to the end of the statement or declaration that began at `mark`.
fn skip_statement(p: &mut Parser<'_>, mark: Mark) {
    let count = |kind: Kind| p.since(mark).filter(|&seen| seen == kind).count();
    let mut braces: usize = count(LeftBrace).saturating_sub(count(RightBrace));
    let mut semicolons_in_header: usize =
        (2 * count(For)).saturating_sub(count(Semicolon) + count(Declaration));
    loop {
        let kind: Kind = p.kind();
        match kind {
            End => return,
            RightBrace if braces == 0 => return,
            RightBrace => braces -= 1,
            LeftBrace => braces += 1,
            _ => {}
        }
        p.bump();
        if kind == Semicolon && braces == 0 && semicolons_in_header > 0 {
            semicolons_in_header -= 1;
        } else if matches!(kind, Semicolon | RightBrace) && braces == 0 && !p.at(Else) {
            return;
        }
    }
}
