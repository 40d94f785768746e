//! Declarations and statements: one function a rule.

use super::Kind::{self, *};
use super::Parser;
use super::expressions::{expression, numeral, postfix};
use crate::parser::{Mark, Parsed};

const NAMED_TYPES: &str = "only a name can stand for a type here; give this type one with `typedef`";

/// file = (typedef | variable | function)*, separated by ';', then perhaps the end mark '~'
pub(super) fn file(p: &mut Parser<'_>) {
    while !p.at(End) {
        if p.eat(Semicolon) || at_end_mark(p) && p.eat(Not) {
            continue;
        }
        let mark: Mark = p.mark();
        if item(p).is_err() {
            p.recover(mark, |p| {
                skip(p, mark);
                p.eat(RightBrace);
            });
        }
    }
}

fn at_end_mark(p: &Parser<'_>) -> bool {
    p.text() == "~" && p.second().0 == End
}

/// function = NAME NAME parameters body
fn item(p: &mut Parser<'_>) -> Parsed {
    let (mark, is_void): (Mark, bool) = (p.mark(), p.text() == "void");
    if p.eat(Typedef) {
        type_expression(p)?;
        p.expect(Name)?;
        p.wrap(mark, TypeDefinition)?;
    } else {
        typed_name(p)?;
        if p.at(LeftParen) {
            parameters(p)?;
            block(p, Some(Body { is_void }))?;
            return p.wrap(mark, Function);
        }
        p.wrap(mark, Variable)?;
    }
    if p.at(End) || at_end_mark(p) { Ok(()) } else { separator(p) }
}

/// type = NAME ('[' NUMBER ']' | '*')? | 'struct' '{' variable (';' variable)* '}'
fn type_expression(p: &mut Parser<'_>) -> Parsed {
    let mark: Mark = p.mark();
    if p.eat(Struct) {
        p.expect(LeftBrace)?;
        loop {
            variable(p)?;
            separator(p)?;
            if p.eat(RightBrace) {
                return p.wrap(mark, StructType);
            }
        }
    }
    type_name(p)?;
    if p.eat(LeftBracket) {
        numeral(p)?;
        p.expect(RightBracket)?;
        p.wrap(mark, ArrayType)?;
    } else if p.kind().marks_pointer() {
        p.bump();
        p.wrap(mark, PointerType)?;
    }
    Ok(())
}

pub(super) fn type_name(p: &mut Parser<'_>) -> Parsed {
    if p.eat(Name) { Ok(()) } else { p.expected("a type") }
}

/// variable = NAME NAME
fn variable(p: &mut Parser<'_>) -> Parsed {
    let mark: Mark = p.mark();
    typed_name(p)?;
    p.wrap(mark, Variable)
}

fn typed_name(p: &mut Parser<'_>) -> Parsed {
    type_name(p)?;
    let named: bool = p.eat(Name);
    match p.kind() {
        LeftBracket | Star | Tick => p.fail(NAMED_TYPES),
        _ if !named => p.expected("a name"),
        Equal => p.fail("a declaration gives no value in C0; every variable starts at zero"),
        _ => Ok(()),
    }
}

/// parameters = '(' (variable (',' variable)*)? ')'
fn parameters(p: &mut Parser<'_>) -> Parsed {
    let mark: Mark = p.mark();
    p.bump();
    while !p.at(RightParen) {
        variable(p)?;
        if !p.eat(Comma) {
            break;
        }
    }
    p.expect(RightParen)?;
    p.wrap(mark, Parameters)
}

/// Marks the block of a function.
#[derive(Clone, Copy)]
struct Body {
    is_void: bool,
}

/// block = '{' statement* '}';  body = '{' variable* statement* return '}', separated by ';'
fn block(p: &mut Parser<'_>, body: Option<Body>) -> Parsed {
    let mark: Mark = p.mark();
    p.expect(LeftBrace)?;
    let mut may_declare: bool = body.is_some();
    let mut may_end: bool = body.is_none_or(|body| body.is_void);
    while !p.at(RightBrace) && !p.at(End) {
        if p.eat(Semicolon) {
            continue;
        }
        let (start, first): (Mark, Kind) = (p.mark(), p.kind());
        let declares: bool = first == Name && p.second().0 == Name;
        may_declare &= declares;
        let parsed: Parsed = match first {
            _ if may_declare => variable(p).and_then(|()| separator(p)),
            _ if declares => p.fail("variables are declared at the start of a function"),
            Return if body.is_some() => return_statement(p),
            Return => p.fail("`return` must be the last statement of a function"),
            _ => p.nested(statement),
        };
        // What is skipped may hold the `return`.
        may_end |= first == Return || parsed.is_err();
        if parsed.is_err() {
            p.recover(start, |p| skip(p, start));
        }
    }
    // A block that ends badly still holds its statements.
    if !may_end && p.at(RightBrace) {
        let _: Parsed = p.fail("a function with a result ends with `return`");
    }
    let _: Parsed = p.expect(RightBrace);
    p.wrap(mark, Block)
}

/// return = 'return' expression?
fn return_statement(p: &mut Parser<'_>) -> Parsed {
    let mark: Mark = p.mark();
    p.bump();
    if !p.at(Semicolon) && !p.at(RightBrace) {
        expression(p)?;
    }
    p.wrap(mark, ReturnStmt)?;
    while p.eat(Semicolon) {}
    if p.at(RightBrace) {
        Ok(())
    } else {
        p.expected("`}`, since `return` is the last statement of a function")
    }
}

/// statement = 'if' expression 'then'? block ('else' block)? | 'while' expression 'do'? block
///           | postfix '=' expression | call
fn statement(p: &mut Parser<'_>) -> Parsed {
    let mark: Mark = p.mark();
    match p.kind() {
        If => {
            guarded_block(p, Then)?;
            if p.eat(Else) {
                block(p, None)?;
            }
            return p.wrap(mark, IfStmt);
        }
        While => return guarded_block(p, Do).and_then(|()| p.wrap(mark, WhileStmt)),
        Name | LeftParen => postfix(p)?,
        _ => return p.expected("a statement"),
    }
    if p.since(mark).next() == Some(CallExpr) {
        p.wrap(mark, CallStmt)?;
    } else if p.at(Star) {
        return p.fail(NAMED_TYPES);
    } else {
        p.expect(Equal)?;
        expression(p)?;
        p.wrap(mark, AssignStmt)?;
    }
    separator(p)
}

/// Takes the keyword before the test too.
fn guarded_block(p: &mut Parser<'_>, joiner: Kind) -> Parsed {
    p.bump();
    expression(p)?;
    p.eat(joiner);
    block(p, None)
}

fn separator(p: &mut Parser<'_>) -> Parsed {
    if p.at(RightBrace) { Ok(()) } else { p.expect(Semicolon) }
}

/// After an error, skips to the end of the statement or item that began at `mark`.
fn skip(p: &mut Parser<'_>, mark: Mark) {
    let ends_in_name: bool = p.count(mark, Typedef) > 0;
    p.skip(mark, [LeftBrace, RightBrace], |taken, next| {
        taken == Semicolon || (taken == RightBrace && !ends_in_name && next != Else)
    });
}
