//! Works out from `does` what a form reads and writes. Register allocation, delay slots and
//! peepholes rely on it, so it errs towards more: a write that may not happen is also a read.

use terrace_isa_tables::{self as tables, Access, Effects, Form, FormId, Kind, Param, Reg, RegSet, Style};

use super::Checker;
use crate::leak;
use crate::semantics::{Behaviour, HostCall, Place, Stmt, Value};

/// The accesses so far, in order.
#[derive(Default)]
pub struct Trace {
    pub effects: Effects,
    pub params: Vec<Access>,
}

impl Trace {
    pub fn new(form: &Form) -> Trace {
        Trace { effects: Effects::default(), params: vec![Access::default(); form.params.len()] }
    }

    /// A read after a write sees that write, so it does not count.
    pub fn touch_param(&mut self, param: u8, access: Access) {
        let own: &mut Access = &mut self.params[usize::from(param)];
        *own = own.or(Access { reads: access.reads && !own.writes, ..access });
    }

    pub fn touch(&mut self, reads: RegSet, writes: RegSet) {
        self.effects.reads |= reads - self.effects.writes;
        self.effects.writes |= writes;
    }

    pub fn touch_all(&mut self, registers: RegSet, access: Access) {
        let only_if = |holds: bool| if holds { registers } else { RegSet::EMPTY };
        self.touch(only_if(access.reads), only_if(access.writes));
    }
}

impl Checker<'_> {
    pub(super) fn derive_effects(&mut self, id: FormId, behaviour: &Behaviour, mode: Option<u8>) {
        let mut walker: Walker<'_> = Walker {
            checker: self,
            params: self.form(id).params,
            trace: Trace::new(self.form(id)),
            conditional: false,
            entered: Vec::new(),
        };
        walker.block(&behaviour.body);
        let bits: u32 = mode.map_or(0, |mode| self.semantics.modes[usize::from(mode)].bits);
        walker.trace.effects.place = match &behaviour.is {
            Some(Value::Read(Place::Param(param))) => tables::Place::Register(*param, bits == 32),
            Some(Value::Read(Place::Memory(_, address))) => {
                walker.value(address);
                tables::Place::Memory
            }
            Some(Value::Read(Place::Register(reg))) => {
                walker.trace.touch(RegSet::of(*reg), RegSet::of(*reg));
                tables::Place::Value
            }
            other => {
                other.iter().for_each(|value| walker.value(value));
                tables::Place::Value
            }
        };
        let trace: Trace = walker.trace;
        self.set_effects(id, trace);
    }

    pub(super) fn set_effects(&mut self, id: FormId, mut trace: Trace) {
        let wired: RegSet = (0..self.registers.len() as u8)
            .map(Reg)
            .filter(|reg| self.registers[usize::from(reg.0)].wired.is_some())
            .collect();
        trace.effects.reads -= wired;
        trace.effects.writes -= wired;
        trace.effects.positioned |= self.form(id).params.iter().any(|param| match param.kind {
            Kind::Number(number) => self.number(number).is_relative(),
            _ => false,
        });
        let form: &mut Form = self.form_mut(id);
        form.effects = trace.effects;
        form.params =
            leak(form.params.iter().zip(trace.params).map(|(param, access)| Param { access, ..*param }));
    }
}

struct Walker<'a> {
    checker: &'a Checker<'a>,
    params: &'static [Param],
    trace: Trace,
    /// Whether what is being looked at may not run.
    conditional: bool,
    /// The functions that have been looked at, and whether conditionally.
    entered: Vec<(usize, bool)>,
}

impl Walker<'_> {
    /// Tells whether it may return.
    fn block(&mut self, body: &[Stmt]) -> bool {
        let outer: bool = self.conditional;
        let mut returns: bool = false;
        for stmt in body {
            returns |= self.stmt(stmt);
            self.conditional |= returns;
        }
        self.conditional = outer;
        returns
    }

    fn maybe<T>(&mut self, walk: impl FnOnce(&mut Self) -> T) -> T {
        let outer: bool = std::mem::replace(&mut self.conditional, true);
        let result: T = walk(self);
        self.conditional = outer;
        result
    }

    fn stmt(&mut self, stmt: &Stmt) -> bool {
        match stmt {
            Stmt::Assign(place, value) => {
                self.value(value);
                self.place(place, Access { reads: self.conditional, writes: true });
            }
            Stmt::Evaluate(value) | Stmt::Return(value) => self.value(value),
            Stmt::If(Value::Int(1), body, _) => return self.block(body),
            Stmt::If(test, then, otherwise) => {
                self.value(test);
                return self.maybe(|walker| walker.block(then) | walker.block(otherwise));
            }
            Stmt::While(test, body) => {
                self.value(test);
                return self.maybe(|walker| walker.block(body));
            }
            Stmt::Fault(_) | Stmt::Undefined(_) => self.trace.effects.traps = true,
            Stmt::Locate(_) | Stmt::SkipSlot => {}
        }
        matches!(stmt, Stmt::Return(_))
    }

    fn place(&mut self, place: &Place, access: Access) {
        match place {
            Place::Local(_) => {}
            Place::Register(reg) => self.trace.touch_all(RegSet::of(*reg), access),
            Place::Param(param) | Place::Operand(param) => self.trace.touch_param(*param, access),
            Place::Indexed(class, index) => {
                self.value(index);
                match self.set_of(*class) {
                    Some(set) => self.trace.touch_param(set, Access { reads: !access.writes, ..access }),
                    None => self.trace.touch_all(self.checker.members(*class), access.or(Access::READ)),
                }
            }
            Place::Memory(_, address) => {
                self.value(address);
                self.trace.effects.loads |= !access.writes;
                self.trace.effects.stores |= access.writes;
            }
            Place::Pc => {
                self.trace.effects.positioned |= !access.writes;
                self.trace.effects.jumps |= access.writes;
                self.trace.effects.leaves |= access == Access::WRITE;
            }
        }
    }

    /// A form that takes a `set of` a class is trusted to index exactly the registers in that set.
    fn set_of(&self, class: u8) -> Option<u8> {
        let is_set = |param: &Param| {
            matches!(param.kind, Kind::Number(number)
            if matches!(self.checker.number(number).style, Style::Registers(own) if own == class))
        };
        self.params.iter().position(is_set).map(|param| param as u8)
    }

    fn value(&mut self, value: &Value) {
        match value {
            Value::Int(_) | Value::Number(_) | Value::AddressOf(_) => {}
            Value::Read(place) => self.place(place, Access::READ),
            Value::Next => self.trace.effects.positioned = true,
            Value::Binary(_, operands) => operands.iter().for_each(|operand| self.value(operand)),
            Value::If(parts) => {
                self.value(&parts[0]);
                self.maybe(|walker| parts[1..].iter().for_each(|part| walker.value(part)));
            }
            Value::Call(function, args) => {
                args.iter().for_each(|arg| self.value(arg));
                if !self.entered.contains(&(*function, self.conditional)) {
                    self.entered.push((*function, self.conditional));
                    self.block(&self.checker.semantics.functions[*function].body);
                }
            }
            Value::Host(call, args) => {
                args.iter().for_each(|arg| self.value(arg));
                self.trace.effects.traps = true;
                self.trace.effects.loads |= *call == HostCall::Write;
                self.trace.effects.stores |= *call == HostCall::Read;
            }
        }
    }
}
