//! Expressions. Each takes the span of its operator.

use terrace_base::{BinaryOp, UnaryOp};
use terrace_syntax::c::{Element, Kind, view};

use super::Builder;
use crate::languages::ast::Expr;
use crate::languages::{Character, Infix, Prefix, Step};

impl<'a> Builder<'a> {
    pub(super) fn expr(&mut self, element: Element<'a>) -> Expr {
        let (expr, token): (Expr, Element<'a>) = match view::Expr::of(element) {
            Some(view::Expr::Name) => (Expr::name(self.name(element)), element),
            Some(view::Expr::Number(number)) if number.unsigned => (Expr::unsigned(number.value), element),
            Some(view::Expr::Number(number)) => (Expr::int(number.value), element),
            Some(view::Expr::Character(value)) => (Expr::char(Character(value)), element),
            Some(view::Expr::String(bytes)) => (Expr::string(bytes.into()), element.first_token()),
            Some(view::Expr::Paren(inner)) => return self.expr(inner),
            Some(view::Expr::Prefix { op, operand }) => (prefix(op.kind(), self.expr(operand)), op),
            Some(view::Expr::Postfix { operand, op }) => {
                (Expr::post_step(self.expr(operand), step(op.kind())), op)
            }
            Some(view::Expr::Binary { left, op, right }) => {
                (binary(self.expr(left), op.kind(), self.expr(right)), op)
            }
            Some(view::Expr::Conditional { test, op, then, otherwise }) => {
                (Expr::conditional(self.expr(test), self.expr(then), self.expr(otherwise)), op)
            }
            Some(view::Expr::Cast { ty, operand }) => {
                (Expr::cast(self.parameter(ty).0, self.expr(operand)), element.first_token())
            }
            Some(view::Expr::SizeofType(ty)) => {
                (Expr::size_of_type(self.parameter(ty).0), element.first_token())
            }
            Some(view::Expr::Call { callee, op, args }) => {
                (Expr::call(self.expr(callee), args.into_iter().map(|arg| self.expr(arg)).collect()), op)
            }
            Some(view::Expr::Index { base, op, index }) => {
                (Expr::index(self.expr(base), self.expr(index)), op)
            }
            Some(view::Expr::Member { base, op, name }) if op.kind() == Kind::Dot => {
                (Expr::dot(self.expr(base), self.name(name)), op)
            }
            Some(view::Expr::Member { base, op, name }) => {
                (Expr::arrow(self.expr(base), self.name(name)), op)
            }
            None => unreachable!("the parser recovers at statements, so no expression holds an error node"),
        };
        expr.at(token.span())
    }
}

fn prefix(op: Kind, operand: Expr) -> Expr {
    match op {
        Kind::Plus => Expr::plus(operand),
        Kind::Minus => Expr::unary(Prefix(UnaryOp::Neg), operand),
        Kind::Tilde => Expr::unary(Prefix(UnaryOp::Not), operand),
        Kind::Bang => Expr::not(operand),
        Kind::Star => Expr::deref(operand),
        Kind::Amp => Expr::address_of(operand),
        Kind::Sizeof => Expr::size_of(operand),
        _ => Expr::pre_step(step(op), operand),
    }
}

fn step(op: Kind) -> Step {
    if op == Kind::PlusPlus { Step::Up } else { Step::Down }
}

fn binary(left: Expr, token: Kind, right: Expr) -> Expr {
    use Kind::*;
    let (op, assigns): (BinaryOp, bool) = match token {
        Equal => return Expr::assign(left, right),
        AmpAmp => return Expr::and(left, right),
        PipePipe => return Expr::or(left, right),
        Plus | PlusEqual => (BinaryOp::Add, token == PlusEqual),
        Minus | MinusEqual => (BinaryOp::Sub, token == MinusEqual),
        Star | StarEqual => (BinaryOp::Mul, token == StarEqual),
        Slash | SlashEqual => (BinaryOp::Div, token == SlashEqual),
        Percent | PercentEqual => (BinaryOp::Rem, token == PercentEqual),
        Amp | AmpEqual => (BinaryOp::And, token == AmpEqual),
        Pipe | PipeEqual => (BinaryOp::Or, token == PipeEqual),
        Caret | CaretEqual => (BinaryOp::Xor, token == CaretEqual),
        ShiftLeft | ShiftLeftEqual => (BinaryOp::Shl, token == ShiftLeftEqual),
        ShiftRight | ShiftRightEqual => (BinaryOp::Shr, token == ShiftRightEqual),
        EqualEqual => (BinaryOp::Eq, false),
        BangEqual => (BinaryOp::Ne, false),
        Less => (BinaryOp::Lt, false),
        LessEqual => (BinaryOp::Le, false),
        Greater => (BinaryOp::Gt, false),
        GreaterEqual => (BinaryOp::Ge, false),
        _ => return Expr::comma(left, right),
    };
    if assigns { Expr::update(left, Infix(op), right) } else { Expr::binary(left, Infix(op), right) }
}
