//! Typed views: each names the parts of one node and leaves them unopened.
//!
//! `of` gives `None` for an element of another kind, such as an error node.

use super::{Element, Kind, literal};

pub enum Expr<'a> {
    Name,
    Number(literal::Number),
    Character(i8),
    /// Adjacent strings, joined.
    String(Vec<u8>),
    Paren(Element<'a>),
    Prefix {
        op: Element<'a>,
        operand: Element<'a>,
    },
    Postfix {
        operand: Element<'a>,
        op: Element<'a>,
    },
    /// Assignments and the comma too.
    Binary {
        left: Element<'a>,
        op: Element<'a>,
        right: Element<'a>,
    },
    Conditional {
        test: Element<'a>,
        op: Element<'a>,
        then: Element<'a>,
        otherwise: Element<'a>,
    },
    Cast {
        ty: Element<'a>,
        operand: Element<'a>,
    },
    SizeofType(Element<'a>),
    Call {
        callee: Element<'a>,
        op: Element<'a>,
        args: Vec<Element<'a>>,
    },
    Index {
        base: Element<'a>,
        op: Element<'a>,
        index: Element<'a>,
    },
    Member {
        base: Element<'a>,
        op: Element<'a>,
        name: Element<'a>,
    },
}

pub enum Stmt<'a> {
    Declaration(Declaration<'a>),
    Block(Vec<Element<'a>>),
    Empty,
    Expr(Element<'a>),
    If {
        test: Element<'a>,
        then: Element<'a>,
        otherwise: Option<Element<'a>>,
    },
    While {
        test: Element<'a>,
        invariant: Option<Element<'a>>,
        term: Option<Term<'a>>,
        body: Element<'a>,
    },
    Do {
        body: Element<'a>,
        test: Element<'a>,
    },
    /// `start` is a declaration or an expression.
    For {
        start: Option<Element<'a>>,
        test: Option<Element<'a>>,
        step: Option<Element<'a>>,
        body: Element<'a>,
    },
    Switch {
        value: Element<'a>,
        body: Element<'a>,
    },
    /// The labels, then the statement.
    Labeled(Vec<Element<'a>>),
    Label(Element<'a>),
    Case(Element<'a>),
    Default,
    Goto(Element<'a>),
    Break,
    Continue,
    Return(Option<Element<'a>>),
    Assert(Element<'a>),
    Assume(Element<'a>),
}

pub struct Term<'a> {
    pub measure: Element<'a>,
    pub bound: Option<Element<'a>>,
}

/// A declaration, function definition, parameter or type name.
pub struct Declaration<'a> {
    pub specifiers: Element<'a>,
    /// Each declarator with its initialiser or body.
    pub declarators: Vec<(Element<'a>, Option<Element<'a>>)>,
}

/// Without a name, the innermost declarator has no `inner`.
pub enum Declarator<'a> {
    Name,
    Paren(Element<'a>),
    Pointer { inner: Option<Element<'a>> },
    Array { inner: Option<Element<'a>>, length: Option<Element<'a>> },
    Function { inner: Option<Element<'a>>, parameters: Vec<Element<'a>> },
}

pub struct Struct<'a> {
    pub tag: Option<Element<'a>>,
    pub members: Option<Vec<Declaration<'a>>>,
}

/// One entry of a braced initialiser.
pub struct Entry<'a> {
    pub designators: Vec<Designator<'a>>,
    pub value: Element<'a>,
}

pub enum Designator<'a> {
    Index(Element<'a>),
    Field(Element<'a>),
}

impl<'a> Expr<'a> {
    #[inline]
    pub fn of(element: Element<'a>) -> Option<Expr<'a>> {
        let mut p = element.children();
        Some(match element.kind() {
            Kind::Name => Expr::Name,
            Kind::Number => Expr::Number(literal::number(element.text()).ok()?),
            Kind::Character => Expr::Character(literal::character(element.text()).ok()?),
            Kind::Strings => {
                Expr::String(p.flat_map(|part| literal::string(part.text())).flatten().collect())
            }
            Kind::ParenExpr => Expr::Paren(p.nth(1)?),
            Kind::PrefixExpr => Expr::Prefix { op: p.next()?, operand: p.next()? },
            Kind::PostfixExpr => Expr::Postfix { operand: p.next()?, op: p.next()? },
            Kind::BinaryExpr => Expr::Binary { left: p.next()?, op: p.next()?, right: p.next()? },
            Kind::ConditionalExpr => {
                Expr::Conditional { test: p.next()?, op: p.next()?, then: p.next()?, otherwise: p.nth(1)? }
            }
            Kind::CastExpr => Expr::Cast { ty: p.nth(1)?, operand: p.nth(1)? },
            Kind::SizeofType => Expr::SizeofType(p.nth(2)?),
            Kind::CallExpr => Expr::Call {
                callee: p.next()?,
                op: p.next()?,
                args: p.step_by(2).filter(|part| part.kind() != Kind::RightParen).collect(),
            },
            Kind::IndexExpr => Expr::Index { base: p.next()?, op: p.next()?, index: p.next()? },
            Kind::MemberExpr => Expr::Member { base: p.next()?, op: p.next()?, name: p.next()? },
            _ => return None,
        })
    }
}

impl<'a> Stmt<'a> {
    pub fn of(element: Element<'a>) -> Option<Stmt<'a>> {
        let mut p = parts(element);
        Some(match element.kind() {
            Kind::Declaration => Stmt::Declaration(Declaration::of(element)?),
            Kind::Block => Stmt::Block(p.collect()),
            Kind::EmptyStmt => Stmt::Empty,
            Kind::ExprStmt => Stmt::Expr(p.next()?),
            Kind::IfStmt => Stmt::If { test: p.next()?, then: p.next()?, otherwise: p.next() },
            Kind::WhileStmt => Stmt::While {
                test: p.next()?,
                invariant: element.child(Kind::InvariantClause).and_then(|clause| parts(clause).next()),
                term: element.child(Kind::TermClause).and_then(Term::of),
                body: p.last()?,
            },
            Kind::DoStmt => Stmt::Do { body: p.next()?, test: p.next()? },
            Kind::ForStmt => for_statement(element)?,
            Kind::SwitchStmt => Stmt::Switch { value: p.next()?, body: p.next()? },
            Kind::LabeledStmt => Stmt::Labeled(p.collect()),
            Kind::NameLabel => Stmt::Label(p.next()?),
            Kind::CaseLabel => Stmt::Case(p.next()?),
            Kind::DefaultLabel => Stmt::Default,
            Kind::GotoStmt => Stmt::Goto(p.next()?),
            Kind::BreakStmt => Stmt::Break,
            Kind::ContinueStmt => Stmt::Continue,
            Kind::ReturnStmt => Stmt::Return(p.next()),
            Kind::AssertStmt => Stmt::Assert(p.next()?),
            Kind::AssumeStmt => Stmt::Assume(p.next()?),
            _ => return None,
        })
    }
}

impl<'a> Term<'a> {
    fn of(element: Element<'a>) -> Option<Term<'a>> {
        let mut p = parts(element);
        Some(Term { measure: p.next()?, bound: p.next() })
    }
}

impl<'a> Declaration<'a> {
    pub fn of(element: Element<'a>) -> Option<Declaration<'a>> {
        let pair = |p: &mut dyn Iterator<Item = Element<'a>>| Some((p.next()?, p.next()));
        let mut p = parts(element);
        let specifiers: Element<'a> = p.next()?;
        let declarators: Vec<(Element<'a>, Option<Element<'a>>)> = match element.kind() {
            Kind::Declaration => p.filter_map(|declarator| pair(&mut parts(declarator))).collect(),
            Kind::Function | Kind::Parameter | Kind::TypeName => pair(&mut p).into_iter().collect(),
            _ => return None,
        };
        Some(Declaration { specifiers, declarators })
    }
}

impl<'a> Declarator<'a> {
    pub fn of(element: Element<'a>) -> Option<Declarator<'a>> {
        let mut p = parts(element);
        let mut before_bracket =
            || element.children().next().filter(|first| is_part(*first)).and_then(|_| p.next());
        Some(match element.kind() {
            Kind::Name => Declarator::Name,
            Kind::ParenDeclarator => Declarator::Paren(p.next()?),
            Kind::PointerDeclarator => Declarator::Pointer { inner: p.next() },
            Kind::ArrayDeclarator => Declarator::Array { inner: before_bracket(), length: p.next() },
            Kind::FunctionDeclarator => {
                Declarator::Function { inner: before_bracket(), parameters: p.collect() }
            }
            _ => return None,
        })
    }
}

impl<'a> Struct<'a> {
    pub fn of(element: Element<'a>) -> Option<Struct<'a>> {
        (element.kind() == Kind::StructSpecifier).then(|| Struct {
            tag: element.child(Kind::Name),
            members: element
                .child(Kind::Members)
                .map(|list| parts(list).filter_map(Declaration::of).collect()),
        })
    }
}

impl<'a> Entry<'a> {
    /// The entries of a braced initialiser.
    pub fn all_of(element: Element<'a>) -> Option<Vec<Entry<'a>>> {
        let designator = |part: Element<'a>| match part.kind() {
            Kind::IndexDesignator => parts(part).next().map(Designator::Index),
            Kind::FieldDesignator => parts(part).next().map(Designator::Field),
            _ => None,
        };
        let entry = |entry: Element<'a>| {
            Some(Entry {
                designators: parts(entry).map_while(designator).collect(),
                value: parts(entry).last()?,
            })
        };
        (element.kind() == Kind::InitList).then(|| parts(element).filter_map(entry).collect())
    }
}

fn for_statement(element: Element<'_>) -> Option<Stmt<'_>> {
    let mut slots: [Option<Element<'_>>; 4] = [None; 4];
    let mut slot: usize = 0;
    for child in element.children() {
        if is_part(child) {
            *slots.get_mut(slot)? = Some(child);
        }
        slot += usize::from(matches!(child.kind(), Kind::Semicolon | Kind::Declaration | Kind::RightParen));
    }
    let [start, test, step, body]: [Option<Element<'_>>; 4] = slots;
    Some(Stmt::For { start, test, step, body: body? })
}

/// The children that are neither keywords nor punctuation.
fn parts(element: Element<'_>) -> impl Iterator<Item = Element<'_>> {
    element.children().filter(|child| is_part(*child))
}

fn is_part(element: Element<'_>) -> bool {
    crate::Kind::spelling(element.kind()).is_none()
}
