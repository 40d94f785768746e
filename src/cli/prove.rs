//! `terrace isa prove`

use std::io;
use std::path::{Path, PathBuf};

use terrace::targets;
use terrace_base::{Diagnostic, Sources, decode_text};
use terrace_isa_dsl::Model;
use terrace_machine::Target;
use terrace_verify::rules::{self, Outcome};

use super::report::{self, Failure, REFUTED, Status, UNDECIDED};
use super::verify::{SolverFlags, no_solver, say};
use super::{files, isa};

#[derive(clap::Args)]
pub struct Prove {
    /// A .isa file, or the name of a built-in target [default: every register machine]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    solver: SolverFlags,
}

pub fn execute(command: &Prove, sources: &mut Sources) -> Result<Status, Failure> {
    let mut models: Vec<Model> = Vec::new();
    for path in &command.files {
        models.push(match path.to_str().and_then(targets::find) {
            Some(target) if !path.is_file() => built_in(target, sources)?,
            _ => isa::load(path, sources)?,
        });
    }
    if models.is_empty() {
        models = targets::ALL
            .iter()
            .filter(|target| target.isa.stack.is_none())
            .map(|target| built_in(target, sources))
            .collect::<Result<Vec<Model>, Diagnostic>>()?;
    }
    let (mut any_refuted, mut any_undecided): (bool, bool) = (false, false);
    for model in &models {
        if model.isa.stack.is_some() {
            files::print(format!("{}: a stack machine, whose rules cannot be modelled\n", model.isa.name))?;
            continue;
        }
        let outcomes: Vec<Outcome> = match rules::prove(model, &command.solver.solver()) {
            Ok(outcomes) => outcomes,
            Err(error) => return no_solver(error, sources),
        };
        let (mut proved, [mut refuted, mut undecided, mut unmodelled]): (usize, [Vec<Diagnostic>; 3]) =
            Default::default();
        for outcome in outcomes {
            match outcome {
                Outcome::Proved => proved += 1,
                Outcome::Refuted(error) => refuted.push(error),
                Outcome::Undecided(error) => undecided.push(error),
                Outcome::Unmodelled(note) => unmodelled.push(note),
            }
        }
        report::show(&[&refuted[..], &undecided].concat(), sources);
        let [wrong, open, beyond]: [usize; 3] = [&refuted, &undecided, &unmodelled].map(Vec::len);
        let mut text: String = format!(
            "{}: {proved} proved, {wrong} refuted, {open} undecided, {beyond} not modelled\n",
            model.isa.name
        );
        for note in unmodelled {
            text.extend(
                sources.position(note.span).map(|position| format!("  {position}: {}\n", note.message)),
            );
        }
        say(text)?;
        (any_refuted, any_undecided) = (any_refuted || wrong > 0, any_undecided || open > 0);
    }
    Ok(if any_refuted {
        REFUTED
    } else if any_undecided {
        UNDECIDED
    } else {
        0
    })
}

/// Reads the text that the target was built from.
fn built_in(target: &Target, sources: &mut Sources) -> Result<Model, Diagnostic> {
    let open = |wanted: &Path| -> io::Result<String> {
        let file: Option<&(&str, &[u8])> = target.files.iter().find(|(name, _)| wanted.ends_with(name));
        file.map(|(_, bytes)| decode_text(bytes.to_vec())).ok_or(io::ErrorKind::NotFound.into())
    };
    terrace_isa_dsl::load(Path::new(target.files[0].0), &open, sources)
}
