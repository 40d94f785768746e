//! Removes the operations of `ssa`: covers them with the `select` rules of the `.isa` file.
//!
//! ```text
//! %1 = add %p.0, 8; %2 = load.i32 %1
//! lw %2, 8(%p.0)
//! ```
//!
//! First each value gets its cheapest rule, counting what its operands cost in turn. Then code is
//! emitted from the back, so a value that all its users have swallowed is never computed.
//!
//! A block parameter becomes two registers: every edge copies into the one, and the block copies
//! from that into the other. So the copies of an edge cannot disturb each other.

mod cover;

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};
use terrace_base::{BinaryOp, Diagnostic, Name, Span, Width};
use terrace_machine::tables::{FormId, Isa, Root, Select};
use terrace_machine::{Arg, Bindings, Inst};

use self::cover::{Bound, Coverer, Match};
use super::code::{self, AnyReg, Virtual};
use crate::graph::{Dominators, Graph, Loops};
use crate::ssa::{self, Block, Edge, Exit, Op, Operand, Value};
use crate::{Cx, Pass};

pub fn pass() -> Pass {
    Pass::each(
        "select",
        "Chooses machine instructions by the rules of the .isa file",
        |item, cx| match item {
            ssa::Item::Function(function) => code::Item::Function(run(function, cx)),
            ssa::Item::Data(data) => code::Item::Data(data),
        },
    )
}

/// How patterns name an operation.
pub fn root_of(op: &Op) -> Option<Root> {
    Some(match *op {
        Op::Unary(op, _) => Root::Unary(op),
        Op::Binary(op, _) => Root::Binary(op),
        Op::Choose(_) => Root::Choose,
        Op::Load(width, _) => Root::Load(width),
        Op::Store(width, _) => Root::Store(width),
        Op::Param | Op::Call(_) => return None,
    })
}

fn run(mut function: ssa::Function, cx: &Cx<'_>) -> code::Function<AnyReg> {
    let tables: SecondaryMap<Block, Option<Name>> = look_up_tables(&mut function, cx.isa());
    let graph: Graph<Block> = function.graph();
    let loops: Loops<Block> = Loops::new(&graph, &Dominators::new(&graph));
    let mut emitter: Emitter<'_> = Emitter {
        coverer: Coverer::new(&function, &graph, cx.isa(), cx.goal),
        function: &function,
        isa: cx.isa(),
        registers: SecondaryMap::with_capacity(function.values.len()),
        inboxes: SecondaryMap::new(),
        virtuals: PrimaryMap::with_capacity(2 * function.values.len()),
        code: Vec::new(),
        span: Span::NONE,
        failure: None,
    };
    let empty: code::BlockData<AnyReg> =
        code::BlockData { insts: Vec::new(), exit: code::Exit::Unreachable, exit_span: Span::NONE, depth: 0 };
    let mut blocks: PrimaryMap<Block, code::BlockData<AnyReg>> =
        function.blocks.keys().map(|_| empty.clone()).collect();
    for &block in graph.order().iter().rev() {
        blocks[block] = code::BlockData { depth: loops.depth(block), ..emitter.block(block, tables[block]) };
    }
    emitter.failure.take().into_iter().for_each(|error| cx.error(error));
    let slot = |slot: &ssa::SlotData| code::Slot {
        size: slot.size,
        align: slot.align,
        name: slot.name,
        incoming: None,
    };
    let ssa::Function { name, span, exported, returns_address, .. } = function;
    let (slots, virtuals) = (function.slots.values().map(slot).collect(), emitter.virtuals);
    let mut selected: code::Function<AnyReg> =
        code::Function { name, span, exported, returns_address, slots, outgoing: None, blocks, virtuals };
    selected.reorder(loops.order());
    selected
}

