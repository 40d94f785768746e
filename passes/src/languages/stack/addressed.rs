//! No types and no places: a variable is an address, and every access to a cell is written out.
//! Every expression but `Spread` has one cell as its value, even the call of a `void` function.

use terrace_base::Name;

terrace_nanopass::language! {
    addressed extends super::copy_free;

    Item -= Struct | Function;
    Item += Function { name: Name, params: Vec<Param>, body: Stmt } "function {name}({params}) {body}";
    Param -= Param;
    Param += Param { name: Name, cells: u32 } "{name}[{cells}]";
    Stmt -= Declare;
    Stmt += Declare { name: Name, cells: u32 } "local {name}[{cells}];";

    Expr -= Local | Global | Narrow | Assign | Call | ByValue | Deref | AddressOf
          | PtrAdd | IndexAdd | PtrSub | PtrDiff | Index | Field;
    Expr += Local { name: Name } "&{name}"
          | Global { name: Name } "&@{name}"
          | Load { address: Expr } "cell[{address!}]"
          | /// An argument of so many cells.
            Spread { address: Expr, cells: u32 } "cells[{address!}; {cells}]"
          | /// The value is evaluated first.
            #[infix] Store { address: Expr, value: Expr } "cell[{address!}] = {value!}"
          | /// The callee is evaluated last.
            Call { callee: Expr, args: Vec<Expr> } "{callee}({args!})";
}
