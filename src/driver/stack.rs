//! How a job differs for a stack machine: its passes start at `executable`, and it always makes one
//! whole program.

use terrace_base::SourceFile;
use terrace_passes::Program;
use terrace_passes::languages::executable;
use terrace_passes::optimise::Level;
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
        items.extend(job.translate(file, language, watch)?.into_items()?);
    }
    job.finish(Program::new(items), &job.stages, watch)
}
