//! Sparse conditional constant propagation (Wegman and Zadeck): finds the values that are constant
//! if only the edges count that can be taken.
//!
//! ```text
//! jump b1(0); b1(%x): ... branch %x, b1(1), b1(%x)
//! jump b1;    b1:     ... jump b1
//! ```
//!
//! Nothing is reached until shown otherwise, and a value only ever goes from unset to constant to
//! varying. So the work ends, and then the assumptions hold for every run by induction on its length.

use cranelift_entity::{EntitySet, SecondaryMap};

use crate::Pass;
use crate::graph::Lists;
use crate::ssa::{Block, Edge, EdgeId, Exit, Function, Op, Operand, Substitution, Value};

pub fn pass() -> Pass {
    super::local("sccp", "Propagates constants along the edges that can be taken", run)
}

fn run(function: &mut Function) {
    let users: Lists<Value, User> = users(function);
    let mut solver: Solver<'_> = Solver {
        function,
        states: SecondaryMap::new(),
        reached: EntitySet::new(),
        changed: Vec::new(),
        new_blocks: Vec::new(),
    };
    solver.solve(&users);
    let Solver { states, .. } = solver;
    let mut substitution: Substitution = Substitution::default();
    for (value, state) in states.iter() {
        if let State::Constant(constant) = *state {
            substitution.replace(value, constant);
        }
    }
    substitution.apply(function);
    for data in function.blocks.values_mut() {
        data.exit.fold();
    }
    function.remove_unreachable();
}

#[derive(Clone, Copy, Default, PartialEq)]
enum State {
    #[default]
    Unset,
    /// An integer or an address.
    Constant(Operand),
    Varying,
}

#[derive(Clone, Copy)]
enum User {
    Inst(Block, Value),
    Exit(Block),
    Argument(EdgeId, u32),
}

fn users(function: &Function) -> Lists<Value, User> {
    let mut pairs: Vec<(Value, User)> = Vec::with_capacity(2 * function.values.len());
    let mut note = |operand: Operand, user: User| pairs.extend(operand.as_value().map(|value| (value, user)));
    for (block, data) in &function.blocks {
        for &value in &data.insts {
            let op: &Op = &function.values[value].op;
            op.operands()
                .iter()
                .filter(|_| op.is_arithmetic())
                .for_each(|&operand| note(operand, User::Inst(block, value)));
        }
        data.exit.operand().into_iter().for_each(|operand| note(operand, User::Exit(block)));
        for edge in function.outgoing(block) {
            function
                .edge(edge)
                .args
                .iter()
                .zip(0..)
                .for_each(|(&arg, index)| note(arg, User::Argument(edge, index)));
        }
    }
    Lists::from_pairs(function.values.len(), pairs.iter().copied())
}

struct Solver<'a> {
    function: &'a Function,
    states: SecondaryMap<Value, State>,
    reached: EntitySet<Block>,
    changed: Vec<Value>,
    new_blocks: Vec<Block>,
}

impl Solver<'_> {
    fn solve(&mut self, users: &Lists<Value, User>) {
        self.function.blocks[Block::ENTRY]
            .params
            .iter()
            .for_each(|&param| self.states[param] = State::Varying);
        self.new_blocks.push(Block::ENTRY);
        loop {
            if let Some(value) = self.changed.pop() {
                users[value].iter().for_each(|&user| self.revisit(user));
            } else if let Some(block) = self.new_blocks.pop() {
                if self.reached.insert(block) {
                    // Whatever uses these results has not been reached yet, or comes next.
                    self.function.blocks[block]
                        .insts
                        .iter()
                        .for_each(|&value| self.states[value] = self.evaluate(value));
                    self.leave(block);
                }
            } else {
                return;
            }
        }
    }

    fn revisit(&mut self, user: User) {
        match user {
            User::Inst(block, value) if self.reached.contains(block) => {
                self.lower(value, self.evaluate(value))
            }
            User::Exit(block) if self.reached.contains(block) => self.leave(block),
            User::Argument(edge, index) if self.reached.contains(edge.from) && self.is_taken(edge) => {
                self.pass(edge, index as usize)
            }
            _ => {}
        }
    }

    fn leave(&mut self, block: Block) {
        for edge in self.function.outgoing(block) {
            if self.is_taken(edge) {
                (0..self.function.edge(edge).args.len()).for_each(|index| self.pass(edge, index));
                self.new_blocks.push(self.function.edge(edge).to);
            }
        }
    }

    fn is_taken(&self, edge: EdgeId) -> bool {
        let exit: &Exit = &self.function.blocks[edge.from].exit;
        let only: Option<&Edge> = exit.operand().and_then(|operand| exit.taken(self.int(operand)?));
        only.is_none_or(|only| std::ptr::eq(only, self.function.edge(edge)))
    }

    fn pass(&mut self, edge: EdgeId, index: usize) {
        let param: Value = self.function.blocks[self.function.edge(edge).to].params[index];
        self.lower(param, self.state(self.function.edge(edge).args[index]));
    }

    fn evaluate(&self, value: Value) -> State {
        let result: Option<i32> = self.function.values[value].op.evaluate(|operand| self.int(operand));
        result.map_or(State::Varying, |int| State::Constant(int.into()))
    }

    fn lower(&mut self, value: Value, state: State) {
        let old: State = self.states[value];
        if state != old && old != State::Varying {
            self.states[value] = if old == State::Unset { state } else { State::Varying };
            self.changed.push(value);
        }
    }

    fn state(&self, operand: Operand) -> State {
        operand.as_value().map_or(State::Constant(operand), |value| self.states[value])
    }

    fn int(&self, operand: Operand) -> Option<i32> {
        if let State::Constant(constant) = self.state(operand) { constant.as_int() } else { None }
    }
}
