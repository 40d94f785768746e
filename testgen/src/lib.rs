//! Seeded generators of valid programs, for differential tests and for timing compilers.
//!
//! A program has one meaning on every target: it ends, stays inside its objects, and depends neither
//! on the order of evaluation nor on byte order, struct layout or the size of a cell. Signed integers
//! wrap and `char` is signed, so GCC agrees when given `-fwrapv -fsigned-char`.

mod budget;
mod c;
mod c0;
mod dice;
mod large;
mod progression;
mod text;

pub use dice::Dice;
pub use large::large;

/// The language of a generated program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    TinyC,
    MiniC,
    C0,
}

impl Language {
    pub const ALL: [Language; 3] = [Language::TinyC, Language::MiniC, Language::C0];

    /// The file extension by which terrace knows the language.
    pub fn extension(self) -> &'static str {
        match self {
            Language::TinyC => "c",
            Language::MiniC => "mc",
            Language::C0 => "c0",
        }
    }
}

/// A short-running random program, the same for the same seed on every host.
///
/// TinyC and MiniC programs print a checksum of their state, and need `print_integer`, `print_char`,
/// `print_string` and `malloc`. C0 programs return theirs from `main`; even seeds use the sheet's
/// spelling and odd seeds the book's. Their global pointers hold addresses, which differ by target.
pub fn generate(language: Language, seed: u64) -> String {
    match language {
        Language::TinyC => c::program(c::Dialect::Tiny, seed),
        Language::MiniC => c::program(c::Dialect::Mini, seed),
        Language::C0 if seed.is_multiple_of(2) => c0::program(c0::Spelling::Sheet, seed),
        Language::C0 => c0::program(c0::Spelling::Book, seed),
    }
}

/// The C0 program of this seed in standard C, so that a C compiler can tell what `main` must return.
pub fn c0_as_c(seed: u64) -> String {
    c0::program(c0::Spelling::C, seed)
}
