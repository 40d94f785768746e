//! Reads the text of the `ssa` language. Values, slots and blocks may have any label, and a value
//! or block may be used above its definition.

use cranelift_entity::PrimaryMap;
use rustc_hash::{FxHashMap, FxHashSet};
use terrace_base::{BinaryOp, Diagnostic, Name, Span, UnaryOp, Width};
use terrace_nanopass::Reader;

use super::{Block, Data, Datum, Edge, Exit, Function, Item, Op, Operand, Slot, SlotData, Value};

/// `item = "export"? (function | data)`
pub fn item(input: &mut Reader<'_>) -> Result<Item, Diagnostic> {
    let exported: bool = input.eat("export");
    if !input.eat("function") {
        return data(input, exported).map(Item::Data).ok_or_else(|| input.error());
    }
    let span: Span = input.here();
    let name: Name = input.read().ok_or_else(|| input.error())?;
    let returns_address: bool = input.eat("-> address");
    let mut parser: Parser<'_, '_> = Parser {
        input,
        function: Function {
            name,
            span,
            exported,
            returns_address,
            slots: PrimaryMap::new(),
            blocks: PrimaryMap::new(),
            values: PrimaryMap::new(),
        },
        slots: FxHashMap::default(),
        blocks: FxHashMap::default(),
        values: FxHashMap::default(),
        mentioned: Vec::new(),
        defined: FxHashSet::default(),
        error: None,
    };
    if parser.body().is_none() {
        return Err(parser.error.unwrap_or_else(|| parser.input.error()));
    }
    match parser.mentioned.iter().find(|(label, _)| !parser.defined.contains(label)) {
        Some((label, span)) => Err(Diagnostic::new(*span, format!("`{label}` is not defined"))),
        None => Ok(Item::Function(parser.function)),
    }
}

/// `data = ("data" | "constant") name "align" number ("=" datum ("," datum)*)?`
pub fn data(input: &mut Reader<'_>, exported: bool) -> Option<Data> {
    let read_only: bool = input.eat("constant");
    if !read_only {
        input.expect("data")?;
    }
    let span: Span = input.here();
    let name: Name = input.read()?;
    input.expect("align")?;
    let align: u32 = input.read()?;
    let mut contents: Vec<Datum> = Vec::new();
    while input.eat(if contents.is_empty() { "=" } else { "," }) {
        contents.push(if input.eat("word") {
            Datum::Word(input.read()?)
        } else if input.eat("zeros") {
            Datum::Zeros(input.read()?)
        } else if input.eat("@") {
            Datum::Address(input.read()?, if input.eat("+") { input.read()? } else { 0 })
        } else {
            Datum::Bytes(input.read::<Box<[u8]>>()?.into())
        });
    }
    Some(Data { name, span, exported, read_only, align, contents })
}

struct Parser<'r, 'a> {
    input: &'r mut Reader<'a>,
    function: Function,
    slots: FxHashMap<&'a str, Slot>,
    blocks: FxHashMap<&'a str, Block>,
    values: FxHashMap<&'a str, Value>,
    mentioned: Vec<Label<'a>>,
    defined: FxHashSet<&'a str>,
    /// A mistake that is not one of syntax.
    error: Option<Diagnostic>,
}

/// With its `%` or `$`.
type Label<'a> = (&'a str, Span);

