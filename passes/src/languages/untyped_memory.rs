//! No type is left. Addresses are integers, and every access says how wide it is.

use terrace_base::{Name, Width};

use super::Returns;

terrace_nanopass::language! {
    untyped_memory extends super::placed;

    Item -= Struct | Function;
    Item += Function { returns: Returns, name: Name, params: Vec<Name>, body: Stmt } "{returns} {name}({params}) {body}";
    Param -= *;

    Stmt -= Slot | Clear;
    Stmt += Slot { name: Name, size: u32, align: u32 } "slot ${name} size {size} align {align};"
          | Clear { address: Expr, size: u32, align: u32 } "clear {address} size {size} align {align};";

    Expr -= Deref | AddressOf | PtrAdd | IndexAdd | PtrSub | PtrDiff | Assign | Copy | Call;
    Expr += #[infix] Set { name: Name, value: Expr } "{name} = {value!}"
          | Load { width: Width, address: Expr } "{width}[{address!}]"
          | #[infix] Store { width: Width, address: Expr, value: Expr } "{width}[{address!}] = {value!}"
          | /// Its value is `to`.
            #[infix] Copy { to: Expr, from: Expr, size: u32, align: u32 }
                "copy to {to} from {from} size {size} align {align}"
          | Call { callee: Expr, args: Vec<Expr> } "{callee}({args!})";
}