/// Makes each table exit load the address that it jumps to, and names the table.
fn look_up_tables(function: &mut ssa::Function, isa: &Isa) -> SecondaryMap<Block, Option<Name>> {
    let (mut tables, mut count): (SecondaryMap<Block, Option<Name>>, u32) = (SecondaryMap::new(), 0);
    for block in function.blocks.keys() {
        let Exit::Table(index, _) = function.blocks[block].exit else { continue };
        let (name, span): (Name, Span) =
            (Name::new(&format!("{}.table{count}", function.name)), function.blocks[block].exit_span);
        let mut add = |op: Op| -> Operand { function.append(block, op, span).into() };
        let offset: Operand = match isa.has_native(Root::Binary(BinaryOp::Shl)) {
            true => add(Op::Binary(BinaryOp::Shl, [index, Operand::Int(2)])),
            false => (0..2).fold(index, |sum, _| add(Op::Binary(BinaryOp::Add, [sum, sum]))),
        };
        let entry: Operand = add(Op::Binary(BinaryOp::Add, [Operand::Symbol(name), offset]));
        let address: Operand = add(Op::Load(Width::I32, entry));
        function.blocks[block].exit.operands_mut().take(1).for_each(|operand| *operand = address);
        (tables[block], count) = (Some(name), count + 1);
    }
    tables
}

struct Emitter<'a> {
    coverer: Coverer<'a>,
    function: &'a ssa::Function,
    isa: &'a Isa,
    /// A value has a register once something needs it.
    registers: SecondaryMap<Value, Option<Virtual>>,
    /// For a block parameter, the register that edges copy into.
    inboxes: SecondaryMap<Value, Option<Virtual>>,
    virtuals: PrimaryMap<Virtual, Option<Name>>,
    /// The block so far: its steps from last to first, each reversed when it is complete.
    code: Vec<Inst<AnyReg>>,
    span: Span,
    failure: Option<Diagnostic>,
}

