//! Names and labels that a pass makes up. Each pass uses stems of its own.

use terrace_base::Name;

use crate::languages::Label;
use crate::types::Type;

/// The variables that a pass adds to a function. No name in a source program has a `$`.
#[derive(Default)]
pub struct Temporaries(Vec<(Type, Name)>);

impl Temporaries {
    pub fn add(&mut self, stem: &str, ty: Type) -> Name {
        let name: Name = Name::new(&format!("{stem}${}", self.0.len() + 1));
        self.0.push((ty, name));
        name
    }

    /// A declaration for each, and then `body`.
    pub fn declared_before<S>(&mut self, body: S, declare: fn(Type, Name) -> S) -> Vec<S> {
        self.0.drain(..).map(|(ty, name)| declare(ty, name)).chain([body]).collect()
    }
}

#[derive(Default)]
pub struct Labels(u32);

impl Labels {
    /// Labels that belong together, and so share their number.
    pub fn fresh<const N: usize>(&mut self, stems: [Name; N]) -> [Label; N] {
        self.0 += 1;
        stems.map(|stem| Label { stem, number: self.0 })
    }
}
