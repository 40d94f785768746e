//! Shapes that tempt an optimiser into mistakes, and that chance alone would seldom write.

use super::Generator;
use super::types::Type;
use crate::text::braces;

impl Generator {
    pub(super) fn idiom(&mut self) -> String {
        let writes: bool = !self.frame.pure;
        let roomy: bool = self.frame.budget.affords(300);
        braces(&self.scoped(|this| match this.dice.below(12) {
            0..=2 if roomy => this.pressure(),
            3 | 4 if writes => this.aliased_stores(),
            5 if writes && roomy => this.overlapping_copy(),
            6 if writes && roomy => this.linked_list(),
            7 if writes && roomy => this.output(),
            8 => this.shadowing(),
            9 => this.repeated_test(),
            _ => this.guarded_invariant(),
        }))
    }

    /// More values than registers, alive across a call and a block.
    fn pressure(&mut self) -> Vec<String> {
        let mut lines: Vec<String> = Vec::new();
        for _ in 0..self.dice.between(6, 28) {
            let name: String = self.names.fresh("v");
            lines.push(format!("int {name} = {};", self.expression(1)));
            self.bind(&name, &Type::Int);
        }
        lines.extend(self.call_statement());
        lines.extend(self.statements(2));
        lines
    }

    /// Loads and stores through two pointers that are equal only sometimes.
    fn aliased_stores(&mut self) -> Vec<String> {
        let ty: Type = self.integer_type().pointer(1);
        let [p, q]: [String; 2] = ["p", "p"].map(|prefix| self.names.fresh(prefix));
        let [first, second]: [String; 2] = [(); 2].map(|()| self.value(&ty, self.lifetime()));
        self.frame.budget.spend(25);
        vec![
            format!("{} = {first};\n{} = {second};", ty.declare(&p), ty.declare(&q)),
            format!("if ({}) {q} = {p};", self.condition(0)),
            format!("*{p} = {};\nsum = sum + *{q};", self.expression(1)),
            format!("*{q} = {};\nsum = sum * 3 + *{p};", self.expression(1)),
            format!("*{p} = *{q} + 1;"),
        ]
    }

    fn overlapping_copy(&mut self) -> Vec<String> {
        let length: i64 = self.dice.between(2, 8);
        let ty: Type = self.integer_type().pointer(length);
        let [to, from]: [String; 2] = ["p", "p"].map(|prefix| self.names.fresh(prefix));
        let mut lines: Vec<String> = [&to, &from]
            .map(|name| format!("{} = {};", ty.declare(name), self.value(&ty, self.lifetime())))
            .into();
        lines.push(self.for_each(length, |this, i| {
            this.frame.budget.spend(10);
            if this.is_mini() {
                format!("*{to}++ {} *{from}++ + {i};", this.dice.pick(&["=", "+=", "^="]))
            } else {
                format!("*({to} + {i}) = *({from} + {i}) + {i};")
            }
        }));
        lines
    }

    /// Builds a list on the heap and follows it to its null pointer.
    fn linked_list(&mut self) -> Vec<String> {
        let (length, mini): (i64, bool) = (self.dice.between(1, 4), self.is_mini());
        let build: String = self.for_each(length, |this, i| {
            let value: String = format!("{i} + {}", this.expression(1));
            this.frame.budget.spend(50);
            if mini {
                format!(
                    "struct node *n = malloc(sizeof *n);\nn->value = {value};\nn->next = list;\nlist = n;"
                )
            } else {
                format!(
                    "void **n = malloc(2 * sizeof list);\nint *box = malloc(sizeof sum);\n\
                     *box = {value};\n*n = box;\n*(n + 1) = list;\nlist = n;"
                )
            }
        });
        let (head, follow): (&str, &str) = if mini {
            (
                "struct node { char value; struct node *next; } *list = 0;",
                "for (; list && list->value != 7; list = list->next) sum = sum * 3 + list->value;",
            )
        } else {
            (
                "void **list = 0;",
                "while (list) { int *box = *list; sum = sum * 3 + *box; list = *(list + 1); }",
            )
        };
        vec![head.to_owned(), build, follow.to_owned()]
    }

    fn output(&mut self) -> Vec<String> {
        self.frame.budget.spend(200);
        vec![format!(
            "print_string({});\nprint_integer({});\nprint_char('\\n');",
            self.string(2),
            self.expression(2)
        )]
    }

    fn shadowing(&mut self) -> Vec<String> {
        let (outer, inner): (String, String) = (self.expression(1), self.expression(1));
        self.frame.budget.spend(12);
        vec![
            format!("int x = {outer};"),
            braces(&[format!("char x = {inner};\nsum = sum + x;")]),
            "sum = sum * 3 + x;".into(),
        ]
    }

    /// The same test twice, with code between that may change its outcome.
    fn repeated_test(&mut self) -> Vec<String> {
        let mark: i64 = self.frame.budget.spent();
        let test: String = self.condition(1);
        self.frame.budget.spend(self.frame.budget.since(mark));
        vec![
            format!("if ({test}) {}", self.block()),
            format!("if ({test}) {} else sum = sum + 1;", self.block()),
        ]
    }

    /// A loop-invariant division or load that faults if it is hoisted above its guard.
    fn guarded_invariant(&mut self) -> Vec<String> {
        let (dividend, divisor): (String, String) = (self.expression(1), self.condition(0));
        let (scale, pointer): (String, String) =
            (self.divisor(), self.pointer(&Type::Int, 1, self.lifetime()));
        let trips: i64 = self.frame.budget.trips(5);
        let guarded: &str = self.dice.pick(&[
            "if (d != 0) sum = sum + n / d;",
            "if (d && n / d > sum) sum = sum + 1;",
            "if (maybe) sum = sum + *maybe;",
            "sum = sum * 3 + (maybe == 0 || *maybe < n);",
        ]);
        vec![
            format!(
                "int n = {dividend};\nint d = {divisor} * {scale};\nint *maybe = 0;\nif (d) maybe = {pointer};"
            ),
            self.for_each(trips, |this, _| {
                this.frame.budget.spend(10);
                guarded.to_owned()
            }),
        ]
    }
}
