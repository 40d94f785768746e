//! Takes files through the pipeline. Internal: the command and the library interface are built on it.

mod added;
mod dump;
mod globals;
mod join;
mod language;
mod output;
mod resume;
mod stack;
mod streams;
mod watch;

use std::sync::Arc;

pub use added::Added;
use added::with_added;
pub use dump::{Header, last_dump};
pub use globals::Globals;
use join::join;
pub use language::Language;
pub use output::{Code, Ending, assembly};
pub use streams::Streams;
use terrace_base::{Diagnostic, Lines, Name, SourceFile, Span};
use terrace_machine::{Object, Placement, Target, Unit};
use terrace_nanopass::Times;

use terrace_passes::optimise::{Level, favour_size};
use terrace_passes::pipeline::{self, Stage};
use terrace_passes::{Context, Goal, Pass, PassList, Program, Runtime, ssa};
pub use watch::{Observer, Selection, Watch};

/// Trees are walked recursively, so threads that compile need this much stack for the deepest
/// nesting that the front ends accept. Only what is used takes memory. Unoptimised code has larger frames.
pub const STACK_SIZE: usize = if cfg!(debug_assertions) { 512 << 20 } else { 160 << 20 };

pub type Errors = Vec<Diagnostic>;

/// The compiler's passes in pipeline order, then the verifier's, which branch off after the checks.
pub fn all_passes() -> Vec<Pass> {
    [pipeline::all(), terrace_verify::program::passes()].concat()
}

pub fn runtime() -> Arc<Runtime> {
    Runtime::new(include_str!("../../runtime/runtime.mc"))
}

/// How to compile.
#[derive(Clone)]
pub struct Job {
    pub target: &'static Target,
    pub context: Context,
    /// From `ssa` on: the optimiser and the back end. For a stack machine, from `executable` on.
    pub stages: Vec<Stage>,
    added: Vec<Added>,
}

impl Job {
    /// `optional` replaces the level's own list.
    pub fn new(target: &'static Target, level: Level, optional: Option<&str>) -> Result<Job, Diagnostic> {
        Job::extended(target, level, optional, &[])
    }

    pub fn extended(
        target: &'static Target,
        level: Level,
        optional: Option<&str>,
        added: &[Added],
    ) -> Result<Job, Diagnostic> {
        let all: Vec<Pass> = with_added(pipeline::all(), added);
        added::check(&all, added)?;
        let mut context: Context = Context { goal: level.goal(), ..Context::for_target(target.isa) };
        let (passes, usual): (Vec<Pass>, &str) = if target.isa.stack.is_some() {
            context.runtime = Some(Runtime::new(stack::RUNTIME));
            (pipeline::for_stack_machine(), stack::optional_passes(level))
        } else {
            context.helpers = Some(runtime());
            ([pipeline::optimiser(), pipeline::back_end()].concat(), level.passes())
        };
        let optional: PassList = PassList::parse(optional.unwrap_or(usual), &all)?;
        if optional.contains(favour_size::NAME) {
            context.goal = Goal::Size;
        }
        let stages: Vec<Stage> = pipeline::schedule(&with_added(passes, added), &optional);
        Ok(Job { target, context, stages, added: added.to_vec() })
    }

    /// Links the runtime, so that the program runs by itself.
    pub fn standalone(mut self) -> Job {
        (self.context.whole_program, self.context.runtime) =
            (true, self.context.runtime.or_else(|| Some(runtime())));
        self
    }

    /// Gives the code these addresses, in place of the machine's own or none.
    pub fn placed(mut self, placement: Placement) -> Job {
        self.context.placement = Some(placement);
        self
    }

    /// Makes the code that C0's consistency relations speak of: not optimised, with a label for each statement.
    pub fn for_consistency(mut self) -> Job {
        self.context.marks_statements = true;
        self.stages.retain(|stage| stage.fixed().is_some());
        let takes_units = |stage: &Stage| stage.fixed().is_some_and(|pass| pass.input.is::<Unit>());
        let position: usize = self.stages.iter().position(takes_units).unwrap_or(self.stages.len());
        self.stages.insert(position, Stage::Fixed(terrace_passes::c0::consistency::label_statements()));
        self
    }

    /// Leaves out the last pass, so that the result is a `listing`.
    pub fn without_encoding(mut self) -> Job {
        self.stages.retain(|stage| stage.fixed().is_none_or(|pass| !pass.output.is::<Object>()));
        self
    }

