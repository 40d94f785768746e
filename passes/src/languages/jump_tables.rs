//! A choice among many is a table or a chain of tests.

use super::Label;

terrace_nanopass::language! {
    jump_tables extends super::while_loops;

    Stmt -= Switch | Case | Default;
    /// The index is in range.
    Stmt += Table { targets: Vec<Label>, index: Expr } "goto [{targets}][{index!}];";
}
