//! Ways of changing a function that several passes share.

mod copier;
mod loads;
mod splice;
mod sweep;
mod unroller;
mod variables;

pub use copier::{Copier, Copy};
pub use loads::replace_load;
pub use splice::splice;
pub use sweep::{Sweep, sweep};
pub use unroller::{Unroller, for_counted_loops};
pub use variables::{Variable, Variables};
