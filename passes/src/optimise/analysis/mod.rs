//! What passes know about a program. Nothing is kept from one pass to the next, so no order of
//! passes can leave a fact stale.

mod accesses;
mod aliases;
mod calls;
mod conditions;
mod counters;
mod memory;
mod nest;
mod pointers;
mod range;
mod traffic;

pub use accesses::Accesses;
pub use aliases::{Aliases, map_with_aliases};
pub use calls::{CallGraph, ItemId};
pub use conditions::{Conditions, with_conditions};
pub use counters::{Counter, Element, ExitTest};
pub use memory::{Access, Cell, Effect, Place, Regions};
pub use nest::{Cycle, Nest};
pub use pointers::Object;
pub use range::Range;
pub use traffic::Traffic;
