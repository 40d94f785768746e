//! Statements, with the verifier's annotations.

use super::declarations::{Place, at_type, declaration};
use super::expressions::{conditional, expression};
use super::{Parser, scoped, skip_statement};
use crate::c::Kind::{self, *};
use crate::parser::{Mark, Parsed};

/// block = '{' (declaration | statement)* '}'
pub(super) fn block(p: &mut Parser<'_>) -> Parsed {
    let mark: Mark = p.mark();
    p.bump();
    while !p.at(RightBrace) && !p.at(End) {
        let start: Mark = p.mark();
        let parsed: Parsed =
            if at_type(p) && !at_label(p) { declaration(p, Place::Block) } else { statement(p) };
        if parsed.is_err() {
            p.recover(start, |p| skip_statement(p, start));
        }
    }
    // A block that the file ends in still holds its statements.
    let _: Parsed = p.expect(RightBrace);
    p.wrap(mark, Block)
}

/// statement = label+ statement | block | if | while | do | for | 'switch' condition statement
///           | ('break' | 'continue' | 'goto' NAME | 'return' expression? | expression?) ';'
///           | ('_Assert' | '_Assume') condition ';'
fn statement(p: &mut Parser<'_>) -> Parsed {
    p.nested(|p| {
        let mark: Mark = p.mark();
        let kind: Kind = match p.kind() {
            _ if at_label(p) => labeled(p)?,
            LeftBrace => return scoped(p, block),
            If => if_statement(p)?,
            While => while_statement(p)?,
            Do => do_statement(p)?,
            For => scoped(p, for_statement).map(|()| ForStmt)?,
            Switch => condition(p).and_then(|()| statement(p)).map(|()| SwitchStmt)?,
            _ if at_type(p) => return p.fail("a declaration cannot stand here; put it in `{` and `}`"),
            _ => {
                let kind: Kind = simple(p)?;
                p.expect(Semicolon)?;
                kind
            }
        };
        p.wrap(mark, kind)
    })
}

/// What comes before the `;` of a statement that holds no other.
fn simple(p: &mut Parser<'_>) -> Parsed<Kind> {
    match p.kind() {
        Semicolon => Ok(EmptyStmt),
        Assert => condition(p).map(|()| AssertStmt),
        Assume => condition(p).map(|()| AssumeStmt),
        _ if p.eat(Break) => Ok(BreakStmt),
        _ if p.eat(Continue) => Ok(ContinueStmt),
        _ if p.eat(Goto) => p.expect(Name).map(|()| GotoStmt),
        _ if p.eat(Return) => expression_unless(p, Semicolon).map(|()| ReturnStmt),
        _ => expression(p).map(|()| ExprStmt),
    }
}

fn at_label(p: &Parser<'_>) -> bool {
    p.at(Case) || p.at(Default) || (p.at(Name) && p.second().0 == Colon)
}

/// label = (NAME | 'case' conditional | 'default') ':'
fn labeled(p: &mut Parser<'_>) -> Parsed<Kind> {
    while at_label(p) {
        let mark: Mark = p.mark();
        let first: Kind = p.kind();
        p.bump();
        let kind: Kind = match first {
            Case => conditional(p).map(|()| CaseLabel)?,
            Default => DefaultLabel,
            _ => NameLabel,
        };
        p.expect(Colon)?;
        p.wrap(mark, kind)?;
    }
    if p.at(RightBrace) {
        return p.expected("a statement after the label");
    }
    statement(p).map(|()| LabeledStmt)
}

/// if = 'if' condition statement ('else' statement)?
fn if_statement(p: &mut Parser<'_>) -> Parsed<Kind> {
    condition(p)?;
    statement(p)?;
    if p.eat(Else) {
        statement(p)?;
    }
    Ok(IfStmt)
}

/// while = 'while' condition ('_Invariant' condition term?)? statement
fn while_statement(p: &mut Parser<'_>) -> Parsed<Kind> {
    condition(p)?;
    if p.at(Invariant) {
        let mark: Mark = p.mark();
        condition(p)?;
        p.wrap(mark, InvariantClause)?;
        if p.at(Term) {
            term(p)?;
        }
    }
    statement(p).map(|()| WhileStmt)
}

/// term = '_Term' '(' expression (';' NAME)? ')'
fn term(p: &mut Parser<'_>) -> Parsed {
    let mark: Mark = p.mark();
    p.bump();
    p.expect(LeftParen)?;
    expression(p)?;
    if p.eat(Semicolon) {
        p.expect(Name)?;
    }
    p.expect(RightParen)?;
    p.wrap(mark, TermClause)
}

/// do = 'do' statement 'while' condition ';'
fn do_statement(p: &mut Parser<'_>) -> Parsed<Kind> {
    p.bump();
    statement(p)?;
    if !p.at(While) {
        return p.expected("`while`");
    }
    condition(p)?;
    p.expect(Semicolon).map(|()| DoStmt)
}

/// for = 'for' '(' (declaration | expression? ';') expression? ';' expression? ')' statement
fn for_statement(p: &mut Parser<'_>) -> Parsed {
    p.bump();
    p.expect(LeftParen)?;
    if at_type(p) {
        declaration(p, Place::Block)?;
    } else {
        expression_unless(p, Semicolon)?;
        p.expect(Semicolon)?;
    }
    for end in [Semicolon, RightParen] {
        expression_unless(p, end)?;
        p.expect(end)?;
    }
    statement(p)
}

/// condition = '(' expression ')'; this takes the keyword before it too.
fn condition(p: &mut Parser<'_>) -> Parsed {
    p.bump();
    p.expect(LeftParen)?;
    expression(p)?;
    p.expect(RightParen)
}

fn expression_unless(p: &mut Parser<'_>, end: Kind) -> Parsed {
    if p.at(end) { Ok(()) } else { expression(p) }
}
