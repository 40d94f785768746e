//! Runs the `does` clause of one instruction on terms. Both branches of an `if` run, and each
//! effect happens under the condition that leads to it.

use terrace_isa_dsl::semantics::{Behaviour, Function, Place, Stmt, Value};
use terrace_isa_tables::{Body, Field, Form, Kind, MAX_SLOTS, Number, Operator, Reg, Style};

use super::operands::{Inst, Operand};
use super::path::Path;
use super::state::State;
use crate::smt::{Term, Terms};

/// How often a `while` is unrolled, and how many statements one instruction may run in all.
const MAX_ROUNDS: usize = 64;
const MAX_STEPS: usize = 20_000;

/// One instruction as it runs.
pub struct Execution<'p, 'a> {
    pub path: &'p mut Path<'a>,
    pub state: &'p mut State,
    pub address: Term,
    /// The address after the instruction and its delay slot.
    pub next: Term,
    pub control: Control,
    pub steps: usize,
}

/// When an instruction does something other than go on.
#[derive(Clone, Copy)]
pub struct Control {
    pub jumps: Term,
    pub target: Term,
    pub skips_slot: Term,
    pub faults: Term,
}

/// The running of an instruction, case or function.
struct Frame<'i> {
    inst: &'i Inst,
    locals: Vec<Term>,
    located: [Option<Location>; MAX_SLOTS],
    /// When the frame runs at all, and when it gets to the present statement.
    entered: Term,
    reached: Term,
    result: Term,
}

#[derive(Clone, Copy)]
pub enum Location {
    Register(Term),
    Memory(Term),
    Value(Term),
}

impl Execution<'_, '_> {
    /// Runs a real instruction or case if `when` holds. For a case, tells what the operand is.
    pub fn run(&mut self, inst: &Inst, when: Term) -> Option<Location> {
        // Only the marker of an undefined register has no `does`, and what that holds is arbitrary already.
        let behaviour: &Behaviour = self.path.model.semantics.forms[usize::from(inst.form.0)].as_ref()?;
        let mut frame: Frame<'_> = self.call(inst, &behaviour.body, behaviour.locals, Vec::new(), when);
        Some(match behaviour.is.as_ref()? {
            Value::Read(place @ (Place::Memory(..) | Place::Param(_) | Place::Register(_))) => {
                self.location(place, &mut frame)?.0
            }
            value => Location::Value(self.value(value, &mut frame)),
        })
    }

