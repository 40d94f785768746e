//! The pipeline: one plain list of passes for each stage.
