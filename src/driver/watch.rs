//! Runs passes one at a time, for those who want to see, check, limit or time them.

use std::time::Instant;

use terrace_nanopass::Times;
use terrace_passes::pipeline::Stage;
use terrace_passes::{Context, Pass, Program};

use super::{Errors, Header};

/// Passes by name, or `all`.
#[derive(Clone, Default)]
pub struct Selection(pub Vec<String>);

impl Selection {
    pub const ALL: &str = "all";

    fn contains(&self, pass: &Pass) -> bool {
        self.0.iter().any(|name| name == pass.name || name == Selection::ALL)
    }
}

/// Is told of each pass that has run, and of the program before and after it.
pub type Observer<'a> = dyn FnMut(&Pass, &Program, &Program, &Context) + 'a;

#[derive(Default)]
pub struct Watch<'a> {
    pub dump_before: Selection,
    pub dump_after: Selection,
    pub diff_after: Selection,
    /// Takes the dumps and diffs.
    pub show: Option<&'a mut dyn FnMut(&str)>,
    pub observer: Option<&'a mut Observer<'a>>,
    pub verify_each: bool,
    /// How many more optional passes may run.
    pub pass_limit: Option<usize>,
    pub times: Option<Times>,
}

impl Watch<'_> {
    /// The names that dumps and diffs are wanted for.
    fn shown(&self) -> impl Iterator<Item = &str> {
        [&self.dump_before, &self.dump_after, &self.diff_after]
            .into_iter()
            .flat_map(|selection| &selection.0)
            .map(String::as_str)
    }

    /// Whether passes can run fused.
    pub(super) fn is_idle(&self) -> bool {
        self.shown().next().is_none()
            && self.observer.is_none()
            && !self.verify_each
            && self.pass_limit.is_none()
    }

    pub fn time<T>(&mut self, name: &'static str, work: impl FnOnce() -> T) -> T {
        let start: Instant = Instant::now();
        let result: T = work();
        self.times.iter_mut().for_each(|times| times.push((name, start.elapsed())));
        result
    }

    pub(super) fn run(
        &mut self,
        program: &mut Program,
        stages: &[Stage],
        context: &Context,
    ) -> Result<(), Errors> {
        let mut limit: usize = self.pass_limit.unwrap_or(usize::MAX);
        for stage in stages {
            match stage {
                Stage::Fixed(pass) => self.step(program, pass, context)?,
                Stage::Optional(list) => {
                    list.run_stepwise(program, context, &mut limit, &mut |program, pass| {
                        self.step(program, pass, context)
                    })?
                }
            }
        }
        self.pass_limit = self.pass_limit.map(|_| limit);
        Ok(())
    }

    fn step(&mut self, program: &mut Program, pass: &Pass, context: &Context) -> Result<(), Errors> {
        let is_sound = |program: &Program| program.errors().is_empty();
        if !is_sound(program) && !pass.is_check() {
            return Err(program.errors().to_vec());
        }
        let header = |side: &'static str, program: &Program| {
            let (language, target): (&str, &str) = (program.language().name(), context.isa().name);
            Header { language, side, pass: pass.name, target, whole_program: context.whole_program }
                .to_string()
        };
        if self.dump_before.contains(pass) && is_sound(program) {
            self.emit(format!("{}\n{}", header("before", program), program.to_text(context)));
        }
        let before: Option<String> = self.diff_after.contains(pass).then(|| program.to_text(context));
        let earlier: Option<Program> = self.observer.is_some().then(|| program.clone());
        program.run(std::slice::from_ref(pass), context, self.times.as_mut());
        if !is_sound(program) {
            return Ok(());
        }
        if self.dump_after.contains(pass) {
            self.emit(format!("{}\n{}", header("after", program), program.to_text(context)));
        }
        if let Some(before) = before {
            let (after, names): (String, [String; 2]) =
                (program.to_text(context), ["before", "after"].map(|side| format!("{side} {}", pass.name)));
            let diff: String = similar::TextDiff::from_lines(&before, &after)
                .unified_diff()
                .header(&names[0], &names[1])
                .to_string();
            self.emit(if diff.is_empty() { format!("// {} changed nothing\n", pass.name) } else { diff });
        }
        if let (Some(observer), Some(earlier)) = (&mut self.observer, &earlier) {
            observer(pass, earlier, program, context);
        }
        match self.verify_each.then(|| program.verify(context)) {
            Some(Err(error)) => {
                Err(vec![error.help(format!("the pass `{}` left the program like this", pass.name))])
            }
            _ => Ok(()),
        }
    }

    fn emit(&mut self, text: String) {
        if let Some(show) = &mut self.show {
            show(&text);
        }
    }
}
