//! The tokens and nodes of C0. A token with several spellings is one kind.

use crate::kind::{block_comment, kinds, lexical_error};

kinds! {
    pub enum Kind {
        Do = "do", Else = "else", False = "false", If = "if", New = "new", Null = "null",
        Return = "return", Struct = "struct", Then = "then", True = "true", Typedef = "typedef",
        While = "while",

        LeftParen = "(", RightParen = ")", LeftBracket = "[", RightBracket = "]",
        LeftBrace = "{", RightBrace = "}", Comma = ",", Semicolon = ";", Dot = ".",
        Plus = "+", Minus = "-", Star = "*", Slash = "/", Amp = "&",
        Equal = "=", EqualEqual = "==", Less = "<", Greater = ">",
        ;
        #[regex("[·⋅]")]
        Times,
        /// Marks a pointer type or a dereference, as `*` may.
        #[regex("['@`]")]
        Tick,
        #[regex("&&|∧")]
        And,
        #[regex(r"\|\||∨")]
        Or,
        #[regex("[~¬!∼]")]
        Not,
        #[regex("<=|≤")]
        LessEqual,
        #[regex(">=|≥")]
        GreaterEqual,
        #[regex("!=|≠")]
        NotEqual,

        #[regex(r"[ \t\n\r\x0b\x0c\u{a0}\u{2000}-\u{200b}\u{202f}\u{3000}\u{feff}]+")]
        Whitespace,
        #[regex(r"//[^\n]*", allow_greedy = true)]
        #[token("/*", block_comment)]
        Comment,
        #[regex(r"[A-Za-z_][A-Za-z0-9_]*")]
        Name,
        #[regex(r"[0-9][A-Za-z0-9_]*")]
        Number,
        /// Only its place tells it from a `Tick`.
        Character,
        /// Whatever else the lexer meets, and what the parser skips.
        Error,
        End,

        File, TypeDefinition, ArrayType, PointerType, StructType, Variable, Function, Parameters,
        Block, AssignStmt, CallStmt, IfStmt, WhileStmt, ReturnStmt,
        ParenExpr, PrefixExpr, BinaryExpr, StarMinusExpr, CallExpr, NewExpr,
        IndexExpr, FieldExpr, DerefExpr, AddressExpr,
    }
}

impl Kind {
    pub(super) fn marks_pointer(self) -> bool {
        matches!(self, Kind::Star | Kind::Tick)
    }

    /// Whether a postfix operator may follow.
    pub(super) fn ends_place(self) -> bool {
        self.marks_pointer() || matches!(self, Kind::Name | Kind::RightBracket | Kind::Amp)
    }
}

fn complaint(kind: Kind, text: &str) -> Option<String> {
    Some(match (kind, text.chars().next()?) {
        (Kind::Error, '"') => "strings are not part of C0".to_owned(),
        (Kind::Error, '%') => "`%` is not part of C0; write `a - a / b * b`".to_owned(),
        (Kind::Error, _) => lexical_error(text),
        _ => return None,
    })
}
