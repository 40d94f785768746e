//! Reads expressions and statements. Precedence is Rust's, with C's `?:` below it.

use terrace_base::Span;
use terrace_isa_tables::Operator;

use super::ast::{Expr, ExprKind, Stmt};
use super::cursor::Cursor;
use super::lexer::{Kind, Token};
use crate::{Result, fail};

const MAX_DEPTH: usize = 120;

/// Loosest first. `||` and `&&` come before these.
const LEVELS: [&[(&str, Operator)]; 7] = [
    &[
        ("==", Operator::Eq),
        ("!=", Operator::Ne),
        ("<", Operator::Lt),
        ("<=", Operator::Le),
        (">", Operator::Gt),
        (">=", Operator::Ge),
    ],
    &[("|", Operator::Or)],
    &[("^", Operator::Xor)],
    &[("&", Operator::And)],
    &[("<<", Operator::Shl), (">>", Operator::Shr)],
    &[("+", Operator::Add), ("-", Operator::Sub)],
    &[("*", Operator::Mul), ("/", Operator::Div), ("%", Operator::Rem)],
];

/// What a `|` outside brackets means.
#[derive(Clone, Copy, PartialEq)]
enum Bar {
    Or,
    NextAlternative,
}

impl Cursor<'_> {
    /// expr = disjunction ("?" expr ":" expr)?
    pub fn expr(&mut self) -> Result<Expr> {
        self.nested(|input| {
            let test: Expr = input.disjunction(Bar::Or)?;
            if !input.eat_inline("?") {
                return Ok(test);
            }
            let then: Expr = input.expr()?;
            input.expect(":")?;
            let otherwise: Expr = input.expr()?;
            Ok(choice(input.since(test.span), test, then, otherwise))
        })
    }

    /// An expression without a bare `|`, which separates alternatives.
    pub fn guard(&mut self) -> Result<Expr> {
        self.nested(|input| input.disjunction(Bar::NextAlternative))
    }

    /// argument = NAME ":" NAME | expr
    pub fn argument(&mut self) -> Result<Expr> {
        if self.peek().kind != Kind::Word || !self.nth(1).is(":") {
            return self.expr();
        }
        let (name, _, kind): (Token, Token, Token) = (self.next(), self.next(), self.word()?);
        Ok(Expr { span: self.since(name.span), kind: ExprKind::Typed(name, kind) })
    }

    /// atom = NUMBER | NAME | "(" expr ")"
    pub fn atom(&mut self) -> Result<Expr> {
        let token: Token = self.peek();
        match token.kind {
            Kind::Int => Ok(int(token.span, self.next().int()?)),
            Kind::Word => Ok(Expr { span: token.span, kind: ExprKind::Name(self.next()) }),
            _ if self.eat("(") => self.expr().and_then(|inner| self.expect(")").map(|()| inner)),
            _ => Err(self.unexpected("a value")),
        }
    }

    /// unary = ("-" | "~" | "!") unary | "&" NAME | postfix
    pub fn unary(&mut self) -> Result<Expr> {
        let start: Span = self.peek().span;
        if self.eat("&") {
            return Ok(Expr { kind: ExprKind::AddressOf(self.word()?), span: self.since(start) });
        }
        let Some(&(_, operator, left)) =
            [("-", Operator::Sub, 0), ("~", Operator::Xor, -1), ("!", Operator::Eq, 0)]
                .iter()
                .find(|(symbol, ..)| self.eat(symbol))
        else {
            return self.postfix();
        };
        let operand: Expr = self.nested(Cursor::unary)?;
        Ok(binary(self.since(start), operator, int(start, left), operand))
    }

    /// block = "{" (statement ";"?)* "}"
    pub fn block(&mut self) -> Result<Vec<Stmt>> {
        let mut body: Vec<Stmt> = Vec::new();
        self.each_in_block(|input| {
            body.push(input.statement()?);
            if input.at_line_end() { Ok(()) } else { Err(input.unexpected("`;` or a new line")) }
        })?;
        Ok(body)
    }

    pub fn statement(&mut self) -> Result<Stmt> {
        let start: Span = self.peek().span;
        self.nested(|input| {
            Ok(if input.eat("let") {
                let name: Token = input.word()?;
                input.expect("=")?;
                Stmt::Let(name, input.expr()?)
            } else if input.eat("if") {
                let (test, then): (Expr, Vec<Stmt>) = (input.expr()?, input.block()?);
                let otherwise: Vec<Stmt> = match input.eat("else") {
                    true if input.peek().is("if") => vec![input.statement()?],
                    true => input.block()?,
                    false => Vec::new(),
                };
                Stmt::If(test, then, otherwise)
            } else if input.eat("while") {
                Stmt::While(input.expr()?, input.block()?)
            } else if input.eat("return") {
                Stmt::Return(start, input.expr()?)
            } else if input.eat("fault") {
                Stmt::Fault(input.string()?)
            } else if input.eat("undefined") {
                Stmt::Undefined(input.string()?)
            } else if input.eat("skip_slot") {
                Stmt::SkipSlot
            } else {
                let left: Expr = input.expr()?;
                if input.eat("=") { Stmt::Assign(left, input.expr()?) } else { Stmt::Evaluate(left) }
            })
        })
    }

    /// disjunction = conjunction ("||" conjunction)*, where `a || b` is `a ? 1 : b != 0`
    fn disjunction(&mut self, bar: Bar) -> Result<Expr> {
        let mut left: Expr = self.conjunction(bar)?;
        while self.eat_inline("||") {
            self.deepen()?;
            let (right, span): (Expr, Span) = (self.conjunction(bar)?, self.since(left.span));
            left = choice(span, left, int(span, 1), truth(span, right));
        }
        Ok(left)
    }

    /// conjunction = operators ("&&" operators)*, where `a && b` is `a ? b != 0 : 0`
    fn conjunction(&mut self, bar: Bar) -> Result<Expr> {
        let mut left: Expr = self.operators(0, bar)?;
        while self.eat_inline("&&") {
            self.deepen()?;
            let (right, span): (Expr, Span) = (self.operators(0, bar)?, self.since(left.span));
            left = choice(span, left, truth(span, right), int(span, 0));
        }
        Ok(left)
    }

    /// The operators of [`LEVELS`] from `level` on. `is KIND` counts as a comparison.
    fn operators(&mut self, level: usize, bar: Bar) -> Result<Expr> {
        let Some(operators) = LEVELS.get(level) else { return self.unary() };
        let mut left: Expr = self.operators(level + 1, bar)?;
        while let Some(&(_, operator)) =
            operators.iter().find(|(symbol, _)| (bar == Bar::Or || *symbol != "|") && self.eat_inline(symbol))
        {
            self.deepen()?;
            let right: Expr = self.operators(level + 1, bar)?;
            left = binary(self.since(left.span), operator, left, right);
        }
        if level == 0 && self.eat_inline("is") {
            let kind: Token = self.word()?;
            left = Expr { span: self.since(left.span), kind: ExprKind::Is(Box::new(left), kind) };
        }
        Ok(left)
    }

    /// postfix = (NAME "(" arguments ")" | atom) ("[" expr (":" expr)? "]")*
    fn postfix(&mut self) -> Result<Expr> {
        let mut base: Expr = self.atom()?;
        if let ExprKind::Name(name) = base.kind
            && self.eat_inline("(")
        {
            let args: Vec<Expr> = self.list(")", Cursor::argument)?;
            base = Expr { span: self.since(name.span), kind: ExprKind::Call(name, args) };
        }
        while self.eat_inline("[") {
            self.deepen()?;
            let (start, index): (Span, Expr) = (base.span, self.expr()?);
            let kind: ExprKind = match self.eat(":") {
                true => ExprKind::Slice(Box::new([base, index, self.expr()?])),
                false => ExprKind::Index(Box::new([base, index])),
            };
            self.expect("]")?;
            base = Expr { span: self.since(start), kind };
        }
        Ok(base)
    }

    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let depth: usize = self.depth;
        self.deepen()?;
        let result: Result<T> = read(self);
        self.depth = depth;
        result
    }

    fn deepen(&mut self) -> Result<()> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            fail(self.peek().span, format!("this is nested more than {MAX_DEPTH} levels deep"))
        } else {
            Ok(())
        }
    }
}

fn int(span: Span, value: i64) -> Expr {
    Expr { span, kind: ExprKind::Int(value) }
}

fn binary(span: Span, operator: Operator, left: Expr, right: Expr) -> Expr {
    Expr { span, kind: ExprKind::Binary(operator, Box::new([left, right])) }
}

fn choice(span: Span, test: Expr, then: Expr, otherwise: Expr) -> Expr {
    Expr { span, kind: ExprKind::If(Box::new([test, then, otherwise])) }
}

/// 1 or 0.
fn truth(span: Span, value: Expr) -> Expr {
    binary(span, Operator::Ne, value, int(span, 0))
}
