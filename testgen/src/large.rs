//! A big TinyC program of ordinary shape, for timing compilers.

use crate::dice::Dice;

/// A TinyC program of about `lines` lines that runs quickly and prints a checksum.
///
/// It consists of functions of 10 to 60 lines or, with `one_function`, almost wholly of one. Every
/// function is called and its result used, so none can be dropped.
pub fn large(lines: usize, seed: u64, one_function: bool) -> String {
    let mut writer: Writer = Writer {
        dice: Dice::new(seed),
        text: String::new(),
        lines: 0,
        indent: 0,
        leaves: Vec::new(),
        counters: 0,
    };
    for line in
        ["void print_integer(int n);", "void print_char(char c);", "void *malloc(int size);", "int *table;"]
    {
        writer.line(line);
    }
    for global in 0..GLOBALS {
        writer.line(&format!("int g{global};"));
    }
    let mut functions: Vec<String> = Vec::new();
    // Each function costs one more line where it is called.
    while functions.is_empty() || writer.lines + functions.len() + MAIN_LINES < lines {
        let name: String = format!("f{}", functions.len());
        let left: usize = lines.saturating_sub(writer.lines + functions.len() + MAIN_LINES);
        let leaf: bool = if one_function { functions.len() < 3 } else { functions.len().is_multiple_of(5) };
        let length: usize = match (leaf, one_function) {
            (true, _) => writer.dice.between(10, 16) as usize,
            (false, true) => left,
            (false, false) => writer.dice.between(14, 56) as usize,
        };
        writer.function(&name, length, leaf);
        functions.push(name);
    }
    while functions.len() > CALLS_PER_DRIVER {
        functions = functions.chunks(CALLS_PER_DRIVER).map(|group| writer.driver(group)).collect();
    }
    let root: String = writer.driver(&functions);
    writer.main(&root);
    writer.text
}

const GLOBALS: usize = 16;
const TABLE: usize = 16;
const MAIN_LINES: usize = 20;
const CALLS_PER_DRIVER: usize = 40;
const VARIABLES: [&str; 6] = ["a", "b", "c", "x", "y", "z"];
const COUNTERS: [&str; 2] = ["i", "j"];

struct Writer {
    dice: Dice,
    text: String,
    lines: usize,
    indent: usize,
    /// The functions that call none. Only these are called from random code, which keeps the run linear.
    leaves: Vec<String>,
    /// How many of `COUNTERS` belong to open loops.
    counters: usize,
}

impl Writer {
    fn line(&mut self, line: &str) {
        self.indent -= usize::from(line.starts_with('}'));
        self.text.extend(std::iter::repeat_n("    ", self.indent).chain([line, "\n"]));
        self.indent += usize::from(line.ends_with('{'));
        self.lines += 1;
    }

    fn function(&mut self, name: &str, length: usize, leaf: bool) {
        let end: usize = self.lines + length;
        self.line(&format!("int {name}(int a, int b, int c) {{"));
        for local in &VARIABLES[3..] {
            let (parameter, offset): (&str, usize) = (self.dice.pick(&VARIABLES[..3]), self.dice.below(1000));
            self.line(&format!("int {local} = {parameter} + {offset};"));
        }
        while self.lines + 2 < end {
            self.statement(end - 2 - self.lines, leaf);
        }
        self.line("return a + b - c + x * 3 + y - z;");
        self.line("}");
        if leaf {
            self.leaves.push(name.to_owned());
        }
    }

    /// Writes a function that calls each of `group`, and gives its name.
    fn driver(&mut self, group: &[String]) -> String {
        let name: String = format!("run_{}", group[0]);
        self.line(&format!("int {name}(int a, int b, int c) {{"));
        for function in group {
            self.line(&format!("a = a * 31 + {function}(a, b + a / 7, c - a);"));
        }
        self.line("return a;");
        self.line("}");
        name
    }

