//! `--emit=html` and `--emit=dot`

use terrace::driver::{Job, Language};
use terrace::views::{self, Viewer};
use terrace_base::SourceFile;
use terrace_passes::{Context, Pass, Program, pipeline};

use super::report::Failure;
use super::session::Flags;

type Files<'a> = [(&'a SourceFile, Language)];

pub fn html(flags: &Flags, files: &Files<'_>, shape: impl FnOnce(Job) -> Job) -> Result<String, Failure> {
    if flags.shown().next().is_some() {
        return Err(Failure::usage(
            "`--emit=html` shows every pass, so it takes no flags for dumps or diffs",
        ));
    }
    let mut viewer: Viewer<'_> = Viewer::new(files.iter().map(|(file, _)| *file));
    let mut observer = |pass: &Pass, before: &Program, after: &Program, context: &Context| {
        viewer.observe(pass, before, after, context)
    };
    let (job, _): (Job, Program) = flags.compile_observed(files, shape, Some(&mut observer))?;
    Ok(viewer.into_page(job.target.isa.name))
}

/// The program as the back end gets it, or at the last run of the pass that a dump flag names.
pub fn dot(flags: &Flags, files: &Files<'_>, shape: impl FnOnce(Job) -> Job) -> Result<String, Failure> {
    let (name, is_after): (&str, bool) =
        match (&flags.dump_before[..], &flags.dump_after[..], &flags.diff_after[..]) {
            ([], [], []) => (pipeline::back_end()[0].name, false),
            ([name], [], []) => (name, false),
            ([], [name], []) => (name, true),
            _ => {
                return Err(Failure::usage(
                    "`--emit=dot` takes one pass, with `--dump-before` or `--dump-after`",
                ));
            }
        };
    if flags.target()?.isa.stack.is_some() {
        return Err(Failure::usage("code for a stack machine never takes the form of a graph"));
    }
    let mut graphs: Option<String> = None;
    let mut observer = |pass: &Pass, before: &Program, after: &Program, context: &Context| {
        if pass.name == name {
            graphs = views::dot(if is_after { after } else { before }, context);
        }
    };
    flags.compile_observed(files, shape, Some(&mut observer))?;
    graphs.ok_or_else(|| {
        Failure::usage(format!(
            "there is no graph at `{name}`: only `ssa`, `virtual` and `allocated` have one"
        ))
    })
}
