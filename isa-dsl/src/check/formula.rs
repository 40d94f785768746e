//! The variables of a rule, and expressions over them.

use std::ops::RangeInclusive;

use terrace_base::{Diagnostic, Span};
use terrace_isa_tables::{FormId, Formula, Kind, MAX_VARS, Operator};

use super::{Checker, expect_count, unknown};
use crate::read::Token;
use crate::read::ast::{Expr, ExprKind, Function, Stmt};
use crate::{Result, Written, defined_twice, fail};

/// How deep functions may call each other in a formula.
const MAX_CALLS: usize = 8;
/// Functions are written out, which can double the size of a formula with each call.
const MAX_OPERATIONS: usize = 2_000_000;

#[derive(Default)]
pub struct Scope {
    pub vars: Vec<(Token, VarKind)>,
    /// Inside a function: its parameters, and what they stand for.
    arguments: Vec<(&'static str, &'static Formula)>,
    calls: usize,
    /// Whether `next` has a meaning.
    pub relaxes: bool,
    /// Whether a guard may narrow what the numbers can be.
    pub guarded: bool,
    /// Whether `dead` has a meaning.
    pub knows_liveness: bool,
}

#[derive(Clone, PartialEq)]
pub enum VarKind {
    Register,
    Number(u8),
    Symbol,
    Slot,
    Label,
    /// One of these cases.
    Operand(Vec<FormId>),
}

impl Scope {
    pub fn add(&mut self, name: Token, kind: VarKind) -> Result<u8> {
        if self.get(name.text).is_some() {
            return Err(defined_twice(name));
        }
        if self.vars.len() == MAX_VARS {
            return fail(name.span, format!("there can be at most {MAX_VARS} variables"));
        }
        self.vars.push((name, kind));
        Ok(self.vars.len() as u8 - 1)
    }

    pub fn get(&self, name: &str) -> Option<(u8, &VarKind)> {
        self.vars.iter().position(|(known, _)| known.text == name).map(|var| (var as u8, &self.vars[var].1))
    }

    pub fn written(&self, span: Span) -> Written {
        Written { span, vars: self.vars.iter().map(|(name, _)| name.text).collect() }
    }
}

/// A call of a function that is an operator: the operator, and its right operand unless the call gives it.
pub fn built_in(name: &str, arguments: usize) -> Option<(Operator, Option<i64>)> {
    Some(match (name, arguments) {
        ("signed", 1) => (Operator::Signed, Some(32)),
        ("signed", 2) => (Operator::Signed, None),
        ("unsigned", 1) => (Operator::And, Some(0xffff_ffff)),
        ("leading_zeros", 1) => (Operator::LeadingZeros, Some(0)),
        ("udiv", 2) => (Operator::DivU, None),
        ("urem", 2) => (Operator::RemU, None),
        _ => return None,
    })
}

fn node(formula: Formula) -> &'static Formula {
    Box::leak(Box::new(formula))
}

fn int(value: i64) -> &'static Formula {
    node(Formula::Int(value))
}

fn binary(operator: Operator, left: &'static Formula, right: &'static Formula) -> &'static Formula {
    node(match (left, right) {
        (Formula::Int(a), Formula::Int(b)) => Formula::Int(operator.apply(*a, *b)),
        _ => Formula::Binary(operator, left, right),
    })
}

