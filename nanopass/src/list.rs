//! Lists of optional passes, as `--passes` takes them: `inline,repeat(gvn,dce),licm`.

use std::fmt;

use terrace_base::look_alike;

use crate::pass::MAX_ROUNDS;
use crate::{AnyLanguage, Diagnostic, Pass, Program, Span};

/// Rounds multiply, so deeper nesting could run for ever.
const MAX_NESTING: usize = 3;

/// Optional passes in an order that the languages allow. It prints as it parses.
pub struct PassList<C> {
    steps: Vec<Step<C>>,
}

enum Step<C> {
    Pass(Pass<C>),
    /// Runs until a round changes nothing, or [`MAX_ROUNDS`] times.
    Repeat(PassList<C>),
}

impl<C: Sync + 'static> PassList<C> {
    /// `pipeline` holds every pass in order. The list may name the optional ones, and must name
    /// those of an earlier language first.
    pub fn parse(text: &str, pipeline: &[Pass<C>]) -> Result<PassList<C>, Diagnostic> {
        let mut parser: Parser<'_, C> = Parser { rest: text.trim(), pipeline, previous: None };
        let steps: Vec<Step<C>> = if parser.rest.is_empty() { Vec::new() } else { parser.steps(0)? };
        if parser.rest.is_empty() { Ok(PassList { steps }) } else { Err(parser.expected("`,`")) }
    }

    pub fn is_empty(&self) -> bool {
        self.steps.is_empty()
    }

    /// Whether it names this pass.
    pub fn contains(&self, name: &str) -> bool {
        self.steps.iter().any(|step| match step {
            Step::Pass(pass) => pass.name == name,
            Step::Repeat(body) => body.contains(name),
        })
    }

    /// The part that works on one language.
    pub fn only(&self, language: AnyLanguage<C>) -> PassList<C> {
        PassList { steps: self.steps.iter().filter(|step| step.first().input == language).cloned().collect() }
    }

    /// What follows the last place that names this pass. A `repeat` that names it stays whole.
    pub fn after(&self, name: &str) -> PassList<C> {
        let start = |(index, step): (usize, &Step<C>)| match step {
            Step::Pass(pass) => (pass.name == name).then_some(index + 1),
            Step::Repeat(body) => body.contains(name).then_some(index),
        };
        let start: usize = self.steps.iter().enumerate().filter_map(start).next_back().unwrap_or(0);
        PassList { steps: self.steps[start..].to_vec() }
    }

    pub fn push(&mut self, pass: Pass<C>) {
        self.steps.push(Step::Pass(pass));
    }

    /// What to give [`Program::run`] when nobody watches. Each `repeat` becomes one pass.
    pub fn fused(&self) -> Vec<Pass<C>> {
        let fuse = |step: &Step<C>| -> Pass<C> {
            match step {
                Step::Pass(pass) => pass.clone(),
                Step::Repeat(body) => Pass::repeat(body.fused()),
            }
        };
        self.steps.iter().map(fuse).collect()
    }

    /// Has `run` run one pass at a time, so that it can dump, verify or time each. Every pass
    /// takes one from `limit`, and at zero the rest is skipped.
    pub fn run_stepwise<E>(
        &self,
        program: &mut Program<C>,
        shared: &C,
        limit: &mut usize,
        run: &mut impl FnMut(&mut Program<C>, &Pass<C>) -> Result<(), E>,
    ) -> Result<(), E> {
        for step in &self.steps {
            match step {
                _ if *limit == 0 => break,
                Step::Pass(pass) => {
                    *limit -= 1;
                    run(program, pass)?;
                }
                Step::Repeat(body) => {
                    let mut before: u64 = program.fingerprint(shared);
                    for _ in 0..MAX_ROUNDS {
                        body.run_stepwise(program, shared, limit, run)?;
                        let after: u64 = program.fingerprint(shared);
                        if after == before {
                            break;
                        }
                        before = after;
                    }
                }
            }
        }
        Ok(())
    }
}

impl<C> Step<C> {
    fn first(&self) -> &Pass<C> {
        match self {
            Step::Pass(pass) => pass,
            Step::Repeat(body) => body.steps[0].first(),
        }
    }
}

