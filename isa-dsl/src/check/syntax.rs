//! How a form is written: `"lw {rt}, {offset}({base})"`.

use terrace_isa_tables::{Form, FormId, Piece, Syntax};

use super::{Checker, unknown};
use crate::read::{Token, ast};
use crate::{Result, fail, leak};

impl Checker<'_> {
    pub(super) fn syntaxes(&self, id: FormId, written: &[ast::Syntax]) -> Result<Vec<Syntax>> {
        written.iter().map(|syntax| self.syntax(self.form(id), syntax)).collect()
    }

    /// `spell`: replaces a form's syntaxes in the dialects that it names.
    pub(super) fn respell(&mut self, name: Token, written: &[ast::Syntax]) -> Result<()> {
        let id: FormId = self.form_names.find(name, "form")?;
        let new: Vec<Syntax> = self.syntaxes(id, written)?;
        let old =
            self.form(id).syntaxes.iter().filter(|old| new.iter().all(|new| new.dialect != old.dialect));
        self.forms[usize::from(id.0)].syntaxes = leak(old.chain(&new).copied());
        Ok(())
    }

    fn syntax(&self, form: &Form, written: &ast::Syntax) -> Result<Syntax> {
        let dialect: usize = match written.dialect {
            None => 0,
            Some(name) => {
                let known = || self.dialect_names.iter().copied();
                known()
                    .position(|known| known == name.text)
                    .ok_or_else(|| unknown(name, "dialect", known()))?
            }
        };
        let Token { text, span, .. } = written.text;
        let (mnemonic, mut rest): (&'static str, &'static str) =
            if form.is_case { ("", text) } else { text.split_once(' ').unwrap_or((text, "")) };
        if !form.is_case && (mnemonic.is_empty() || mnemonic.contains('{')) {
            return fail(span, "an instruction's syntax starts with a fixed mnemonic");
        }
        let mut pieces: Vec<Piece> = Vec::new();
        while let Some((before, after)) = rest.split_once('{') {
            let Some((name, after)) = after.split_once('}') else {
                return fail(span, "a `{` is never closed");
            };
            let Some(param) = form.params.iter().position(|param| param.name == name) else {
                return Err(unknown(
                    Token { text: name, ..written.text },
                    "operand",
                    form.params.iter().map(|param| param.name),
                ));
            };
            pieces.extend((!before.is_empty()).then_some(Piece::Text(before)));
            pieces.push(Piece::Param(param as u8));
            rest = after;
        }
        pieces.extend((!rest.is_empty()).then_some(Piece::Text(rest)));
        for (index, param) in form.params.iter().enumerate() {
            if pieces
                .iter()
                .filter(|piece| matches!(piece, Piece::Param(own) if usize::from(*own) == index))
                .count()
                != 1
            {
                return fail(span, format!("the syntax must show `{{{}}}` once", param.name));
            }
        }
        Ok(Syntax { dialect: dialect as u8, mnemonic, pieces: leak(pieces) })
    }
}
