//! Removes variables: each assignment makes a new value, and where several values of a variable
//! meet, the block takes a parameter. A variable that was never assigned reads as 0.
//!
//! ```text
//! entry.1 { i = 0; goto top; } top { i = i + 1; goto top; }
//! b0: jump b1(0)  b1(%i.0): %i.1 = add %i.0, 1  jump b1(%i.1)
//! ```
//!
//! This is the algorithm of Cytron and others. `placement` finds the parameters; then a walk down
//! the dominator tree knows the current value of every variable, since the last assignment before
//! a use is in a block that dominates it.

mod placement;

use cranelift_entity::{EntityRef, PrimaryMap};
use placement::{Var, Variables};
use rustc_hash::FxHashMap;
use terrace_base::{Diagnostic, Name, Span, Width};

use crate::graph::{Dominators, Graph, Lists};
use crate::languages::cfg::{self, BlockForm, ExitForm, InstForm, ItemForm, SlotForm};
use crate::languages::{Atom, Label, Returns, Variable};
use crate::ssa::{Block, BlockData, Edge, Exit, Function, Inst, Item, Op, Operand, Slot, SlotData, Value};
use crate::{Cx, Pass};

pub fn pass() -> Pass {
    Pass::expand("build-ssa", "Turns variables into values that are defined once", |item, cx: &Cx<'_>| {
        run(item, cx).map_err(|error| cx.error(error)).into_iter().collect()
    })
}

fn run(item: cfg::Item, cx: &Cx<'_>) -> Result<Item, Diagnostic> {
    let (returns, name, params, slots, blocks) = match *item.form {
        ItemForm::Data { data } => return data.verify().map(|()| Item::Data(data)),
        ItemForm::Function { returns, name, params, slots, blocks } => (returns, name, params, slots, blocks),
    };
    let blocks: Vec<BlockForm> = blocks.into_iter().map(|block| *block.form).collect();
    let graph: Graph<Block> = graph(&blocks, item.span)?;
    let dominators: Dominators<Block> = Dominators::new(&graph);
    let variables: Variables = Variables::new(&params, &blocks);
    let params: Lists<Block, Var> = variables.parameters(&graph, &dominators);
    let size = |(index, BlockForm::Block { body, .. }): (usize, &BlockForm)| {
        params[Block::new(index)].len() + body.len()
    };
    let values: usize = blocks.iter().enumerate().map(size).sum();
    let mut builder: Builder<'_> = Builder {
        cx,
        function: Function {
            name,
            span: item.span,
            exported: true,
            returns_address: returns == Returns::Address,
            slots: PrimaryMap::new(),
            blocks: PrimaryMap::with_capacity(blocks.len()),
            values: PrimaryMap::with_capacity(values),
        },
        graph: &graph,
        variables: &variables,
        params: &params,
        slots: FxHashMap::default(),
        current: vec![Operand::Int(0); variables.count()],
        replaced: Vec::with_capacity(values),
    };
    for SlotForm::Slot { name, size, align } in slots.into_iter().map(|slot| *slot.form) {
        builder.slots.insert(name, builder.function.slots.push(SlotData { size, align, name: Some(name) }));
    }
    builder.function.verify_slots()?;
    builder.walk(blocks, &dominators);
    Ok(Item::Function(builder.function))
}

fn graph(blocks: &[BlockForm], span: Span) -> Result<Graph<Block>, Diagnostic> {
    let mut by_label: FxHashMap<Label, Block> = FxHashMap::default();
    by_label.extend(
        blocks.iter().enumerate().map(|(index, BlockForm::Block { label, .. })| (*label, Block::new(index))),
    );
    let mut edges: Vec<(Block, Block)> = Vec::with_capacity(2 * blocks.len());
    for (index, BlockForm::Block { exit, .. }) in blocks.iter().enumerate() {
        for label in exit.targets() {
            let Some(&target) = by_label.get(&label).filter(|&&target| target != Block::ENTRY) else {
                return Err(Diagnostic::new(
                    exit.span,
                    format!("no block after the entry has the label `{label}`"),
                ));
            };
            edges.push((Block::new(index), target));
        }
    }
    let successors: Lists<Block, Block> = Lists::from_pairs(blocks.len(), edges.into_iter());
    let graph = || Graph::new(blocks.len(), |block| successors[block].iter().copied());
    (!blocks.is_empty()).then(graph).filter(|graph| graph.order().len() == blocks.len()).ok_or_else(|| {
        Diagnostic::new(span, "a function needs an entry, from which every block can be reached")
    })
}

