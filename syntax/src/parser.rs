//! What every recursive-descent parser needs: a cursor over tokens that builds a rowan tree.
//!
//! A rule takes a [`Mark`], consumes tokens, and wraps all since the mark in a node. Using a mark
//! twice builds left-nested trees. A rule that fails returns [`Stop`], which travels up to a rule
//! that knows where to resume; that one wraps the loose parts in an error node.

use std::ops::Range;

use logos::Logos;
use rowan::{GreenNode, GreenToken, NodeOrToken, SyntaxKind};
use rustc_hash::FxHashMap;
use terrace_base::{Diagnostic, SourceFile, Span};

use crate::{Kind, Parse, Tree};

/// How deep a tree may be. Every later pass recurses over it.
pub const MAX_NESTING: u16 = 10_000;

/// After this many errors the rest of the text is skipped.
const MAX_ERRORS: usize = 50;

#[derive(Clone, Copy)]
pub(crate) struct Token<K> {
    pub kind: K,
    /// It ends where the next one starts.
    pub start: u32,
}

/// An error has been reported and the current rule cannot go on.
pub(crate) struct Stop;

pub(crate) type Parsed<T = ()> = Result<T, Stop>;

/// Where a node starts.
#[derive(Clone, Copy)]
pub(crate) struct Mark(usize);

/// The top-level parts and the errors of a stretch of tokens.
pub(crate) struct Piece {
    parts: Vec<Green>,
    errors: Vec<Diagnostic>,
}

type Green = NodeOrToken<GreenNode, GreenToken>;

/// `S` is what the grammar remembers as it goes.
pub(crate) struct Parser<'a, K, S> {
    pub state: S,
    file: &'a SourceFile,
    tokens: &'a [Token<K>],
    end: usize,
    /// The first token that is not yet in the tree, and the first such that is not trivia.
    consumed: usize,
    next: usize,
    kind: K,
    /// The parts of all unfinished nodes, each with its height.
    parts: Vec<(Green, u16)>,
    depth: u16,
    errors: Vec<Diagnostic>,
    gave_up: bool,
    /// Equal tokens share their memory. The commonest are found without hashing.
    by_kind: Vec<Option<GreenToken>>,
    by_text: FxHashMap<&'a str, GreenToken>,
}

/// Every token of `text`, and then one of kind `END`.
pub(crate) fn lex<'a, K>(text: &'a str) -> Vec<Token<K>>
where
    K: Kind + Logos<'a, Source = str, Extras = ()>,
{
    let mut tokens: Vec<Token<K>> = Vec::with_capacity(text.len() / 2);
    for (kind, range) in K::lexer(text).spanned() {
        tokens.push(Token { kind: kind.unwrap_or(K::ERROR), start: range.start as u32 });
    }
    tokens.push(Token { kind: K::END, start: text.len() as u32 });
    tokens
}

/// Puts the pieces of a file under one root.
pub(crate) fn join<K: Kind>(file: &SourceFile, root: K, pieces: Vec<Piece>) -> Parse<K> {
    let (mut parts, mut errors): (Vec<Green>, Vec<Diagnostic>) = (Vec::new(), Vec::new());
    for piece in pieces {
        parts.extend(piece.parts);
        errors.extend(piece.errors);
    }
    errors.truncate(MAX_ERRORS);
    Parse { tree: Tree::new(GreenNode::new(SyntaxKind(root.index()), parts), file.span(0..0).start), errors }
}

