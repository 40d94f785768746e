//! A description as it is written, after `for` has been written out.

use terrace_base::Span;
use terrace_isa_tables::Operator;

use super::lexer::Token;

#[derive(Clone)]
pub enum Item {
    /// `extend` or `include`.
    Include(Token),
    Remove(Vec<Token>),
    /// Removes every instruction so far that no `keep` names.
    Keep(Vec<Token>),
    /// A block such as `memory` or `abi`, or a `dialect` with its name.
    Settings {
        block: Token,
        name: Option<Token>,
        entries: Vec<Setting>,
    },
    Delay(Token),
    Registers {
        name: Token,
        bits: Expr,
        members: Vec<Token>,
    },
    Class {
        name: Token,
        members: Vec<Token>,
    },
    Wired {
        register: Token,
        value: Expr,
    },
    Pointer {
        register: Token,
        address: Expr,
    },
    Alias {
        name: Token,
        register: Token,
    },
    Number(Number),
    Modifier {
        name: Token,
        param: Token,
        result: Token,
        value: Expr,
        /// Each may be for one kind of number only.
        relocations: Vec<(Expr, Option<Token>)>,
    },
    Function(Function),
    Mode {
        name: Token,
        bits: Expr,
        cases: Vec<Form>,
    },
    /// Modes and cases, each added or taken away.
    Subset {
        name: Token,
        parts: Vec<(bool, Token)>,
    },
    Form(Form),
    Spell {
        form: Token,
        syntaxes: Vec<Syntax>,
    },
    Opposite([Token; 2]),
    Select(Rule),
    /// One alternative of a named pattern.
    Pattern {
        name: Token,
        rule: Rule,
    },
    Rewrite {
        shortens: bool,
        rule: Rule,
    },
    Routine {
        name: Token,
        code: Vec<Expr>,
    },
    Scheme {
        name: Token,
        params: Vec<Token>,
        code: Vec<Expr>,
    },
}

#[derive(Clone)]
pub struct Setting {
    pub key: Token,
    pub values: Vec<Token>,
}

#[derive(Clone)]
pub struct Number {
    pub name: Token,
    pub values: Values,
    pub options: Vec<(Token, Option<Expr>)>,
}

#[derive(Clone)]
pub enum Values {
    Range(Expr, Expr),
    OneOf(Vec<Expr>),
    Registers(Token),
}

#[derive(Clone)]
pub struct Function {
    pub name: Token,
    pub params: Vec<Token>,
    pub body: Vec<Stmt>,
}

#[derive(Clone)]
pub struct Form {
    pub name: Token,
    /// Each with its kind.
    pub params: Vec<(Token, Token)>,
    pub syntaxes: Vec<Syntax>,
    pub body: Body,
}

#[derive(Clone)]
pub struct Syntax {
    pub dialect: Option<Token>,
    pub text: Token,
}

#[derive(Clone)]
pub enum Body {
    Real { bits: Vec<Group>, grows: Option<Expr>, does: Vec<Stmt>, is: Option<Expr> },
    Alternatives { relaxes: bool, alternatives: Vec<Alternative> },
}

#[derive(Clone)]
pub struct Group {
    /// The name in a case, or the word `bits` in an instruction.
    pub name: Token,
    pub fields: Vec<Field>,
}

#[derive(Clone)]
pub enum Field {
    /// `value:width`
    Sized(Expr, Expr),
    /// `param[first:last]`
    Slice(Token, Expr, Expr),
    /// `param.group`
    Group(Token, Token),
}

#[derive(Clone)]
pub struct Alternative {
    pub code: Vec<Expr>,
    pub guard: Option<Expr>,
}

#[derive(Clone)]
pub struct Rule {
    pub span: Span,
    pub left: Vec<Expr>,
    pub guard: Option<Expr>,
    pub temporaries: Vec<Token>,
    pub code: Vec<Expr>,
}

#[derive(Clone)]
pub enum Stmt {
    Let(Token, Expr),
    Assign(Expr, Expr),
    Evaluate(Expr),
    If(Expr, Vec<Stmt>, Vec<Stmt>),
    While(Expr, Vec<Stmt>),
    Return(Span, Expr),
    Fault(Token),
    Undefined(Token),
    SkipSlot,
}

/// An expression. Patterns and code are written as calls, so they are expressions too.
#[derive(Clone)]
pub struct Expr {
    pub span: Span,
    pub kind: ExprKind,
}

#[derive(Clone)]
pub enum ExprKind {
    Int(i64),
    Name(Token),
    /// `name: kind`, in a pattern.
    Typed(Token, Token),
    Binary(Operator, Box<[Expr; 2]>),
    If(Box<[Expr; 3]>),
    Call(Token, Vec<Expr>),
    /// `base[index]`: a bit, a register of a file, or memory.
    Index(Box<[Expr; 2]>),
    /// `base[high:low]`
    Slice(Box<[Expr; 3]>),
    Is(Box<Expr>, Token),
    AddressOf(Token),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Namespace {
    Kind,
    Function,
    Form,
    Routine,
    Scheme,
}

impl Namespace {
    /// Whether `remove` and `keep` can name its members.
    pub fn is_removable(self) -> bool {
        matches!(self, Namespace::Form | Namespace::Routine)
    }
}

impl Item {
    /// What it defines. A later file may define the same again.
    pub fn defines(&self) -> Option<(Namespace, Token)> {
        Some(match self {
            Item::Registers { name, .. }
            | Item::Class { name, .. }
            | Item::Number(Number { name, .. })
            | Item::Mode { name, .. }
            | Item::Subset { name, .. } => (Namespace::Kind, *name),
            Item::Modifier { name, .. } | Item::Function(Function { name, .. }) => {
                (Namespace::Function, *name)
            }
            Item::Form(form) => (Namespace::Form, form.name),
            Item::Routine { name, .. } => (Namespace::Routine, *name),
            Item::Scheme { name, .. } => (Namespace::Scheme, *name),
            _ => return None,
        })
    }
}

impl Expr {
    /// Whether it calls, at any depth, something that `test` accepts.
    pub fn calls(&self, test: &impl Fn(&str) -> bool) -> bool {
        matches!(&self.kind, ExprKind::Call(name, args) if test(name.text) || args.iter().any(|arg| arg.calls(test)))
    }
}
