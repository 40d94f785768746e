//! Expressions without effects. Each is parenthesised enough to be any operand.

use super::functions::OPERATION_COST;
use super::types::Type;
use super::{Generator, Lifetime};

impl Generator {
    /// A value for a variable of any type but an array, which lives as long as `lifetime`.
    pub(super) fn value(&mut self, ty: &Type, lifetime: Lifetime) -> String {
        match ty {
            Type::Pointer(element, extent) if self.dice.percent(15) => {
                let condition: String = self.condition(0);
                let [a, b]: [String; 2] = [(); 2].map(|()| self.pointer(element, *extent, lifetime));
                self.frame.budget.spend(8);
                format!("either({condition}, {a}, {b})")
            }
            Type::Pointer(element, extent) => self.pointer(element, *extent, lifetime),
            Type::Struct(_) => self.struct_value(ty),
            Type::Operation => self.operation(),
            _ => {
                let depth: usize = self.dice.pick(&[0, 1, 1, 2, 2, 3]);
                self.expression(depth)
            }
        }
    }

    /// An `int` or `unsigned` of at most `depth` levels of operators.
    pub(super) fn expression(&mut self, depth: usize) -> String {
        if depth == 0 || !self.frame.budget.affords(10) {
            return self.leaf();
        }
        if self.dice.percent(15)
            && let Some(repeated) = self.repeat()
        {
            return repeated;
        }
        let mark: i64 = self.frame.budget.spent();
        self.frame.budget.spend(2);
        let text: String = if self.is_mini() && self.dice.percent(45) {
            self.mini_operator(depth - 1)
        } else {
            self.operator(depth - 1)
        };
        let cost: i64 = self.frame.budget.since(mark);
        if text.len() < 100 {
            self.scope().seen.push((text.clone(), cost));
        }
        text
    }

    /// An `int` that is 0 or 1.
    pub(super) fn condition(&mut self, depth: usize) -> String {
        self.frame.budget.spend(2);
        let comparison: &str = self.dice.pick(&["<", "<=", ">", ">=", "==", "!="]);
        match self.dice.below(12) {
            0..=3 if depth > 0 => {
                let (a, b): (String, String) = (self.condition(depth - 1), self.truth(depth - 1));
                format!("({a} {} {b})", self.dice.pick(&["&&", "||"]))
            }
            4 if self.is_mini() => format!("(!{})", self.truth(depth.saturating_sub(1))),
            5 if depth > 0 => {
                let element: Type = self.integer_type();
                let [a, b]: [String; 2] = [(); 2].map(|()| self.pointer(&element, 1, self.lifetime()));
                format!("({a} {} {b})", self.dice.pick(&["==", "!="]))
            }
            6 => format!("({} {comparison} 0)", self.expression(depth)),
            7 | 8 => format!("({} {comparison} {})", self.expression(depth), self.constant()),
            _ => format!("({} {comparison} {})", self.expression(depth), self.leaf()),
        }
    }

    /// An integer to test against zero.
    pub(super) fn truth(&mut self, depth: usize) -> String {
        if self.dice.percent(15) { self.expression(depth) } else { self.condition(depth) }
    }

    pub(super) fn constant(&mut self) -> String {
        let value: i32 = self.dice.constant();
        match self.dice.below(20) {
            0 => self
                .dice
                .pick(&["'a'", "'~'", "' '", r"'\n'", r"'\0'", r"'\\'", r"'\''", r"'\177'"])
                .to_owned(),
            1 | 2 if self.is_mini() => format!("{value:#x}"),
            3 if self.is_mini() => format!("0{value:o}"),
            4 if self.is_mini() => format!("{}u", value as u32),
            _ => self.number(value.into()),
        }
    }

    /// An `int` where the value fits one, else an `unsigned`.
    pub(super) fn number(&self, value: i64) -> String {
        let minus: &str = if self.is_mini() { "-" } else { "0 - " };
        match value {
            ..=-0x8000_0000 => format!("({minus}2147483647 - 1)"),
            -0x7fff_ffff..0 => format!("({minus}{})", -value),
            0..0x8000_0000 => value.to_string(),
            _ => format!("{value:#x}"),
        }
    }

    pub(super) fn divisor(&mut self) -> String {
        let value: i32 = self.dice.divisor();
        self.number(value.into())
    }