    /// Compiles files together, as one program.
    pub fn compile(
        &self,
        files: &[(&SourceFile, Language)],
        watch: &mut Watch<'_>,
    ) -> Result<Program, Errors> {
        if self.target.isa.stack.is_some() {
            return stack::compile(self, files, watch);
        }
        // With nothing to join or look for, a function need not wait for the others on its way down.
        if let (&[(file, language)], None) = (files, &self.context.runtime) {
            return self.translate(file, language, &self.stages, watch);
        }
        let program: Program = self.to_ssa(files, watch)?;
        let is_main =
            |item: &ssa::Item| item.as_function().is_some_and(|function| function.name == Name::new("main"));
        if self.context.runtime.is_some() && !program.items().into_iter().flatten().any(is_main) {
            let start: Span = files.first().map_or(Span::NONE, |(file, _)| file.span(0..0));
            return Err(vec![Diagnostic::new(start, "the program has no `main` function")]);
        }
        self.finish(program, &self.stages, watch)
    }

    pub fn to_ssa(
        &self,
        files: &[(&SourceFile, Language)],
        watch: &mut Watch<'_>,
    ) -> Result<Program, Errors> {
        let mut programs: Vec<Program> = Vec::new();
        for &(file, language) in files {
            programs.push(self.translate(file, language, &[], watch)?);
        }
        if programs.len() == 1 { Ok(programs.remove(0)) } else { join(programs) }
    }

    /// What each file goes through by itself, before [`Job::stages`].
    pub fn front(&self, language: Language) -> Vec<Stage> {
        let passes: Vec<Pass> = if self.target.isa.stack.is_some() {
            language.to_executable(&self.context)
        } else {
            language.to_ssa(&self.context)
        };
        fixed(with_added(passes, &self.added))
    }

    /// Takes a file through [`Job::front`], and then through `more`.
    fn translate(
        &self,
        file: &SourceFile,
        language: Language,
        more: &[Stage],
        watch: &mut Watch<'_>,
    ) -> Result<Program, Errors> {
        let parsed: Program = watch.time("parse", || language.parse(file));
        // C0's checks at run time name the lines of their file.
        let lines: Option<Lines> = (language == Language::C0).then(|| Lines::of(file));
        let job: Job = Job { context: Context { lines, ..self.context.clone() }, ..self.clone() };
        job.finish(parsed, &[&self.front(language), more].concat(), watch)
    }

    /// Whether this target has a place for an optional pass.
    pub fn admits(&self, pass: &Pass) -> bool {
        pass.optional && self.optional_stage(pass).is_some()
    }

    /// Adds an optional pass at the end of its stage, unless it is there. Tells whether it was added.
    pub fn ensure(&mut self, pass: &Pass) -> bool {
        match self.optional_stage(pass).filter(|_| pass.optional).map(|index| &mut self.stages[index]) {
            Some(Stage::Optional(list)) if !list.contains(pass.name) => list.push(pass.clone()),
            _ => return false,
        }
        true
    }

    /// The optional passes in use, as `--passes` takes them.
    pub fn optional_passes(&self) -> String {
        let lists = self
            .stages
            .iter()
            .filter_map(|stage| if let Stage::Optional(list) = stage { Some(list) } else { None });
        lists.filter(|list| !list.is_empty()).map(PassList::to_string).collect::<Vec<String>>().join(",")
    }

    pub fn finish(
        &self,
        mut program: Program,
        stages: &[Stage],
        watch: &mut Watch<'_>,
    ) -> Result<Program, Errors> {
        if watch.is_idle() {
            let times: Option<&mut Times> = watch.times.as_mut();
            program.run(&pipeline::fused(stages), &self.context, times);
        } else {
            watch.run(&mut program, stages, &self.context)?;
        }
        if program.errors().is_empty() { Ok(program) } else { Err(program.errors().to_vec()) }
    }

    /// The stage of the optional passes on this pass's language: the one before the next fixed pass on it.
    fn optional_stage(&self, pass: &Pass) -> Option<usize> {
        let takes_it = |stage: &Stage| stage.fixed().is_some_and(|next| next.input == pass.input);
        self.stages.windows(2).position(|pair| matches!(pair, [Stage::Optional(_), next] if takes_it(next)))
    }
}

pub fn fixed(passes: Vec<Pass>) -> Vec<Stage> {
    passes.into_iter().map(Stage::Fixed).collect()
}
