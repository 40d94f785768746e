//! Types, variables and their initialisers, and the code that adds a variable to the checksum.

use std::rc::Rc;

use super::functions::OPERATION_COST;
use super::types::{POOL, Record, Type};
use super::{Generator, Lifetime, Variable};
use crate::text::braces;

impl Generator {
    /// Struct definitions, each with a global pool of its type. They follow the pools of integers.
    pub(super) fn records(&mut self) -> Vec<String> {
        let mut items: Vec<String> =
            [Type::Int, Type::Char, Type::Unsigned].map(|ty| self.pool(&ty, POOL)).into();
        for _ in 0..self.dice.between(1, 3) {
            let fields: Vec<(String, Type)> =
                (0..self.dice.between(1, 4)).map(|_| (self.names.fresh("m"), self.field_type())).collect();
            let lines: Vec<String> = fields.iter().map(|(name, ty)| ty.declare(name) + ";").collect();
            let tag: String = self.names.fresh("s");
            let (name, definition): (String, String) = if self.dice.percent(50) {
                (format!("struct {tag}"), format!("struct {tag} {};", braces(&lines)))
            } else {
                (tag.clone(), format!("typedef struct {} {tag};", braces(&lines)))
            };
            items.extend([definition, self.pool(&Type::Struct(Rc::new(Record { name, fields })), 2)]);
        }
        items
    }

    /// The global declarations, and the statements that stand in for initialisers in TinyC.
    pub(super) fn globals(&mut self) -> (Vec<String>, Vec<String>) {
        let (mut declarations, mut setup): (Vec<String>, Vec<String>) = (Vec::new(), Vec::new());
        if !self.is_mini() {
            for element in [Type::Int, Type::Char] {
                let name: String = self.names.fresh("pool");
                declarations.push(element.pointer(POOL).declare(&name) + ";");
                setup.push(self.allocate(&name, &element, POOL));
                self.bind_fixed(&name, &element.pointer(POOL), None);
            }
        }
        for _ in 0..self.dice.between(3, 7) {
            let (name, ty): (String, Type) = (self.names.fresh("g"), self.variable_type());
            let declaration: String = ty.declare(&name);
            if ty.may_be_zero() && self.dice.percent(20) {
                declarations.push(declaration + ";");
            } else if self.is_mini() {
                declarations.push(format!("{declaration} = {};", self.initialiser(&ty)));
            } else {
                declarations.push(declaration + ";");
                setup.push(format!("{name} = {};", self.initialiser(&ty)));
            }
            self.bind(&name, &ty);
        }
        (declarations, setup)
    }

    pub(super) fn local(&mut self) -> String {
        let name: String = self.names.fresh("v");
        match self.dice.below(12) {
            0 if !self.frame.pure && self.frame.budget.affords(150) => {
                let (element, length): (Type, i64) = (self.integer_type(), self.dice.between(1, 8));
                let allocation: String = self.allocate(&name, &element, length);
                self.bind(&name, &element.pointer(length));
                format!("{};\n{allocation}", element.pointer(length).declare(&name))
            }
            1 | 2 if let Some(alias) = self.alias(&name) => alias,
            3 if self.is_mini() => {
                let (value, pointer): (String, String) = (self.expression(2), self.names.fresh("v"));
                self.bind(&name, &Type::Int);
                self.bind(&pointer, &Type::Int.pointer(1));
                format!("int {name} = {value}, *{pointer} = &{name};")
            }
            choice => {
                let ty: Type = if self.frame.budget.affords(150) { self.variable_type() } else { Type::Int };
                let value: String = self.initialiser(&ty);
                self.bind(&name, &ty);
                match choice {
                    4 if !value.starts_with(['{', '"']) => {
                        format!("{};\n{name} = {value};", ty.declare(&name))
                    }
                    5 if self.is_mini() => {
                        format!("typedef {};\n{name}_t {name} = {value};", ty.declare(&format!("{name}_t")))
                    }
                    _ => format!("{} = {value};", ty.declare(&name)),
                }
            }
        }
    }

    /// Statements that add everything in an object, or behind a pointer, to `sum`.
    pub(super) fn gather(&mut self, place: &str, ty: &Type) -> String {
        self.frame.budget.spend(5);
        match ty {
            Type::Pointer(element, 1) => self.gather(&format!("(*{place})"), element),
            Type::Pointer(element, length) | Type::Array(element, length) => {
                self.for_each(*length, |this, index| {
                    let place: String = this.element(place, index);
                    this.gather(&place, element)
                })
            }
            Type::Struct(record) => {
                let fields = record.fields.iter().map(|(name, ty)| match ty {
                    Type::Pointer(element, _) => self.gather(&format!("(*{place}.{name})"), element),
                    _ => self.gather(&format!("{place}.{name}"), ty),
                });
                fields.collect::<Vec<String>>().join("\n")
            }
            Type::Operation => {
                self.frame.budget.spend(OPERATION_COST);
                format!("sum += {place}(sum, 5);")
            }
            _ => format!("sum = sum * 33 + {place};"),
        }
    }

    pub(super) fn integer_type(&mut self) -> Type {
        match self.dice.below(10) {
            0 | 1 => Type::Char,
            2 | 3 if self.is_mini() => Type::Unsigned,
            _ => Type::Int,
        }
    }

