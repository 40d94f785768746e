//! Random TinyC and MiniC. Programs are right by construction:
//!
//! - An *expression* has no effect and cannot fault, so it may stand anywhere and be repeated. Effects
//!   occur only where a sequence point parts them from the next.
//! - Every variable is initialised. Loop counters are never assigned or pointed at by random code.
//! - A pointer's type says how many elements lie behind it, and it is given only the addresses of
//!   objects that live at least as long as it does.
//! - A function calls earlier functions, or itself with a smaller first argument.

mod declarations;
mod expressions;
mod functions;
mod idioms;
mod jumps;
mod loops;
mod places;
mod statements;
mod types;

use crate::budget::Budget;
use crate::dice::Dice;
use crate::progression::Range;
use crate::text::Names;
use functions::Function;
use types::Type;

#[derive(Clone, Copy, PartialEq)]
pub enum Dialect {
    Tiny,
    Mini,
}

pub fn program(dialect: Dialect, seed: u64) -> String {
    let mut generator: Generator = Generator {
        dialect,
        dice: Dice::new(seed),
        names: Names::default(),
        scopes: vec![Scope::default()],
        functions: Vec::new(),
        operations: Vec::new(),
        frame: Frame::default(),
    };
    let mut items: Vec<String> = vec![PRELUDE.to_owned()];
    if generator.is_mini() {
        items.extend(generator.operations());
        items.extend(generator.records());
    }
    let (globals, setup): (Vec<String>, Vec<String>) = generator.globals();
    items.push(globals.join("\n"));
    for _ in 0..generator.dice.between(3, 8) {
        items.push(generator.function());
    }
    items.push(generator.main(setup));
    items.join("\n\n") + "\n"
}

const PRELUDE: &str = "\
void print_integer(int);
void print_char(char);
void print_string(char *);
void *malloc(int);

int checksum;

void mix(int value) { checksum = checksum * 31 + checksum / 65536 + value; }
int wrap(int value, int length) { value = value - value / length * length; if (value < 0) return value + length; return value; }
int divide(int a, int b) { if (b == 0 || b + 1 == 0) return a; return a / b; }
void *either(int first, void *a, void *b) { if (first) return a; return b; }";

struct Generator {
    dialect: Dialect,
    dice: Dice,
    names: Names,
    /// The globals, then each open block. An index into this is a `Lifetime`.
    scopes: Vec<Scope>,
    functions: Vec<Function>,
    /// The functions that a `Type::Operation` may point at.
    operations: Vec<String>,
    frame: Frame,
}

/// How deep a block is nested: 0 lives for ever, and smaller outlives larger.
type Lifetime = usize;

#[derive(Default)]
struct Scope {
    variables: Vec<Variable>,
    /// Expressions written here, with their costs, to be written again.
    seen: Vec<(String, i64)>,
}

#[derive(Clone)]
struct Variable {
    name: String,
    ty: Type,
    lifetime: Lifetime,
    writable: bool,
    range: Option<Range>,
}

/// The function being written. It gathers its locals' values in a local named `sum`.
#[derive(Default)]
struct Frame {
    budget: Budget,
    /// It writes only its own locals, so expressions may call it.
    pure: bool,
    result: Option<Type>,
    may_return: bool,
    /// The statements that leave the current block, such as `break;`.
    exits: Vec<String>,
}

impl Generator {
    fn is_mini(&self) -> bool {
        self.dialect == Dialect::Mini
    }

    fn lifetime(&self) -> Lifetime {
        self.scopes.len() - 1
    }

    fn scope(&mut self) -> &mut Scope {
        self.scopes.last_mut().expect("the global scope stays open")
    }

    fn scoped<T>(&mut self, write: impl FnOnce(&mut Generator) -> T) -> T {
        self.scopes.push(Scope::default());
        let written: T = write(self);
        self.scopes.pop();
        written
    }

    fn variables(&self) -> impl Iterator<Item = &Variable> {
        self.scopes.iter().flat_map(|scope| &scope.variables)
    }

    fn bind(&mut self, name: &str, ty: &Type) -> &mut Variable {
        let lifetime: Lifetime = self.lifetime();
        let variable: Variable =
            Variable { name: name.to_owned(), ty: ty.clone(), lifetime, writable: true, range: None };
        self.scope().variables.push_mut(variable)
    }

    /// Binds a variable that random code may only read.
    fn bind_fixed(&mut self, name: &str, ty: &Type, range: Option<Range>) {
        let variable: &mut Variable = self.bind(name, ty);
        variable.writable = false;
        variable.range = range;
    }
}
