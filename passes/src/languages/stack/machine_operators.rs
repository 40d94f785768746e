//! The `.isa` file has the instructions for every operator.

use terrace_base::Name;

terrace_nanopass::language! {
    machine_operators extends super::addressed;

    Expr -= And | Or;
    /// A `routine` of the `.isa` file, whose instructions stand in place of a call.
    Expr += Routine { name: Name, args: Vec<Expr> } "routine {name}({args!})";
}
