//! Layout shared by the generators.

/// The statements between braces, indented.
pub fn braces(statements: &[String]) -> String {
    let mut text: String = String::from("{\n");
    for line in statements.iter().flat_map(|statement| statement.lines()) {
        text.extend(["    ", line, "\n"]);
    }
    text + "}"
}

/// Hands out names that are unique in a program.
#[derive(Default)]
pub struct Names(usize);

impl Names {
    pub fn fresh(&mut self, prefix: &str) -> String {
        self.0 += 1;
        format!("{prefix}{}", self.0)
    }
}