impl<'a, K: Kind, S> Parser<'a, K, S> {
    pub fn new(file: &'a SourceFile, tokens: &'a [Token<K>], range: Range<usize>, state: S) -> Self {
        let mut parser: Parser<'a, K, S> = Parser {
            state,
            file,
            tokens,
            end: range.end,
            consumed: range.start,
            next: range.start,
            kind: K::END,
            parts: Vec::new(),
            depth: 0,
            errors: Vec::new(),
            gave_up: false,
            by_kind: vec![None; K::ALL.len()],
            by_text: FxHashMap::default(),
        };
        parser.look_from(range.start);
        parser
    }

    pub fn finish(mut self) -> (Piece, S) {
        self.consume_to(self.end);
        let parts: Vec<Green> = self.parts.into_iter().map(|(part, _)| part).collect();
        (Piece { parts, errors: self.errors }, self.state)
    }

    /// The kind of the next token.
    pub fn kind(&self) -> K {
        self.kind
    }

    pub fn at(&self, kind: K) -> bool {
        self.kind == kind
    }

    /// The text of the next token.
    pub fn text(&self) -> &'a str {
        &self.file.text()[self.range(self.next)]
    }

    /// The kind and text of the token after the next.
    pub fn second(&self) -> (K, &'a str) {
        match (self.next + 1..self.end).find(|&index| !self.tokens[index].kind.is_trivia()) {
            Some(index) => (self.tokens[index].kind, &self.file.text()[self.range(index)]),
            None => (K::END, ""),
        }
    }

    /// The kinds of the loose tokens and finished nodes since `mark`.
    pub fn since(&self, mark: Mark) -> impl Iterator<Item = K> {
        self.parts[mark.0..].iter().map(|(part, _)| K::ALL[usize::from(part.kind().0)])
    }

    /// How many of those are of this kind.
    pub fn count(&self, mark: Mark, kind: K) -> usize {
        self.since(mark).filter(|&seen| seen == kind).count()
    }

    pub fn bump(&mut self) {
        if self.kind != K::END {
            self.consume_to(self.next + 1);
            self.look_from(self.consumed);
        }
    }

    pub fn eat(&mut self, kind: K) -> bool {
        let found: bool = self.at(kind);
        if found {
            self.bump();
        }
        found
    }

    pub fn expect(&mut self, kind: K) -> Parsed {
        if self.eat(kind) {
            return Ok(());
        }
        self.expected(&kind.spelling().map_or("a name".to_owned(), |text| format!("`{text}`")))
    }

    /// list = (element (separator element)*)? close
    pub fn list(&mut self, separator: K, close: K, element: impl Fn(&mut Self) -> Parsed) -> Parsed {
        let mut more: bool = !self.at(close);
        while more {
            element(self)?;
            more = self.eat(separator);
        }
        self.expect(close)
    }

    /// Takes a token if `read` can make sense of it.
    pub fn literal<T>(&mut self, read: fn(&str) -> Result<T, String>) -> Parsed {
        match read(self.text()) {
            Ok(_) => self.bump(),
            Err(message) => return self.fail(message),
        }
        Ok(())
    }

    pub fn mark(&mut self) -> Mark {
        self.consume_to(self.next);
        Mark(self.parts.len())
    }

    /// Makes a node of everything since `mark`.
    pub fn wrap(&mut self, mark: Mark, kind: K) -> Parsed {
        let height: u16 = self.parts[mark.0..].iter().map(|&(_, height)| height).max().unwrap_or(0) + 1;
        if height > MAX_NESTING {
            return self.too_deep();
        }
        self.push_node(mark, kind, height);
        Ok(())
    }

    /// Runs a rule that may recurse.
    pub fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == MAX_NESTING {
            return self.too_deep();
        }
        self.depth += 1;
        let result: Parsed<T> = rule(self);
        self.depth -= 1;
        result
    }

    /// Ends a failed rule: `skip` consumes the rest of it, and all since `mark` becomes an error node.
    pub fn recover(&mut self, mark: Mark, skip: impl FnOnce(&mut Self)) {
        if self.gave_up {
            self.consume_to(self.end);
            self.look_from(self.end);
        } else {
            skip(self);
        }
        // Its height counts as nothing, so that the nodes around it can be finished.
        self.push_node(mark, K::ERROR, 0);
    }

    /// Skips the rest of what began at `mark`, but not the brace that closes the block around it.
    /// Outside braces, `ends` is asked about each token that was taken and the one after it.
    pub fn skip(&mut self, mark: Mark, [open, close]: [K; 2], mut ends: impl FnMut(K, K) -> bool) {
        let mut braces: usize = self.count(mark, open).saturating_sub(self.count(mark, close));
        while !(self.at(K::END) || (self.at(close) && braces == 0)) {
            let taken: K = self.kind;
            braces = braces + usize::from(taken == open) - usize::from(taken == close);
            self.bump();
            if braces == 0 && ends(taken, self.kind) {
                return;
            }
        }
    }

    /// Fails because the next token is not `wanted`.
    pub fn expected<T>(&mut self, wanted: &str) -> Parsed<T> {
        let message: String = match self.kind.complaint(self.text()) {
            Some(complaint) => complaint,
            None if self.at(K::END) => format!("expected {wanted}, found the end of the file"),
            None => format!("expected {wanted}, found `{:.40}`", self.text()),
        };
        self.fail(message)
    }

    /// Fails with an error at the next token.
    #[cold]
    pub fn fail<T>(&mut self, message: impl Into<String>) -> Parsed<T> {
        let mut range: Range<usize> = self.range(self.next);
        if self.at(K::END) {
            // After the last token, rather than on an empty last line.
            range.start = self.file.text()[..range.start].trim_end().len();
        }
        range.end = range.start + self.text().find('\n').unwrap_or(self.text().len());
        let span: Span = self.file.span(range);
        if !self.gave_up && self.errors.last().is_none_or(|last| last.span != span) {
            self.errors.push(Diagnostic::new(span, message));
        }
        self.gave_up |= self.errors.len() >= MAX_ERRORS;
        Err(Stop)
    }

    fn push_node(&mut self, mark: Mark, kind: K, height: u16) {
        let parts = self.parts.drain(mark.0..).map(|(part, _)| part);
        let node: GreenNode = GreenNode::new(SyntaxKind(kind.index()), parts);
        self.parts.push((node.into(), height));
    }

    fn too_deep<T>(&mut self) -> Parsed<T> {
        let result: Parsed<T> =
            self.fail(format!("brackets, operators or statements nest more than {MAX_NESTING} deep"));
        self.gave_up = true;
        result
    }

    fn range(&self, index: usize) -> Range<usize> {
        self.tokens[index].start as usize..self.tokens[(index + 1).min(self.end)].start as usize
    }

    fn look_from(&mut self, index: usize) {
        self.next = (index..self.end).find(|&index| !self.tokens[index].kind.is_trivia()).unwrap_or(self.end);
        self.kind = if self.next < self.end { self.tokens[self.next].kind } else { K::END };
    }

    fn consume_to(&mut self, end: usize) {
        while self.consumed < end {
            let token: GreenToken = self.green_token(self.consumed);
            self.parts.push((token.into(), 0));
            self.consumed += 1;
        }
    }

    fn green_token(&mut self, index: usize) -> GreenToken {
        let kind: K = self.tokens[index].kind;
        let text: &'a str = &self.file.text()[self.range(index)];
        let new = || GreenToken::new(SyntaxKind(kind.index()), text);
        if kind.spelling().is_some() || text == " " {
            self.by_kind[usize::from(kind.index())].get_or_insert_with(new).clone()
        } else {
            self.by_text.entry(text).or_insert_with(new).clone()
        }
    }
}
