//! Syntax trees, and a cheap way to walk them.

use std::fmt;
use std::marker::PhantomData;

use rowan::{GreenNode, GreenNodeData, GreenTokenData, NodeOrToken};
use terrace_base::{Diagnostic, Span};

use crate::Kind;

/// The tree of a file, and its errors in the order of the text.
pub struct Parse<K> {
    pub tree: Tree<K>,
    pub errors: Vec<Diagnostic>,
}

/// A rowan node and where its text starts.
#[derive(Clone)]
pub struct Tree<K> {
    green: GreenNode,
    start: u32,
    kinds: PhantomData<K>,
}

/// A node or token with its place. Unlike rowan's cursors it allocates nothing, at the price of
/// not knowing its parent.
#[derive(Clone, Copy)]
pub struct Element<'a, K> {
    green: NodeOrToken<&'a GreenNodeData, &'a GreenTokenData>,
    start: u32,
    kind: K,
}

impl<K: Kind> Tree<K> {
    pub fn root(&self) -> Element<'_, K> {
        Element::new(NodeOrToken::Node(&self.green), self.start)
    }

    /// The nodes below the root as trees of their own, for threads to take and drop.
    pub fn into_subtrees(self) -> Vec<Tree<K>> {
        let owned = |child: Element<'_, K>| Some(Tree::new(child.green.into_node()?.to_owned(), child.start));
        self.root().children().filter_map(owned).collect()
    }

    pub(crate) fn new(green: GreenNode, start: u32) -> Tree<K> {
        Tree { green, start, kinds: PhantomData }
    }
}

impl<'a, K: Kind> Element<'a, K> {
    pub fn kind(self) -> K {
        self.kind
    }

    #[inline]
    pub fn span(self) -> Span {
        Span { start: self.start, end: self.start + u32::from(self.green.text_len()) }
    }

    pub fn is_token(self) -> bool {
        self.green.as_token().is_some()
    }

    /// The text of a token. A node has none of its own.
    pub fn text(self) -> &'a str {
        self.green.into_token().map_or("", GreenTokenData::text)
    }

    /// The parts of a node, without white space and comments.
    #[inline]
    pub fn children(self) -> impl Iterator<Item = Element<'a, K>> + Clone {
        let mut rest: Option<rowan::Children<'a>> = self.green.into_node().map(GreenNodeData::children);
        let mut start: u32 = self.start;
        std::iter::from_fn(move || {
            loop {
                let child: Element<'a, K> = Element::new(rest.as_mut()?.next()?, start);
                start = child.span().end;
                if !child.kind.is_trivia() {
                    return Some(child);
                }
            }
        })
    }

    /// The first part of this kind.
    pub fn child(self, kind: K) -> Option<Element<'a, K>> {
        self.children().find(|child| child.kind == kind)
    }

    pub fn first_token(self) -> Element<'a, K> {
        self.children().next().map_or(self, Element::first_token)
    }

    #[inline]
    fn new(green: NodeOrToken<&'a GreenNodeData, &'a GreenTokenData>, start: u32) -> Element<'a, K> {
        Element { green, start, kind: K::ALL[usize::from(green.kind().0)] }
    }

    fn outline(self, depth: usize, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let indent: String = "  ".repeat(depth);
        if self.is_token() {
            return writeln!(f, "{indent}{}", self.text());
        }
        writeln!(f, "{indent}{:?}", self.kind)?;
        self.children().try_for_each(|child| child.outline(depth + 1, f))
    }
}

/// The text that was parsed, byte for byte.
impl<K> fmt::Display for Tree<K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.green.fmt(f)
    }
}

/// One node or token a line, indented by depth.
impl<K: Kind> fmt::Debug for Tree<K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.root().outline(0, f)
    }
}
