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
    // The two semicolons in the header of a `for` end nothing.
    let mut in_header: usize =
        (2 * p.count(mark, For)).saturating_sub(p.count(mark, Semicolon) + p.count(mark, Declaration));
    p.skip(mark, [LeftBrace, RightBrace], |taken, next| {
        if taken == Semicolon && in_header > 0 {
            in_header -= 1;
            return false;
        }
        matches!(taken, Semicolon | RightBrace) && next != Else
    });
}
