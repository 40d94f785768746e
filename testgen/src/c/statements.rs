//! Blocks, assignments, conditionals, and the expressions that have effects.

use super::places::Place;
use super::types::Type;
use super::{Generator, Variable};
use crate::text::braces;

/// Blocks nested deeper than this hold only simple statements.
const DEEPEST: usize = 7;

impl Generator {
    pub(super) fn block(&mut self) -> String {
        braces(&self.block_items())
    }

    pub(super) fn block_items(&mut self) -> Vec<String> {
        let count: i64 = self.dice.between(1, 3);
        self.scoped(|this| this.statements(count))
    }

    /// Up to `count` statements in the current scope, then code that observes most of its variables.
    pub(super) fn statements(&mut self, count: i64) -> Vec<String> {
        let mut statements: Vec<String> = Vec::new();
        for _ in 0..count {
            if self.dice.percent(25) && self.frame.budget.affords(30) {
                statements.push(self.local());
            }
            statements.push(self.statement());
            if !self.frame.budget.affords(15) {
                break;
            }
        }
        for Variable { name, ty, .. } in self.scope().variables.clone() {
            if self.dice.percent(80) && (ty.is_integer() || self.frame.budget.affords(60 + 10 * ty.cells())) {
                statements.push(self.gather(&name, &ty));
            }
        }
        statements
    }

    /// A condition whose operands may have effects, each sequenced before the next.
    pub(super) fn test(&mut self) -> String {
        let depth: usize = self.dice.below(3);
        match self.dice.below(10) {
            0 => format!("{} {} {}", self.truth(0), self.dice.pick(&["&&", "||"]), self.effect(1)),
            1 => format!("{} > {}", self.effect(1), self.constant()),
            _ => self.truth(depth),
        }
    }

    pub(super) fn may_nest(&self) -> bool {
        self.lifetime() < DEEPEST && self.frame.budget.affords(60)
    }

    fn statement(&mut self) -> String {
        self.frame.budget.spend(2);
        let nests: bool = self.may_nest();
        match self.dice.below(40) {
            0..=3 if nests => format!("if ({}) {}", self.test(), self.block()),
            4 | 5 if nests => format!("if ({}) {} else {}", self.test(), self.block(), self.block()),
            6..=11 if nests => self.any_loop(),
            12..=15 if nests && self.is_mini() => self.jump(),
            16..=19 if nests => self.idiom(),
            20..=23 if let Some(exit) = self.exit() => format!("if ({}) {exit}", self.condition(1)),
            24..=27 if let Some(call) = self.call_statement() => call,
            28 | 29 if let Some(copy) = self.copy() => copy,
            30 | 31 => self.rotation(),
            32 => format!("sum = sum * 5 + {};", self.expression(3)),
            33 if !self.frame.pure => {
                self.frame.budget.spend(15);
                format!("mix({});", self.effect(1))
            }
            34 => format!("{};", self.effect(2)),
            _ => format!("{};", self.assignment()),
        }
    }

    fn exit(&mut self) -> Option<String> {
        if self.frame.may_return && self.dice.percent(15) {
            return Some(braces(&[self.finish()]));
        }
        self.dice.try_pick(&self.frame.exits)
    }

    fn effect(&mut self, depth: usize) -> String {
        match self.dice.below(8) {
            0 | 1 if depth > 0 => {
                format!(
                    "({} {} {})",
                    self.effect(depth - 1),
                    self.dice.pick(&["&&", "||"]),
                    self.effect(depth - 1)
                )
            }
            2 if depth > 0 && self.is_mini() => {
                format!("({}, {})", self.effect(depth - 1), self.effect(depth - 1))
            }
            3 if depth > 0 && self.is_mini() => {
                format!("({} ? {} : {})", self.effect(0), self.effect(depth - 1), self.expression(1))
            }
            4 | 5 if let Some(call) = self.integer_call() => call,
            _ => format!("({})", self.assignment()),
        }
    }

    fn assignment(&mut self) -> String {
        let target: String = self.integer_target();
        self.frame.budget.spend(3);
        let step: &str = self.dice.pick(&["++", "--"]);
        match self.dice.below(if self.is_mini() { 14 } else { 6 }) {
            0..=2 if target != "sum" => format!("{target} = {}", self.value(&Type::Int, 0)),
            0..=5 => format!("{target} = {target} {} {}", self.dice.pick(&["+", "-"]), self.expression(2)),
            6 => format!("{target}{step}"),
            7 => format!("{step}{target}"),
            8 => format!("{target} {} {}", self.dice.pick(&["/=", "%="]), self.divisor()),
            9 => match self.target(&|ty| *ty == Type::Unsigned) {
                Some(unsigned) => format!("{} <<= {}", unsigned.text, self.shift_count()),
                None => format!("{target} >>= {}", self.shift_count()),
            },
            10 if self.dice.percent(50) => format!("{target} >>= {}", self.shift_count()),
            _ => format!(
                "{target} {} {}",
                self.dice.pick(&["+=", "-=", "*=", "^=", "|=", "&="]),
                self.expression(2)
            ),
        }
    }

    /// Assigns a pointer or a struct.
    fn copy(&mut self) -> Option<String> {
        let wanted: Type = self.value_type();
        let target: Place = self
            .target(&|ty| *ty == wanted)
            .or_else(|| self.target(&|ty| matches!(ty, Type::Pointer(..))))?;
        Some(format!("{} = {};", target.text, self.value(&target.ty, target.holds)))
    }

    /// Swaps or rotates values, which in a loop makes a cycle of parallel moves.
    fn rotation(&mut self) -> String {
        let is_local =
            |variable: &&Variable| variable.lifetime > 0 && variable.writable && variable.ty.is_integer();
        let locals: Vec<String> = self.variables().filter(is_local).map(|local| local.name.clone()).collect();
        let places: Vec<String> = (0..self.dice.between(2, 4))
            .map(|_| match self.dice.try_pick(&locals) {
                Some(local) if self.dice.percent(75) => local,
                _ => self.integer_target(),
            })
            .collect();
        self.frame.budget.spend(5 * places.len() as i64);
        let mut moves: Vec<String> = vec![format!("int first = {};", places[0])];
        moves.extend(places.windows(2).map(|pair| format!("{} = {};", pair[0], pair[1])));
        moves.push(format!("{} = first;", places[places.len() - 1]));
        braces(&moves)
    }
}