impl<'a> Parser<'_, 'a> {
    /// `body = "{" ("slot" $label "size" number "align" number)* block+ "}"`
    fn body(&mut self) -> Option<()> {
        self.input.expect("{")?;
        while self.input.eat("slot") {
            let label: Label<'a> = self.label("$", "a slot")?;
            self.define(label)?;
            self.input.expect("size")?;
            let size: u32 = self.input.read()?;
            self.input.expect("align")?;
            let data: SlotData = SlotData { size, align: self.input.read()?, name: variable(label.0) };
            self.slots.insert(label.0, self.function.slots.push(data));
        }
        loop {
            self.block()?;
            if self.input.eat("}") {
                return Some(());
            }
        }
    }

    /// `block = label ("(" %label,* ")")? ":" ((%label "=")? op)* exit`
    fn block(&mut self) -> Option<()> {
        let label: Label<'a> = self.label("", "a block")?;
        self.define(label)?;
        let block: Block = self.block_named(label);
        let params: Vec<Value> = if self.input.eat("(") { self.list(Self::definition)? } else { Vec::new() };
        self.function.blocks[block].params = params;
        self.input.expect(":")?;
        loop {
            let span: Span = self.input.here();
            let value: Value = if self.input.rest().starts_with('%') {
                let value: Value = self.definition()?;
                self.input.expect("=")?;
                value
            } else if ["store", "call"].iter().any(|word| self.input.rest().starts_with(word)) {
                self.function.add_value(Op::Param, span)
            } else {
                self.function.blocks[block].exit = self.exit()?;
                self.function.blocks[block].exit_span = span;
                return Some(());
            };
            self.function.values[value].op = self.op()?;
            self.function.blocks[block].insts.push(value);
        }
    }

    fn op(&mut self) -> Option<Op> {
        Some(if let Some(op) = self.input.read::<BinaryOp>() {
            Op::Binary(op, self.operands()?)
        } else if let Some(op) = self.input.read::<UnaryOp>() {
            Op::Unary(op, self.operand()?)
        } else if self.input.eat("choose") {
            Op::Choose(self.operands()?)
        } else if self.input.eat("load .") {
            Op::Load(self.input.read::<Width>()?, self.operand()?)
        } else if self.input.eat("store .") {
            Op::Store(self.input.read::<Width>()?, self.operands()?)
        } else {
            self.input.expect("call")?;
            let callee: Operand = self.operand()?;
            self.input.expect("(")?;
            Op::Call([vec![callee], self.list(Self::operand)?].concat())
        })
    }

    fn exit(&mut self) -> Option<Exit> {
        Some(if self.input.eat("jump") {
            Exit::Jump(self.edge()?)
        } else if self.input.eat("branch") {
            Exit::Branch(self.operand()?, [self.next_edge()?, self.next_edge()?])
        } else if self.input.eat("table") {
            let (index, mut edges): (Operand, Vec<Edge>) = (self.operand()?, vec![self.next_edge()?]);
            while self.input.eat(",") {
                edges.push(self.edge()?);
            }
            Exit::Table(index, edges)
        } else if self.input.eat("return") {
            let has_value: bool =
                self.input.rest().starts_with(|c: char| c.is_ascii_digit() || "%$@-".contains(c));
            Exit::Return(if has_value { Some(self.operand()?) } else { None })
        } else if self.input.eat("unreachable") {
            Exit::Unreachable
        } else {
            return self.input.fail("an instruction");
        })
    }

    fn next_edge(&mut self) -> Option<Edge> {
        self.input.expect(",")?;
        self.edge()
    }

    /// `edge = label ("(" operand,* ")")?`
    fn edge(&mut self) -> Option<Edge> {
        let label: Label<'a> = self.label("", "a block")?;
        let args: Vec<Operand> = if self.input.eat("(") { self.list(Self::operand)? } else { Vec::new() };
        Some(Edge { to: self.block_named(label), args: args.into() })
    }

    fn operands<const N: usize>(&mut self) -> Option<[Operand; N]> {
        let mut operands: [Operand; N] = [self.operand()?; N];
        for operand in &mut operands[1..] {
            self.input.expect(",")?;
            *operand = self.operand()?;
        }
        Some(operands)
    }

    /// `operand = %label | $label | "@" name | integer`
    fn operand(&mut self) -> Option<Operand> {
        if let Some(label) = self.label("%", "a value") {
            Some(self.value_named(label).into())
        } else if let Some((label, span)) = self.label("$", "a slot") {
            let slot: Option<Slot> = self.slots.get(label).copied();
            slot.map(Operand::Slot).or_else(|| self.refuse(span, format!("`{label}` is not defined")))
        } else if self.input.eat("@") {
            self.input.read().map(Operand::Symbol)
        } else {
            self.input.read().map(Operand::Int)
        }
    }

    /// The elements after a `(`.
    fn list<T>(&mut self, element: fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        let mut elements: Vec<T> = Vec::new();
        while !self.input.eat(")") {
            if !elements.is_empty() {
                self.input.expect(",")?;
            }
            elements.push(element(self)?);
        }
        Some(elements)
    }

    fn label(&mut self, sigil: &str, what: &'static str) -> Option<Label<'a>> {
        let part = |c: char| -> bool { c.is_ascii_alphanumeric() || "_.%$".contains(c) };
        let fits = |text: &&str| -> bool {
            text.strip_prefix(sigil).is_some_and(|rest| !rest.is_empty() && !rest.starts_with(['%', '$']))
        };
        let text: &'a str = self.input.run(what, part, |text| Some(text).filter(fits))?;
        Some((text, self.input.span(self.input.offset() - text.len()..self.input.offset())))
    }

    fn definition(&mut self) -> Option<Value> {
        let label: Label<'a> = self.label("%", "a value")?;
        self.define(label)?;
        let value: Value = self.value_named(label);
        self.function.values[value].span = label.1;
        Some(value)
    }

    fn define(&mut self, (label, span): Label<'a>) -> Option<()> {
        if self.defined.insert(label) {
            Some(())
        } else {
            self.refuse(span, format!("`{label}` is defined twice"))
        }
    }

    fn value_named(&mut self, label: Label<'a>) -> Value {
        *self.values.entry(label.0).or_insert_with(|| {
            self.mentioned.push(label);
            self.function.values.push(super::Inst { op: Op::Param, span: label.1, name: variable(label.0) })
        })
    }

    fn block_named(&mut self, label: Label<'a>) -> Block {
        *self.blocks.entry(label.0).or_insert_with(|| {
            self.mentioned.push(label);
            self.function.add_block()
        })
    }

    fn refuse<T>(&mut self, span: Span, message: String) -> Option<T> {
        self.error = Some(Diagnostic::new(span, message));
        None
    }
}

/// The `sum` of `%sum.3` or `%sum`.
fn variable(label: &str) -> Option<Name> {
    let is_number = |text: &str| -> bool { text.bytes().all(|byte| byte.is_ascii_digit()) };
    let name: &str =
        label[1..].rsplit_once('.').filter(|(_, last)| is_number(last)).map_or(&label[1..], |(name, _)| name);
    (!is_number(name)).then(|| Name::new(name))
}