struct Builder<'a> {
    cx: &'a Cx<'a>,
    function: Function,
    graph: &'a Graph<Block>,
    variables: &'a Variables,
    params: &'a Lists<Block, Var>,
    slots: FxHashMap<Name, Slot>,
    /// What each variable holds, and what assignments have replaced.
    current: Vec<Operand>,
    replaced: Vec<(Var, Operand)>,
}

impl Builder<'_> {
    fn walk(&mut self, blocks: Vec<BlockForm>, dominators: &Dominators<Block>) {
        let mut waiting: Vec<Option<BlockForm>> = blocks.into_iter().map(Some).collect();
        for _ in &waiting {
            self.function.add_block();
        }
        // The blocks from the entry down to the current one, each with the length of `replaced` before it.
        let mut path: Vec<(Block, usize)> = Vec::new();
        for &block in dominators.preorder() {
            while let Some((_, length)) = path.pop_if(|(above, _)| !dominators.dominates(*above, block)) {
                self.restore(length);
            }
            path.push((block, self.replaced.len()));
            if let Some(source) = waiting[block.index()].take() {
                self.function.blocks[block] = self.block(block, source);
            }
        }
    }

    fn block(&mut self, block: Block, BlockForm::Block { body, exit, .. }: BlockForm) -> BlockData {
        let first: Span = body.first().map_or(exit.span, |inst| inst.span);
        let start: Span = if block == Block::ENTRY { self.function.span } else { first };
        let params: Vec<Value> =
            self.params[block].iter().map(|&var| self.define(var, Op::Param, start)).collect();
        let mut insts: Vec<Value> = Vec::with_capacity(body.len());
        insts.extend(body.into_iter().filter_map(|inst| self.inst(inst)));
        let targets: &[Block] = self.graph.successors(block);
        let edge = |to: Block| Edge {
            to,
            args: self.params[to].iter().map(|var| self.current[var.index()]).collect(),
        };
        let operand = |atom: Atom| self.operand(atom, exit.span);
        let new_exit: Exit = match *exit.form {
            ExitForm::Jump { .. } => Exit::Jump(edge(targets[0])),
            ExitForm::Branch { test, .. } => {
                Exit::Branch(operand(test), [edge(targets[0]), edge(targets[1])])
            }
            ExitForm::Table { .. } if targets.is_empty() => Exit::Unreachable,
            ExitForm::Table { index, .. } => {
                Exit::Table(operand(index), targets.iter().copied().map(edge).collect())
            }
            ExitForm::Return { value } => Exit::Return(value.map(operand)),
        };
        BlockData { params, insts, exit: new_exit, exit_span: exit.span }
    }

    /// A move makes no instruction.
    fn inst(&mut self, inst: cfg::Inst) -> Option<Value> {
        let operand = |atom: Atom| self.operand(atom, inst.span);
        let (to, op): (Variable, Op) = match *inst.form {
            InstForm::Move { to, from } => {
                self.assign(self.variables.number(to), operand(from));
                return None;
            }
            InstForm::Store { width, address, value } => {
                let width: Width = if width == Width::U8 { Width::I8 } else { width };
                return Some(
                    self.function.add_value(Op::Store(width, [operand(address), operand(value)]), inst.span),
                );
            }
            InstForm::Unary { to, op, operand: atom } => (to, Op::Unary(op.0, operand(atom))),
            InstForm::Binary { to, left, op, right } => {
                (to, Op::Binary(op.0, [operand(left), operand(right)]))
            }
            InstForm::Load { to, width, address } => (to, Op::Load(width, operand(address))),
            InstForm::Call { to, callee, args } => {
                (to, Op::Call([callee].into_iter().chain(args).map(operand).collect()))
            }
        };
        Some(self.define(self.variables.number(to), op, inst.span))
    }

    fn operand(&self, atom: Atom, span: Span) -> Operand {
        match atom {
            Atom::Int(int) => Operand::Int(int),
            Atom::Variable(variable) => self.current[self.variables.number(variable).index()],
            Atom::Symbol(name) => Operand::Symbol(name),
            Atom::Slot(name) if let Some(&slot) = self.slots.get(&name) => Operand::Slot(slot),
            Atom::Slot(name) => {
                self.cx.error(Diagnostic::new(span, format!("this function has no slot `${name}`")));
                Operand::Int(0)
            }
        }
    }

    fn define(&mut self, var: Var, op: Op, span: Span) -> Value {
        let value: Value = self.function.values.push(Inst { op, span, name: self.variables.name(var) });
        self.assign(var, Operand::Value(value));
        value
    }

    fn assign(&mut self, var: Var, operand: Operand) {
        self.replaced.push((var, std::mem::replace(&mut self.current[var.index()], operand)));
    }

    fn restore(&mut self, length: usize) {
        for (var, operand) in self.replaced.drain(length..).rev() {
            self.current[var.index()] = operand;
        }
    }
}
