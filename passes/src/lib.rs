//! The languages of terrace and the passes between them: one file a pass, in folders by stage.
//!
//! Internal to terrace: only what the `terrace` crate re-exports is stable.

pub mod ssa;
