//! `?:` is the only expression that may skip an operand.

terrace_nanopass::language! {
    conditional_logic extends super::goto_loops;

    Expr -= And | Or | Not;
}
