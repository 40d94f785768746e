//! Resolves the names in `does` clauses and in the functions that they call.

use terrace_isa_tables::{FormId, Kind, Operator, Param};

use super::formula::built_in;
use super::{Checker, expect_count, unknown};
use crate::read::Token;
use crate::read::ast::{self, Expr, ExprKind};
use crate::semantics::{Behaviour, Function, HostCall, Place, Stmt, Value};
use crate::{Result, fail};

const MEMORIES: [(&str, u32); 3] = [("mem8", 8), ("mem16", 16), ("mem32", 32)];
const MAX_CALLS: usize = 16;

impl Checker<'_> {
    pub(super) fn behaviour(
        &mut self,
        id: FormId,
        does: &[ast::Stmt],
        is: Option<&Expr>,
        mode: Option<u8>,
    ) -> Result<()> {
        let params: &'static [Param] = self.form(id).params;
        let mut resolver: Resolver<'_, '_> = Resolver::new(self, params, Vec::new());
        let mut body: Vec<Stmt> = Vec::new();
        for stmt in does {
            let located: usize = resolver.used.len();
            let stmt: Stmt = resolver.stmt(stmt)?;
            body.extend(resolver.used[located..].iter().map(|&param| Stmt::Locate(param)));
            body.push(stmt);
        }
        let is: Option<Value> = is.map(|is| resolver.value(is)).transpose()?;
        let behaviour: Behaviour = Behaviour { locals: resolver.count, body, is };
        self.derive_effects(id, &behaviour, mode);
        self.semantics.forms[usize::from(id.0)] = Some(behaviour);
        Ok(())
    }

    /// Resolves a function that the simulator calls itself, with so many arguments.
    pub(super) fn function_index(&mut self, name: Token, params: usize) -> Result<usize> {
        match Resolver::new(self, &[], Vec::new()).call(name, vec![Value::Int(0); params])? {
            Value::Call(index, _) => Ok(index),
            _ => fail(name.span, "this must be a function of the file"),
        }
    }
}

struct Resolver<'c, 'a> {
    checker: &'c mut Checker<'a>,
    params: &'static [Param],
    /// The locals in scope, with their numbers.
    locals: Vec<(&'static str, usize)>,
    count: usize,
    /// The functions that are being resolved.
    callers: Vec<&'static str>,
    /// The mode operands, in order of first use.
    used: Vec<u8>,
}

impl<'c, 'a> Resolver<'c, 'a> {
    fn new(checker: &'c mut Checker<'a>, params: &'static [Param], callers: Vec<&'static str>) -> Self {
        Resolver { checker, params, locals: Vec::new(), count: 0, callers, used: Vec::new() }
    }

    fn block(&mut self, body: &[ast::Stmt]) -> Result<Vec<Stmt>> {
        let outer: usize = self.locals.len();
        let body: Result<Vec<Stmt>> = body.iter().map(|stmt| self.stmt(stmt)).collect();
        self.locals.truncate(outer);
        body
    }

    fn stmt(&mut self, stmt: &ast::Stmt) -> Result<Stmt> {
        Ok(match stmt {
            ast::Stmt::Let(name, value) => {
                let value: Value = self.value(value)?;
                Stmt::Assign(Place::Local(self.declare(name.text)), value)
            }
            ast::Stmt::Assign(place, value) => {
                let value: Value = self.value(value)?;
                self.assign(place, value)?
            }
            ast::Stmt::Evaluate(call @ Expr { kind: ExprKind::Call(..), .. }) => {
                Stmt::Evaluate(self.value(call)?)
            }
            ast::Stmt::Evaluate(value) => {
                return fail(value.span, "this value is not used; a statement assigns or calls");
            }
            ast::Stmt::If(test, then, otherwise) => {
                match (self.value(test)?, self.block(then)?, self.block(otherwise)?) {
                    // A constant test must not make what it guards look conditional.
                    (Value::Int(0), _, chosen) | (Value::Int(_), chosen, _) => {
                        Stmt::If(Value::Int(1), chosen, Vec::new())
                    }
                    (test, then, otherwise) => Stmt::If(test, then, otherwise),
                }
            }
            ast::Stmt::While(test, body) => Stmt::While(self.value(test)?, self.block(body)?),
            ast::Stmt::Return(span, _) if self.callers.is_empty() => {
                return fail(*span, "only a function can `return`");
            }
            ast::Stmt::Return(_, value) => Stmt::Return(self.value(value)?),
            ast::Stmt::Fault(message) => Stmt::Fault(message.text),
            ast::Stmt::Undefined(message) => Stmt::Undefined(message.text),
            ast::Stmt::SkipSlot => Stmt::SkipSlot,
        })
    }

