//! Keeps TinyC strict: reports each construct that only MiniC has, at its token.
//!
//! ```text
//! return -x;
//!        ^ unary `-` is not part of TinyC
//! ```
//!
//! The few differences that depend on types are left to `check-types`.

use rayon::prelude::*;
use terrace_syntax::c::{Element, Kind, literal};

use super::needs_minic;
use crate::languages::syntax::File;
use crate::{Cx, Pass};

const MAX_PARAMETERS: usize = 4;

pub fn pass() -> Pass {
    Pass::in_place("check-dialect", "Refuses what only MiniC has", |file: &mut File, cx| {
        let items: Vec<Element<'_>> = file.tree.root().children().collect();
        items.into_par_iter().for_each(|item| Checker(cx).node(item, false));
    })
    .checks()
}

struct Checker<'a>(&'a Cx<'a>);

impl Checker<'_> {
    /// `is_inner` holds inside a block or a parameter.
    fn node(&self, node: Element<'_>, is_inner: bool) {
        match node.kind() {
            Kind::Error => return,
            Kind::CastExpr => self.refuse(node, "a cast"),
            Kind::SizeofType => self.refuse(node, "`sizeof` of a type"),
            Kind::NameLabel => self.refuse(node, "a label"),
            Kind::InitList => self.refuse(node, "a braced initialiser"),
            Kind::ParenDeclarator => self.refuse(node, "a bracketed declarator, as for a function pointer,"),
            Kind::EmptyStmt if !is_inner => self.refuse(node, "a spare `;` at file scope"),
            Kind::Strings => node.children().skip(1).for_each(|next| self.refuse(next, "joining strings")),
            Kind::FunctionDeclarator => self.function_declarator(node, is_inner),
            _ => {}
        }
        let is_inner: bool = is_inner || matches!(node.kind(), Kind::Block | Kind::Parameter);
        for child in node.children() {
            if child.is_token() {
                self.token(child, node.kind(), is_inner)
            } else {
                self.node(child, is_inner)
            }
        }
    }

    fn function_declarator(&self, node: Element<'_>, is_inner: bool) {
        if is_inner {
            let bracket: Element<'_> = node.child(Kind::LeftParen).unwrap_or(node);
            self.refuse(bracket, "declaring a function in a block or as a parameter");
        }
        if let Some(extra) = node.children().filter(|part| part.kind() == Kind::Parameter).nth(MAX_PARAMETERS)
        {
            self.refuse(extra, "a fifth parameter");
        }
    }

    fn token(&self, token: Element<'_>, parent: Kind, is_inner: bool) {
        use Kind::*;
        let construct: &str = match (token.kind(), parent) {
            (Case | Default | Do | For | Goto | Switch | Signed | Unsigned | Struct | Typedef, _) => {
                &format!("`{}`", token.text())
            }
            (Plus | Minus, PrefixExpr) => &format!("unary `{}`", token.text()),
            (Amp | Comma, BinaryExpr)
            | (
                Dot | Arrow | Percent | Pipe | Caret | Tilde | ShiftLeft | ShiftRight | PlusPlus | MinusMinus,
                _,
            )
            | (PlusEqual | MinusEqual | StarEqual | SlashEqual | PercentEqual | AmpEqual | PipeEqual, _)
            | (CaretEqual | ShiftLeftEqual | ShiftRightEqual, _) => {
                &format!("the operator `{}`", token.text())
            }
            (Question, _) => "the operator `?:`",
            (LeftBracket, IndexExpr) => "indexing with `[]`",
            (LeftBracket, ArrayDeclarator) => "an array",
            (Comma, Declaration) => "declaring several names at once",
            (Equal, InitDeclarator) if !is_inner => "an initialiser for a global",
            (Number, _) => match literal::number(token.text()) {
                Ok(literal::Number { radix: 16, .. }) => "a hexadecimal constant",
                Ok(literal::Number { radix: 8, .. }) => "an octal constant",
                Ok(literal::Number { unsigned: true, .. }) => "an unsigned constant",
                _ => return,
            },
            (Character | String, _) if token.text().replace("\\\\", "").contains("\\x") => {
                "a hexadecimal escape"
            }
            _ => return,
        };
        self.refuse(token, construct);
    }

    fn refuse(&self, element: Element<'_>, construct: &str) {
        self.0.error(needs_minic(element.first_token().span(), construct));
    }
}
