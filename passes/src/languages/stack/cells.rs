//! Variables have no names: a global is a number, and a local an offset in the frame.

use terrace_base::Name;

terrace_nanopass::language! {
    cells extends super::started;

    Item -= Global | Start | Function;
    Item += /// Only for those who look at the store.
            Global { name: Name, address: u32 } "global {name} at {address};"
          | /// `globals` counts the cells from address 0.
            Start { globals: u32, setup: Stmt, result: Expr } "start globals {globals} {setup} halt {result!};"
          | Function { name: Name, locals: u32, body: Stmt } "function {name} locals {locals} {body}";
    Param -= *;
    Stmt -= Declare;
    Expr -= Local | Global;
    Expr += Frame { offset: u32 } "frame({offset})";
}
