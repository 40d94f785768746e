//! The tokens of a `.isa` file. No word is reserved: a machine may call an instruction anything.

use logos::Logos;
use terrace_base::{Name, SourceFile, Span, describe_char, look_alike};

use crate::{Result, fail};

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    /// For a string, what is between the quotes.
    pub text: &'static str,
    pub span: Span,
    pub starts_line: bool,
}

#[derive(Logos, Clone, Copy, Debug, PartialEq)]
#[logos(skip r"[ \t\u{feff}]+")]
#[logos(skip(r"#[^\n]*", allow_greedy = true))]
pub enum Kind {
    /// It may contain `{variable}`s of a `for`, but is never just one: that is a block.
    #[regex(r"[A-Za-z_]([A-Za-z0-9_]|\{[A-Za-z0-9_]+\})*")]
    #[regex(r"\{[A-Za-z0-9_]+\}([A-Za-z0-9_]|\{[A-Za-z0-9_]+\})+")]
    Word,
    #[regex(r"[0-9][A-Za-z0-9_]*")]
    #[regex(r"'[ -~]'")]
    Int,
    #[regex(r#""[^"\n]*""#)]
    String,
    #[regex(r"=>|==|!=|<=|>=|<<|>>|&&|\|\||\.\.|[-+*/%&|^~!<>=?:;,.(){}\[\]]")]
    Symbol,
    #[token("\n")]
    End,
}

impl Token {
    /// A name that is built in, as if it stood at `span`.
    pub fn word(text: &'static str, span: Span) -> Token {
        Token { kind: Kind::Word, text, span, starts_line: false }
    }

    /// Whether it is this word or symbol.
    pub fn is(&self, text: &str) -> bool {
        self.text == text && self.kind != Kind::String
    }

    pub fn int(&self) -> Result<i64> {
        let digits: String = self.text.replace('_', "");
        let value: Option<u64> = match self.text.as_bytes() {
            [b'\'', c, b'\''] => Some((*c).into()),
            [b'0', b'x', ..] => u64::from_str_radix(&digits[2..], 16).ok(),
            [b'0', b'b', ..] => u64::from_str_radix(&digits[2..], 2).ok(),
            _ => digits.parse().ok(),
        };
        value.map_or_else(
            || fail(self.span, format!("`{}` is not a 64-bit number", self.text)),
            |value| Ok(value as i64),
        )
    }
}

pub fn intern(text: &str) -> &'static str {
    Name::new(text).as_str()
}

/// The tokens, the last of which is [`Kind::End`].
pub fn lex(file: &SourceFile) -> Result<Vec<Token>> {
    let mut tokens: Vec<Token> = Vec::new();
    let mut starts_line: bool = true;
    for (kind, range) in Kind::lexer(file.text()).spanned() {
        let span: Span = file.span(range.clone());
        let text: &str = file.text().get(range.clone()).unwrap_or_default();
        match kind {
            Ok(Kind::End) => starts_line = true,
            Ok(kind) => {
                let text: &str = if kind == Kind::String { &text[1..text.len() - 1] } else { text };
                tokens.push(Token {
                    kind,
                    text: intern(text),
                    span,
                    starts_line: std::mem::take(&mut starts_line),
                });
            }
            Err(()) => {
                return match file.text()[file.range(span).start..].chars().next().unwrap_or(' ') {
                    '"' => {
                        fail(span, format!("this string does not end on its line{}", look_alike(text, "\"")))
                    }
                    c => fail(span, format!("unexpected character {}", describe_char(c))),
                };
            }
        }
    }
    let end: usize = file.text().trim_end().len();
    tokens.push(Token { kind: Kind::End, text: "", span: file.span(end..end), starts_line: true });
    Ok(tokens)
}