impl Emitter<'_> {
    fn block(&mut self, block: Block, table: Option<Name>) -> code::BlockData<AnyReg> {
        let data: &ssa::BlockData = &self.function.blocks[block];
        let exit: code::Exit = self.step(data.exit_span, |emitter| emitter.exit(block, table));
        for &value in data.insts.iter().rev() {
            let inst: &ssa::Inst = &self.function.values[value];
            // What may fault runs even if its result is not used.
            let may_fault: bool = self.coverer.is_unused(value) && !inst.op.is_harmless();
            if self.registers[value].is_some() || inst.op.has_effect() || may_fault {
                self.step(inst.span, |emitter| emitter.inst(value));
            }
        }
        self.step(self.function.span, |emitter| {
            for (number, &param) in data.params.iter().enumerate() {
                let Some(register) = emitter.registers[param] else { continue };
                if block == Block::ENTRY {
                    emitter.push(FormId::PARAMETER, &[register.into(), Arg::Int(number as i32)]);
                } else {
                    emitter.span = emitter.function.values[param].span;
                    let inbox: Virtual = emitter.inbox(param);
                    emitter.push(emitter.isa.abi.hooks.copy, &[register.into(), inbox.into()]);
                }
            }
        });
        code::BlockData {
            insts: self.code.drain(..).rev().collect(),
            exit,
            exit_span: data.exit_span.or(self.function.span),
            depth: 0,
        }
    }

    fn step<T>(&mut self, span: Span, emit: impl FnOnce(&mut Self) -> T) -> T {
        let start: usize = self.code.len();
        self.span = span.or(self.function.span);
        let result: T = emit(self);
        self.code[start..].reverse();
        result
    }

    fn inst(&mut self, value: Value) {
        match &self.function.values[value].op {
            Op::Call(operands) => self.call(value, operands[0], &operands[1..]),
            Op::Store(..) => self.apply(self.coverer.value(value), None, None),
            _ => {
                let out: Virtual = self.register_for(value);
                self.apply(self.coverer.value(value), Some(out), None);
            }
        }
    }

    fn call(&mut self, value: Value, callee: Operand, args: &[Operand]) {
        let (form, target): (FormId, Arg<AnyReg>) = match callee {
            Operand::Symbol(name) => (self.isa.abi.hooks.call, Arg::symbol(name)),
            _ => (self.isa.abi.hooks.call_indirect, self.in_register(callee)),
        };
        for (number, &arg) in args.iter().enumerate() {
            let register: Arg<AnyReg> = self.in_register(arg);
            self.push(FormId::ARGUMENT, &[Arg::Int(number as i32), register]);
        }
        self.push(form, &[target]);
        if let Some(result) = self.registers[value] {
            self.push(FormId::RESULT, &[result.into()]);
        }
    }

    fn exit(&mut self, block: Block, table: Option<Name>) -> code::Exit {
        let exit: &Exit = &self.function.blocks[block].exit;
        exit.edges().iter().for_each(|edge| self.pass_arguments(edge));
        match (exit, table) {
            (Exit::Jump(edge), _) => code::Exit::Next(edge.to),
            (Exit::Branch(test, edges), _) => {
                let (found, negated): (Option<Match>, bool) = self.coverer.branch(block, *test);
                self.apply(found, None, Some(edges[usize::from(negated)].to));
                code::Exit::Next(edges[usize::from(!negated)].to)
            }
            (Exit::Table(address, edges), Some(name)) => {
                let register: Arg<AnyReg> = self.in_register(*address);
                self.push(self.isa.abi.hooks.jump_indirect, &[register]);
                code::Exit::Table(name, edges.iter().map(|edge| edge.to).collect())
            }
            (Exit::Return(result), _) => {
                if let Some(result) = result {
                    let register: Arg<AnyReg> = self.in_register(*result);
                    self.push(FormId::ANSWER, &[register]);
                }
                self.push(self.isa.abi.hooks.ret, &[]);
                code::Exit::Leave
            }
            (Exit::Unreachable | Exit::Table(..), _) => code::Exit::Unreachable,
        }
    }

    fn pass_arguments(&mut self, edge: &Edge) {
        for (&param, &arg) in self.function.blocks[edge.to].params.iter().zip(&edge.args) {
            if self.coverer.is_unused(param) {
                continue;
            }
            let inbox: Virtual = self.inbox(param);
            match arg {
                Operand::Value(value) => {
                    let from: Virtual = self.register_for(value);
                    self.push(self.isa.abi.hooks.copy, &[inbox.into(), from.into()]);
                }
                constant => self.apply(self.coverer.constant(constant), Some(inbox), None),
            }
        }
    }

    /// Emits a rule's code, after the code for the constants that it needs in registers.
    fn apply(&mut self, found: Option<Match>, out: Option<Virtual>, target: Option<Block>) {
        let emitted: Option<()> = found.and_then(|found| {
            let mut bindings: Bindings<'_, AnyReg> = Bindings::new(self.isa);
            self.bind(&found, target, &mut bindings)?;
            out.inspect(|&out| bindings.bind(Select::OUT, &[out.into()]));
            found
                .rule
                .temporaries
                .iter()
                .for_each(|&var| bindings.bind(var, &[self.virtuals.push(None).into()]));
            bindings.instantiate(found.rule.code, self.span, |inst| self.code.push(inst))
        });
        if emitted.is_none() {
            self.failure = Some(Diagnostic::new(
                self.span,
                format!("no `select` rule of `{}` covers this", self.isa.name),
            ));
        }
    }

    fn bind(
        &mut self,
        found: &Match,
        target: Option<Block>,
        bindings: &mut Bindings<'_, AnyReg>,
    ) -> Option<()> {
        for &(var, bound) in &found.vars {
            match bound {
                Bound::Register(operand) => bindings.bind(var, &[self.in_register(operand)]),
                Bound::Number(_, number) => bindings.bind(var, &[number]),
                Bound::Label => bindings.bind(var, &[Arg::label(target?.index() as u32)]),
                Bound::Named(operand, site, named) => {
                    let (inner, mut own): (Match, Bindings<'_, AnyReg>) =
                        (self.coverer.named(named, operand, site)?, Bindings::new(self.isa));
                    self.bind(&inner, None, &mut own)?;
                    bindings.bind(var, &own.args(inner.rule.code)?);
                }
            }
        }
        Some(())
    }

    fn in_register(&mut self, operand: Operand) -> Arg<AnyReg> {
        if let Operand::Value(value) = operand {
            return self.register_for(value).into();
        }
        if let Some(wired) = self.coverer.wired(operand) {
            return Arg::Reg(wired.into());
        }
        let register: Virtual = self.virtuals.push(None);
        self.apply(self.coverer.constant(operand), Some(register), None);
        register.into()
    }

    fn register_for(&mut self, value: Value) -> Virtual {
        *self.registers[value].get_or_insert_with(|| self.virtuals.push(self.function.values[value].name))
    }

    fn inbox(&mut self, param: Value) -> Virtual {
        *self.inboxes[param].get_or_insert_with(|| self.virtuals.push(self.function.values[param].name))
    }

    fn push(&mut self, form: FormId, args: &[Arg<AnyReg>]) {
        self.code.push(Inst::new(form, args, self.span));
    }
}