    fn main(&mut self, root: &str) {
        let globals: Vec<String> = (0..GLOBALS).map(|global| format!("g{global}")).collect();
        let text: String = format!(
            "int main() {{\nint i = 0;\ntable = malloc({TABLE} * sizeof i);\n\
             while (i < {TABLE}) {{\n*(table + i) = i * i + 1;\ni = i + 1;\n}}\n\
             int checksum = {root}(*table, *(table + 1), *(table + 2));\n\
             print_integer(checksum + {});\nprint_char('\\n');\nreturn 0;\n}}",
            globals.join(" + ")
        );
        text.lines().for_each(|line| self.line(line));
    }

    /// One statement of at most `room` lines.
    fn statement(&mut self, room: usize, leaf: bool) {
        let nests: bool = room >= 7 && self.indent < 4;
        let target: &str = self.dice.pick(&VARIABLES);
        let line: String = match self.dice.below(20) {
            0..=2 if nests => return self.conditional(room.min(12), leaf),
            3 | 4 if nests && !leaf && self.counters < COUNTERS.len() => {
                return self.counted_loop(room.min(14));
            }
            5 | 6 if !leaf => {
                let callee: String = self.dice.pick(&self.leaves);
                format!("{target} = {callee}({target}, {}, {});", self.expression(1), self.expression(0))
            }
            7 => format!("{0} = {0} + {1};", self.memory(), self.expression(2)),
            _ => format!("{target} = {target} {} {};", self.dice.pick(&["+", "-"]), self.expression(2)),
        };
        self.line(&line);
    }

    fn statements(&mut self, room: usize, leaf: bool) {
        let end: usize = self.lines + 1 + self.dice.below(room);
        while self.lines < end {
            self.statement(end - self.lines, leaf);
        }
    }

    fn conditional(&mut self, room: usize, leaf: bool) {
        let mut test: String = self.comparison();
        if self.dice.percent(25) {
            test = format!("{test} {} {}", self.dice.pick(&["&&", "||"]), self.comparison());
        }
        self.line(&format!("if ({test}) {{"));
        if self.dice.percent(50) {
            self.statements((room - 3) / 2, leaf);
            self.line("} else {");
            self.statements((room - 3) / 2, leaf);
        } else {
            self.statements(room - 2, leaf);
        }
        self.line("}");
    }

    fn counted_loop(&mut self, room: usize) {
        let (counter, trips): (String, i64) =
            (format!("{}{}", COUNTERS[self.counters], self.lines), self.dice.between(2, 6));
        self.line(&format!("int {counter} = 0;"));
        self.line(&format!("while ({counter} < {trips}) {{"));
        self.counters += 1;
        let (target, offset): (&str, usize) = (self.dice.pick(&VARIABLES), self.dice.below(TABLE - 6));
        self.line(&format!("{target} = {target} + *(table + {counter} + {offset});"));
        self.statements(room - 5, false);
        self.counters -= 1;
        self.line(&format!("{counter} = {counter} + 1;"));
        self.line("}");
    }

    fn comparison(&mut self) -> String {
        format!(
            "{} {} {}",
            self.dice.pick(&VARIABLES),
            self.dice.pick(&["<", ">", "<=", ">=", "!="]),
            self.expression(1)
        )
    }

    fn expression(&mut self, depth: usize) -> String {
        match (depth, self.dice.below(10)) {
            (0, 0) => self.memory(),
            (0, 1 | 2) => self.dice.between(1, 200).to_string(),
            (0, _) => self.dice.pick(&VARIABLES).to_owned(),
            (_, 0) => format!("({} / {})", self.expression(depth - 1), self.dice.between(2, 20)),
            _ => {
                let operator: &str = self.dice.pick(&["+", "+", "-", "-", "*"]);
                format!("({} {operator} {})", self.expression(depth - 1), self.expression(depth - 1))
            }
        }
    }

    fn memory(&mut self) -> String {
        if self.dice.percent(60) {
            format!("g{}", self.dice.below(GLOBALS))
        } else {
            format!("*(table + {})", self.dice.below(TABLE))
        }
    }
}
