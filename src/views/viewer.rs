//! The pass viewer: one page with the source, the passes, and the program before and after each.

use std::collections::HashMap;

use rayon::prelude::*;
use serde_json::{Value, json};
use terrace_base::{SourceFile, Span};
use terrace_nanopass::Printer;
use terrace_passes::{Context, Pass, Program};

use super::align::{Row, align};

/// Watches a compilation, and then gives its page.
pub struct Viewer<'a> {
    /// Each with the number of lines in the files before it.
    files: Vec<(&'a SourceFile, usize)>,
    /// Most lines are in many dumps, so each text is stored once and known by its number.
    texts: HashMap<String, usize>,
    dumps: Vec<Dump>,
    /// With the numbers of the dumps before and after it.
    runs: Vec<(Pass, usize, usize)>,
}

#[derive(PartialEq)]
struct Dump {
    lines: Vec<usize>,
    /// The source line of each, counted from 1 through all files; 0 for none.
    origins: Vec<usize>,
}

impl<'a> Viewer<'a> {
    pub fn new(files: impl IntoIterator<Item = &'a SourceFile>) -> Viewer<'a> {
        let mut lines: usize = 0;
        let numbered = |file: &'a SourceFile| {
            let next: usize = lines + file.text().split('\n').count();
            (file, std::mem::replace(&mut lines, next))
        };
        let files: Vec<(&SourceFile, usize)> = files.into_iter().map(numbered).collect();
        Viewer { files, texts: HashMap::new(), dumps: Vec::new(), runs: Vec::new() }
    }

    pub fn observe(&mut self, pass: &Pass, before: &Program, after: &Program, context: &Context) {
        let [before, after]: [usize; 2] = [before, after].map(|program| self.dump(program, context));
        self.runs.push((pass.clone(), before, after));
    }

    pub fn into_page(self, target: &str) -> String {
        let mut texts: Vec<&str> = vec![""; self.texts.len()];
        self.texts.iter().for_each(|(text, &number)| texts[number] = text);
        let lines =
            |dump: usize| self.dumps[dump].lines.iter().map(|&line| texts[line]).collect::<Vec<&str>>();
        let run = |&(ref pass, before, after): &(Pass, usize, usize)| {
            let changed: bool = self.dumps[before].lines != self.dumps[after].lines;
            let rows: Vec<Row> = if changed {
                align(&lines(before), &lines(after))
            } else {
                vec![Row::Same; lines(after).len()]
            };
            json!({
                "name": pass.name,
                "summary": pass.summary,
                "input": pass.input.name(),
                "output": pass.output.name(),
                "before": before,
                "after": after,
                "changed": changed,
                "rows": rows.chunk_by(Row::eq).map(|run| json!([class(run[0]), run.len()])).collect::<Value>(),
            })
        };
        let names: Vec<&str> = self.files.iter().map(|(file, _)| file.name()).collect();
        let title: String = format!("{} for {target}", names.join(", "));
        let data: Value = json!({
            "files": self.files.iter().map(|(file, _)| json!({"name": file.name(), "text": file.text()})).collect::<Value>(),
            "passes": self.runs.par_iter().map(run).collect::<Vec<Value>>(),
            "dumps": self.dumps.iter().map(|dump| json!({"lines": dump.lines, "origins": dump.origins})).collect::<Value>(),
            "texts": texts,
        });
        // Without a `<`, no text of the program can end the element that holds it.
        let data: String = data.to_string().replace('<', "\\u003c");
        let script: &str = include_str!("viewer.js");
        let body: String =
            format!(include_str!("viewer.html"), title = super::escape(&title), data = data, script = script);
        super::page(&title, include_str!("viewer.css"), &body)
    }

    fn dump(&mut self, program: &Program, context: &Context) -> usize {
        let mut out: Printer = Printer::default();
        program.print(context, &mut out);
        let origins: Vec<usize> = out.origins().iter().map(|&span| self.line_of(span)).collect();
        let number = |text: &str| match self.texts.get(text) {
            Some(&number) => number,
            None => {
                self.texts.insert(text.to_owned(), self.texts.len());
                self.texts.len() - 1
            }
        };
        let dump: Dump = Dump { lines: out.as_str().lines().map(number).collect(), origins };
        if self.dumps.last() != Some(&dump) {
            self.dumps.push(dump);
        }
        self.dumps.len() - 1
    }

    fn line_of(&self, span: Span) -> usize {
        let file = self.files.iter().rfind(|(file, _)| file.span(0..0).start <= span.start);
        file.map_or(0, |(file, earlier)| earlier + file.position(span).line)
    }
}

fn class(row: Row) -> &'static str {
    match row {
        Row::Same => "same",
        Row::Changed => "changed",
        Row::Removed => "removed",
        Row::Added => "added",
    }
}