    /// A type that can be assigned, passed and returned.
    pub(super) fn value_type(&mut self) -> Type {
        match self.dice.below(20) {
            0..=4 => self.integer_type().pointer(self.dice.pick(&[1, 1, 1, 2, 4, 8])),
            5..=7 if let Some(record) = self.record_type() => record,
            8 if let Some(record) = self.record_type() => record.pointer(self.dice.between(1, 2)),
            9 if self.is_mini() => Type::Operation,
            _ => self.integer_type(),
        }
    }

    fn variable_type(&mut self) -> Type {
        match self.dice.below(20) {
            _ if !self.is_mini() => self.value_type(),
            0 | 1 => self.integer_type().array(self.dice.between(1, 9)),
            2 => self.integer_type().array(self.dice.between(2, 4)).array(self.dice.between(1, 3)),
            3 if self.dice.percent(30) => self.integer_type().array(2).array(3).array(2),
            4 => self.value_type().array(2),
            _ => self.value_type(),
        }
    }

    fn field_type(&mut self) -> Type {
        match self.dice.below(12) {
            0 | 1 => self.integer_type().array(self.dice.between(1, 3)),
            2 => Type::Char,
            3 => self.integer_type().pointer(2),
            4 => Type::Operation,
            5 | 6 if let Some(record) = self.record_type().filter(|record| record.cells() < 6) => record,
            _ => self.integer_type(),
        }
    }

    fn record_type(&mut self) -> Option<Type> {
        let records: Vec<Type> =
            self.pools().map(|(_, ty, _)| ty.clone()).filter(|ty| !ty.is_integer()).collect();
        self.dice.try_pick(&records)
    }

    /// The name, element type and length of the global that pointers of each type can fall back on.
    fn pools(&self) -> impl Iterator<Item = (&str, &Type, i64)> {
        self.scopes[0].variables.iter().filter_map(|Variable { name, ty, .. }| match ty {
            Type::Pointer(element, length) | Type::Array(element, length) if name.starts_with("pool") => {
                Some((name.as_str(), &**element, *length))
            }
            _ => None,
        })
    }

    fn pool(&mut self, element: &Type, length: i64) -> String {
        let (name, ty): (String, Type) = (self.names.fresh("pool"), element.array(length));
        let value: String = self.initialiser(&ty);
        self.bind(&name, &ty);
        format!("{} = {value};", ty.declare(&name))
    }

    fn allocate(&mut self, name: &str, element: &Type, length: i64) -> String {
        let size: String = if self.is_mini() { format!("({})", element.name()) } else { format!("*{name}") };
        let (first, step): (String, String) = (self.constant(), self.constant());
        let fill: String = self.for_each(length, |this, index| {
            this.frame.budget.spend(8);
            format!("{} = {first} + {index} * {step};", this.element(name, index))
        });
        self.frame.budget.spend(15);
        format!("{name} = malloc({length} * sizeof {size});\n{fill}")
    }

    /// A pointer to a pointer or to a row of an array. What it points at is bound as a second name.
    fn alias(&mut self, name: &str) -> Option<String> {
        let indirect = |variable: &&Variable| matches!(variable.ty, Type::Pointer(..) | Type::Array(..));
        let candidates: Vec<Variable> = self.variables().filter(indirect).cloned().collect();
        let original: Variable = self.dice.try_pick(&candidates)?;
        let declaration: String = format!("{} = &{};", original.ty.pointer(1).declare(name), original.name);
        self.scope().variables.push(Variable { name: format!("(*{name})"), ..original });
        Some(declaration)
    }

    /// A constant initialiser among the globals, and any initialiser in a function.
    fn initialiser(&mut self, ty: &Type) -> String {
        self.nested_initialiser(ty, self.lifetime())
    }

    fn nested_initialiser(&mut self, ty: &Type, lifetime: Lifetime) -> String {
        let global: bool = self.lifetime() == 0;
        self.frame.budget.spend(ty.cells());
        match ty {
            Type::Array(element, length) if **element == Type::Char && self.dice.percent(40) => {
                let used: i64 = self.dice.between(0, *length);
                self.string(used)
            }
            Type::Array(element, length) => {
                let parts = (0..*length).map(|index| (format!("[{index}]"), (**element).clone()));
                self.braced(parts.collect(), lifetime)
            }
            Type::Struct(record) if global || self.dice.percent(60) => self
                .braced(record.fields.iter().map(|(name, ty)| (format!(".{name}"), ty.clone())).collect(), 0),
            Type::Pointer(element, extent) if global => {
                let (pool, _, length): (&str, &Type, i64) =
                    self.pools().find(|(_, ty, _)| *ty == &**element).expect("every element type has a pool");
                format!("{} + {}", String::from(pool), self.dice.between(0, length - extent))
            }
            Type::Operation if global => self.dice.pick(&self.operations),
            _ if global => self.constant(),
            _ => self.value(ty, lifetime),
        }
    }

    /// All parts in order, or some of them, or some by designator and backwards.
    fn braced(&mut self, mut parts: Vec<(String, Type)>, lifetime: Lifetime) -> String {
        let designated: bool = self.dice.percent(25);
        if designated {
            parts.reverse();
        }
        while parts.len() > 1 && parts.last().is_some_and(|(_, ty)| ty.may_be_zero()) && self.dice.percent(35)
        {
            parts.pop();
        }
        let values = parts.iter().map(|(designator, ty)| {
            let value: String = if ty.is_integer() && self.dice.percent(60) {
                self.constant()
            } else {
                self.nested_initialiser(ty, lifetime)
            };
            if designated { format!("{designator} = {value}") } else { value }
        });
        format!("{{{}}}", values.collect::<Vec<String>>().join(", "))
    }
}
