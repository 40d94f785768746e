//! Ways of changing a function that several passes share.

mod copier;
mod splice;
mod sweep;
mod variables;

pub use copier::{Copier, Copy};
pub use splice::splice;
pub use sweep::{Sweep, sweep};
pub use variables::{Variable, Variables};
