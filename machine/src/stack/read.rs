//! Reads the assembly of a stack machine: on each line any labels, then at most one instruction.

use std::ops::Range;

use terrace_base::{Diagnostic, Name, SourceFile, Span, describe_char};
use terrace_isa_tables::{Form, FormId, Isa, Kind, Number, Piece, Syntax};

use super::Line;
use crate::asm::MAX_ERRORS;
use crate::{Arg, Args, Inst};

/// Reads a part of a file. Mnemonics may be in any letter case.
pub fn read(isa: &Isa, file: &SourceFile, part: Range<usize>) -> Result<Vec<Line>, Vec<Diagnostic>> {
    let mut reader: Reader<'_> = Reader { isa, file, at: part.start, end: part.end };
    let (mut lines, mut errors): (Vec<Line>, Vec<Diagnostic>) = Default::default();
    while reader.at < reader.end && errors.len() < MAX_ERRORS {
        errors.extend(reader.tokens().and_then(|tokens| reader.line(&tokens, &mut lines)).err());
    }
    if errors.is_empty() { Ok(lines) } else { Err(errors) }
}

/// A word, a number with its sign, or any other single character.
#[derive(Clone, Copy)]
struct Token<'a> {
    text: &'a str,
    span: Span,
}

struct Reader<'a> {
    isa: &'a Isa,
    file: &'a SourceFile,
    at: usize,
    end: usize,
}

impl<'a> Reader<'a> {
    /// Those of the next line.
    fn tokens(&mut self) -> Result<Vec<Token<'a>>, Diagnostic> {
        let mut tokens: Vec<Token<'a>> = Vec::new();
        loop {
            let (start, rest): (usize, &'a str) = (self.at, &self.file.text()[self.at..self.end]);
            let Some(first) = rest.chars().next() else { return Ok(tokens) };
            let mut ends_line: bool = first == '\n';
            if let Some(comment) = rest.strip_prefix("/*") {
                let Some(length) = comment.find("*/") else {
                    self.at = self.end;
                    return Err(Diagnostic::new(self.file.span(start..start + 2), "this comment never ends"));
                };
                ends_line = comment[..length].contains('\n');
                self.at += length + 4;
            } else if self.isa.dialects[0].comments.iter().any(|mark| rest.starts_with(mark)) {
                self.at += rest.find('\n').unwrap_or(rest.len());
            } else {
                self.at += first.len_utf8();
                if is_word(first) || matches!(first, '-' | '+') {
                    let more: &str = &rest[first.len_utf8()..];
                    self.at += more.find(|c| !is_word(c)).unwrap_or(more.len());
                }
                if !first.is_whitespace() {
                    tokens
                        .push(Token { text: &rest[..self.at - start], span: self.file.span(start..self.at) });
                }
            }
            if ends_line {
                return Ok(tokens);
            }
        }
    }

