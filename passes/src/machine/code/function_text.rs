//! The text and the invariants of the languages `virtual` and `allocated`.
//!
//! ```text
//! export function f {
//!   slot0 = size 4 align 4 for x
//!   b0 {
//!     beq_far %n.0, $zero, b2
//!     -> b1
//!   }
//! ```

use cranelift_entity::{EntityRef, PrimaryMap};
use rustc_hash::FxHashMap;
use terrace_base::{Diagnostic, Name, Span};
use terrace_machine::tables::{Isa, Reg};
use terrace_machine::{Address, Arg, Base, Fit, RegLike, fit};
use terrace_nanopass::{Language, Printer, Reader};

use super::inst_text::{parse_inst, parse_numbered, print_inst};
use super::{AnyReg, BlockData, Exit, Function, Item, Slot, Virtual};
use crate::Context;
use crate::ssa::{Block, Data};

/// What tells the two languages apart.
pub trait Register: RegLike + Send + Sync + 'static {
    const LANGUAGE: &'static str;

    fn as_virtual(self) -> Option<Virtual>;
    fn from_virtual(reg: Virtual) -> Option<Self>;
}

impl Register for AnyReg {
    const LANGUAGE: &'static str = "virtual";

    fn as_virtual(self) -> Option<Virtual> {
        if let AnyReg::Virtual(reg) = self { Some(reg) } else { None }
    }

    fn from_virtual(reg: Virtual) -> Option<AnyReg> {
        Some(AnyReg::Virtual(reg))
    }
}

impl Register for Reg {
    const LANGUAGE: &'static str = "allocated";

    fn as_virtual(self) -> Option<Virtual> {
        None
    }

    fn from_virtual(_: Virtual) -> Option<Reg> {
        None
    }
}

impl<R: Register> Language<Context> for Item<R> {
    const NAME: &'static str = R::LANGUAGE;

    fn print(&self, context: &Context, out: &mut Printer) {
        match self {
            Item::Function(function) => print(function, context.isa(), out),
            Item::Data(data) => data.print(out),
        }
    }

    fn parse(input: &mut Reader<'_>, context: &Context) -> Result<Item<R>, Diagnostic> {
        let data: Option<Item<R>> = input.read::<Data>().map(Item::Data);
        data.or_else(|| parse(input, context.isa()).map(Item::Function)).ok_or_else(|| input.error())
    }

    fn verify(&self, context: &Context) -> Result<(), Diagnostic> {
        match self {
            Item::Function(function) => verify(function, context.isa()),
            Item::Data(data) => data.verify(),
        }
    }
}

fn print<R: Register>(function: &Function<R>, isa: &Isa, out: &mut Printer) {
    out.origin(function.span);
    out.show(format_args!("{}function {}", if function.exported { "export " } else { "" }, function.name));
    out.text(if function.returns_address { " -> address" } else { "" });
    function.outgoing.inspect(|bytes| out.show(format_args!(" outgoing {bytes}")));
    out.text(" {");
    for (index, slot) in function.slots.iter().enumerate() {
        out.show(format_args!("\nslot{index} = size {} align {}", slot.size, slot.align));
        slot.incoming.inspect(|offset| out.show(format_args!(" incoming {offset}")));
        slot.name.inspect(|name| out.show(format_args!(" for {name}")));
    }
    // Registers are numbered as they appear, so the text does not show in which order they were made.
    let mut numbers: FxHashMap<Virtual, usize> = FxHashMap::default();
    let mut virtuals = |reg: R, out: &mut Printer| {
        let Some(reg) = reg.as_virtual() else { return };
        let next: usize = numbers.len();
        out.text("%");
        function.virtuals[reg].inspect(|name| out.show(format_args!("{name}.")));
        out.show(numbers.entry(reg).or_insert(next));
    };
    for (block, data) in &function.blocks {
        out.show(format_args!(
            "\n{block}{} {{",
            if data.depth > 0 { format!(" depth {}", data.depth) } else { String::new() }
        ));
        data.insts.iter().for_each(|inst| print_inst(isa, inst, &mut virtuals, out));
        match &data.exit {
            Exit::Next(next) => out.show(format_args!("\n-> {next}")),
            Exit::Table(name, targets) => {
                out.show(format_args!(
                    "\n-> @{name} [{}]",
                    targets.iter().map(Block::to_string).collect::<Vec<String>>().join(", ")
                ));
            }
            Exit::Unreachable => out.text("\n-> nowhere"),
            Exit::Leave => {}
        }
        out.text("\n}");
    }
    out.text("\n}");
}

