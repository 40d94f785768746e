//! Declarations, types and initialisers.

use super::expressions::{assignment, conditional};
use super::statements::block;
use super::{Parser, scoped};
use crate::c::Kind::{self, *};
use crate::c::kind::refusal;
use crate::parser::{Mark, Parsed};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Place {
    File,
    Block,
    Struct,
    Parameter,
    TypeName,
}

/// What a declarator declares.
#[derive(Default)]
struct Declared<'a> {
    name: Option<&'a str>,
    /// Whether a `*`, `[]` or `()` applies to the name.
    derived: bool,
    /// For a function, the type names that its parameters hide.
    hidden: Option<Vec<&'a str>>,
}

pub(super) fn starts_type(p: &Parser<'_>, (kind, text): (Kind, &str)) -> bool {
    matches!(kind, Int | Char | Void | Signed | Unsigned | Struct | Typedef)
        || (kind == Name && p.state.is_type(text))
}

pub(super) fn at_type(p: &Parser<'_>) -> bool {
    starts_type(p, (p.kind(), p.text()))
}

/// declaration = specifiers (init-declarator (',' init-declarator)*)? ';'
/// init-declarator = declarator ('=' initialiser)?
/// function = specifiers declarator block
pub(super) fn declaration(p: &mut Parser<'_>, place: Place) -> Parsed {
    let mark: Mark = p.mark();
    let found: Found = specifiers(p, place)?;
    let mut more: bool = !(found.is_struct && p.at(Semicolon));
    if !more && place == Place::Struct {
        return p.fail(refusal("a field without a name"));
    }
    let mut first: bool = true;
    while more {
        let start: Mark = p.mark();
        let declared: Declared<'_> = declarator(p, place)?;
        if let Some(name) = declared.name.filter(|_| place != Place::Struct) {
            p.state.declare(name, found.is_typedef);
        }
        match (p.kind(), place, declared.hidden) {
            (LeftBrace, Place::File, Some(hidden)) if first && !found.is_typedef => {
                scoped(p, |p| {
                    hidden.iter().for_each(|name| p.state.declare(name, false));
                    block(p)
                })?;
                return p.wrap(mark, Function);
            }
            (LeftBrace, Place::Block, Some(_)) => return p.fail("a function cannot be defined in another"),
            (Colon, Place::Struct, _) => return p.fail(refusal("a bit-field")),
            (Equal, Place::File | Place::Block, _) if !found.is_typedef => {
                p.bump();
                initialiser(p)?;
            }
            _ => {}
        }
        p.wrap(start, InitDeclarator)?;
        (more, first) = (p.eat(Comma), false);
    }
    p.expect(Semicolon)?;
    p.wrap(mark, Declaration)
}

/// type-name = specifiers declarator?, where the declarator has no name
pub(super) fn type_name(p: &mut Parser<'_>) -> Parsed {
    let mark: Mark = p.mark();
    specifiers(p, Place::TypeName)?;
    declarator(p, Place::TypeName)?;
    p.wrap(mark, TypeName)
}

#[derive(Default)]
struct Found {
    is_typedef: bool,
    is_struct: bool,
}

/// specifiers = 'typedef'? ('void' | sign? 'char' | sign? 'int' | sign | struct | NAME), in any order
/// sign = 'signed' | 'unsigned'
fn specifiers(p: &mut Parser<'_>, place: Place) -> Parsed<Found> {
    let mark: Mark = p.mark();
    let mut found: Found = Found::default();
    let (mut base, mut signed): (Option<Kind>, bool) = (None, false);
    loop {
        match p.kind() {
            Typedef if found.is_typedef || !matches!(place, Place::File | Place::Block) => {
                return p.fail("`typedef` cannot stand here");
            }
            Typedef => found.is_typedef = true,
            Signed | Unsigned if !signed && matches!(base, None | Some(Int | Char)) => signed = true,
            Int | Char if base.is_none() => base = Some(p.kind()),
            Void | Struct | Name if base.is_none() && !signed && at_type(p) => base = Some(p.kind()),
            Signed | Unsigned | Int | Char | Void | Struct => {
                return p.fail(format!("`{}` does not go with the type before it", p.text()));
            }
            _ if base.is_none() && !signed => return p.expected("a type"),
            _ => break,
        }
        if p.at(Struct) {
            found.is_struct = true;
            p.nested(struct_specifier)?;
        } else {
            p.bump();
        }
    }
    p.wrap(mark, Specifiers)?;
    Ok(found)
}

