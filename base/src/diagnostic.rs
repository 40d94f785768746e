//! Errors in the user's input, and how they are shown.

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use crate::{Sources, Span};

/// One error. Without a span it concerns the input as a whole.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub span: Span,
    pub message: String,
    /// Other places that explain the error, such as an earlier declaration.
    pub related: Vec<(Span, String)>,
    pub help: Option<String>,
}

impl Diagnostic {
    pub fn new(span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic { span, message: message.into(), related: Vec::new(), help: None }
    }

    pub fn related(mut self, span: Span, label: impl Into<String>) -> Diagnostic {
        self.related.push((span, label.into()));
        self
    }

    pub fn help(mut self, help: impl Into<String>) -> Diagnostic {
        self.help = Some(help.into());
        self
    }

    /// Adds "did you mean" if one of `known` is close to `written`.
    pub fn suggest<'a>(self, written: &str, known: impl IntoIterator<Item = &'a str>) -> Diagnostic {
        match closest(written, known) {
            Some(name) => self.help(format!("did you mean `{name}`?")),
            None => self,
        }
    }

    /// The message, `FILE:LINE:COLUMN` and a source excerpt, with no final newline.
    pub fn render(&self, sources: &Sources, colour: bool) -> String {
        let mut group: Group<'_> = Group::with_title(Level::ERROR.primary_title(&self.message));
        let related = self.related.iter().map(|(span, label)| (*span, Some(label)));
        let places: Vec<(Span, Option<&String>)> =
            std::iter::once((self.span, None)).chain(related).collect();
        // The file of the error itself comes first, so that its position is the first one printed.
        let mut files: Vec<&crate::SourceFile> = Vec::new();
        for file in places.iter().filter_map(|&(span, _)| sources.file_of(span)) {
            if !files.iter().any(|&seen| std::ptr::eq(seen, file)) {
                files.push(file);
            }
        }
        for file in files {
            let here = places
                .iter()
                .filter(|(span, _)| sources.file_of(*span).is_some_and(|f| std::ptr::eq(f, file)));
            let marks = here.map(|&(span, label)| match label {
                None => AnnotationKind::Primary.span(file.range(span)),
                Some(label) => AnnotationKind::Context.span(file.range(span)).label(label),
            });
            group = group.element(Snippet::source(file.text()).path(file.name()).annotations(marks));
        }
        if let Some(help) = &self.help {
            group = group.element(Level::HELP.message(help));
        }
        let renderer: Renderer = if colour { Renderer::styled() } else { Renderer::plain() };
        renderer.render(&[group])
    }
}

/// The known name that `written` is most likely a misspelling of.
pub fn closest<'a>(written: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let allowed: usize = written.len().div_ceil(3).min(written.len().saturating_sub(1));
    known
        .into_iter()
        .filter(|name| name.len().abs_diff(written.len()) <= allowed)
        .map(|name| (strsim::osa_distance(written, name), name))
        .filter(|&(distance, _)| distance <= allowed)
        .min()
        .map(|(_, name)| name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_error_is_located_before_anything_related() {
        let mut sources = Sources::default();
        let file = sources.add("a.c", "int x;\n\t/*ä*/ char x;\n");
        let error = Diagnostic::new(file.span(20..21), "twice").related(file.span(4..5), "first");
        let text = error.render(&sources, false);
        assert!(text.starts_with("error: twice\n --> a.c:2:13\n"), "{text}");
    }

    #[test]
    fn only_near_names_are_suggested() {
        assert_eq!(closest("lower-prt", ["lower-for", "lower-ptr"]), Some("lower-ptr"));
        assert_eq!(closest("x", ["y", "main"]), None);
    }
}
