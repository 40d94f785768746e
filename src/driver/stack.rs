//! How a job differs for a stack machine: its passes start at `executable`, and it always makes one
//! whole program.

use std::collections::HashMap;

use terrace_base::{Name, SourceFile};
use terrace_passes::Program;
use terrace_passes::languages::executable;
use terrace_passes::languages::stack::cells::{Item, ItemForm};
use terrace_passes::optimise::Level;
use terrace_passes::pipeline::Stage;
use terrace_passes::stack::fuse_addressing;

use super::{Errors, Job, Language, Watch};

pub(super) const RUNTIME: &str =
    concat!(include_str!("../../runtime/runtime.mc"), include_str!("../../runtime/stack.mc"));

pub(super) fn optional_passes(level: Level) -> &'static str {
    if level == Level::O0 { "" } else { fuse_addressing::NAME }
}

pub(super) fn compile(
    job: &Job,
    files: &[(&SourceFile, Language)],
    watch: &mut Watch<'_>,
) -> Result<Program, Errors> {
    let mut items: Vec<executable::Item> = Vec::new();
    for &(file, language) in files {
        items.extend(job.translate(file, language, &[], watch)?.into_items()?);
    }
    job.finish(Program::new(items), &job.stages, watch)
}

/// The address of each global. Later passes no longer know their names.
pub(super) fn global_cells(
    job: &Job,
    files: &[(&SourceFile, Language)],
) -> Result<HashMap<Name, u32>, Errors> {
    let is_later = |stage: &Stage| stage.fixed().is_some_and(|pass| pass.input.is::<Item>());
    let stages: Vec<Stage> = job.stages.iter().take_while(|stage| !is_later(stage)).cloned().collect();
    let items: Vec<Item> =
        compile(&Job { stages, ..job.clone() }, files, &mut Watch::default())?.into_items()?;
    let global = |item: &Item| {
        if let ItemForm::Global { name, address } = *item.form { Some((name, address)) } else { None }
    };
    Ok(items.iter().filter_map(global).collect())
}
