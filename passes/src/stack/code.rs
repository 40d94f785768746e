//! The instructions of a stack machine as two languages: `stack_code`, and `stack_listing`, in which
//! each function also says how much stack it needs. Between the braces a dump is plain assembly.
//!
//! ```text
//! global x at 1;
//! code {
//!   _main:
//!     ...
//! }
//! ```

use terrace_base::{Diagnostic, Name};
use terrace_machine::Writer;
use terrace_machine::stack::{self, Line};
use terrace_nanopass::{Language, Printer, Reader};

use crate::Context;

pub type Unsized = Item<false>;
pub type Listing = Item<true>;

#[derive(Clone)]
pub enum Item<const SIZED: bool> {
    Global {
        name: Name,
        address: u32,
    },
    /// A function, or the start-up code.
    Code(Vec<Line>),
}

impl<const SIZED: bool> Item<SIZED> {
    pub fn lines(&self) -> &[Line] {
        if let Item::Code(lines) = self { lines } else { &[] }
    }
}

impl<const SIZED: bool> Language<Context> for Item<SIZED> {
    const NAME: &'static str = if SIZED { "stack_listing" } else { "stack_code" };

    fn print(&self, context: &Context, out: &mut Printer) {
        if let Item::Global { name, address } = self {
            return out.show(format_args!("global {name} at {address};"));
        }
        let writer: Writer<'_> = Writer::new(context.isa(), 0);
        out.text("code {\n");
        for line in self.lines() {
            out.origin(line.span());
            out.text(&(line.text(&writer) + "\n"));
        }
        out.text("}");
    }

    fn parse(input: &mut Reader<'_>, context: &Context) -> Result<Self, Diagnostic> {
        if !input.eat("code {") {
            return global(input).ok_or_else(|| input.error());
        }
        let (start, text): (usize, &str) = (input.offset(), input.file().text());
        let end: usize = text[start..].find('}').map_or(text.len(), |length| start + length);
        let lines: Vec<Line> =
            stack::read(context.isa(), input.file(), start..end).map_err(|mut errors| errors.remove(0))?;
        input.seek(end);
        input.expect("}").map(|()| Item::Code(lines)).ok_or_else(|| input.error())
    }
}

fn global<const SIZED: bool>(input: &mut Reader<'_>) -> Option<Item<SIZED>> {
    let name: Name = input.expect("global").and_then(|()| input.read())?;
    let address: u32 = input.expect("at").and_then(|()| input.read())?;
    input.expect(";").map(|()| Item::Global { name, address })
}