impl<C> fmt::Display for PassList<C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, step) in self.steps.iter().enumerate() {
            f.write_str(if index == 0 { "" } else { "," })?;
            match step {
                Step::Pass(pass) => f.write_str(pass.name)?,
                Step::Repeat(body) => write!(f, "repeat({body})")?,
            }
        }
        Ok(())
    }
}

impl<C> Clone for PassList<C> {
    fn clone(&self) -> Self {
        PassList { steps: self.steps.clone() }
    }
}

impl<C> Clone for Step<C> {
    fn clone(&self) -> Self {
        match self {
            Step::Pass(pass) => Step::Pass(pass.clone()),
            Step::Repeat(body) => Step::Repeat(body.clone()),
        }
    }
}

struct Parser<'a, C> {
    rest: &'a str,
    pipeline: &'a [Pass<C>],
    previous: Option<&'a Pass<C>>,
}

impl<'a, C> Parser<'a, C> {
    /// `steps = step ("," step)*`
    fn steps(&mut self, nesting: usize) -> Result<Vec<Step<C>>, Diagnostic> {
        let mut steps: Vec<Step<C>> = vec![self.step(nesting)?];
        while self.eat(',') {
            steps.push(self.step(nesting)?);
        }
        Ok(steps)
    }

    /// `step = name | "repeat" "(" steps ")"`
    fn step(&mut self, nesting: usize) -> Result<Step<C>, Diagnostic> {
        let end: Option<usize> = self.rest.find(|c: char| c.is_whitespace() || ",()".contains(c));
        let (name, rest): (&str, &str) = self.rest.split_at(end.unwrap_or(self.rest.len()));
        self.rest = rest.trim_start();
        match name {
            "" => Err(self.expected("the name of a pass")),
            "repeat" if nesting == MAX_NESTING => {
                Err(error(format!("`repeat` nests at most {MAX_NESTING} deep")))
            }
            "repeat" if !self.eat('(') => Err(self.expected("`(` after `repeat`")),
            "repeat" => {
                let steps: Vec<Step<C>> = self.steps(nesting + 1)?;
                if !self.eat(')') {
                    return Err(self.expected("`,` or `)`"));
                }
                // The first pass follows the last.
                self.follow(steps[0].first())?;
                Ok(Step::Repeat(PassList { steps }))
            }
            _ => self.pass(name).map(Step::Pass),
        }
    }

    fn pass(&mut self, name: &str) -> Result<Pass<C>, Diagnostic> {
        let optional = self.pipeline.iter().filter(|pass| pass.optional).map(|pass| pass.name);
        let Some(pass) = self.pipeline.iter().find(|pass| pass.name == name) else {
            let message: String = format!("there is no pass `{name}`{}", look_alike(name, "-'\""));
            return Err(error(message).suggest(name, optional.chain(["repeat"])));
        };
        self.follow(pass)?;
        if !pass.optional {
            let (input, output): (&str, &str) = (pass.input.name(), pass.output.name());
            return Err(error(format!(
                "`{name}` is not optional: it always runs, once, from `{input}` to `{output}`"
            )));
        }
        self.previous = Some(pass);
        Ok(pass.clone())
    }

    /// Refuses a pass whose language the program has left behind.
    fn follow(&self, pass: &Pass<C>) -> Result<(), Diagnostic> {
        let stage =
            |of: &Pass<C>| -> Option<usize> { self.pipeline.iter().position(|any| any.input == of.input) };
        match self.previous {
            Some(previous) if stage(pass) < stage(previous) => Err(error(format!(
                "`{}` takes `{}`, but after `{}` the program is in `{}`",
                pass.name,
                pass.input.name(),
                previous.name,
                previous.output.name()
            ))),
            _ => Ok(()),
        }
    }

    fn eat(&mut self, mark: char) -> bool {
        self.rest.strip_prefix(mark).map(|rest| self.rest = rest.trim_start()).is_some()
    }

    fn expected(&self, what: &str) -> Diagnostic {
        match self.rest.chars().take(20).collect::<String>().as_str() {
            "" => error(format!("expected {what} at the end of the pass list")),
            rest => error(format!("expected {what} before `{rest}` in the pass list")),
        }
    }
}

fn error(message: String) -> Diagnostic {
    Diagnostic::new(Span::NONE, message)
}
