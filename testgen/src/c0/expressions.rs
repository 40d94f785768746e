//! Places and values. In C0 a call is a statement, so no expression has an effect.

use super::types::{Shape, Type};
use super::{Generator, Variable};
use crate::progression::indexes;

pub const CHARACTERS: [&str; 4] = ["'a'", "'b'", "'Z'", "'7'"];

impl Generator {
    pub(super) fn place(&mut self, ty: &Type) -> String {
        self.place_in(ty, &|_| true)
    }

    pub(super) fn target(&mut self, ty: &Type) -> String {
        self.place_in(ty, &|root| root.range.is_none())
    }

    pub(super) fn value(&mut self, ty: &Type) -> String {
        let depth: usize = self.dice.pick(&[0, 1, 1, 2, 2, 3]);
        self.budget.spend(ty.cells());
        match ty {
            Type::Int | Type::Uint => self.arithmetic(ty, depth),
            Type::Bool => self.condition(depth.min(2)),
            Type::Char if self.dice.percent(60) => self.dice.pick(&CHARACTERS).to_owned(),
            _ if let Some(target) = ty.target()
                && self.dice.percent(60) =>
            {
                self.address(target)
            }
            _ => self.place(ty),
        }
    }

    /// The address of a global, of a heap cell, or of a part of either.
    pub(super) fn address(&mut self, ty: &Type) -> String {
        let place: String = self.place_in(ty, &|root| root.global || root.ty.target().is_some());
        self.spell.address(&place)
    }

    pub(super) fn arithmetic(&mut self, ty: &Type, depth: usize) -> String {
        self.budget.spend(1);
        if depth == 0 || !self.budget.affords(10) {
            return if self.dice.percent(75) { self.place(ty) } else { self.constant(ty) };
        }
        let a: String = self.arithmetic(ty, depth - 1);
        let operator: &str = self.dice.pick(&["+", "+", "-", "-", "*"]);
        let (operator, times): (&str, &str) = (self.spell.word(operator), self.spell.word("*"));
        // Some targets multiply and divide in software.
        self.budget.spend(4);
        match self.dice.below(12) {
            0 | 1 => {
                let divisor: i32 = self.dice.divisor();
                format!("({a} / {})", number(ty, divisor.into()))
            }
            2 | 3 => format!("({a} {operator} {})", self.constant(ty)),
            4 if *ty == Type::Int => format!("({} {operator} -{a})", self.place(ty)),
            5 => format!("({a} + {} {times} {})", self.place(ty), self.dice.between(2, 40)),
            // Not by the length of the text, which differs between spellings.
            6 if depth < 3 => format!("({a} {times} {} - {a})", self.place(ty)),
            _ => format!("({a} {operator} {})", self.arithmetic(ty, depth - 1)),
        }
    }

    pub(super) fn condition(&mut self, depth: usize) -> String {
        self.budget.spend(2);
        let (numeric, any): (Type, Type) = (self.numeric_type(), self.any_type());
        let comparison: &str = self.dice.pick(&["<", "<=", ">", ">=", "==", "!="]);
        let (equality, logic): (&str, &str) = (self.dice.pick(&["==", "!="]), self.dice.pick(&["&&", "||"]));
        let [comparison, equality, logic]: [&str; 3] =
            [comparison, equality, logic].map(|word| self.spell.word(word));
        match self.dice.below(16) {
            0..=3 if depth > 0 => {
                format!("({} {logic} {})", self.condition(depth - 1), self.condition(depth - 1))
            }
            4 if depth > 0 => format!("{}({})", self.spell.word("!"), self.condition(depth - 1)),
            5 if depth > 0 => {
                let (divisor, and): (String, &str) = (self.place(&numeric), self.spell.word("&&"));
                let quotient: String = format!("{} / {divisor}", self.arithmetic(&numeric, 1));
                format!("({divisor} > 0 {and} {quotient} {comparison} {})", self.place(&numeric))
            }
            6 | 7 => self.place(&Type::Bool),
            8 => format!("{} {equality} {}", self.place(&Type::Char), self.value(&Type::Char)),
            9 | 10 if any.shape().is_none() || any.target().is_some() => {
                format!("{} {equality} {}", self.place(&any), self.place(&any))
            }
            11 if self.dice.percent(40) => {
                let constant: &str = self.dice.pick(&["true", "false"]);
                self.spell.word(constant).to_owned()
            }
            _ => {
                format!("{} {comparison} {}", self.arithmetic(&numeric, depth), self.arithmetic(&numeric, 0))
            }
        }
    }

    pub(super) fn numeric_type(&mut self) -> Type {
        if self.dice.percent(65) { Type::Int } else { Type::Uint }
    }

    pub(super) fn constant(&mut self, ty: &Type) -> String {
        number(ty, self.dice.constant().into())
    }

    fn place_in(&mut self, wanted: &Type, allowed: &dyn Fn(&Variable) -> bool) -> String {
        let roots: Vec<&Variable> =
            self.variables.iter().filter(|root| allowed(root) && root.ty.reaches(wanted)).collect();
        // The later of two draws favours locals and counters.
        let root: &Variable = roots[self.dice.below(roots.len()).max(self.dice.below(roots.len()))];
        let (mut text, mut ty): (String, Type) = (root.name.clone(), root.ty.clone());
        while ty != *wanted {
            self.budget.spend(2);
            (text, ty) = match ty.shape().expect("an elementary type reaches only itself") {
                Shape::Pointer(target) => (self.spell.dereference(&text), target.clone()),
                Shape::Array(element, length) => {
                    let index: String = self.index(*length);
                    (self.spell.element(&text, &index), element.clone())
                }
                Shape::Struct(fields) => {
                    let fields: Vec<&(String, Type)> =
                        fields.iter().filter(|(_, ty)| ty.reaches(wanted)).collect();
                    let (name, ty): &(String, Type) = self.dice.pick(&fields);
                    (format!("{text}.{name}"), ty.clone())
                }
            };
        }
        self.budget.spend(1);
        text
    }

    fn index(&mut self, length: i64) -> String {
        let names = |wanted: &dyn Fn(&Variable) -> bool| -> Vec<String> {
            self.variables
                .iter()
                .filter(|variable| wanted(variable))
                .map(|variable| variable.name.clone())
                .collect()
        };
        let counters: Vec<String> =
            names(&|variable| variable.range.as_ref().is_some_and(|range| indexes(range, length)));
        let unsigned: Vec<String> = names(&|variable| variable.ty == Type::Uint);
        match (self.dice.try_pick(&counters), self.dice.below(10)) {
            (Some(counter), 0..=5) => counter,
            (Some(counter), 6) => format!("{} - {counter}", length - 1),
            (_, 7 | 8) => {
                let value: String = self.dice.pick(&unsigned);
                self.budget.spend(12);
                format!("{value} - {value} / {length} {} {length}", self.spell.word("*"))
            }
            _ => self.dice.between(0, length - 1).to_string(),
        }
    }
}

/// A numeral of this type for the low 32 bits of `value`.
pub fn number(ty: &Type, value: i64) -> String {
    match value as i32 {
        _ if *ty == Type::Uint => format!("{}u", value as u32),
        i32::MIN => "(-2147483647 - 1)".to_owned(),
        negative @ ..0 => format!("({negative})"),
        value => value.to_string(),
    }
}