    fn declare(&mut self, name: &'static str) -> usize {
        self.locals.push((name, self.count));
        self.count += 1;
        self.count - 1
    }

    /// To assign to some bits is to assign the whole, with the other bits as they were.
    fn assign(&mut self, target: &Expr, value: Value) -> Result<Stmt> {
        let (whole, low, mask): (&Expr, Value, i64) = match &target.kind {
            ExprKind::Slice(parts) => self
                .checker
                .slice(&parts[1], &parts[2])
                .map(|(low, mask)| (&parts[0], Value::Int(low), mask))?,
            _ => match (self.value(target)?, &target.kind) {
                (Value::Read(place), _) => return Ok(Stmt::Assign(place, value)),
                (_, ExprKind::Index(parts)) => (&parts[0], self.value(&parts[1])?, 1),
                _ => return fail(target.span, "this cannot be assigned to"),
            },
        };
        let shifted = |value: Value| Value::binary(Operator::Shl, value, low.clone());
        let kept: Value = Value::binary(
            Operator::And,
            self.value(whole)?,
            Value::binary(Operator::Xor, shifted(Value::Int(mask)), Value::Int(-1)),
        );
        self.assign(
            whole,
            Value::binary(Operator::Or, kept, shifted(Value::binary(Operator::And, value, Value::Int(mask)))),
        )
    }

    fn value(&mut self, expr: &Expr) -> Result<Value> {
        let bits = |whole: Value, low: Value, mask: i64| {
            Value::binary(Operator::And, Value::binary(Operator::Shr, whole, low), Value::Int(mask))
        };
        Ok(match &expr.kind {
            ExprKind::Int(value) => Value::Int(*value),
            ExprKind::Name(name) => self.name(*name)?,
            ExprKind::Binary(operator, operands) => {
                Value::binary(*operator, self.value(&operands[0])?, self.value(&operands[1])?)
            }
            ExprKind::If(parts) => {
                match [self.value(&parts[0])?, self.value(&parts[1])?, self.value(&parts[2])?] {
                    [Value::Int(0), _, chosen] | [Value::Int(_), chosen, _] => chosen,
                    parts => Value::If(Box::new(parts)),
                }
            }
            ExprKind::Slice(parts) => {
                let (low, mask): (i64, i64) = self.checker.slice(&parts[1], &parts[2])?;
                bits(self.value(&parts[0])?, Value::Int(low), mask)
            }
            ExprKind::Index(parts) => {
                let index: Value = self.value(&parts[1])?;
                let name: &str = if let ExprKind::Name(name) = parts[0].kind { name.text } else { "" };
                let is_variable: bool = self.locals.iter().any(|local| local.0 == name)
                    || self.params.iter().any(|param| param.name == name);
                let store: Option<[(&str, u32); 1]> = self.checker.store.map(|(name, _)| [(name, 32)]);
                let memories: &[(&str, u32)] = store.as_ref().map_or(&MEMORIES, |store| store);
                match (memories.iter().find(|(known, _)| *known == name), self.checker.kinds.get(name)) {
                    (Some(&(_, bits)), _) => Value::Read(Place::Memory(bits, Box::new(index))),
                    (_, Some(Kind::Register(class))) if !is_variable => {
                        Value::Read(Place::Indexed(class, Box::new(index)))
                    }
                    _ => bits(self.value(&parts[0])?, index, 1),
                }
            }
            ExprKind::AddressOf(name) => match self.name(*name)? {
                Value::Read(Place::Operand(param)) => Value::AddressOf(param),
                _ => return fail(expr.span, "only a mode operand has an address"),
            },
            ExprKind::Call(name, args) => {
                let args: Vec<Value> =
                    args.iter().map(|arg| self.value(arg)).collect::<Result<Vec<Value>>>()?;
                self.call(*name, args)?
            }
            ExprKind::Typed(..) | ExprKind::Is(..) => {
                return fail(expr.span, "this has no meaning in `does`");
            }
        })
    }

