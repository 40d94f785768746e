//! `terrace isa ...`

use std::io;
use std::path::{Path, PathBuf};

use terrace::targets;
use terrace_base::{Sources, decode_text};
use terrace_isa_dsl::Model;
use terrace_machine::tables::{self, Root};
use terrace_passes::machine::legalize::is_branchable;

use super::report::{Failure, Status};
use super::{files, prove};

#[derive(clap::Subcommand)]
pub enum Isa {
    /// List the built-in targets
    List,
    /// Check .isa files, without a rebuild
    Check {
        #[arg(value_name = "FILE", required = true)]
        files: Vec<PathBuf>,
    },
    /// Prove the rules against the `does` clauses, with Z3
    Prove(prove::Prove),
}

pub fn execute(command: &Isa, sources: &mut Sources) -> Result<Status, Failure> {
    match command {
        Isa::Prove(prove) => return prove::execute(prove, sources),
        Isa::List => {
            let width: usize = targets::ALL.iter().map(|target| target.isa.name.len()).max().unwrap_or(0);
            files::print(
                targets::ALL
                    .iter()
                    .map(|target| format!("{:width$}  {}\n", target.isa.name, target.isa.summary))
                    .collect::<String>(),
            )?;
        }
        Isa::Check { files } => {
            files.iter().try_for_each(|path| files::print(summary(&load(path, sources)?)))?
        }
    }
    Ok(0)
}

/// A file may extend a built-in one that does not lie beside it.
pub fn load(path: &Path, sources: &mut Sources) -> Result<Model, Failure> {
    let built_in = |wanted: &Path| {
        targets::ALL
            .iter()
            .flat_map(|target| target.files)
            .find(|(name, _)| wanted != path && wanted.ends_with(name))
    };
    let open = |wanted: &Path| -> io::Result<String> {
        files::read_bytes(wanted)
            .or_else(|error| built_in(wanted).map(|(_, bytes)| bytes.to_vec()).ok_or(error))
            .map(decode_text)
    };
    Ok(terrace_isa_dsl::load(path, &open, sources)?)
}

fn summary(model: &Model) -> String {
    let isa: &tables::Isa = model.isa;
    if let Some(stack) = isa.stack {
        let (instructions, schemes): (usize, usize) =
            (stack.growth.iter().flatten().count(), stack.schemes.len());
        return format!("{} is complete: {instructions} instructions, {schemes} schemes\n", isa.name);
    }
    let (instructions, rules): (usize, usize) =
        (isa.decode_order.len(), model.places.selects.len() + isa.rewrites.len());
    let is_covered = |root: &Root| {
        *root == Root::Branch
            || isa.has_native(*root)
            || matches!(*root, Root::Binary(op) if is_branchable(isa, op))
    };
    let expanded: Vec<&str> = Root::all().filter(|root| !is_covered(root)).map(Root::name).collect();
    let mut text: String = format!("{} is complete: {instructions} instructions, {rules} rules\n", isa.name);
    if !expanded.is_empty() {
        text +=
            &format!("without a rule, and so made of other operations or calls: {}\n", expanded.join(", "));
    }
    text
}
