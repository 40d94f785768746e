//! A `Local` is a scalar without an address. Every other variable is reached through a pointer.

use terrace_base::Name;

use crate::types::Type;

terrace_nanopass::language! {
    placed extends super::word_values;

    Stmt -= Declare;
    /// Room in the frame, for the whole call.
    Stmt += Slot { ty: Type, name: Name } "slot {ty} ${name};";
    Expr -= Global | Function;
    Expr += /// The address of a function or global.
            Symbol { name: Name } "@{name}"
          | /// The address of a slot.
            Slot { name: Name } "${name}";
}