    fn name(&mut self, name: Token) -> Result<Value> {
        if let Some(&(_, local)) = self.locals.iter().rfind(|(known, _)| *known == name.text) {
            return Ok(Value::Read(Place::Local(local)));
        }
        if let Some(index) = self.params.iter().position(|param| param.name == name.text) {
            let param: u8 = index as u8;
            return Ok(match self.params[index].kind {
                Kind::Register(_) => Value::Read(Place::Param(param)),
                Kind::Number(_) => Value::Number(param),
                Kind::Mode(_) => {
                    if !self.used.contains(&param) {
                        self.used.push(param);
                    }
                    Value::Read(Place::Operand(param))
                }
            });
        }
        match (name.text, self.checker.register_names.get(name.text)) {
            (_, Some(reg)) => Ok(Value::Read(Place::Register(reg))),
            ("pc", _) => Ok(Value::Read(Place::Pc)),
            ("next", _) => Ok(Value::Next),
            _ if self.checker.functions.get(name.text).is_some() => {
                let constant: Result<i64> =
                    self.checker.constant(&Expr { span: name.span, kind: ExprKind::Name(name) });
                constant.map(Value::Int).or_else(|_| self.call(name, Vec::new()))
            }
            _ => {
                let own =
                    self.locals.iter().map(|local| local.0).chain(self.params.iter().map(|param| param.name));
                let known = own
                    .chain(self.checker.register_names.0.keys().copied())
                    .chain(MEMORIES.map(|memory| memory.0));
                Err(unknown(name, "operand, variable or register", known))
            }
        }
    }

    fn call(&mut self, name: Token, mut args: Vec<Value>) -> Result<Value> {
        if let Some((operator, right)) = built_in(name.text, args.len()) {
            args.extend(right.map(Value::Int));
            let right: Value = args.remove(1);
            return Ok(Value::binary(operator, args.remove(0), right));
        }
        if let Some(&(call, _, count)) = HostCall::ALL.iter().find(|(_, known, _)| *known == name.text) {
            return expect_count(name, count, args.len(), "argument").map(|()| Value::Host(call, args));
        }
        let function: &ast::Function = self.checker.functions.find(name, "function")?;
        expect_count(name, function.params.len(), args.len(), "argument")?;
        if let Some(known) = self.checker.semantics.functions.iter().position(|known| known.name == name.text)
        {
            return Ok(Value::Call(known, args));
        }
        if self.callers.contains(&name.text) {
            return fail(name.span, format!("`{}` calls itself; use `while`", name.text));
        }
        if self.callers.len() == MAX_CALLS {
            return fail(name.span, format!("calls can nest at most {MAX_CALLS} deep"));
        }
        let callers: Vec<&'static str> = [&self.callers[..], &[name.text]].concat();
        let mut inner: Resolver<'_, '_> = Resolver::new(self.checker, &[], callers);
        for param in &function.params {
            inner.declare(param.text);
        }
        let body: Vec<Stmt> = inner.block(&function.body)?;
        let resolved: Function = Function { name: name.text, params: args.len(), locals: inner.count, body };
        self.checker.semantics.functions.push(resolved);
        Ok(Value::Call(self.checker.semantics.functions.len() - 1, args))
    }
}
