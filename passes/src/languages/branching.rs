//! No statement holds another: a function is one list of statements, labels and jumps.

use super::Label;

terrace_nanopass::language! {
    branching extends super::conditional_logic;

    Stmt -= If;
    Stmt += Branch { test: Expr, yes: Label, no: Label } "if ({test!}) goto {yes}; else goto {no};";
}