    /// line = (NAME ":")* (MNEMONIC operands)?
    fn line(&self, mut tokens: &[Token<'_>], lines: &mut Vec<Line>) -> Result<(), Diagnostic> {
        while let [label, Token { text: ":", .. }, rest @ ..] = tokens {
            lines.push(Line::Label(label.name().ok_or_else(|| label.unexpected("a label"))?, label.span));
            tokens = rest;
        }
        let [mnemonic, operands @ ..] = tokens else { return Ok(()) };
        let mut first_error: Option<Diagnostic> = None;
        for (form, syntax) in self.syntaxes().filter(|(_, syntax)| mnemonic.is(syntax.mnemonic)) {
            match self.instruction(form, syntax, *mnemonic, operands) {
                Ok(inst) => {
                    lines.push(Line::Inst(inst));
                    return Ok(());
                }
                Err(error) => first_error = first_error.or(Some(error)),
            }
        }
        let mut refusals = self.isa.stack.iter().flat_map(|stack| stack.refusals);
        Err(match (refusals.find(|refusal| mnemonic.is(refusal.mnemonic)), first_error) {
            (Some(refusal), error) if error.is_none() || operands.is_empty() => {
                Diagnostic::new(mnemonic.span, refusal.reason)
            }
            (_, Some(error)) => error,
            _ if mnemonic.name().is_none() => mnemonic.unexpected("an instruction"),
            _ => Diagnostic::new(mnemonic.span, format!("unknown instruction `{}`", mnemonic.text))
                .suggest(&mnemonic.text.to_lowercase(), self.syntaxes().map(|(_, syntax)| syntax.mnemonic)),
        })
    }

    fn syntaxes(&self) -> impl Iterator<Item = (FormId, &'static Syntax)> {
        self.isa.form_ids().flat_map(|id| self.isa.form(id).syntaxes.iter().map(move |syntax| (id, syntax)))
    }

    fn instruction(
        &self,
        id: FormId,
        syntax: &Syntax,
        mnemonic: Token<'_>,
        operands: &[Token<'_>],
    ) -> Result<Inst, Diagnostic> {
        let (form, mut rest): (&Form, &[Token<'_>]) = (self.isa.form(id), operands);
        let span: Span = mnemonic.span.to(operands.last().unwrap_or(&mnemonic).span);
        let mut next = || {
            let lacking = || Diagnostic::new(span, format!("`{}` lacks an operand", syntax.mnemonic));
            rest.split_off_first().ok_or_else(lacking)
        };
        let mut args: Args = form.params.iter().map(|_| Arg::Int(0)).collect();
        for piece in syntax.pieces {
            match *piece {
                Piece::Omitted(param, value) => args[usize::from(param)] = Arg::Int(value),
                Piece::Param(param) => {
                    args[usize::from(param)] = self.operand(form.params[usize::from(param)].kind, next()?)?
                }
                Piece::Text(text) => {
                    for wanted in text.split_whitespace() {
                        let found: &Token<'_> = next()?;
                        if !found.is(wanted) {
                            return Err(found.unexpected(&format!("`{wanted}`")));
                        }
                    }
                }
            }
        }
        match rest.first() {
            Some(extra) if form.params.is_empty() => {
                Err(Diagnostic::new(extra.span, format!("`{}` takes no operand", syntax.mnemonic)))
            }
            Some(extra) => Err(extra.unexpected("the end of the line")),
            None => Ok(Inst { form: id, args, span }),
        }
    }

    /// Only an operand that takes any word takes a label.
    fn operand(&self, kind: Kind, token: &Token<'_>) -> Result<Arg, Diagnostic> {
        let number: &Number =
            self.isa.number(if let Kind::Number(number) = kind { number } else { Number::WORD });
        match (token.name(), token.int()) {
            (Some(name), _) if number.is_word() => Ok(Arg::symbol(name)),
            (_, Some(value))
                if (number.min..=number.max).contains(&value) && number.contains(value as i32) =>
            {
                Ok(Arg::Int(value as i32))
            }
            _ if number.is_word() => Err(token.unexpected("a label or a 32-bit number")),
            _ => Err(token.unexpected(&format!("a number ({})", number.describe()))),
        }
    }
}

impl Token<'_> {
    fn is(&self, word: &str) -> bool {
        self.text.eq_ignore_ascii_case(word)
    }

    fn name(&self) -> Option<Name> {
        self.text.starts_with(|c: char| is_word(c) && !c.is_ascii_digit()).then(|| Name::new(self.text))
    }

    fn int(&self) -> Option<i64> {
        let text: String = self.text.to_ascii_lowercase();
        match text.split_once("0x") {
            Some((sign @ ("" | "-" | "+"), digits)) => {
                i64::from_str_radix(&format!("{sign}{digits}"), 16).ok()
            }
            _ => text.parse().ok(),
        }
    }

    fn unexpected(&self, wanted: &str) -> Diagnostic {
        let found: String = self.text.parse().map_or_else(|_| format!("`{}`", self.text), describe_char);
        Diagnostic::new(self.span, format!("expected {wanted}, found {found}"))
    }
}

fn is_word(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '.' | '$')
}
