//! The languages of terrace and the passes between them: one file a pass, in folders by stage.
//!
//! Internal to terrace: only what the `terrace` crate re-exports is stable.

mod context;
pub mod pipeline;
mod suggest;

pub mod c;
pub mod c0;
pub mod graph;
pub mod languages;
pub mod lower;
pub mod machine;
pub mod optimise;
pub mod ssa;
pub mod stack;
pub mod types;

pub use context::{Context, DataLayout, Goal, Runtime};

pub type Cx<'a> = terrace_nanopass::Cx<'a, Context>;
pub type Pass = terrace_nanopass::Pass<Context>;
pub type PassList = terrace_nanopass::PassList<Context>;
pub type Program = terrace_nanopass::Program<Context>;