    fn call<'i>(
        &mut self,
        inst: &'i Inst,
        body: &[Stmt],
        locals: usize,
        mut args: Vec<Term>,
        when: Term,
    ) -> Frame<'i> {
        let zero: Term = self.path.terms.wide(0);
        args.resize(locals, zero);
        let mut frame: Frame<'i> = Frame {
            inst,
            locals: args,
            located: [None; MAX_SLOTS],
            entered: when,
            reached: Term::TRUE,
            result: zero,
        };
        self.block(body, &mut frame);
        frame
    }

    fn when(&self, frame: &Frame<'_>) -> Term {
        self.path.terms.and(frame.entered, frame.reached)
    }

    fn block(&mut self, body: &[Stmt], frame: &mut Frame<'_>) {
        for stmt in body {
            self.steps += 1;
            if self.steps > MAX_STEPS {
                return self.path.give_up(
                    (self.steps == MAX_STEPS + 1).into(),
                    "an instruction runs too many statements",
                );
            }
            if self.when(frame) != Term::FALSE {
                self.stmt(stmt, frame);
            }
        }
    }

    fn stmt(&mut self, stmt: &Stmt, frame: &mut Frame<'_>) {
        let terms: &Terms = self.path.terms;
        match stmt {
            Stmt::Assign(place, value) => {
                let value: Term = self.value(value, frame);
                self.assign(place, value, frame);
            }
            Stmt::Evaluate(value) => _ = self.value(value, frame),
            Stmt::If(test, then, otherwise) => {
                let test: Term = self.test(test, frame);
                self.branch(test, then, otherwise, frame);
            }
            Stmt::While(test, body) => {
                for round in 0..=MAX_ROUNDS {
                    match self.test(test, frame) {
                        Term::FALSE => break,
                        test if round < MAX_ROUNDS => self.branch(test, body, &[], frame),
                        test => self.path.give_up(
                            terms.and(self.when(frame), test),
                            "a `while` may run more than 64 times",
                        ),
                    }
                }
            }
            Stmt::Return(value) => {
                let value: Term = self.value(value, frame);
                frame.result = terms.if_(frame.reached, value, frame.result);
                frame.reached = Term::FALSE;
            }
            Stmt::Locate(param) => {
                if let Operand::Case(case) = &frame.inst.operands[usize::from(*param)] {
                    frame.located[usize::from(*param)] = self.run(case, self.when(frame));
                }
            }
            Stmt::Fault(_) | Stmt::Undefined(_) => self.fault(self.when(frame)),
            Stmt::SkipSlot => self.control.skips_slot = terms.or(self.control.skips_slot, self.when(frame)),
        }
    }

    fn test(&mut self, test: &Value, frame: &mut Frame<'_>) -> Term {
        let value: Term = self.value(test, frame);
        self.path.known(self.path.terms.is_true(value))
    }

    fn branch(&mut self, test: Term, then: &[Stmt], otherwise: &[Stmt], frame: &mut Frame<'_>) {
        let (terms, reached, before): (&Terms, Term, Vec<Term>) =
            (self.path.terms, frame.reached, frame.locals.clone());
        let starts: [Term; 2] = [test, terms.not(test)].map(|test| terms.and(reached, test));
        frame.reached = starts[0];
        self.block(then, frame);
        let (locals, end): (Vec<Term>, Term) =
            (std::mem::replace(&mut frame.locals, before), std::mem::replace(&mut frame.reached, starts[1]));
        self.block(otherwise, frame);
        frame.reached = if [end, frame.reached] == starts { reached } else { terms.or(end, frame.reached) };
        for (local, own) in frame.locals.iter_mut().zip(locals) {
            *local = terms.if_(test, own, *local);
        }
    }

    fn fault(&mut self, when: Term) {
        self.control.faults = self.path.terms.or(self.control.faults, when);
    }

    /// Where a place is, and how many bits it has. It faults if it is an operand that is nothing.
    fn location(&mut self, place: &Place, frame: &mut Frame<'_>) -> Option<(Location, u32)> {
        let terms: &Terms = self.path.terms;
        let location: Option<(Location, u32)> = match *place {
            Place::Local(local) => Some((Location::Value(frame.locals[local]), 64)),
            Place::Pc => Some((Location::Value(self.address), 32)),
            Place::Register(reg) => Some((Location::Register(self.path.register(reg)), 32)),
            Place::Param(param) => match frame.inst.operands[usize::from(param)] {
                Operand::Register(register) => Some((Location::Register(register), 32)),
                _ => None,
            },
            Place::Indexed(class, ref index) => {
                let members: Vec<Reg> = self.path.isa.class(class).members.iter().collect();
                let index: Term = terms.operator(
                    Operator::RemU,
                    self.value(index, frame),
                    terms.wide(members.len() as i64),
                );
                let registers = members.into_iter().map(|reg| self.path.register(reg)).zip(0..);
                let chosen = registers.reduce(|(other, _), (own, at)| {
                    (terms.if_(terms.eq(index, terms.wide(at)), own, other), at)
                });
                chosen.map(|(register, _)| (Location::Register(register), 32))
            }
            Place::Memory(bits, ref address) => {
                Some((Location::Memory(terms.low(self.value(address, frame), 32)), bits))
            }
            Place::Operand(param) => {
                match self.path.isa.form(frame.inst.form).params[usize::from(param)].kind {
                    Kind::Mode(mode) => frame.located[usize::from(param)]
                        .zip(Some(self.path.model.semantics.modes[usize::from(mode)].bits)),
                    _ => None,
                }
            }
        };
        if location.is_none() {
            self.fault(self.when(frame));
        }
        location
    }

    /// The low `bits` of what is there.
    fn fetch(&mut self, location: Location, bits: u32, when: Term) -> Term {
        match location {
            Location::Register(register) => self.path.terms.low(self.state.read(self.path, register), bits),
            Location::Value(value) => self.path.terms.low(value, bits),
            Location::Memory(address) => {
                self.check_alignment(address, bits, when);
                self.state.load(self.path, address, bits)
            }
        }
    }

    fn check_alignment(&mut self, address: Term, bits: u32, when: Term) {
        if self.path.isa.memory.strict {
            let aligned: Term = self.path.known(self.path.is_multiple(address, bits / 8));
            self.fault(self.path.terms.and(when, self.path.terms.not(aligned)));
        }
    }

    fn assign(&mut self, place: &Place, value: Term, frame: &mut Frame<'_>) {
        let (terms, when): (&Terms, Term) = (self.path.terms, self.when(frame));
        let Some((location, bits)) = self.location(place, frame) else { return };
        let mut value: Term = terms.low(value, bits);
        if when != Term::TRUE && !matches!(location, Location::Value(_)) {
            value = terms.if_(when, value, self.fetch(location, bits, when));
        }
        match (place, location) {
            (Place::Local(local), _) => frame.locals[*local] = value,
            (Place::Pc, _) => {
                let Control { jumps, target, .. } = self.control;
                self.control.target =
                    if jumps == Term::FALSE { value } else { terms.if_(when, value, target) };
                self.control.jumps = terms.or(jumps, when);
            }
            (_, Location::Register(register)) => {
                if bits < 32 {
                    value = terms
                        .concat(terms.extract(self.state.read(self.path, register), bits, 32 - bits), value);
                }
                self.state.write(self.path, register, value);
            }
            (_, Location::Memory(address)) => {
                self.check_alignment(address, bits, when);
                self.state.store(self.path, address, value);
            }
            (_, Location::Value(_)) => self.fault(when),
        }
    }

    fn value(&mut self, value: &Value, frame: &mut Frame<'_>) -> Term {
        let terms: &Terms = self.path.terms;
        let unsigned =
            |narrow: Option<Term>| -> Term { narrow.map_or(terms.wide(0), |own| terms.zero_extend(own, 64)) };
        match value {
            Value::Int(value) => terms.wide(*value),
            Value::Read(place) => unsigned(
                self.location(place, frame)
                    .map(|(location, bits)| self.fetch(location, bits, self.when(frame))),
            ),
            Value::Number(param) => self.number(frame.inst, *param).unwrap_or(terms.wide(0)),
            Value::AddressOf(param) => match frame.located[usize::from(*param)] {
                Some(Location::Memory(address)) => unsigned(Some(address)),
                _ => {
                    self.fault(self.when(frame));
                    unsigned(None)
                }
            },
            Value::Next => unsigned(Some(self.next)),
            Value::Binary(operator, operands) => {
                terms.operator(*operator, self.value(&operands[0], frame), self.value(&operands[1], frame))
            }
            Value::If(parts) => {
                let (test, reached): (Term, Term) = (self.test(&parts[0], frame), frame.reached);
                let [then, otherwise]: [Term; 2] =
                    [(test, &parts[1]), (terms.not(test), &parts[2])].map(|(test, part)| {
                        frame.reached = terms.and(reached, test);
                        self.value(part, frame)
                    });
                frame.reached = reached;
                terms.if_(test, then, otherwise)
            }
            Value::Call(function, args) => {
                let function: &Function = &self.path.model.semantics.functions[*function];
                let args: Vec<Term> = args.iter().map(|arg| self.value(arg, frame)).collect();
                self.call(frame.inst, &function.body, function.locals, args, self.when(frame)).result
            }
            Value::Host(..) => {
                self.path.give_up(self.when(frame), "an instruction calls the host");
                unsigned(None)
            }
        }
    }

    /// A number as the machine decodes it: the lowest of its kind that has the same bits in its field.
    fn number(&self, inst: &Inst, param: u8) -> Option<Term> {
        let (terms, form): (&Terms, &Form) = (self.path.terms, self.path.isa.form(inst.form));
        let (
            Kind::Number(number),
            Body::Encoded(groups),
            &(Operand::Int(value) | Operand::Address(value, _)),
        ) = (form.params[usize::from(param)].kind, form.body, &inst.operands[usize::from(param)])
        else {
            return None;
        };
        let number: &Number = self.path.isa.number(number);
        let top = |field: &Field| match *field {
            Field::Param(own, low, width) if own == param => Some(u32::from(low + width)),
            _ => None,
        };
        Some(match (number.style, groups.iter().copied().flatten().filter_map(top).max()) {
            _ if number.is_relative() => terms.zero_extend(value, 64),
            (Style::Plain, Some(bits @ ..32)) if number.max - number.min >= 1 << bits => terms
                .offset(terms.zero_extend(terms.low(terms.offset(value, -number.min), bits), 64), number.min),
            _ => terms.sign_extend(value, 64),
        })
    }
}
