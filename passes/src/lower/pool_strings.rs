//! Removes string literals: each becomes a constant global, one for equal strings in an item.
//!
//! ```text
//! @print(&"hi")<void>;
//! @print(&@str.main.1<char[3]>)<void>;    constant str.main.1 align 1 = "hi\x00";
//! ```

use rustc_hash::FxHashMap;
use terrace_base::{Name, Span};

use crate::languages::executable::{self, ItemForm};
use crate::languages::pooled_strings::{Expr, Item, Translate};
use crate::ssa::{Data, Datum};
use crate::types::{Definition, Type};
use crate::{Cx, Pass};

pub fn pass() -> Pass {
    Pass::expand("pool-strings", "Turns string literals into constant globals", run)
}

fn run(item: executable::Item, _: &Cx<'_>) -> Vec<Item> {
    let owner: Name = match *item.form {
        ItemForm::Global { name, .. } | ItemForm::Function { name, .. } => name,
        ItemForm::Struct { definition: Definition(record) } => record.tag,
    };
    let mut pool: Pool = Pool { owner, names: FxHashMap::default(), items: Vec::new() };
    let item: Item = pool.item(item);
    pool.items.push(item);
    pool.items
}

struct Pool {
    /// Its name is part of each string's, so that items need not agree on numbers.
    owner: Name,
    names: FxHashMap<Box<[u8]>, Name>,
    items: Vec<Item>,
}

impl Translate for Pool {
    fn expr_string(&mut self, span: Span, bytes: Box<[u8]>) -> Expr {
        let ty: Type = Type::CHAR.array(bytes.len() as u32 + 1);
        let name: Name = *self.names.entry(bytes).or_insert_with_key(|bytes| {
            let name: Name = Name::new(&format!("str.{}.{}", self.owner, self.items.len() + 1));
            let contents: Vec<Datum> = vec![Datum::Bytes([bytes, &[0][..]].concat())];
            let data: Data = Data { name, span, exported: false, read_only: true, align: 1, contents };
            self.items.push(Item::data(data).at(span));
            name
        });
        Expr::global(name, ty)
    }
}
