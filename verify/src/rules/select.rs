//! What a `select` rule must do: its IR operation wherever that is defined, and nothing else that
//! compiled code could notice.

use terrace_base::Width;
use terrace_isa_dsl::Written;
use terrace_isa_tables::{Access, Form, Kind, MAX_VARS, Number, Pattern, Root, Select, Style};

use super::expand::Source;
use super::operands::{Bindings, Inst, Operand};
use super::path::Path;
use super::run::Effect;
use super::state::State;
use crate::smt::{Term, Terms};

/// A kind with no more values than this has a path for each. A scale is then a
/// constant, and addresses that are equal are one term.
const FEW_VALUES: i64 = 4;

/// The variables of a rule, or of one alternative of a named pattern.
struct Scope {
    /// Their names in terms, which tell those of two patterns apart.
    names: Vec<String>,
    bindings: Bindings,
    /// The IR value that each has matched.
    values: [Option<Term>; MAX_VARS],
}

/// The steps from a virtual register's first use to its last. An instruction has one for reading,
/// then one for writing.
struct Life {
    register: Term,
    is_input: bool,
    first: usize,
    last: usize,
}

impl Path<'_> {
    pub fn check_select(&mut self, rule: &Select, written: &Written) -> Option<()> {
        let mut scope: Scope = Scope::new("", written);
        let mut wanted: Effect = self.no_effect();
        let result: Option<Term> = match rule.pattern {
            Pattern::Node(root, [first, second]) if !root.is_value() => {
                let (first, second): (Term, Term) =
                    (self.matched(first, &mut scope)?, self.matched(second, &mut scope)?);
                self.act(root, first, second, &mut wanted);
                None
            }
            _ => Some(self.matched(&rule.pattern, &mut scope)?),
        };
        let fresh = result.map(|_| Select::OUT).into_iter().chain(rule.temporaries.iter().copied());
        let fresh: Vec<Term> = fresh.map(|var| self.virtual_register(var, &mut scope)).collect();
        self.show(written, &scope.bindings);
        if !self.holds(rule.guard, &scope.bindings) {
            return None;
        }
        let code: Vec<Inst> = self.instantiate(rule.code, &scope.bindings)?;
        let out: Option<Term> = result.map(|_| fresh[0]);
        self.allocate(&code, &fresh, out)?;
        let code: Vec<Inst> = self.expand(code, Source::Made)?;
        let found: Effect = self.run(&code);

        self.require_control_and_memory(&found, &wanted);
        if let Some((out, result)) = out.zip(result) {
            wanted.state.write(self, out, result);
        }
        self.require_registers(&found.state, &wanted.state, |path, register| {
            let terms: &Terms = path.terms;
            let is_temporary: Term = terms.any(fresh.iter().map(|&own| path.same(register, own)));
            let is_out: Term = out.map_or(Term::FALSE, |out| path.same(register, out));
            terms.and(
                terms.not(is_out),
                terms.or(is_temporary, terms.not(path.is_among(register, path.protected()))),
            )
        });
        Some(())
    }

    /// Does a store or a branch.
    fn act(&mut self, root: Root, first: Term, second: Term, effect: &mut Effect) {
        if let Root::Store(width) = root {
            self.assume_aligned(first, width);
            effect.state.store(self, first, self.terms.low(second, 8 * width.bytes()));
        } else {
            self.assume_label(second);
            effect.destination = self.terms.if_(self.terms.is_true(first), second, effect.destination);
        }
    }

    /// The value of anything that the pattern matches, assumed to be defined.
    fn matched(&mut self, pattern: &Pattern, scope: &mut Scope) -> Option<Term> {
        let (terms, before): (&Terms, State) = (self.terms, State::default());
        let (var, operand, value): (u8, Operand, Term) = match *pattern {
            Pattern::Int(value) => return Some(terms.bits(32, value.into())),
            Pattern::Same(var) => return scope.values[usize::from(var)],
            Pattern::Node(root, operands) => {
                let operands: Option<Vec<Term>> =
                    operands.iter().map(|operand| self.matched(operand, scope)).collect();
                return self.operation(root, &operands?);
            }
            Pattern::Register(var) => {
                let register: Term = self.virtual_register(var, scope);
                (var, Operand::Register(register), before.read(self, register))
            }
            Pattern::Number(var, number) => {
                let value: Term = self.some_number(scope.name(var), self.isa.number(number))?;
                (var, Operand::Int(value), value)
            }
            Pattern::Symbol(var) | Pattern::Label(var) => {
                let address: Term = self.variable(scope.name(var), 32);
                (var, Operand::Address(address, None), address)
            }
            Pattern::Slot(var) => {
                let offset: Term = self.variable(scope.name(var), 32);
                let stack: Term = before.read(self, self.register(self.isa.abi.stack_pointer));
                (var, Operand::Int(offset), terms.binary_op(terrace_base::BinaryOp::Add, stack, offset).0)
            }
            Pattern::Named(var, pattern) => {
                let (rule, written): &(Select, Written) =
                    self.pick(&self.model.places.patterns[usize::from(pattern)])?;
                let mut inner: Scope = Scope::new(&format!("{}.", scope.name(var)), written);
                let value: Term = self.matched(&rule.pattern, &mut inner)?;
                if !self.holds(rule.guard, &inner.bindings) {
                    return None;
                }
                (var, Operand::Case(self.instantiate(rule.code, &inner.bindings)?.pop()?), value)
            }
        };
        scope.bindings.0[usize::from(var)] = Some(operand);
        scope.values[usize::from(var)] = Some(value);
        Some(value)
    }

    fn operation(&mut self, root: Root, operands: &[Term]) -> Option<Term> {
        let terms: &Terms = self.terms;
        Some(match (root, operands) {
            (Root::Unary(op), &[a]) => terms.unary_op(op, a),
            (Root::Binary(op), &[a, b]) => {
                let (value, defined): (Term, Term) = terms.binary_op(op, a, b);
                self.assume(defined);
                value
            }
            (Root::Choose, &[test, then, otherwise]) => terms.if_(terms.is_true(test), then, otherwise),
            (Root::Load(width), &[address]) => {
                self.assume_aligned(address, width);
                let value: Term = State::default().load(self, address, 8 * width.bytes());
                if width == Width::I8 { terms.sign_extend(value, 32) } else { terms.zero_extend(value, 32) }
            }
            _ => return None,
        })
    }

    fn assume_aligned(&mut self, address: Term, width: Width) {
        self.assume(self.is_multiple(address, width.bytes().min(self.isa.memory.word_align)));
    }

    fn some_number(&mut self, name: &str, number: &Number) -> Option<Term> {
        let few: Vec<i64> = match number.style {
            Style::OneOf(values) => values.iter().map(|&value| value.into()).collect(),
            _ if number.max - number.min < FEW_VALUES => {
                (number.min..=number.max).filter(|&value| number.contains(value as i32)).collect()
            }
            _ => {
                let value: Term = self.variable(name, 32);
                self.assume(self.contains(number, value));
                return Some(value);
            }
        };
        Some(self.terms.bits(32, *self.pick(&few)?))
    }

    fn virtual_register(&mut self, var: u8, scope: &mut Scope) -> Term {
        let register: Term = self.some_register(scope.name(var), self.isa.abi.allocatable());
        scope.bindings.0[usize::from(var)] = Some(Operand::Register(register));
        register
    }

    /// Assumes what any allocator ensures: each register is of the class that its uses ask for,
    /// and two that are live at once differ, unless both are inputs.
    fn allocate(&mut self, code: &[Inst], fresh: &[Term], out: Option<Term>) -> Option<()> {
        let mut lives: Vec<Life> = Vec::new();
        for (index, inst) in code.iter().enumerate() {
            for (register, class, access) in self.uses(inst, None) {
                if self.terms.constant(register).is_some() {
                    continue;
                }
                if !self.class_of(register).intersects(self.isa.class(class).members) {
                    self.give_up(Term::TRUE, "no allocatable register suits all the uses of one variable");
                    return None;
                }
                self.confine(register, self.isa.class(class).members);
                let is_input: bool = !fresh.contains(&register);
                let first: usize = if is_input { 0 } else { 2 * index + usize::from(!access.reads) };
                let last: usize =
                    if Some(register) == out { usize::MAX } else { 2 * index + usize::from(access.writes) };
                match lives.iter_mut().find(|life| life.register == register) {
                    Some(life) => (life.first, life.last) = (life.first.min(first), life.last.max(last)),
                    None => lives.push(Life { register, is_input, first, last }),
                }
            }
        }
        for (index, a) in lives.iter().enumerate() {
            for b in lives[..index].iter().filter(|b| a.first <= b.last && b.first <= a.last) {
                if !(a.is_input && b.is_input) {
                    self.assume(self.terms.ne(a.register, b.register));
                }
            }
        }
        Some(())
    }

    /// Each register with its class and what is done to it. `through` is what is done to a case.
    fn uses(&self, inst: &Inst, through: Option<Access>) -> Vec<(Term, u8, Access)> {
        let form: &Form = self.isa.form(inst.form);
        let mut uses: Vec<(Term, u8, Access)> = Vec::new();
        for (index, (param, operand)) in form.params.iter().zip(&inst.operands).enumerate() {
            let access: Access = through.map_or(param.access, |through| form.access_through(index, through));
            match (param.kind, operand) {
                (Kind::Register(class), Operand::Register(register)) => uses.push((*register, class, access)),
                (_, Operand::Case(case)) => uses.extend(self.uses(case, Some(access))),
                _ => {}
            }
        }
        uses
    }
}

impl Scope {
    fn new(prefix: &str, written: &Written) -> Scope {
        let names: Vec<String> = written.vars.iter().map(|name| format!("{prefix}{name}")).collect();
        Scope { names, bindings: Bindings::default(), values: [None; MAX_VARS] }
    }

    fn name(&self, var: u8) -> &str {
        &self.names[usize::from(var)]
    }
}
