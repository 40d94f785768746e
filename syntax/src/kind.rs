//! What the shared machinery must know of a language's tokens and nodes.

use std::fmt::Debug;

use logos::{Lexer, Logos};
use terrace_base::{describe_char, look_alike};

/// The kinds of token and node of one language.
pub trait Kind: Copy + Eq + Debug + Send + Sync + 'static {
    /// Every kind, at the index that [`Kind::index`] gives.
    const ALL: &[Self];
    /// What the parser sees after the last token.
    const END: Self;
    /// A token that the lexer cannot read, or a node around tokens that the parser skipped.
    const ERROR: Self;

    fn index(self) -> u16;

    /// Whether the grammar ignores it: white space and comments.
    fn is_trivia(self) -> bool;

    /// The text of every token of this kind, if they all have the same.
    fn spelling(self) -> Option<&'static str>;

    /// What is wrong with this token wherever it stands, if anything.
    fn complaint(self, text: &str) -> Option<String>;
}

/// Declares the enum of a language's kinds and its lexer: tokens with one spelling, then the rest.
/// The rest include `Whitespace`, `Comment`, `Error` and `End`, and a function `complaint` stands beside it.
macro_rules! kinds {
    ($(#[$doc:meta])* pub enum $name:ident {
        $($fixed:ident = $text:literal,)* ; $($(#[$rule:meta])* $other:ident,)*
    }) => {
        $(#[$doc])*
        #[derive(logos::Logos, Clone, Copy, Debug, PartialEq, Eq)]
        #[repr(u16)]
        pub enum $name { $(#[token($text)] $fixed,)* $($(#[$rule])* $other,)* }

        impl crate::Kind for $name {
            const ALL: &[$name] = &[$($name::$fixed,)* $($name::$other,)*];
            const END: $name = $name::End;
            const ERROR: $name = $name::Error;

            fn index(self) -> u16 {
                self as u16
            }

            fn is_trivia(self) -> bool {
                matches!(self, $name::Whitespace | $name::Comment)
            }

            fn spelling(self) -> Option<&'static str> {
                const SPELLINGS: &[&str] = &[$($text,)*];
                SPELLINGS.get(self as usize).copied()
            }

            fn complaint(self, text: &str) -> Option<String> {
                complaint(self, text)
            }
        }
    };
}
pub(crate) use kinds;

/// Takes the rest of a `/*` comment, which is an error if it has no end.
pub(crate) fn block_comment<'a, K: Logos<'a, Source = str>>(lexer: &mut Lexer<'a, K>) -> bool {
    let end: Option<usize> = lexer.remainder().find("*/");
    lexer.bump(end.map_or(lexer.remainder().len(), |at| at + 2));
    end.is_some()
}

/// What is wrong with an error token.
pub(crate) fn lexical_error(text: &str) -> String {
    match text.chars().next().unwrap_or_default() {
        '/' => "this comment has no end".to_owned(),
        '"' => format!("this string has no end{}", look_alike(text, "\"")),
        '\'' => format!("this character constant has no end{}", look_alike(text, "'")),
        stray => format!("stray character {}", describe_char(stray)),
    }
}
