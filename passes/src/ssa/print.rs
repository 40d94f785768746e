//! The text of the `ssa` language.
//!
//! Blocks appear in reverse postorder, and blocks and values are numbered as they appear, so the
//! text does not show in which order passes made them.

use cranelift_entity::{EntityRef, SecondaryMap};
use terrace_base::Name;
use terrace_nanopass::Printer;

use super::{Block, Data, Datum, Edge, Exit, Function, Op, Operand, Value};
use crate::graph::Graph;

impl Data {
    /// `export data table align 4 = word 1, @f + 4, "text", zeros 8`
    pub fn print(&self, out: &mut Printer) {
        out.origin(self.span);
        out.text(if self.exported { "export " } else { "" });
        out.text(if self.read_only { "constant" } else { "data" });
        out.show(format_args!(" {} align {}", self.name, self.align));
        for (index, datum) in self.contents.iter().enumerate() {
            out.text(if index == 0 { " = " } else { ", " });
            match datum {
                Datum::Bytes(bytes) => out.show(format_args!("\"{}\"", bytes.escape_ascii())),
                Datum::Word(word) => out.show(format_args!("word {word}")),
                Datum::Address(name, 0) => out.show(format_args!("@{name}")),
                Datum::Address(name, offset) => out.show(format_args!("@{name} + {offset}")),
                Datum::Zeros(count) => out.show(format_args!("zeros {count}")),
            }
        }
    }
}

impl Function {
    pub fn print(&self, out: &mut Printer) {
        let graph: Graph<Block> = self.graph();
        let unreachable = self.blocks.keys().filter(|&block| !graph.is_reachable(block));
        let order: Vec<Block> = graph.order().iter().copied().chain(unreachable).collect();
        let mut text: Text<'_> = Text::new(self, &order, out);
        text.heading();
        order.iter().for_each(|&block| text.block(block));
        out.text("\n}");
    }
}

struct Text<'a> {
    function: &'a Function,
    blocks: SecondaryMap<Block, usize>,
    /// Stores, and calls whose result is not used, have no number.
    values: SecondaryMap<Value, Option<u32>>,
    out: &'a mut Printer,
}

impl<'a> Text<'a> {
    fn new(function: &'a Function, order: &[Block], out: &'a mut Printer) -> Text<'a> {
        let mut text: Text<'a> =
            Text { function, blocks: SecondaryMap::new(), values: SecondaryMap::new(), out };
        let uses: SecondaryMap<Value, u32> = function.use_counts();
        let mut numbers: std::ops::RangeFrom<u32> = 0..;
        for (index, &block) in order.iter().enumerate() {
            text.blocks[block] = index;
            for &value in function.blocks[block].params.iter().chain(&function.blocks[block].insts) {
                if uses[value] > 0 || !function.values[value].op.has_effect() {
                    text.values[value] = numbers.next();
                }
            }
        }
        text
    }

    fn heading(&mut self) {
        let Function { name, span, exported, returns_address, slots, .. } = self.function;
        self.out.origin(*span);
        self.out.text(if *exported { "export " } else { "" });
        self.out
            .show(format_args!("function {name}{} {{", if *returns_address { " -> address" } else { "" }));
        for (slot, data) in slots {
            self.out.text("\nslot ");
            self.operand(Operand::Slot(slot));
            self.out.show(format_args!(" size {} align {}", data.size, data.align));
        }
    }

    fn block(&mut self, block: Block) {
        let data: &super::BlockData = &self.function.blocks[block];
        self.out.origin(data.insts.first().map_or(data.exit_span, |&first| self.function.values[first].span));
        self.edge("\n", &Edge { to: block, args: data.params.iter().map(|&param| param.into()).collect() });
        self.out.text(":");
        data.insts.iter().for_each(|&value| self.inst(value));
        self.out.origin(data.exit_span);
        self.exit(&data.exit);
    }

    fn inst(&mut self, value: Value) {
        let op: &Op = &self.function.values[value].op;
        self.out.origin(self.function.values[value].span);
        self.out.text("\n  ");
        if self.values[value].is_some() {
            self.operand(value.into());
            self.out.text(" = ");
        }
        match op {
            Op::Param => self.out.text("param"),
            Op::Unary(op, _) => self.out.text(op.name()),
            Op::Binary(op, _) => self.out.text(op.name()),
            Op::Choose(_) => self.out.text("choose"),
            Op::Load(width, _) => self.out.show(format_args!("load.{}", width.name())),
            Op::Store(width, _) => self.out.show(format_args!("store.{}", width.name())),
            Op::Call(_) => self.out.text("call"),
        }
        match (op, op.operands()) {
            (Op::Call(_), [callee, args @ ..]) => {
                self.list(" ", &[*callee], "");
                self.list("(", args, ")");
            }
            (_, operands) => self.list(" ", operands, ""),
        }
    }

    fn exit(&mut self, exit: &Exit) {
        self.out.text(match exit {
            Exit::Jump(_) => "\n  jump",
            Exit::Branch(..) => "\n  branch",
            Exit::Table(..) => "\n  table",
            Exit::Return(_) => "\n  return",
            Exit::Unreachable => "\n  unreachable",
        });
        if let Some(operand) = exit.operand() {
            self.list(" ", &[operand], "");
        }
        for edge in exit.edges() {
            self.edge(if exit.operand().is_some() { ", " } else { " " }, edge);
        }
    }

    fn edge(&mut self, before: &str, edge: &Edge) {
        self.out.show(format_args!("{before}b{}", self.blocks[edge.to]));
        if !edge.args.is_empty() {
            self.list("(", &edge.args, ")");
        }
    }

    fn list(&mut self, open: &str, operands: &[Operand], close: &str) {
        self.out.text(open);
        for (index, &operand) in operands.iter().enumerate() {
            self.out.text(if index == 0 { "" } else { ", " });
            self.operand(operand);
        }
        self.out.text(close);
    }

    fn operand(&mut self, operand: Operand) {
        match operand {
            Operand::Value(value) => match self.values[value] {
                Some(number) => self.numbered('%', self.function.values[value].name, number as usize),
                None => self.out.text("%undefined"),
            },
            Operand::Int(int) => self.out.show(int),
            Operand::Symbol(name) => self.out.show(format_args!("@{name}")),
            Operand::Slot(slot) => self.numbered('$', self.function.slots[slot].name, slot.index()),
        }
    }

    fn numbered(&mut self, sigil: char, name: Option<Name>, number: usize) {
        match name {
            Some(name) => self.out.show(format_args!("{sigil}{name}.{number}")),
            None => self.out.show(format_args!("{sigil}{number}")),
        }
    }
}
