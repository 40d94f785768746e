//! Expressions, by precedence climbing. A name or constant is its token, with no node around it.
//!
//! What follows a `*` tells whether it multiplies or dereferences, unless that is a `-`. Then only
//! types can tell, and the tree holds a `StarMinusExpr`.

use super::Kind::{self, *};
use super::Parser;
use super::grammar::type_name;
use crate::c::literal;
use crate::parser::{Mark, Parsed};

const COMPARISON: u8 = 3;
const SUM: u8 = 4;
const PRODUCT: u8 = 5;
const FACTOR: u8 = 6;

/// expression = factor (operator factor)*
pub(super) fn expression(p: &mut Parser<'_>) -> Parsed {
    binding(p, 1)
}

/// postfix = primary ('.' NAME | '[' expression ']' | '*' | '&')*
pub(super) fn postfix(p: &mut Parser<'_>) -> Parsed {
    let (mark, is_name): (Mark, bool) = (p.mark(), p.at(Name) && p.second().0 != LeftParen);
    primary(p, mark)?;
    p.state.after_place = is_name;
    loop {
        let kind: Kind = match p.kind() {
            Dot => FieldExpr,
            LeftBracket => IndexExpr,
            Amp => AddressExpr,
            Tick => DerefExpr,
            Star if !starts_factor(p.second().0) => DerefExpr,
            _ => return Ok(()),
        };
        p.bump();
        match kind {
            FieldExpr => p.expect(Name)?,
            IndexExpr => expression(p).and_then(|()| p.expect(RightBracket))?,
            _ => {}
        }
        p.wrap(mark, kind)?;
        p.state.after_place = true;
    }
}

pub(super) fn numeral(p: &mut Parser<'_>) -> Parsed {
    if p.at(Number) { p.literal(super::numeral) } else { p.expected("a number") }
}

/// How tightly the next token binds as an infix operator; 0 if it is none.
fn precedence(p: &Parser<'_>) -> u8 {
    match p.kind() {
        Or => 1,
        And => 2,
        EqualEqual | NotEqual | Less | LessEqual | Greater | GreaterEqual => COMPARISON,
        Plus | Minus => SUM,
        Star if p.state.after_place && p.second().0 == Minus => SUM,
        Star | Times | Slash => PRODUCT,
        _ => 0,
    }
}

/// The operators that bind at least as tightly as `least`.
fn binding(p: &mut Parser<'_>, least: u8) -> Parsed {
    p.nested(|p| {
        let mark: Mark = p.mark();
        factor(p, mark)?;
        loop {
            let (power, is_star): (u8, bool) = (precedence(p), p.at(Star));
            if power < least {
                return Ok(());
            }
            p.bump();
            if is_star && power == SUM {
                star_minus(p)?;
                p.wrap(mark, StarMinusExpr)?;
            } else {
                binding(p, power + 1)?;
                p.wrap(mark, BinaryExpr)?;
            }
        }
    })
}

/// star-minus = sum '*' '-' factor (('*' | '/') factor)*, from the '-' on
fn star_minus(p: &mut Parser<'_>) -> Parsed {
    loop {
        p.bump();
        binding(p, FACTOR)?;
        if precedence(p) != PRODUCT {
            return Ok(());
        }
    }
}

fn starts_factor(kind: Kind) -> bool {
    matches!(kind, Name | Number | Character | True | False | Null | New | LeftParen | Minus | Not)
}

/// factor = '-' factor | '~' comparison | 'new' NAME '*' | postfix
fn factor(p: &mut Parser<'_>, mark: Mark) -> Parsed {
    match p.kind() {
        operator @ (Minus | Not) => {
            p.bump();
            binding(p, if operator == Not { COMPARISON } else { FACTOR })?;
            p.wrap(mark, PrefixExpr)
        }
        New => {
            p.bump();
            type_name(p)?;
            if !p.kind().marks_pointer() {
                return p.expected("`*`");
            }
            p.bump();
            p.wrap(mark, NewExpr)
        }
        Star | Amp => p.fail(format!("in C0, `{0}` follows its operand: `x{0}`", p.text())),
        _ => postfix(p),
    }
}

/// primary = NAME | constant | call | '(' expression ')' | '(' 'bool' ')' factor
fn primary(p: &mut Parser<'_>, mark: Mark) -> Parsed {
    match p.kind() {
        Name if p.second().0 == LeftParen => call(p, mark),
        Name | True | False | Null => p.literal(|_| Ok(())),
        Number => numeral(p),
        Character => p.literal(literal::character),
        LeftParen => {
            p.bump();
            if p.text() == "bool" && p.second().0 == RightParen {
                p.bump();
                p.bump();
                binding(p, FACTOR)?;
            } else {
                expression(p)?;
                p.expect(RightParen)?;
            }
            p.wrap(mark, ParenExpr)
        }
        _ => p.expected("an expression"),
    }
}

/// call = NAME '(' (expression (',' expression)*)? ')'
fn call(p: &mut Parser<'_>, mark: Mark) -> Parsed {
    if matches!(p.text(), "asm" | "gpr") {
        return p.fail(format!("inline assembly (`{}`) is not supported", p.text()));
    }
    p.bump();
    p.bump();
    p.list(Comma, RightParen, expression)?;
    p.wrap(mark, CallExpr)
}
