mod programs;
mod rules;
mod snapshots;
mod soundness;

use std::time::Duration;

use terrace_base::{Diagnostic, Sources};
use terrace_passes::c::{self, Dialect};
use terrace_passes::{Context, pipeline};
use terrace_verify::Solver;
use terrace_verify::program::{self, Conditions};

fn z3() -> Solver {
    Solver { program: "z3".into(), limit: Duration::from_secs(120) }
}

/// The conditions of the first function.
fn conditions(text: &str, sources: &mut Sources) -> Result<Conditions, Vec<Diagnostic>> {
    let mut code = c::parse(sources.add("test.mc", text));
    code.run(&[pipeline::c_checks(Dialect::MiniC), program::passes()].concat(), &Context::default(), None);
    Ok(Conditions::new(&code.into_items()?[0]).unwrap())
}
