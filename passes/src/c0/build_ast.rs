//! Removes layout, brackets and the choice of spellings, and reports syntax errors.
//!
//! ```text
//! while p' ≤ 2 · n { n = n - 1 }
//! while ((p*) <= (2 * n)) do { n = (n - 1); }
//! ```
//!
//! A statement or item with a syntax error is dropped.

use terrace_base::{BinaryOp, Name};
use terrace_syntax::c::literal;
use terrace_syntax::c0::{Element, Kind, numeral};

use crate::languages::c0::ast::{Block, Expr, Factor, Item, Local, Stmt, TypeExpr, TypeName, Variable};
use crate::languages::c0::syntax::File;
use crate::languages::{Character, Infix};
use crate::{Cx, Pass};

pub fn pass() -> Pass {
    Pass::expand("build-c0-ast", "Turns the syntax tree of C0 into an abstract one", run).checks()
}

fn run(file: File, cx: &Cx<'_>) -> Vec<Item> {
    let mut items: Vec<Item> = file.tree.root().children().filter_map(item).collect();
    if !file.errors.is_empty() {
        let mut names: Vec<Name> = Vec::new();
        collect_skipped(file.tree.root(), false, &mut names);
        items.push(Item::skipped(names));
    }
    file.errors.into_iter().for_each(|error| cx.error(error));
    items
}

fn collect_skipped(element: Element<'_>, is_skipped: bool, names: &mut Vec<Name>) {
    names.extend((is_skipped && element.kind() == Kind::Name).then(|| name(element)));
    for child in element.children() {
        collect_skipped(child, is_skipped || element.kind() == Kind::Error, names);
    }
}

fn item(element: Element<'_>) -> Option<Item> {
    let mut p = element.children();
    Some(match element.kind() {
        Kind::Variable => Item::global(variable(element)?).at(p.nth(1)?.span()),
        Kind::TypeDefinition => {
            let (ty, own): (Element<'_>, Element<'_>) = (p.nth(1)?, p.next()?);
            Item::typedef(type_expr(ty)?, name(own)).at(own.span())
        }
        Kind::Function => {
            let [result, own, params, body]: [Element<'_>; 4] = [p.next()?, p.next()?, p.next()?, p.next()?];
            let locals: Vec<Local> = body.children().filter_map(variable).map(Local::local).collect();
            let params: Vec<Variable> = params.children().filter_map(variable).collect();
            Item::function(type_name(result), name(own), params, locals, stmts(body)).at(own.span())
        }
        _ => return None,
    })
}

fn variable(element: Element<'_>) -> Option<Variable> {
    let mut p = Some(element).filter(|element| element.kind() == Kind::Variable)?.children();
    let (ty, own): (Element<'_>, Element<'_>) = (p.next()?, p.next()?);
    Some(Variable::variable(type_name(ty), name(own)).at(own.span()))
}

fn type_expr(element: Element<'_>) -> Option<TypeExpr> {
    let first: TypeName = type_name(element.first_token());
    Some(match element.kind() {
        Kind::StructType => TypeExpr::struct_(element.children().filter_map(variable).collect()),
        Kind::PointerType => TypeExpr::pointer(first),
        Kind::ArrayType => {
            let length: Element<'_> = element.child(Kind::Number)?;
            TypeExpr::array(first, numeral(length.text()).ok()?.0).at(length.span())
        }
        _ => TypeExpr::same(first),
    })
}

fn stmts(block: Element<'_>) -> Vec<Stmt> {
    block.children().filter_map(stmt).collect()
}

fn stmt(element: Element<'_>) -> Option<Stmt> {
    let mut p = element.children();
    let first: Element<'_> = p.next()?;
    let mut blocks =
        p.clone().filter(|part| part.kind() == Kind::Block).map(|part| Block::block(stmts(part)));
    let stmt: Stmt = match element.kind() {
        Kind::AssignStmt => {
            let equal: Element<'_> = p.next()?;
            Stmt::assign(expr(first)?, expr(p.next()?)?).at(equal.span())
        }
        Kind::CallStmt => Stmt::eval(expr(first)?),
        Kind::IfStmt => Stmt::if_(expr(p.next()?)?, blocks.next()?, blocks.next()),
        Kind::WhileStmt => Stmt::while_(expr(p.next()?)?, blocks.next()?),
        Kind::ReturnStmt => Stmt::return_(p.next().and_then(expr)),
        _ => return None,
    };
    Some(stmt.at(first.first_token().span()))
}

fn expr(element: Element<'_>) -> Option<Expr> {
    let mut p = element.children();
    let Some(first) = p.next() else { return Some(leaf(element)?.at(element.span())) };
    let second: Element<'_> = p.next()?;
    let (expr, token): (Expr, Element<'_>) = match element.kind() {
        // In `(bool)x`, the operand follows the brackets.
        Kind::ParenExpr => return expr(p.nth(1).unwrap_or(second)),
        Kind::PrefixExpr if first.kind() == Kind::Not => (Expr::not(expr(second)?), first),
        Kind::PrefixExpr => (Expr::negate(expr(second)?), first),
        Kind::NewExpr => (Expr::new(type_name(second)), first),
        Kind::CallExpr => (Expr::call(name(first), p.filter_map(expr).collect()), first),
        Kind::DerefExpr => (Expr::deref(expr(first)?), second),
        Kind::AddressExpr => (Expr::address_of(expr(first)?), second),
        Kind::IndexExpr => (Expr::index(expr(first)?, expr(p.next()?)?), second),
        Kind::FieldExpr => {
            let field: Element<'_> = p.next()?;
            (Expr::field(expr(first)?, name(field)), field)
        }
        Kind::StarMinusExpr => {
            let factor = || {
                let op: Element<'_> = p.next()?;
                Some(Factor::factor(infix(op.kind()), expr(p.next()?)?).at(op.span()))
            };
            (Expr::star_minus(expr(first)?, std::iter::from_fn(factor).collect()), second)
        }
        _ => (binary(expr(first)?, second.kind(), expr(p.next()?)?), second),
    };
    Some(expr.at(token.span()))
}

fn leaf(token: Element<'_>) -> Option<Expr> {
    Some(match token.kind() {
        Kind::Name => Expr::name(name(token)),
        Kind::Number => match numeral(token.text()).ok()? {
            (value, true) => Expr::unsigned(value),
            (value, false) => Expr::numeral(value),
        },
        Kind::Character => Expr::char(Character(literal::character(token.text()).ok()?)),
        Kind::True => Expr::true_(),
        Kind::False => Expr::false_(),
        Kind::Null => Expr::null(),
        _ => return None,
    })
}

fn binary(left: Expr, op: Kind, right: Expr) -> Expr {
    match op {
        Kind::And => Expr::and(left, right),
        Kind::Or => Expr::or(left, right),
        _ => Expr::binary(left, infix(op), right),
    }
}

fn infix(op: Kind) -> Infix {
    Infix(match op {
        Kind::Plus => BinaryOp::Add,
        Kind::Minus => BinaryOp::Sub,
        Kind::Slash => BinaryOp::Div,
        Kind::EqualEqual => BinaryOp::Eq,
        Kind::NotEqual => BinaryOp::Ne,
        Kind::Less => BinaryOp::Lt,
        Kind::LessEqual => BinaryOp::Le,
        Kind::Greater => BinaryOp::Gt,
        Kind::GreaterEqual => BinaryOp::Ge,
        _ => BinaryOp::Mul,
    })
}

fn type_name(token: Element<'_>) -> TypeName {
    TypeName::named(name(token)).at(token.span())
}

fn name(token: Element<'_>) -> Name {
    Name::new(token.text())
}