/// struct = 'struct' (NAME | NAME? '{' declaration+ '}')
fn struct_specifier(p: &mut Parser<'_>) -> Parsed {
    let mark: Mark = p.mark();
    p.bump();
    if !p.eat(Name) && !p.at(LeftBrace) {
        return p.expected("a name or `{`");
    }
    if p.at(LeftBrace) {
        let members: Mark = p.mark();
        p.bump();
        declaration(p, Place::Struct)?;
        while !p.eat(RightBrace) {
            declaration(p, Place::Struct)?;
        }
        p.wrap(members, Members)?;
    }
    p.wrap(mark, StructSpecifier)
}

/// declarator = '*' declarator | (NAME | '(' declarator ')') ('[' conditional? ']' | parameters)*
fn declarator<'a>(p: &mut Parser<'a>, place: Place) -> Parsed<Declared<'a>> {
    let mark: Mark = p.mark();
    if p.eat(Star) {
        let declared: Declared<'a> = p.nested(|p| declarator(p, place))?;
        p.wrap(mark, PointerDeclarator)?;
        return Ok(Declared { derived: true, ..declared });
    }
    let needs_name: bool = !matches!(place, Place::Parameter | Place::TypeName);
    let mut declared: Declared<'a> = Declared::default();
    if p.at(Name) && place != Place::TypeName {
        declared.name = Some(p.text());
        p.bump();
    } else if p.at(LeftParen) && (needs_name || !(p.second().0 == RightParen || starts_type(p, p.second()))) {
        p.bump();
        declared = p.nested(|p| declarator(p, place))?;
        p.expect(RightParen)?;
        p.wrap(mark, ParenDeclarator)?;
    } else if needs_name {
        return p.expected("a name");
    }
    loop {
        if p.eat(LeftBracket) {
            if !p.at(RightBracket) {
                conditional(p)?;
            }
            p.expect(RightBracket)?;
            p.wrap(mark, ArrayDeclarator)?;
        } else if p.at(LeftParen) {
            let scope: usize = p.state.open();
            let parsed: Parsed = p.nested(parameters);
            let hidden: Vec<&'a str> = p.state.close(scope);
            parsed?;
            if !declared.derived {
                declared.hidden = Some(hidden);
            }
            p.wrap(mark, FunctionDeclarator)?;
        } else {
            return Ok(declared);
        }
        declared.derived = true;
    }
}

/// parameters = '(' (parameter (',' parameter)*)? ')'
fn parameters(p: &mut Parser<'_>) -> Parsed {
    p.bump();
    p.list(Comma, RightParen, parameter)
}

/// parameter = specifiers declarator?, where the declarator need not have a name
fn parameter(p: &mut Parser<'_>) -> Parsed {
    let mark: Mark = p.mark();
    specifiers(p, Place::Parameter)?;
    if let Some(name) = declarator(p, Place::Parameter)?.name {
        p.state.declare(name, false);
    }
    p.wrap(mark, Parameter)
}

/// initialiser = assignment | '{' entry (',' entry)* ','? '}'
fn initialiser(p: &mut Parser<'_>) -> Parsed {
    let mark: Mark = p.mark();
    if !p.eat(LeftBrace) {
        return assignment(p);
    }
    p.nested(entry)?;
    while p.eat(Comma) && !p.at(RightBrace) {
        p.nested(entry)?;
    }
    p.expect(RightBrace)?;
    p.wrap(mark, InitList)
}

/// entry = (('[' conditional ']' | '.' NAME)+ '=')? initialiser
fn entry(p: &mut Parser<'_>) -> Parsed {
    let mark: Mark = p.mark();
    while p.at(LeftBracket) || p.at(Dot) {
        let designator: Mark = p.mark();
        if p.eat(Dot) {
            p.expect(Name)?;
            p.wrap(designator, FieldDesignator)?;
        } else {
            p.bump();
            conditional(p)?;
            p.expect(RightBracket)?;
            p.wrap(designator, IndexDesignator)?;
        }
    }
    if p.since(mark).next().is_some() {
        p.expect(Equal)?;
    }
    initialiser(p)?;
    p.wrap(mark, InitEntry)
}
