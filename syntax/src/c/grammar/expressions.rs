//! Expressions, by precedence climbing. A name or constant is its token, with no node around it.

use super::Parser;
use super::declarations::{starts_type, type_name};
use crate::c::Kind::{self, *};
use crate::c::kind::refusal;
use crate::c::literal;
use crate::parser::{Mark, Parsed};

const COMMA: u8 = 1;
const ASSIGNMENT: u8 = 2;
const CONDITIONAL: u8 = 3;
const PREFIX: u8 = 14;

/// expression = assignment (',' assignment)*
pub(super) fn expression(p: &mut Parser<'_>) -> Parsed {
    binding(p, COMMA)
}

/// assignment = conditional (('=' | '+=' | ...) assignment)?
pub(super) fn assignment(p: &mut Parser<'_>) -> Parsed {
    binding(p, ASSIGNMENT)
}

/// conditional = binary ('?' expression ':' conditional)?
pub(super) fn conditional(p: &mut Parser<'_>) -> Parsed {
    binding(p, CONDITIONAL)
}

/// How tightly an infix operator binds; 0 for other tokens.
fn precedence(kind: Kind) -> u8 {
    match kind {
        Comma => COMMA,
        Equal | PlusEqual | MinusEqual | StarEqual | SlashEqual | PercentEqual | AmpEqual | PipeEqual
        | CaretEqual | ShiftLeftEqual | ShiftRightEqual => ASSIGNMENT,
        Question => CONDITIONAL,
        PipePipe => 4,
        AmpAmp => 5,
        Pipe => 6,
        Caret => 7,
        Amp => 8,
        EqualEqual | BangEqual => 9,
        Less | LessEqual | Greater | GreaterEqual => 10,
        ShiftLeft | ShiftRight => 11,
        Plus | Minus => 12,
        Star | Slash | Percent => 13,
        _ => 0,
    }
}

/// binary = unary (operator unary)*, for the operators that bind at least as tightly as `least`
fn binding(p: &mut Parser<'_>, least: u8) -> Parsed {
    p.nested(|p| {
        let mark: Mark = p.mark();
        unary(p, mark)?;
        loop {
            let power: u8 = precedence(p.kind());
            if power < least {
                return Ok(());
            }
            p.bump();
            match power {
                CONDITIONAL => {
                    expression(p)?;
                    p.expect(Colon)?;
                    conditional(p)?;
                }
                ASSIGNMENT => assignment(p)?,
                _ => binding(p, power + 1)?,
            }
            p.wrap(mark, if power == CONDITIONAL { ConditionalExpr } else { BinaryExpr })?;
        }
    })
}

/// unary = ('+' | '-' | '~' | '!' | '*' | '&' | '++' | '--' | 'sizeof' | bracketed-type) unary
///       | 'sizeof' bracketed-type | postfix
fn unary(p: &mut Parser<'_>, mark: Mark) -> Parsed {
    let kind: Kind = match p.kind() {
        Plus | Minus | Tilde | Bang | Star | Amp | PlusPlus | MinusMinus | Sizeof => {
            let operator: Kind = p.kind();
            p.bump();
            if operator == Sizeof && bracketed_type(p)? {
                return p.wrap(mark, SizeofType);
            }
            PrefixExpr
        }
        _ if bracketed_type(p)? => CastExpr,
        _ => return postfix(p, mark),
    };
    binding(p, PREFIX)?;
    p.wrap(mark, kind)
}

/// bracketed-type = '(' type-name ')'; tells whether there was one.
fn bracketed_type(p: &mut Parser<'_>) -> Parsed<bool> {
    if !p.at(LeftParen) || !starts_type(p, p.second()) {
        return Ok(false);
    }
    p.bump();
    type_name(p)?;
    p.expect(RightParen)?;
    if p.at(LeftBrace) { p.fail(refusal("a compound literal")) } else { Ok(true) }
}

/// postfix = primary (arguments | '[' expression ']' | ('.' | '->') NAME | '++' | '--')*
/// arguments = '(' (assignment (',' assignment)*)? ')'
fn postfix(p: &mut Parser<'_>, mark: Mark) -> Parsed {
    primary(p, mark)?;
    while let operator @ (LeftParen | LeftBracket | Dot | Arrow | PlusPlus | MinusMinus) = p.kind() {
        p.bump();
        let kind: Kind = match operator {
            LeftParen => p.list(Comma, RightParen, assignment).map(|()| CallExpr)?,
            LeftBracket => expression(p).and_then(|()| p.expect(RightBracket)).map(|()| IndexExpr)?,
            Dot | Arrow => p.expect(Name).map(|()| MemberExpr)?,
            _ => PostfixExpr,
        };
        p.wrap(mark, kind)?;
    }
    Ok(())
}

/// primary = NAME | NUMBER | CHARACTER | STRING+ | '(' expression ')'
fn primary(p: &mut Parser<'_>, mark: Mark) -> Parsed {
    match p.kind() {
        Name if !p.state.is_type(p.text()) => p.literal(|_| Ok(())),
        Number => p.literal(literal::number),
        Character => p.literal(literal::character),
        String => {
            while p.at(String) {
                p.literal(literal::string)?;
            }
            p.wrap(mark, Strings)
        }
        LeftParen => {
            p.bump();
            if p.at(LeftBrace) {
                return p.fail(refusal("a statement expression"));
            }
            expression(p)?;
            p.expect(RightParen)?;
            p.wrap(mark, ParenExpr)
        }
        _ => p.expected("an expression"),
    }
}
