//! `switch` and `goto`. A jump passes over whole blocks, and so over no initialiser that matters.

use super::Generator;
use crate::text::braces;

impl Generator {
    pub(super) fn jump(&mut self) -> String {
        match self.dice.below(8) {
            0..=3 => self.switch(),
            4 | 5 => self.irreducible_loop(),
            6 => self.forward_goto(),
            _ => self.switch_into_loop(),
        }
    }

    fn switch(&mut self) -> String {
        let count: i64 = self.dice.between(1, 9);
        let (selector, mut values): (String, Vec<i32>) =
            if self.dice.percent(60) { self.dense_cases(count) } else { self.sparse_cases(count) };
        values.sort_unstable();
        values.dedup();
        let mut labels: Vec<String> =
            values.iter().map(|&value| format!("case {}:", self.number(value.into()))).collect();
        if self.dice.percent(70) {
            labels.push("default:".to_owned());
        }
        let turn: usize = self.dice.below(labels.len());
        labels.rotate_left(turn);
        self.frame.exits.push("break;".to_owned());
        let mut lines: Vec<String> = Vec::new();
        for label in labels {
            lines.push(match self.dice.below(6) {
                0 => format!("{label};"),
                1 => format!("{label} {}", self.block()),
                _ => format!("{label} sum += {};", self.expression(1)),
            });
            if self.dice.percent(65) {
                lines.push("    break;".to_owned());
            }
        }
        self.frame.exits.pop();
        self.frame.budget.spend(8);
        format!("switch ({selector}) {}", braces(&lines))
    }

    /// Nearly consecutive cases, and a selector that also falls just outside them.
    fn dense_cases(&mut self, count: i64) -> (String, Vec<i32>) {
        let first: i32 = if self.dice.percent(50) { 0 } else { self.dice.constant() };
        let offsets = (0..=count as i32).filter(|&offset| offset == 0 || self.dice.percent(85));
        let values: Vec<i32> = offsets.map(|offset| first.wrapping_add(offset)).collect();
        (format!("{} + {}", self.index(count + 3), self.number(first.wrapping_sub(1).into())), values)
    }

    /// Scattered cases, and a selector that is likely to hit one.
    fn sparse_cases(&mut self, count: i64) -> (String, Vec<i32>) {
        let (scale, first): (i32, i32) =
            (self.dice.pick(&[37, 1000, 65536, 0x1234_5679]), self.dice.constant());
        let mut values: Vec<i32> =
            (0..count as i32).map(|n| n.wrapping_mul(scale).wrapping_add(first)).collect();
        values.push(self.dice.constant());
        let cast: &str = self.dice.pick(&["", "", "(unsigned)"]);
        (format!("{cast}{} * {scale} + {}", self.index(count + 1), self.number(first.into())), values)
    }

    /// A label that any depth of the block before it may jump to.
    fn forward_goto(&mut self) -> String {
        let label: String = self.names.fresh("out");
        let test: String = self.test();
        self.frame.exits.push(format!("goto {label};"));
        let skipped: String = self.block();
        self.frame.exits.pop();
        format!("if ({test}) goto {label};\n{skipped}\n{label}:;")
    }

    /// A cycle with two entries.
    fn irreducible_loop(&mut self) -> String {
        let [fuel, top, middle]: [String; 3] = ["i", "top", "middle"].map(|prefix| self.names.fresh(prefix));
        let (trips, entry): (i64, String) = (self.frame.budget.trips(4), self.test());
        let [first, second]: [String; 2] = self.two_blocks(trips);
        braces(&[
            format!("int {fuel} = {trips};\nif ({entry}) goto {middle};"),
            format!("{top}: {first}\n{middle}: {second}\nif (--{fuel}) goto {top};"),
        ])
    }

    /// Duff's device: a case label inside a loop.
    fn switch_into_loop(&mut self) -> String {
        let fuel: String = self.names.fresh("i");
        let (trips, selector): (i64, String) = (self.frame.budget.trips(3), self.index(3));
        // An outer `continue` would step the outer counter and then continue this loop.
        let outer: Vec<String> =
            std::mem::replace(&mut self.frame.exits, vec!["break;".into(), "continue;".into()]);
        let [first, second]: [String; 2] = self.two_blocks(trips);
        self.frame.exits = outer;
        let cycle: String =
            format!("case 0: do {} while (--{fuel} > 0);", braces(&[first, format!("case 1: {second}")]));
        braces(&[format!("int {fuel} = {trips};\nswitch ({selector}) {}", braces(&[cycle]))])
    }

    fn two_blocks(&mut self, trips: i64) -> [String; 2] {
        self.frame.budget.enter_loop(trips);
        let blocks: [String; 2] = [self.block(), self.block()];
        self.frame.budget.leave_loop(trips);
        blocks
    }
}
