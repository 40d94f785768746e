//! "Did you mean" for the names of a program, of which there may be very many.

use terrace_base::{Diagnostic, Name};

/// Among more names than this none is suggested, or many errors would take quadratic time.
const MAX_CANDIDATES: usize = 1000;

/// The error, with the one of `known` that `written` is most likely a misspelling of.
pub(crate) fn suggest(error: Diagnostic, written: Name, known: impl Iterator<Item = Name>) -> Diagnostic {
    let known: Vec<Name> = known.take(MAX_CANDIDATES + 1).collect();
    if known.len() > MAX_CANDIDATES {
        return error;
    }
    error.suggest(written.as_str(), known.into_iter().map(Name::as_str))
}
