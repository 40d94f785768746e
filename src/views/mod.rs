//! Pictures of a compilation: the pass viewer, and control-flow graphs.

mod align;
mod dot;
mod viewer;

pub use dot::dot;
pub use viewer::Viewer;

/// A page that needs no other file.
pub(crate) fn page(title: &str, style: &str, body: &str) -> String {
    let shared: &str = include_str!("page.css");
    format!(include_str!("page.html"), title = escape(title), shared = shared, style = style, body = body)
}

pub(crate) fn escape(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\'', "&#39;")
}
