//! Passes that a user of the library adds to the pipeline.

use terrace_base::{Diagnostic, Span};
use terrace_passes::Pass;

#[derive(Clone)]
pub struct Added {
    /// The name of the pass that it follows.
    pub after: String,
    pub pass: Pass,
}

/// `passes`, with each added one that belongs among them.
pub fn with_added(mut passes: Vec<Pass>, added: &[Added]) -> Vec<Pass> {
    for Added { after, pass } in added {
        if let Some(position) = passes.iter().position(|known| known.name == after) {
            passes.insert(position + 1, pass.clone());
        }
    }
    passes
}

/// Every added pass needs a new name, and a place in `all` that is in its language.
pub fn check(all: &[Pass], added: &[Added]) -> Result<(), Diagnostic> {
    let error = |message: String| Diagnostic::new(Span::NONE, message);
    for Added { after, pass } in added {
        let (name, takes): (&str, &str) = (pass.name, pass.input.name());
        let Some(before) = all.iter().find(|known| known.name == after) else {
            return Err(error(format!("there is no pass `{after}`"))
                .suggest(after, all.iter().map(|known| known.name)));
        };
        if before.output != pass.input {
            return Err(error(format!(
                "`{name}` takes `{takes}`, but after `{after}` the program is in `{}`",
                before.output.name()
            )));
        }
        if all.iter().filter(|known| known.name == name).count() > 1 {
            return Err(error(format!("there is a pass `{name}` already")));
        }
        if pass.optional != before.optional {
            return Err(error(format!("`{name}` and `{after}` must both be optional, or neither")));
        }
    }
    Ok(())
}