    /// A string literal of `length` characters.
    pub(super) fn string(&mut self, length: i64) -> String {
        let pieces: [&str; 11] = ["a", "Z", "#", ";", ",", " ", r"\t", r"\\", r#"\""#, r"\101", "%"];
        format!("\"{}\"", (0..length).map(|_| self.dice.pick(&pieces)).collect::<String>())
    }

    fn leaf(&mut self) -> String {
        self.frame.budget.spend(1);
        if self.dice.percent(80)
            && let Some(place) = self.place(&Type::is_integer)
        {
            return place.text;
        }
        self.constant()
    }

    fn repeat(&mut self) -> Option<String> {
        let seen: Vec<&(String, i64)> =
            self.scopes.iter().flat_map(|scope| &scope.seen).rev().take(8).collect();
        let (text, cost): (String, i64) = self.dice.try_pick(&seen)?.clone();
        self.frame.budget.affords(cost).then(|| {
            self.frame.budget.spend(cost);
            text
        })
    }

    fn operator(&mut self, depth: usize) -> String {
        match self.dice.below(20) {
            0 | 1 => return self.condition(depth),
            2..=4 if let Some(call) = self.pure_call(&Type::is_integer) => return call,
            5 if self.dice.percent(30) => {
                let (text, index): (String, String) = (self.string(5), self.index(6));
                return self.element(&text, &index);
            }
            _ => {}
        }
        let a: String = self.expression(depth);
        match self.dice.below(16) {
            0 | 1 => format!("({a} * {})", self.constant()),
            2 | 3 => format!("({a} / {})", self.divisor()),
            4 => {
                let (value, divisor): (String, String) = (self.leaf(), self.divisor());
                self.frame.budget.spend(8);
                format!("({value} - {value} / {divisor} * {divisor} + {a})")
            }
            5 => {
                self.frame.budget.spend(12);
                format!("divide({a}, {})", self.expression(depth))
            }
            6 | 7 => format!("({a} {} {})", self.dice.pick(&["+", "-"]), self.constant()),
            8 => {
                // Leaves the grouping to the parser.
                let [first, second]: [&str; 2] = [(); 2].map(|()| self.safe_operator());
                format!("({a} {first} {} {second} {})", self.leaf(), self.leaf())
            }
            _ => format!("({a} {} {})", self.dice.pick(&["+", "+", "-", "-", "*"]), self.expression(depth)),
        }
    }

    fn safe_operator(&mut self) -> &'static str {
        let operators: [&str; 12] = ["+", "-", "*", "+", "-", "<", "==", "&&", "||", "&", "|", "^"];
        self.dice.pick(if self.is_mini() { &operators } else { &operators[..9] })
    }

    fn mini_operator(&mut self, depth: usize) -> String {
        let a: String = self.expression(depth);
        let division: &str = self.dice.pick(&["/", "%"]);
        match self.dice.below(17) {
            0 | 1 => format!("({a} {} {})", self.dice.pick(&["&", "|", "^", "^"]), self.expression(depth)),
            2 | 3 => format!("({a} {} {})", self.dice.pick(&["&", "|", "^"]), self.constant()),
            4 => format!("((unsigned){a} << {})", self.shift_count()),
            5 => format!("({a} >> {})", self.shift_count()),
            6 => format!("({a} % {})", self.divisor()),
            7 => format!("((unsigned){a} {division} {})", self.divisor()),
            8 => format!("({a} {division} ((unsigned){} | 1))", self.expression(depth)),
            9 => format!("({a} {division} (({} & 255) {}))", self.leaf(), self.dice.pick(&["+ 1", "- 257"])),
            10 => format!("({}{a})", self.dice.pick(&["-", "~", "+", "-", "~"])),
            11 => format!("(({}){a})", self.integer_type().name()),
            12 | 13 => format!("({} ? {a} : {})", self.truth(depth), self.expression(depth)),
            14 if !self.operations.is_empty() => {
                self.frame.budget.spend(OPERATION_COST);
                format!("({}{})({a}, {})", self.dice.pick(&["", "*"]), self.operation(), self.leaf())
            }
            15 if let Some(field) = self.field_of_value() => format!("({a} + {field})"),
            16 if let Some(array) = self.place(&|ty| matches!(ty, Type::Array(..))) => {
                format!("({a} + (int)(sizeof {0} / sizeof {0}[0]))", array.text)
            }
            _ => format!("({}, {a})", self.leaf()),
        }
    }

    pub(super) fn shift_count(&mut self) -> String {
        match self.dice.below(4) {
            0 => format!("({} & 31)", self.leaf()),
            1 => self.dice.pick(&[0, 1, 8, 9, 16, 24, 31]).to_string(),
            _ => self.index(32),
        }
    }

    fn operation(&mut self) -> String {
        if self.dice.percent(60)
            && let Some(place) = self.place(&|ty| *ty == Type::Operation)
        {
            return place.text;
        }
        format!("{}{}", self.dice.pick(&["", "&"]), self.dice.pick(&self.operations))
    }

    fn struct_value(&mut self, ty: &Type) -> String {
        self.frame.budget.spend(2 * ty.cells());
        match self.dice.below(8) {
            0..=2 if let Some(call) = self.pure_call(&|result| result == ty) => call,
            3 => format!("({} ? {} : {})", self.condition(0), self.struct_value(ty), self.struct_value(ty)),
            _ => self.place(&|candidate| candidate == ty).expect("every struct has a global pool").text,
        }
    }

    /// A field of a struct that need not be an object, such as the result of a call.
    fn field_of_value(&mut self) -> Option<String> {
        let ty: Type = self.place(&|ty| matches!(ty, Type::Struct(_)))?.ty;
        let Type::Struct(record) = &ty else { return None };
        let (field, _): &(String, Type) = record.fields.iter().find(|(_, ty)| ty.is_integer())?;
        Some(format!("{}.{field}", self.struct_value(&ty)))
    }
}
