//! A position in a list of tokens.

use terrace_base::{Diagnostic, Span};

use super::lexer::{Kind, Token, intern};
use crate::{Result, fail};

pub struct Cursor<'a> {
    /// The last is [`Kind::End`], and is never passed.
    tokens: &'a [Token],
    at: usize,
    /// How deeply the expression or statement that is being read is nested.
    pub depth: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(tokens: &'a [Token]) -> Cursor<'a> {
        Cursor { tokens, at: 0, depth: 0 }
    }

    pub fn peek(&self) -> Token {
        self.nth(0)
    }

    pub fn nth(&self, ahead: usize) -> Token {
        self.tokens[(self.at + ahead).min(self.tokens.len() - 1)]
    }

    pub fn next(&mut self) -> Token {
        let token: Token = self.peek();
        self.at = (self.at + 1).min(self.tokens.len() - 1);
        token
    }

    /// What has not been read, with the end.
    pub fn rest(&self) -> &'a [Token] {
        &self.tokens[self.at..]
    }

    /// From `start` to the last token that was read, if that follows it in the file.
    pub fn since(&self, start: Span) -> Span {
        let last: Span = self.tokens[self.at.saturating_sub(1)].span;
        // After a `for` has put tokens in, the two may lie far apart.
        if last.end.wrapping_sub(start.start) < 100 { start.to(last) } else { start }
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let found: bool = self.peek().is(text);
        self.at += usize::from(found);
        found
    }

    /// Like [`Cursor::eat`], but not across the end of a line.
    pub fn eat_inline(&mut self, text: &str) -> bool {
        !self.peek().starts_line && self.eat(text)
    }

    pub fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text) { Ok(()) } else { Err(self.unexpected(&format!("`{text}`"))) }
    }

    pub fn word(&mut self) -> Result<Token> {
        self.take(Kind::Word, "a name")
    }

    pub fn string(&mut self) -> Result<Token> {
        self.take(Kind::String, "a string")
    }

    /// Whether the line, or the part of it before a `;` or `}`, is over.
    pub fn at_line_end(&self) -> bool {
        self.peek().starts_line || self.peek().is(";") || self.peek().is("}")
    }

    /// Elements separated by commas, up to and including `close`.
    pub fn list<T>(
        &mut self,
        close: &str,
        mut element: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut elements: Vec<T> = Vec::new();
        while !self.eat(close) {
            if !elements.is_empty() && !self.eat(",") {
                return Err(self.unexpected(&format!("`,` or `{close}`")));
            }
            elements.push(element(self)?);
        }
        Ok(elements)
    }

    /// Reads up to and including the `}` of a block, with any `;` between its elements.
    pub fn each_in_block(&mut self, mut element: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        self.expect("{")?;
        while !self.eat("}") {
            if !self.eat(";") {
                element(self)?;
            }
        }
        Ok(())
    }

    /// The tokens between a pair of brackets.
    pub fn group(&mut self, open: &str, close: &str) -> Result<&'a [Token]> {
        let opener: Token = self.peek();
        self.expect(open)?;
        let (start, mut depth): (usize, usize) = (self.at, 1);
        while depth > 0 {
            let token: Token = self.next();
            if token.kind == Kind::End {
                return fail(opener.span, format!("this `{open}` is never closed"));
            }
            depth = depth + usize::from(token.is(open)) - usize::from(token.is(close));
        }
        Ok(&self.tokens[start..self.at - 1])
    }

    /// One token, or those that a range such as `a0..a3` or `0..15` stands for.
    pub fn run(&mut self) -> Result<Vec<Token>> {
        let first: Token = self.next();
        if !self.eat("..") {
            return Ok(vec![first]);
        }
        let split = |token: Token| -> Option<(&'static str, u8)> {
            let stem: &'static str = token.text.trim_end_matches(|c: char| c.is_ascii_digit());
            Some((stem, token.text[stem.len()..].parse().ok()?))
        };
        match (split(first), split(self.next())) {
            (Some((stem, low)), Some((same, high))) if stem == same && low <= high => Ok((low..=high)
                .map(|number| Token { text: intern(&format!("{stem}{number}")), ..first })
                .collect()),
            _ => fail(self.since(first.span), "a range counts up within one name, as in `a0..a3`"),
        }
    }

    /// The rest of the line, with ranges written out.
    pub fn atoms(&mut self) -> Result<Vec<Token>> {
        let mut atoms: Vec<Token> = Vec::new();
        while !self.at_line_end() {
            atoms.extend(self.run()?);
        }
        Ok(atoms)
    }

    pub fn unexpected(&self, wanted: &str) -> Diagnostic {
        let token: Token = self.peek();
        let found: String = match token.kind {
            Kind::End => "the end".into(),
            Kind::String => "a string".into(),
            _ => format!("`{}`", token.text),
        };
        Diagnostic::new(token.span, format!("expected {wanted}, found {found}"))
    }

    fn take(&mut self, kind: Kind, wanted: &str) -> Result<Token> {
        if self.peek().kind == kind { Ok(self.next()) } else { Err(self.unexpected(wanted)) }
    }
}
