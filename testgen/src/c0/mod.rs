//! Random C0. No program trips a run-time check:
//!
//! - A pointer variable is set before anything else runs, and only to a global or a heap cell. The one
//!   pointer inside a struct, a list node's `next`, is followed only after a test for `null`.
//! - An index is a constant, a loop counter whose range fits, or a remainder.
//! - A divisor is a constant, or has been tested.

mod expressions;
mod functions;
mod spelling;
mod statements;
mod types;

use std::rc::Rc;

use crate::budget::Budget;
use crate::dice::Dice;
use crate::progression::Range;
use crate::text::Names;
use functions::Function;
use spelling::Speller;
pub use spelling::Spelling;
use types::{Shape, Type};

pub fn program(spelling: Spelling, seed: u64) -> String {
    let mut generator: Generator = Generator {
        dice: Dice::new(seed),
        spell: Speller::new(spelling, seed),
        names: Names::default(),
        types: vec![Type::Int, Type::Uint, Type::Bool, Type::Char],
        variables: Vec::new(),
        locals: Vec::new(),
        functions: Vec::new(),
        budget: Budget::default(),
        nesting: 0,
    };
    let mut items: Vec<String> = generator.spell.list_types();
    items.extend(generator.typedefs());
    items.extend(["int checksum", "uint usum", "link list"].map(str::to_owned));
    items.extend(generator.globals());
    for _ in 0..generator.dice.between(2, 5) {
        items.push(generator.function());
    }
    items.push(generator.main());
    generator.spell.program(&items)
}

struct Generator {
    dice: Dice,
    spell: Speller,
    names: Names,
    types: Vec<Type>,
    /// What random code may use now.
    variables: Vec<Variable>,
    /// The declarations that the function being written needs.
    locals: Vec<String>,
    functions: Vec<Function>,
    budget: Budget,
    nesting: usize,
}

#[derive(Clone)]
struct Variable {
    name: String,
    ty: Type,
    global: bool,
    /// The values of a counter, which random code only reads.
    range: Option<Range>,
}

impl Generator {
    fn typedefs(&mut self) -> Vec<String> {
        let mut typedefs: Vec<String> = Vec::new();
        for position in 0..self.dice.between(4, 8) {
            let shape: Shape = match (position + self.dice.between(0, 1)) % 3 {
                0 => Shape::Array(self.part_type(4), self.dice.between(1, 6)),
                1 => Shape::Struct(
                    (0..self.dice.between(1, 4))
                        .map(|_| (self.names.fresh("m"), self.part_type(6)))
                        .collect(),
                ),
                _ => Shape::Pointer(self.part_type(24)),
            };
            // Two pointer types to one target would raise the question whether they are the same type.
            if !self.types.iter().any(|ty| ty.shape() == Some(&shape)) {
                let name: String = self.names.fresh("t");
                typedefs.push(self.spell.typedef(&name, &shape));
                self.types.push(Type::Named(name, Rc::new(shape)));
            }
        }
        typedefs
    }

    /// A type without pointers, of at most `cells` elementary values.
    fn part_type(&mut self, cells: i64) -> Type {
        let fits = |ty: &&Type| ty.target().is_none() && ty.cells() <= cells;
        let candidates: Vec<&Type> = self.types.iter().filter(fits).collect();
        if self.dice.percent(25) { Type::Int } else { self.dice.pick(&candidates).clone() }
    }

    fn any_type(&mut self) -> Type {
        if self.dice.percent(30) { Type::Int } else { self.dice.pick(&self.types) }
    }

    /// One global of every type, so that every type has a value at hand, and a few more.
    fn globals(&mut self) -> Vec<String> {
        let mut types: Vec<Type> = self.types.clone();
        types.extend((0..3).map(|_| self.any_type()));
        let declare = |ty: Type| {
            let name: String = self.names.fresh("g");
            let declaration: String = ty.declare(&name);
            self.variables.push(Variable { name, ty, global: true, range: None });
            declaration
        };
        types.into_iter().map(declare).collect()
    }

    /// Declares a local, which random code does not yet see.
    fn local(&mut self, prefix: &str, ty: &Type) -> String {
        let name: String = self.names.fresh(prefix);
        self.locals.push(ty.declare(&name));
        name
    }

    fn bind(&mut self, name: &str, ty: &Type, range: Option<Range>) {
        self.variables.push(Variable { name: name.to_owned(), ty: ty.clone(), global: false, range });
    }
}
