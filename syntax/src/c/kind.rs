//! The tokens and nodes of MiniC, and its lexer.

use crate::kind::{block_comment, kinds, lexical_error};

kinds! {
    pub enum Kind {
        Break = "break", Case = "case", Char = "char", Continue = "continue", Default = "default",
        Do = "do", Else = "else", For = "for", Goto = "goto", If = "if", Int = "int",
        Return = "return", Signed = "signed", Sizeof = "sizeof", Struct = "struct", Switch = "switch",
        Typedef = "typedef", Unsigned = "unsigned", Void = "void", While = "while",
        Assert = "_Assert", Assume = "_Assume", Invariant = "_Invariant", Term = "_Term",

        LeftParen = "(", RightParen = ")", LeftBracket = "[", RightBracket = "]",
        LeftBrace = "{", RightBrace = "}", Comma = ",", Semicolon = ";", Colon = ":",
        Question = "?", Dot = ".", Arrow = "->", Ellipsis = "...",
        Plus = "+", Minus = "-", Star = "*", Slash = "/", Percent = "%",
        Amp = "&", Pipe = "|", Caret = "^", Tilde = "~", Bang = "!",
        ShiftLeft = "<<", ShiftRight = ">>", AmpAmp = "&&", PipePipe = "||",
        PlusPlus = "++", MinusMinus = "--",
        EqualEqual = "==", BangEqual = "!=", Less = "<", LessEqual = "<=", Greater = ">", GreaterEqual = ">=",
        Equal = "=", PlusEqual = "+=", MinusEqual = "-=", StarEqual = "*=", SlashEqual = "/=",
        PercentEqual = "%=", AmpEqual = "&=", PipeEqual = "|=", CaretEqual = "^=",
        ShiftLeftEqual = "<<=", ShiftRightEqual = ">>=",
        ;
        #[regex(r"[ \t\n\r\x0b\x0c\u{a0}\u{2000}-\u{200b}\u{202f}\u{3000}\u{feff}]+")]
        #[token("\\\n")]
        Whitespace,
        #[regex(r"//[^\n]*", allow_greedy = true)]
        #[token("/*", block_comment)]
        Comment,
        #[regex(r"[A-Za-z_][A-Za-z0-9_]*")]
        Name,
        #[regex(r"\.?[0-9][A-Za-z0-9_.]*")]
        Number,
        #[regex(r"'([^'\\\n]|\\[^\n])*'")]
        Character,
        #[regex(r#""([^"\\\n]|\\(.|\n))*""#)]
        String,

        /// C that MiniC leaves out.
        #[regex("long|short|float|double|union|enum|static|extern|auto|register|const|volatile|restrict")]
        #[regex("inline|_Bool|_Complex|_Atomic|_Alignas|_Alignof|_Generic|_Noreturn|_Static_assert")]
        #[regex(r#"_Thread_local|__attribute__|__asm__|L'|L"|#[a-z]*"#, priority = 3)]
        Unsupported,
        /// Whatever else the lexer meets, and what the parser skips.
        Error,
        End,

        File, Function, Declaration, InitDeclarator, Specifiers, StructSpecifier, Members, TypeName,
        PointerDeclarator, ArrayDeclarator, FunctionDeclarator, ParenDeclarator, Parameter,
        InitList, InitEntry, IndexDesignator, FieldDesignator,
        Block, EmptyStmt, ExprStmt, IfStmt, WhileStmt, InvariantClause, TermClause, DoStmt, ForStmt,
        SwitchStmt, LabeledStmt, NameLabel, CaseLabel, DefaultLabel,
        GotoStmt, BreakStmt, ContinueStmt, ReturnStmt, AssertStmt, AssumeStmt,
        Strings, ParenExpr, PrefixExpr, PostfixExpr, BinaryExpr, ConditionalExpr, CastExpr,
        SizeofType, CallExpr, IndexExpr, MemberExpr,
    }
}

/// The message for a construct of C that neither dialect has.
pub(super) fn refusal(construct: &str) -> String {
    format!("{construct} is not part of TinyC or MiniC")
}

fn complaint(kind: Kind, text: &str) -> Option<String> {
    match kind {
        Kind::Unsupported | Kind::Ellipsis => Some(refusal(&construct(text))),
        Kind::Error => Some(lexical_error(text)),
        _ => None,
    }
}

fn construct(text: &str) -> String {
    match text {
        "long" | "short" | "_Bool" => format!("the type `{text}`"),
        "float" | "double" | "_Complex" => format!("floating point (`{text}`)"),
        "static" | "extern" | "auto" | "register" | "_Thread_local" => format!("the storage class `{text}`"),
        "const" | "volatile" | "restrict" | "_Atomic" => format!("the qualifier `{text}`"),
        "..." => "a variable argument list (varargs, `...`)".to_owned(),
        "L'" | "L\"" => "a wide character or string".to_owned(),
        _ if text.starts_with('#') => format!("the preprocessor (`{text}`)"),
        _ => format!("`{text}`"),
    }
}
