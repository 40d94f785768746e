//! Goes on compiling from a dump.

use clap::ValueEnum;
use terrace_base::{Diagnostic, SourceFile};
use terrace_machine::Object;
use terrace_passes::machine::link_runtime;
use terrace_passes::pipeline::{self, Stage};
use terrace_passes::{Pass, Program, ssa};

use super::{Errors, Header, Job, Language, Watch};

impl Job {
    /// The stages that follow a pass. One that `language` does not have is looked for in the others.
    pub fn stages_after(&self, pass: &Pass, language: Language) -> Option<Vec<Stage>> {
        let mut languages = std::iter::once(&language).chain(Language::value_variants());
        languages.find_map(|&language| self.stages_after_in(pass, language))
    }

    /// Takes a dump that was made after `pass` through the stages that follow it.
    pub fn resume(
        &mut self,
        file: &SourceFile,
        pass: &Pass,
        stages: &[Stage],
        watch: &mut Watch<'_>,
    ) -> Result<Program, Errors> {
        let program: Result<Program, Diagnostic> = self
            .adopt_header(file, pass, stages)
            .and_then(|()| Program::parse(pass.output, file, &self.context));
        self.finish(program.map_err(|error| vec![error])?, stages, watch)
    }

    fn adopt_header(&mut self, file: &SourceFile, pass: &Pass, stages: &[Stage]) -> Result<(), Diagnostic> {
        let Some((header, span)) = Header::of(file)? else { return Ok(()) };
        let (holds, wanted): (&str, &str) = (header.language, pass.output.name());
        if holds != wanted {
            let message: String =
                format!("this dump is in `{holds}`, but after `{}` a program is in `{wanted}`", pass.name);
            return Err(Diagnostic::new(span, message));
        }
        // From the first machine instruction on, a dump is tied to its target and its calling convention.
        if stages.iter().filter_map(Stage::fixed).any(|pass| pass.input.is::<ssa::Item>()) {
            return Ok(());
        }
        if header.target != self.target.isa.name {
            return Err(Diagnostic::new(span, format!("this dump is for the target `{}`", header.target)));
        }
        self.context.whole_program = header.whole_program;
        Ok(())
    }

    fn stages_after_in(&self, pass: &Pass, language: Language) -> Option<Vec<Stage>> {
        let mut stages: Vec<Stage> = [self.front(language), self.stages.clone()].concat();
        let all: Vec<Pass> = pipeline::all();
        let rank = |name: &str| all.iter().position(|known| known.name == name);
        let find =
            |name: &str| stages.iter().position(|stage| stage.fixed().is_some_and(|own| own.name == name));
        // The dump may have been made without the runtime. Linking twice adds nothing.
        let relinks: bool = self.target.isa.stack.is_none()
            && rank(pass.name) >= rank(link_runtime::NAME)
            && pass.output == pass.input;
        let start: usize = if relinks {
            find(link_runtime::NAME)?
        } else if pass.optional {
            self.optional_stage(pass)? + stages.len() - self.stages.len()
        } else if pass.output.is::<Object>() {
            stages.len()
        } else {
            find(pass.name)? + 1
        };
        stages.drain(..start);
        if let (Some(Stage::Optional(list)), true) = (stages.first_mut(), pass.optional) {
            *list = list.after(pass.name);
        }
        Some(stages)
    }
}
