//! Gives each instruction its address, and replaces labels by theirs.

use rustc_hash::FxHashMap;
use terrace_base::{Diagnostic, Name, Span};

use super::Line;
use crate::{Address, Arg, Base, Inst, defined_twice};

/// A program that can run. It starts at address 0.
pub struct Code {
    /// By address, as written.
    pub insts: Vec<Inst>,
    labels: FxHashMap<Name, (usize, Span)>,
}

/// A label that is not defined as written may be defined in another letter case.
pub fn resolve(lines: impl IntoIterator<Item = Line>) -> Result<Code, Vec<Diagnostic>> {
    let mut code: Code = Code { insts: Vec::new(), labels: FxHashMap::default() };
    let (mut defined, mut errors): (Vec<Name>, Vec<Diagnostic>) = Default::default();
    for line in lines {
        match line {
            Line::Inst(inst) => code.insts.push(inst),
            Line::Label(name, span) => match code.labels.insert(name, (code.insts.len(), span)) {
                Some((_, first)) => errors.push(defined_twice(name, span, first)),
                None => defined.push(name),
            },
        }
    }
    let mut by_lower_case: FxHashMap<String, Vec<Name>> = FxHashMap::default();
    defined
        .iter()
        .for_each(|name| by_lower_case.entry(name.as_str().to_lowercase()).or_default().push(*name));
    for inst in &code.insts {
        for name in inst.args.iter().filter_map(symbol) {
            if code.labels.contains_key(&name) {
                continue;
            }
            match by_lower_case.get(&name.as_str().to_lowercase()).map(Vec::as_slice) {
                Some([only]) => _ = code.labels.insert(name, code.labels[only]),
                _ => errors.push(Diagnostic::new(inst.span, format!("the label `{name}` is not defined"))),
            }
        }
    }
    errors.sort_by_key(|error| error.span);
    if errors.is_empty() { Ok(code) } else { Err(errors) }
}

impl Code {
    /// The number of instructions, without the runtime's.
    pub fn own_length(&self) -> u32 {
        self.insts.iter().filter(|inst| !inst.span.is_none()).count() as u32
    }

    /// The number that an operand stands for.
    pub(super) fn value(&self, arg: &Arg) -> i32 {
        match *arg {
            Arg::Address(Address { base: Base::Symbol(name), addend, .. }) => {
                (self.labels[&name].0 as i32).wrapping_add(addend)
            }
            Arg::Int(value) => value,
            _ => 0,
        }
    }
}

/// The label that an operand names.
pub fn symbol(arg: &Arg) -> Option<Name> {
    if let Arg::Address(Address { base: Base::Symbol(name), .. }) = arg { Some(*name) } else { None }
}
