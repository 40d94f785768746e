//! Makes one program of several files.

use std::collections::HashMap;

use terrace_base::{Name, Span};
use terrace_machine::defined_twice;
use terrace_passes::Program;
use terrace_passes::ssa::Item;

use super::Errors;

/// As in C, a global without a value may be declared in each.
pub fn join(programs: Vec<Program>) -> Result<Program, Errors> {
    let files: Vec<Vec<Item>> = programs.into_iter().map(Program::into_items).collect::<Result<_, _>>()?;
    let (mut items, mut positions): (Vec<Item>, HashMap<Name, usize>) = Default::default();
    for item in files.into_iter().flatten() {
        let position: usize = *positions.entry(item.name()).or_insert(items.len());
        let Some(earlier) = items.get_mut(position) else {
            items.push(item);
            continue;
        };
        match (&*earlier, &item) {
            (Item::Data(old), Item::Data(new)) if old.size() == new.size() && new.is_zeroed() => {}
            (Item::Data(old), Item::Data(new)) if old.size() == new.size() && old.is_zeroed() => {
                *earlier = item
            }
            _ => return Err(vec![defined_twice(item.name(), span(&item), span(earlier))]),
        }
    }
    Ok(Program::new(items))
}

fn span(item: &Item) -> Span {
    match item {
        Item::Function(function) => function.span,
        Item::Data(data) => data.span,
    }
}
