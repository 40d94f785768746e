//! Statements, and the code that adds a value to the checksum.

use super::Generator;
use super::expressions::{CHARACTERS, number};
use super::types::{Shape, Type};
use crate::progression::{INT, Progression, UNSIGNED};

impl Generator {
    /// At least one statement, and about `count` if the budget allows.
    pub(super) fn statements(&mut self, count: i64) -> Vec<String> {
        let mut statements: Vec<String> = Vec::new();
        self.nesting += 1;
        for _ in 0..count {
            statements.extend(self.statement());
            if !self.budget.affords(15) {
                break;
            }
        }
        self.nesting -= 1;
        statements
    }

    /// Points a pointer variable at a new cell or an old object.
    pub(super) fn aim(&mut self, pointer: &str, target: &Type) -> String {
        self.budget.spend(10 + target.cells());
        let value: String =
            if self.dice.percent(40) { self.spell.allocation(target.name()) } else { self.address(target) };
        format!("{pointer} = {value}")
    }

    /// Adds everything in a place, or behind it, to `checksum` and `usum`.
    pub(super) fn gather(&mut self, place: &str, ty: &Type) -> Vec<String> {
        let times: &str = self.spell.word("*");
        self.budget.spend(8);
        match ty {
            Type::Int => vec![format!("checksum = checksum {times} 31 + {place}")],
            Type::Uint => vec![format!("usum = usum {times} 33 + {place}")],
            Type::Bool => {
                let (set, clear): (Vec<String>, Vec<String>) =
                    (self.gather("1", &Type::Int), self.gather("2", &Type::Int));
                vec![self.spell.conditional(place, &set, &clear)]
            }
            Type::Char => {
                let test: String = format!("{place} == {}", self.dice.pick(&CHARACTERS));
                self.gather(&test, &Type::Bool)
            }
            Type::Named(_, shape) => match &**shape {
                Shape::Pointer(target) => self.gather(&self.spell.dereference(place), target),
                Shape::Struct(fields) => {
                    fields.iter().flat_map(|(name, ty)| self.gather(&format!("{place}.{name}"), ty)).collect()
                }
                Shape::Array(element, length) => {
                    let i: String = self.local("i", &Type::Int);
                    self.budget.enter_loop(*length);
                    let mut body: Vec<String> = self.gather(&self.spell.element(place, &i), element);
                    self.budget.leave_loop(*length);
                    body.push(format!("{i} = {i} + 1"));
                    vec![format!("{i} = 0"), self.spell.repetition(&format!("{i} < {length}"), &body)]
                }
            },
        }
    }

    /// Adds the values in the global list to the checksum, and empties it.
    pub(super) fn drain_list(&mut self) -> String {
        let node: String = self.spell.dereference("list");
        let mut body: Vec<String> = self.gather(&format!("{node}.value"), &Type::Int);
        body.push(format!("list = {node}.next"));
        let test: String = self.list_is_not_empty();
        self.spell.repetition(&test, &body)
    }

    fn statement(&mut self) -> Vec<String> {
        self.budget.spend(2);
        let nests: bool = self.nesting < 4 && self.budget.affords(50);
        let (ty, numeric): (Type, Type) = (self.any_type(), self.numeric_type());
        match self.dice.below(24) {
            0..=3 if nests => {
                let (test, then): (String, Vec<String>) = (self.condition(2), self.block());
                let otherwise: Vec<String> = if self.dice.percent(50) { self.block() } else { Vec::new() };
                vec![self.spell.conditional(&test, &then, &otherwise)]
            }
            4..=7 if nests => self.counted_loop(&numeric),
            8..=10 if let Some(call) = self.call_statement() => call,
            11 if self.budget.affords(40) => self.push_node(),
            12 => {
                let (test, node): (String, String) =
                    (self.list_is_not_empty(), self.spell.dereference("list"));
                let pop: [String; 2] =
                    [format!("{} = {node}.value", self.target(&Type::Int)), format!("list = {node}.next")];
                vec![self.spell.conditional(&test, &pop, &[])]
            }
            13 => {
                let (a, b, spare): (String, String, String) =
                    (self.target(&ty), self.target(&ty), self.local("v", &ty));
                self.budget.spend(6 * ty.cells());
                vec![format!("{spare} = {a}"), format!("{a} = {b}"), format!("{b} = {spare}")]
            }
            14 if self.budget.affords(15 * ty.cells()) => {
                let place: String = self.place(&ty);
                self.gather(&place, &ty)
            }
            15..=19 => {
                let target: String = self.target(&ty);
                match ty.target() {
                    Some(pointee) if self.dice.percent(50) => vec![self.aim(&target, pointee)],
                    _ => vec![format!("{target} = {}", self.value(&ty))],
                }
            }
            _ => vec![format!("{0} = {0} + {1}", self.target(&numeric), self.value(&numeric))],
        }
    }

    fn block(&mut self) -> Vec<String> {
        let count: i64 = self.dice.between(1, 3);
        self.statements(count)
    }

    fn counted_loop(&mut self, ty: &Type) -> Vec<String> {
        let trips: i64 = self.budget.trips(self.dice.pick(&[1, 2, 3, 3, 4, 5, 6, 9]));
        let values: Progression =
            Progression::new(&mut self.dice, trips, if *ty == Type::Int { &INT } else { &UNSIGNED });
        let (operator, bound): (&str, i64) = values.test(&mut self.dice);
        let i: String = self.local("i", ty);
        let mut test: String = format!("{i} {} {}", self.spell.word(operator), number(ty, bound));
        self.budget.enter_loop(trips);
        self.bind(&i, ty, Some(values.range()));
        if self.dice.percent(20) {
            test = format!("{test} {} {}", self.spell.word("&&"), self.condition(1));
        }
        let mut body: Vec<String> = self.block();
        self.variables.pop();
        self.budget.leave_loop(trips);
        body.push(format!("{i} = {i} {} {}", values.sign(), values.stride.abs()));
        let mut statements: Vec<String> =
            vec![format!("{i} = {}", number(ty, values.start)), self.spell.repetition(&test, &body)];
        statements.extend(self.gather(&i, ty));
        statements
    }

    fn push_node(&mut self) -> Vec<String> {
        let cell: String = self.names.fresh("cell");
        self.locals.push(format!("link {cell}"));
        let node: String = self.spell.dereference(&cell);
        self.budget.spend(35);
        vec![
            format!("{cell} = {}", self.spell.allocation("node")),
            format!("{node}.value = {}", self.value(&Type::Int)),
            format!("{node}.next = list"),
            format!("list = {cell}"),
        ]
    }

    fn list_is_not_empty(&mut self) -> String {
        format!("list {} {}", self.spell.word("!="), self.spell.word("null"))
    }
}
