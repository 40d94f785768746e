//! Loops whose number of trips has a known bound.

use super::Generator;
use super::types::{POOL, Type};
use crate::progression::{CHAR, INT, Progression, Range, UNSIGNED};
use crate::text::braces;

impl Generator {
    pub(super) fn any_loop(&mut self) -> String {
        let wanted: i64 = self.dice.pick(&[1, 2, 3, 3, 4, 4, 5, 7, 8, 9, POOL, 17, 33]);
        let trips: i64 = self.frame.budget.trips(wanted);
        braces(&self.scoped(|this| match this.dice.below(12) {
            0 | 1 => this.walk(trips.min(POOL)),
            2 => this.wrapping_loop(trips),
            3 => this.endless_loop(trips),
            _ => this.counted_loop(trips),
        }))
    }

    /// A plain loop over the indices below `length`.
    pub(super) fn for_each(
        &mut self,
        length: i64,
        body: impl FnOnce(&mut Generator, &str) -> String,
    ) -> String {
        let i: String = self.names.fresh("i");
        self.frame.budget.enter_loop(length);
        let body: String = body(self, &i);
        self.frame.budget.leave_loop(length);
        if self.is_mini() {
            format!("for (int {i} = 0; {i} < {length}; {i}++) {}", braces(&[body]))
        } else {
            format!("int {i} = 0;\nwhile ({i} < {length}) {}", braces(&[body, format!("{i} = {i} + 1;")]))
        }
    }

    fn counted_loop(&mut self, trips: i64) -> Vec<String> {
        let (i, ty): (String, Type) = (self.names.fresh("i"), self.integer_type());
        let limits: Range = match ty {
            Type::Char => CHAR,
            Type::Unsigned => UNSIGNED,
            _ => INT,
        };
        let values: Progression = Progression::new(&mut self.dice, trips, &limits);
        let (start, sign, stride): (String, char, i64) =
            (self.number(values.start), values.sign(), values.stride.abs());
        let mut lines: Vec<String> = vec![format!("{} = {start};", ty.declare(&i))];
        let runs_once: bool = self.dice.percent(60);
        let (operator, bound): (&str, String) = if runs_once {
            let (operator, bound): (&str, i64) = values.test(&mut self.dice);
            (operator, self.number(bound))
        } else {
            let (end, count): (String, String) = (self.names.fresh("end"), self.index(trips + 1));
            lines.push(format!("{} = {start} {sign} {count} * {stride};", ty.declare(&end)));
            (self.dice.pick(&[values.before(), values.before(), "!="]), end)
        };
        let test: String = if self.dice.percent(80) {
            format!("{i} {operator} {bound}")
        } else {
            let mirrored: String =
                if operator.contains('<') { operator.replace('<', ">") } else { operator.replace('>', "<") };
            format!("{bound} {mirrored} {i}")
        };
        let step: String = match stride {
            _ if !self.is_mini() => format!("{i} = {i} {sign} {stride}"),
            1 => format!("{i}{sign}{sign}"),
            _ => format!("{i} {sign}= {stride}"),
        };
        self.bind_fixed(&i, &ty, Some(values.range()));
        lines.push(match self.dice.below(4) {
            0 | 1 if self.is_mini() => {
                format!("for (; {test}; {step}) {}", braces(&self.body(trips, "continue;")))
            }
            2 if self.is_mini() && runs_once => {
                format!("do {} while ({test});", self.stepping_body(trips, &step))
            }
            _ => format!("while ({test}) {}", self.stepping_body(trips, &step)),
        });
        lines.push(self.gather(&i, &ty));
        lines
    }

    /// The counter passes from the largest `int` to the smallest.
    fn wrapping_loop(&mut self, trips: i64) -> Vec<String> {
        let (i, stride): (String, i64) = (self.names.fresh("i"), self.dice.between(1, 3));
        let start: i64 = INT.end() - stride * (trips - 1);
        let test: String = match self.dice.below(3) {
            0 => format!("{i} > 0"),
            1 => format!("{i} >= {start}"),
            _ => format!("{i} != {}", self.number(INT.start() + stride - 1)),
        };
        self.bind_fixed(&i, &Type::Int, None);
        let body: String = self.stepping_body(trips, &format!("{i} = {i} + {stride}"));
        vec![format!("int {i} = {start};"), format!("while ({test}) {body}"), self.gather(&i, &Type::Int)]
    }

    /// The test is in the middle, or shares the condition with random code.
    fn endless_loop(&mut self, trips: i64) -> Vec<String> {
        let fuel: String = self.names.fresh("i");
        let burn: String =
            if self.is_mini() { format!("{fuel}-- > 0") } else { format!("({fuel} = {fuel} - 1) >= 0") };
        self.frame.budget.enter_loop(trips + 1);
        let (before, test): (String, String) = (self.expression(2), self.test());
        self.frame.budget.leave_loop(trips + 1);
        self.bind_fixed(&fuel, &Type::Int, Some(0..=trips - 1));
        let mut body: Vec<String> = self.body(trips, "continue;");
        let head: String = if self.dice.percent(50) {
            format!("while ({burn} && ({test}))")
        } else {
            body.insert(0, format!("sum = sum + {before};\nif ({burn}) ; else break;"));
            (if self.is_mini() { "for (;;)" } else { "while (1)" }).to_owned()
        };
        vec![
            format!("int {fuel} = {trips};"),
            format!("{head} {}", braces(&body)),
            self.gather(&fuel, &Type::Int),
        ]
    }

    /// A pointer runs up or down over `length` elements.
    fn walk(&mut self, length: i64) -> Vec<String> {
        let element: Type = self.integer_type();
        let (base, p): (String, String) = (self.names.fresh("base"), self.names.fresh("p"));
        let ty: Type = element.pointer(1);
        let first: String =
            format!("{} = {};", ty.declare(&base), self.pointer(&element, length, self.lifetime()));
        self.bind_fixed(&p, &ty, None);
        let walk: String = if self.dice.percent(60) {
            let operator: &str = self.dice.pick(&["<", "!="]);
            let step: String = if self.is_mini() { format!("++{p}") } else { format!("{p} = {p} + 1") };
            format!("{base};\nwhile ({p} {operator} {base} + {length}) {}", self.stepping_body(length, &step))
        } else {
            let mut body: Vec<String> = self.body(length, "continue;");
            body.insert(0, if self.is_mini() { format!("{p} -= 1;") } else { format!("{p} = {p} - 1;") });
            format!("{base} + {length};\nwhile ({p} > {base}) {}", braces(&body))
        };
        vec![first, format!("{} = {walk}", ty.declare(&p)), format!("sum = sum + ({p} - {base});")]
    }

    fn stepping_body(&mut self, trips: i64, step: &str) -> String {
        let mut body: Vec<String> = self.body(trips, &format!("{{ {step}; continue; }}"));
        body.push(format!("{step};"));
        braces(&body)
    }

    /// A loop body, in which `next` starts the next trip.
    fn body(&mut self, trips: i64, next: &str) -> Vec<String> {
        let outer: Vec<String> = self.frame.exits.clone();
        self.frame.exits.retain(|exit| exit.starts_with("goto"));
        self.frame.exits.extend(["break;".to_owned(), next.to_owned()]);
        self.frame.budget.enter_loop(trips);
        let mut body: Vec<String> = Vec::new();
        if self.dice.percent(25) && self.may_nest() {
            body.push(self.any_loop());
        }
        body.extend(self.block_items());
        self.frame.budget.leave_loop(trips);
        self.frame.exits = outer;
        body
    }
}