impl Checker<'_> {
    pub(super) fn constant(&self, expr: &Expr) -> Result<i64> {
        match self.formula(expr, &Scope::default())? {
            Formula::Int(value) => Ok(*value),
            _ => fail(expr.span, "expected a constant"),
        }
    }

    pub(super) fn constant_in(&self, expr: &Expr, range: RangeInclusive<i64>) -> Result<i64> {
        match self.constant(expr)? {
            value if range.contains(&value) => Ok(value),
            value => fail(
                expr.span,
                format!("expected a number from {} to {}, found {value}", range.start(), range.end()),
            ),
        }
    }

    /// The lowest bit and the mask of `[high:low]`.
    pub(super) fn slice(&self, high: &Expr, low: &Expr) -> Result<(i64, i64)> {
        let low: i64 = self.constant_in(low, 0..=63)?;
        Ok((low, (u64::MAX >> (63 - (self.constant_in(high, low..=63)? - low))) as i64))
    }

    pub(super) fn guard(&self, guard: Option<&Expr>, scope: &Scope) -> Result<Option<&'static Formula>> {
        guard.map(|guard| self.formula(guard, scope)).transpose()
    }

    pub(super) fn formula(&self, expr: &Expr, scope: &Scope) -> Result<&'static Formula> {
        self.count_operation(expr.span)?;
        let part = |expr: &Expr| self.formula(expr, scope);
        Ok(match &expr.kind {
            ExprKind::Int(value) => int(*value),
            ExprKind::Name(name) => self.formula_name(*name, scope)?,
            ExprKind::Binary(operator, operands) => {
                binary(*operator, part(&operands[0])?, part(&operands[1])?)
            }
            ExprKind::If(parts) => match (part(&parts[0])?, part(&parts[1])?, part(&parts[2])?) {
                (Formula::Int(0), _, chosen) | (Formula::Int(_), chosen, _) => chosen,
                (test, then, otherwise) => node(Formula::If(test, then, otherwise)),
            },
            ExprKind::Index(parts) => {
                binary(Operator::And, binary(Operator::Shr, part(&parts[0])?, part(&parts[1])?), int(1))
            }
            ExprKind::Slice(parts) => {
                let (low, mask): (i64, i64) = self.slice(&parts[1], &parts[2])?;
                binary(Operator::And, binary(Operator::Shr, part(&parts[0])?, int(low)), int(mask))
            }
            ExprKind::Is(value, kind) => match self.kinds.find(*kind, "kind of number or register")? {
                Kind::Number(number) => node(Formula::IsNumber(part(value)?, number)),
                Kind::Register(class) => node(Formula::IsRegister(part(value)?, class)),
                Kind::Mode(_) => return fail(kind.span, "`is` takes a kind of number or a register class"),
            },
            ExprKind::Call(name, args) => self.formula_call(
                *name,
                args.iter().map(part).collect::<Result<Vec<&'static Formula>>>()?,
                scope,
            )?,
            ExprKind::Typed(..) | ExprKind::AddressOf(_) => {
                return fail(expr.span, "this has no meaning here");
            }
        })
    }

    fn count_operation(&self, span: Span) -> Result<()> {
        if self.operations.replace(self.operations.get() + 1) < MAX_OPERATIONS {
            return Ok(());
        }
        fail(
            span,
            format!(
                "with their functions written out, the formulas have more than {MAX_OPERATIONS} operations"
            ),
        )
    }

    fn count_operations(&self, formula: &Formula, span: Span) -> Result<()> {
        let parts: &[&Formula] = match *formula {
            Formula::Int(_) | Formula::Var(_) | Formula::Register(_) | Formula::Next => &[],
            Formula::IsNumber(only, _)
            | Formula::IsRegister(only, _)
            | Formula::Modifier(_, only)
            | Formula::Dead(only)
            | Formula::Mentions(_, only) => &[only],
            Formula::Binary(_, left, right) => &[left, right],
            Formula::If(test, then, otherwise) => &[test, then, otherwise],
        };
        self.count_operation(span)?;
        parts.iter().try_for_each(|part| self.count_operations(part, span))
    }

    fn formula_name(&self, name: Token, scope: &Scope) -> Result<&'static Formula> {
        if let Some((_, argument)) = scope.arguments.iter().find(|(param, _)| *param == name.text) {
            self.count_operations(argument, name.span).map(|()| *argument)
        } else if let Some((var, _)) = scope.get(name.text) {
            Ok(node(Formula::Var(var)))
        } else if let Some(reg) = self.register_names.get(name.text) {
            Ok(node(Formula::Register(reg)))
        } else if name.is("next") && scope.relaxes {
            Ok(node(Formula::Next))
        } else if self.functions.get(name.text).is_some() {
            self.formula_call(name, Vec::new(), scope)
        } else {
            Err(self.unknown_variable(name, scope))
        }
    }

    pub(super) fn unknown_variable(&self, name: Token, scope: &Scope) -> Diagnostic {
        let vars = scope.vars.iter().map(|(name, _)| name.text);
        unknown(name, "variable or register", vars.chain(self.register_names.0.keys().copied()))
    }

    fn formula_call(
        &self,
        name: Token,
        args: Vec<&'static Formula>,
        scope: &Scope,
    ) -> Result<&'static Formula> {
        if let Some((operator, right)) = built_in(name.text, args.len()) {
            return Ok(binary(operator, args[0], right.map_or_else(|| args[1], int)));
        }
        if let Some(modifier) = self.modifiers.iter().position(|modifier| modifier.name == name.text) {
            expect_count(name, 1, args.len(), "argument")?;
            return Ok(node(Formula::Modifier(modifier as u8, args[0])));
        }
        match (name.text, &args[..]) {
            ("dead", [first, rest @ ..]) if scope.knows_liveness => {
                return Ok(rest.iter().fold(node(Formula::Dead(first)), |all, reg| {
                    binary(Operator::And, all, node(Formula::Dead(reg)))
                }));
            }
            ("dead", _) => return fail(name.span, "only a `peephole` rule knows which registers are dead"),
            ("mentions", [Formula::Var(var), reg]) => return Ok(node(Formula::Mentions(*var, reg))),
            _ => {}
        }
        let function: &Function = self.functions.find(name, "function or modifier")?;
        expect_count(name, function.params.len(), args.len(), "argument")?;
        let [Stmt::Return(_, body)] = &function.body[..] else {
            return fail(name.span, "outside `does`, a function must be one expression");
        };
        if scope.calls == MAX_CALLS {
            let message: String =
                format!("`{}` calls itself, or calls nest more than {MAX_CALLS} deep", name.text);
            return fail(name.span, message);
        }
        let arguments: Vec<(&'static str, &'static Formula)> =
            function.params.iter().map(|param| param.text).zip(args).collect();
        self.formula(body, &Scope { vars: Vec::new(), arguments, calls: scope.calls + 1, ..*scope })
    }
}
