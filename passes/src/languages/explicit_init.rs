//! Globals are bytes and words, and locals get their first values from statements.

use terrace_base::Name;

use crate::types::Type;

terrace_nanopass::language! {
    explicit_init extends super::pooled_strings;

    Item -= Global;
    Stmt -= Declare;
    Stmt += Declare { ty: Type, name: Name } "{ty} {name};"
          | Clear { ty: Type, pointer: Expr } "clear<{ty}>({pointer!});";
    Init -= *;
    Part -= *;
}
