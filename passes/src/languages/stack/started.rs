//! Globals start at zero, and start-up code gives them their values.

use terrace_base::Name;

terrace_nanopass::language! {
    started extends super::machine_operators;

    Item -= Data;
    Item += Global { name: Name, cells: u32 } "global {name}[{cells}];"
          | /// Runs `setup`, and halts with the value of `result`.
            Start { setup: Stmt, result: Expr } "start {setup} halt {result!};";
}
