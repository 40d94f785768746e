//! How a form is written: `"lw {rt}, {offset}({base})"`.
//!
//! A part in `<` and `>` may be left out, and a number in it is then 0, or the first of its list of
//! values. Each choice becomes a syntax of its own. `{{` and `<<` stand for the characters themselves.

use terrace_base::Span;
use terrace_isa_tables::{Form, FormId, Kind, Number, Piece, Style, Syntax};

use super::{Checker, unknown};
use crate::read::{Token, ast, intern};
use crate::{Result, fail, leak};

/// Each doubles the number of syntaxes.
const MAX_OPTIONAL: usize = 4;

impl Checker<'_> {
    pub(super) fn syntaxes(&self, id: FormId, written: &[ast::Syntax]) -> Result<Vec<Syntax>> {
        let mut all: Vec<Syntax> = Vec::new();
        for syntax in written {
            let dialect: u8 = syntax.dialect.map_or(Ok(0), |name| self.dialect_named(name))?;
            for pieces in self.choices(self.form(id), syntax.text)? {
                let full: Syntax = with_mnemonic(self.form(id), dialect, pieces, syntax.text.span)?;
                let shorter = self.optional_in_mnemonics[usize::from(dialect)]
                    .iter()
                    .map(|part| Syntax { mnemonic: intern(&full.mnemonic.replace(part, "")), ..full });
                for new in std::iter::once(full).chain(shorter) {
                    if !all.contains(&new) {
                        all.push(new);
                    }
                }
            }
        }
        Ok(all)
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

    fn dialect_named(&self, name: Token) -> Result<u8> {
        let known = || self.dialect_names.iter().copied();
        let index: Option<usize> = known().position(|known| known == name.text);
        index.map(|index| index as u8).ok_or_else(|| unknown(name, "dialect", known()))
    }

    /// The pieces for each choice of optional parts. Those that are better to print come first:
    /// with all plain text, and without the numbers that go without saying.
    fn choices(&self, form: &Form, written: Token) -> Result<Vec<Vec<Piece>>> {
        let mut choices: Vec<Vec<Piece>> = vec![Vec::new()];
        let mut rest: &'static str = written.text;
        loop {
            let fixed: Vec<Piece> = pieces(form, &mut rest, '<', written)?;
            choices.iter_mut().for_each(|choice| choice.extend(&fixed));
            let Some(inner) = rest.strip_prefix('<') else { return Ok(choices) };
            rest = inner;
            let present: Vec<Piece> = pieces(form, &mut rest, '>', written)?;
            rest = match rest.strip_prefix('>') {
                Some(after) if choices.len() < 1 << MAX_OPTIONAL => after,
                Some(_) => {
                    return fail(written.span, format!("at most {MAX_OPTIONAL} parts can be optional"));
                }
                None => return fail(written.span, "a `<` is never closed"),
            };
            let absent: Vec<Piece> = present
                .iter()
                .filter_map(|piece| if let Piece::Param(param) = *piece { Some(param) } else { None })
                .map(|param| self.omitted(form, param, written.span))
                .collect::<Result<Vec<Piece>>>()?;
            let both: [&[Piece]; 2] = if absent.is_empty() { [&present, &[]] } else { [&absent, &present] };
            choices = choices.iter().flat_map(|start| both.map(|part| [start, part].concat())).collect();
        }
    }

    fn omitted(&self, form: &Form, param: u8, span: Span) -> Result<Piece> {
        if let Kind::Number(number) = form.params[usize::from(param)].kind {
            match self.number(number) {
                Number { style: Style::OneOf([first, ..]), .. } => {
                    return Ok(Piece::Omitted(param, *first));
                }
                number if number.contains(0) && !number.is_relative() => return Ok(Piece::Omitted(param, 0)),
                _ => {}
            }
        }
        fail(span, "only a number that can be 0, or one from a list of values, can be left out")
    }
}

/// Takes text and operands from `rest`, up to the character `end`.
fn pieces(form: &Form, rest: &mut &'static str, end: char, written: Token) -> Result<Vec<Piece>> {
    let mut pieces: Vec<Piece> = Vec::new();
    loop {
        let (text, after): (&str, &str) = rest.split_at(rest.find(['{', end]).unwrap_or(rest.len()));
        pieces.push(Piece::Text(text));
        if after.starts_with("{{") || after.starts_with("<<") {
            pieces.push(Piece::Text(&after[..1]));
            *rest = &after[2..];
        } else if let Some(after) = after.strip_prefix('{') {
            let Some((name, after)) = after.split_once('}') else {
                return fail(written.span, "a `{` is never closed");
            };
            let known = || form.params.iter().map(|param| param.name);
            let param: usize = known()
                .position(|known| known == name)
                .ok_or_else(|| unknown(Token { text: name, ..written }, "operand", known()))?;
            pieces.push(Piece::Param(param as u8));
            *rest = after;
        } else {
            *rest = after;
            return Ok(pieces);
        }
    }
}

/// Joins neighbouring texts, and splits off the mnemonic.
fn with_mnemonic(form: &Form, dialect: u8, loose: Vec<Piece>, span: Span) -> Result<Syntax> {
    for (index, param) in form.params.iter().enumerate() {
        let shows = |piece: &&Piece| match piece {
            Piece::Param(own) | Piece::Omitted(own, _) => usize::from(*own) == index,
            Piece::Text(_) => false,
        };
        if loose.iter().filter(shows).count() != 1 {
            return fail(span, format!("the syntax must show `{{{}}}` once", param.name));
        }
    }
    let mut pieces: Vec<Piece> = Vec::new();
    for piece in loose {
        match (pieces.last_mut(), piece) {
            (Some(Piece::Text(before)), Piece::Text(text)) => *before = intern(&format!("{before}{text}")),
            _ => pieces.push(piece),
        }
    }
    let mut mnemonic: &'static str = "";
    if let (false, [Piece::Text(text), rest @ ..]) = (form.is_case, &mut pieces[..]) {
        let alone: Option<(&str, &str)> = rest.is_empty().then_some((text, ""));
        (mnemonic, *text) = text.split_once(' ').or(alone).unwrap_or_default();
        if mnemonic.is_empty() {
            return fail(span, "an instruction's syntax starts with a fixed mnemonic");
        }
    }
    pieces.retain(|piece| *piece != Piece::Text(""));
    Ok(Syntax { dialect, mnemonic, pieces: leak(pieces) })
}