fn parse<R: Register>(input: &mut Reader<'_>, isa: &Isa) -> Option<Function<R>> {
    let (span, exported): (Span, bool) = (input.here(), input.eat("export"));
    input.expect("function")?;
    let (name, returns_address): (Name, bool) = (input.read()?, input.eat("-> address"));
    let outgoing: Option<u32> = optional(input, "outgoing")?;
    input.expect("{")?;
    let mut slots: Vec<Slot> = Vec::new();
    while input
        .attempt(|input| {
            parse_numbered(input, "slot", "the next slot").filter(|&number| number as usize == slots.len())
        })
        .is_some()
    {
        let (size, align): (u32, u32) = (
            input.expect("= size").and_then(|()| input.read())?,
            input.expect("align").and_then(|()| input.read())?,
        );
        slots.push(Slot {
            size,
            align,
            incoming: optional(input, "incoming")?,
            name: optional(input, "for")?,
        });
    }
    let (mut names, mut known): (PrimaryMap<Virtual, Option<Name>>, FxHashMap<String, Virtual>) =
        Default::default();
    let mut virtuals = |input: &mut Reader<'_>| {
        R::from_virtual(Virtual::new(0)).and_then(|_| input.expect("%"))?;
        let text: &str = input.run("a register", |c| c.is_ascii_alphanumeric() || "_.$".contains(c), Some)?;
        let name: Option<Name> = text.rsplit_once('.').map(|(name, _)| Name::new(name));
        R::from_virtual(*known.entry(text.into()).or_insert_with(|| names.push(name)))
    };
    let target = |input: &mut Reader<'_>| parse_numbered(input, "b", "a block").map(Block::from_u32);
    let mut blocks: PrimaryMap<Block, BlockData<R>> = PrimaryMap::new();
    while blocks.is_empty() || !input.eat("}") {
        input.word("the next block", |word| (word == blocks.next_key().to_string()).then_some(()))?;
        let mut data: BlockData<R> = BlockData {
            insts: Vec::new(),
            exit: Exit::Leave,
            exit_span: input.here(),
            depth: optional(input, "depth")?.unwrap_or(0),
        };
        input.expect("{")?;
        while data.exit == Exit::Leave && !input.rest().starts_with('}') {
            if input.eat("-> nowhere") {
                data.exit = Exit::Unreachable;
            } else if input.eat("-> @") {
                data.exit =
                    Exit::Table(input.read()?, input.expect("[").and_then(|()| input.list("]", target))?);
            } else if input.eat("->") {
                data.exit = Exit::Next(target(input)?);
            } else {
                data.insts.push(parse_inst(isa, input, &mut virtuals)?);
            }
        }
        input.expect("}")?;
        blocks.push(data);
    }
    Some(Function { name, span, exported, returns_address, slots, outgoing, blocks, virtuals: names })
}

/// `keyword value`, if the keyword is there.
fn optional<T: terrace_nanopass::Terminal>(
    input: &mut Reader<'_>,
    keyword: &'static str,
) -> Option<Option<T>> {
    if input.eat(keyword) { input.read().map(Some) } else { Some(None) }
}

fn verify<R: Register>(function: &Function<R>, isa: &Isa) -> Result<(), Diagnostic> {
    let fail = |span: Span, message: String| Err(Diagnostic::new(span.or(function.span), message));
    if let Some(slot) = function.slots.iter().position(|slot| !slot.align.is_power_of_two()) {
        return fail(Span::NONE, format!("the alignment of `slot{slot}` is not a power of two"));
    }
    for (block, data) in &function.blocks {
        for (index, inst) in data.insts.iter().enumerate() {
            let is_branch: bool = index + 1 == data.insts.len()
                && matches!(data.exit, Exit::Next(_))
                && isa.form(inst.form).effects.jumps;
            let is_stray = |arg: &Arg<R>| match arg {
                Arg::Address(Address { base: Base::Slot(slot), .. }) => {
                    *slot as usize >= function.slots.len()
                }
                Arg::Address(Address { base: Base::Label(_), .. }) => !is_branch,
                _ => false,
            };
            if inst.args.iter().any(is_stray) {
                return fail(
                    inst.span,
                    "this names a slot that is not there, or a label though it does not end its block".into(),
                );
            }
            if fit(isa, inst.form, &inst.args) == Fit::No {
                return fail(
                    inst.span,
                    format!("`{}` does not take these operands", isa.form(inst.form).name),
                );
            }
        }
        if let Some(to) = data.successors().find(|&to| to == Block::ENTRY || !function.blocks.is_valid(to)) {
            return fail(
                Span::NONE,
                format!("`{block}` leads to `{to}`, which is the entry or is not there"),
            );
        }
        if matches!(data.exit, Exit::Leave | Exit::Table(..))
            && !data.insts.last().is_some_and(|last| isa.form(last.form).effects.jumps)
        {
            return fail(
                Span::NONE,
                format!("`{block}` must end in a jump, or say where it goes on with `->`"),
            );
        }
    }
    let graph: crate::graph::Graph<Block> = function.graph();
    match function.blocks.keys().find(|&block| !graph.is_reachable(block)) {
        Some(block) => fail(Span::NONE, format!("nothing leads to `{block}`")),
        None => Ok(()),
    }
}
