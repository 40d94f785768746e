//! Three ways to write one program. The speller has dice of its own, so the choice changes nothing else.

use super::types::Shape;
use crate::dice::Dice;
use crate::text::braces;

#[derive(Clone, Copy, PartialEq)]
pub enum Spelling {
    /// `if p*.x ≤ 2 · y then {..}`
    Sheet,
    /// `if p'.x <= 2 * y {..}`
    Book,
    /// Standard C, in which an array is wrapped in a struct to make it a value.
    C,
}

pub struct Speller {
    spelling: Spelling,
    dice: Dice,
    pointer: &'static str,
}

impl Speller {
    pub fn new(spelling: Spelling, seed: u64) -> Speller {
        let mut dice: Dice = Dice::new(!seed);
        let pointer: &str =
            if spelling == Spelling::Book { dice.pick(&["'", "'", "@", "`", "*"]) } else { "*" };
        Speller { spelling, dice, pointer }
    }

    pub fn program(&mut self, items: &[String]) -> String {
        let text: String = items.join(";\n");
        match self.spelling {
            // Only the compiler's own headers, since a cross compiler may have no C library.
            Spelling::C => format!(
                "#include <stdbool.h>\n#include <stddef.h>\nvoid *calloc(size_t, size_t);\ntypedef unsigned uint;\n{text}\n"
            ),
            Spelling::Book if self.dice.percent(50) => text + "~\n",
            _ => text + "\n",
        }
    }

    /// The typedefs of a list `node` and of a `link` to one.
    pub fn list_types(&self) -> Vec<String> {
        let (link, node): (String, &str) = match self.spelling {
            Spelling::C => {
                ("typedef struct node *link".to_owned(), "typedef struct node {int value; link next;} node")
            }
            _ => (format!("typedef node{} link", self.pointer), "typedef struct {int value; link next} node"),
        };
        vec![link, node.to_owned()]
    }

    pub fn typedef(&self, name: &str, shape: &Shape) -> String {
        match shape {
            Shape::Array(element, length) if self.is_c() => {
                format!("typedef struct {{{} at[{length}];}} {name}", element.name())
            }
            Shape::Array(element, length) => format!("typedef {}[{length}] {name}", element.name()),
            Shape::Pointer(target) => format!("typedef {}{} {name}", target.name(), self.pointer),
            Shape::Struct(fields) => {
                let fields: Vec<String> = fields.iter().map(|(name, ty)| ty.declare(name)).collect();
                format!(
                    "typedef struct {{{}{}}} {name}",
                    fields.join("; "),
                    if self.is_c() { ";" } else { "" }
                )
            }
        }
    }

    pub fn function(&mut self, head: &str, locals: &[String], body: &[String]) -> String {
        let zero: &str = if self.is_c() { " = {0}" } else { "" };
        let items: Vec<String> =
            locals.iter().map(|local| format!("{local}{zero}")).chain(body.iter().cloned()).collect();
        format!("{head} {}", self.block(&items))
    }

    pub fn conditional(&mut self, test: &str, then: &[String], otherwise: &[String]) -> String {
        let first: String = self.headed("if", test, "then", then);
        if otherwise.is_empty() { first } else { format!("{first} else {}", self.block(otherwise)) }
    }

    pub fn repetition(&mut self, test: &str, body: &[String]) -> String {
        self.headed("while", test, "do", body)
    }

    pub fn allocation(&self, target: &str) -> String {
        if self.is_c() {
            format!("calloc(1, sizeof({target}))")
        } else {
            format!("new {target}{}", self.pointer)
        }
    }

    pub fn dereference(&self, place: &str) -> String {
        if self.is_c() { format!("(*{place})") } else { format!("{place}{}", self.pointer) }
    }

    pub fn address(&self, place: &str) -> String {
        if self.is_c() { format!("&{place}") } else { format!("{place}&") }
    }

    pub fn element(&self, array: &str, index: &str) -> String {
        format!("{array}{}[{index}]", if self.is_c() { ".at" } else { "" })
    }

    /// An operator or constant, given as the book writes it.
    pub fn word(&mut self, word: &'static str) -> &'static str {
        match (self.spelling, word) {
            (Spelling::C, "null") => "NULL",
            (Spelling::Sheet, "*") => "·",
            (Spelling::Sheet, "&&") => "∧",
            (Spelling::Sheet, "||") => "∨",
            (Spelling::Sheet, "!") => self.dice.pick(&["~", "¬"]),
            (Spelling::Sheet, "<=") => "≤",
            (Spelling::Sheet, ">=") => "≥",
            (Spelling::Sheet, "!=") => "≠",
            (Spelling::Sheet, "true") => "1",
            (Spelling::Sheet, "false") => "0",
            _ => word,
        }
    }

    fn is_c(&self) -> bool {
        self.spelling == Spelling::C
    }

    fn headed(&mut self, keyword: &str, test: &str, joiner: &str, body: &[String]) -> String {
        let body: String = self.block(body);
        match self.spelling {
            Spelling::Sheet => format!("{keyword} {test} {joiner} {body}"),
            Spelling::Book => format!("{keyword} {test} {body}"),
            Spelling::C => format!("{keyword} ({test}) {body}"),
        }
    }

    fn block(&mut self, items: &[String]) -> String {
        let spare: bool = self.is_c() || (self.spelling == Spelling::Book && self.dice.percent(20));
        braces(&[items.join(";\n") + if spare { ";" } else { "" }])
    }
}
