//! A function is a graph of basic blocks. The first is the entry: every other can be reached from
//! it, and no jump leads to it.

use terrace_base::Name;

use super::{Label, Returns};

terrace_nanopass::language! {
    cfg extends super::scalar_memory;

    Item -= Function;
    Item += Function { returns: Returns, name: Name, params: Vec<Name>, slots: Vec<Slot>, blocks: Vec<Block> }
                "{returns} {name}({params}) {{\n{slots:\n}\n{blocks:\n}\n}}";
    Stmt -= *;

    Block = Block { label: Label, body: Vec<Inst>, exit: Exit } "{label} {{\n{body:\n}\n{exit}\n}}";
}
