//! Takes files through the pipeline. Internal: the command and the library interface are built on it.

mod added;
mod dump;
mod globals;
mod language;
mod stack;
mod streams;
mod watch;

use std::sync::Arc;

pub use added::Added;
use added::with_added;
pub use dump::{Header, last_dump};
pub use globals::Globals;
pub use language::Language;
pub(crate) use streams::Streams;
use terrace_base::{Diagnostic, Lines, Name, SourceFile, Span};
use terrace_machine::Target;
use terrace_nanopass::Times;
use terrace_passes::machine::link_runtime;
use terrace_passes::optimise::{Level, favour_size};
use terrace_passes::pipeline::{self, Stage};
use terrace_passes::{Context, Goal, Pass, PassList, Program, Runtime, ssa};
pub use watch::{Observer, Selection, Watch};

/// Trees are walked recursively, so threads that compile need this much stack for the deepest
/// nesting that the front ends accept. Only what is used takes memory.
pub const STACK_SIZE: usize = 512 << 20;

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
    pub fn placed(mut self, placement: terrace_machine::Placement) -> Job {
        self.context.placement = Some(placement);
        self
    }

    /// Makes the code that C0's consistency relations speak of: not optimised, with a label for each statement.
    pub fn for_consistency(mut self) -> Job {
        self.context.marks_statements = true;
        self.stages.retain(|stage| matches!(stage, Stage::Fixed(_)));
        let takes_units =
            |stage: &Stage| matches!(stage, Stage::Fixed(pass) if pass.input.is::<terrace_machine::Unit>());
        let position: usize = self.stages.iter().position(takes_units).unwrap_or(self.stages.len());
        self.stages.insert(position, Stage::Fixed(terrace_passes::c0::consistency::label_statements()));
        self
    }

    /// Leaves out the last pass, so that the result is a `listing`.
    pub fn without_encoding(mut self) -> Job {
        self.stages.retain(
            |stage| !matches!(stage, Stage::Fixed(pass) if pass.output.is::<terrace_machine::Object>()),
        );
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

    /// The stages that follow a pass, for a program in that language.
    pub fn stages_after(&self, pass: &Pass, language: Language) -> Option<Vec<Stage>> {
        let mut stages: Vec<Stage> = [self.front(language), self.stages.clone()].concat();
        let all: Vec<Pass> = pipeline::all();
        let position = |name: &str| all.iter().position(|known| known.name == name);
        // The dump may have been made without the runtime. Linking twice adds nothing.
        let relinks: bool = self.target.isa.stack.is_none()
            && position(pass.name) >= position(link_runtime::NAME)
            && pass.output == pass.input;
        let is_fixed = |stage: &Stage, name: &str| matches!(stage, Stage::Fixed(own) if own.name == name);
        let start: usize = match () {
            () if relinks => stages.iter().position(|stage| is_fixed(stage, link_runtime::NAME))?,
            () if pass.optional => {
                self.optional_stage(pass).map(|index| index + stages.len() - self.stages.len())?
            }
            () if pass.output.is::<terrace_machine::Object>() => stages.len(),
            () => stages.iter().position(|stage| is_fixed(stage, pass.name))? + 1,
        };
        stages.drain(..start);
        if let (Some(Stage::Optional(list)), true) = (stages.first_mut(), pass.optional) {
            *list = list.after(pass.name);
        }
        Some(stages)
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
        let pairs = self.stages.windows(2).enumerate();
        pairs.filter(|(_, pair)| matches!(pair, [Stage::Optional(_), Stage::Fixed(next)] if next.input == pass.input)).map(|(index, _)| index).next()
    }
}

pub fn fixed(passes: Vec<Pass>) -> Vec<Stage> {
    passes.into_iter().map(Stage::Fixed).collect()
}

/// Makes one program of several. As in C, a global without a value may be declared in each.
fn join(programs: Vec<Program>) -> Result<Program, Errors> {
    let is_tentative = |item: &ssa::Item| matches!(item, ssa::Item::Data(data) if data.contents.iter().all(|datum| matches!(datum, ssa::Datum::Zeros(_))));
    let span = |item: &ssa::Item| match item {
        ssa::Item::Function(function) => function.span,
        ssa::Item::Data(data) => data.span,
    };
    let (mut items, mut positions): (Vec<ssa::Item>, std::collections::HashMap<Name, usize>) =
        Default::default();
    for item in programs
        .into_iter()
        .map(Program::into_items)
        .collect::<Result<Vec<Vec<ssa::Item>>, Errors>>()?
        .into_iter()
        .flatten()
    {
        let position: usize = *positions.entry(item.name()).or_insert(items.len());
        let Some(earlier) = items.get_mut(position) else {
            items.push(item);
            continue;
        };
        match (&*earlier, &item) {
            (ssa::Item::Data(a), ssa::Item::Data(b)) if a.size() == b.size() && is_tentative(&item) => {}
            (ssa::Item::Data(a), ssa::Item::Data(b)) if a.size() == b.size() && is_tentative(earlier) => {
                *earlier = item
            }
            _ => {
                return Err(vec![
                    Diagnostic::new(span(&item), format!("`{}` is defined twice", item.name()))
                        .related(span(earlier), "first here"),
                ]);
            }
        }
    }
    Ok(Program::new(items))
}
