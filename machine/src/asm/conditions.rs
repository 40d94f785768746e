//! `.if` and its kin. A branch that is not taken is skipped at once, so no other code knows of it.

use terrace_base::{Diagnostic, Name};

use super::cursor::Cursor;
use super::parser::{Outcome, Parser};
use super::vocabulary::lowercase;

impl Parser<'_, '_> {
    /// Goes on in the first branch whose condition holds.
    pub fn condition(&mut self, cursor: &mut Cursor<'_>, input: &mut Cursor<'_>) -> Outcome {
        self.conditions.push(cursor.whole());
        self.looks_back = true;
        let mut holds: bool = self.holds(cursor)?;
        while !holds && let Some(mut branch) = self.skip_branch(input) {
            holds = match &*lowercase(branch.word()) {
                ".elseif" => self.holds(&mut branch)?,
                ".else" => true,
                _ => self.conditions.pop().is_some(),
            };
        }
        Ok(())
    }

    /// `.else`, `.elseif` or `.endif`, after the branch that was taken.
    pub fn end_branch(&mut self, cursor: &mut Cursor<'_>, input: &mut Cursor<'_>) -> Outcome {
        if self.conditions.is_empty() {
            return Err(Diagnostic::new(cursor.whole(), "there is no `.if` for this"));
        }
        let mut end: Option<Cursor<'_>> = Some(Cursor { at: 0, ..*cursor });
        while let Some(mut statement) = end {
            if statement.word().eq_ignore_ascii_case(".endif") {
                self.conditions.pop();
                break;
            }
            end = self.skip_branch(input);
        }
        cursor.skip_rest();
        Ok(())
    }

    /// `cursor` stands after the directive's name.
    fn holds(&mut self, cursor: &mut Cursor<'_>) -> Outcome<bool> {
        let name: &str = &lowercase(cursor.text[..cursor.at].trim_end());
        let text: &str = cursor.rest().trim();
        let holds: bool = match name {
            ".ifdef" | ".ifndef" => self.program.defines(Name::new(cursor.name()?)),
            ".ifb" | ".ifnb" => text.is_empty(),
            ".ifc" | ".ifnc" => text.split_once(',').is_some_and(|(a, b)| a.trim() == b.trim()),
            _ => {
                let value: i64 = self.constant(cursor, i64::MIN..=i64::MAX)?;
                return Ok(match name {
                    ".ifeq" => value == 0,
                    ".ifgt" => value > 0,
                    ".ifge" => value >= 0,
                    ".iflt" => value < 0,
                    ".ifle" => value <= 0,
                    _ => value != 0,
                });
            }
        };
        cursor.skip_rest();
        Ok(holds != name.starts_with(".ifn"))
    }

    /// Skips past the statement that ends the present branch, and gives that.
    fn skip_branch<'t>(&self, input: &mut Cursor<'t>) -> Option<Cursor<'t>> {
        let mut depth: usize = 0;
        loop {
            let statement: Cursor<'t> = self.splitter.next(input)?.without_labels();
            match &*lowercase({ statement }.word()) {
                ".else" | ".elseif" | ".endif" if depth == 0 => return Some(statement),
                ".endif" => depth -= 1,
                word => depth += usize::from(word.starts_with(".if")),
            }
        }
    }
}
