//! `for` and `list`, which work on tokens and so can repeat anything: items, cases or statements.
//!
//! ```text
//! for (name, op) in (add, +) (sub, -) { inst {name}i ... a op b ... }
//! ```

use rustc_hash::FxHashMap;

use super::cursor::Cursor;
use super::lexer::{Kind, Token, intern};
use crate::{Result, fail};

const MAX_TOKENS: usize = 2_000_000;
const MAX_TOKEN_LENGTH: usize = 10_000;
const MAX_DEPTH: usize = 16;

/// The token sequences that one round gives its variables.
type Row = Vec<Vec<Token>>;

#[derive(Default)]
pub struct Repeater {
    lists: FxHashMap<&'static str, Vec<Row>>,
    work: usize,
}

impl Repeater {
    /// Appends `tokens`, which end in [`Kind::End`], with every `for` written out.
    pub fn expand(&mut self, tokens: &[Token], depth: usize, out: &mut Vec<Token>) -> Result<()> {
        let mut input: Cursor<'_> = Cursor::new(tokens);
        while input.peek().kind != Kind::End {
            if input.peek().is("for") {
                self.repeat(&mut input, depth, out)?;
            } else if input.peek().is("list") && input.nth(1).kind == Kind::Word && input.nth(2).is("=") {
                let [_, name, _]: [Token; 3] = [input.next(), input.next(), input.next()];
                let rows: Vec<Row> =
                    self.rows(&mut input, |input| !input.peek().starts_line || input.peek().is("("))?;
                self.lists.insert(name.text, rows);
            } else {
                out.push(input.next());
            }
        }
        Ok(())
    }

    fn repeat(&mut self, input: &mut Cursor<'_>, depth: usize, out: &mut Vec<Token>) -> Result<()> {
        let keyword: Token = input.next();
        let vars: Vec<Token> =
            if input.eat("(") { input.list(")", Cursor::word)? } else { vec![input.word()?] };
        input.expect("in")?;
        let rows: Vec<Row> = self.rows(input, |input| !input.peek().is("{"))?;
        let body: Vec<Token> = input.group("{", "}")?.to_vec();
        for row in rows {
            self.work += body.len() * row.iter().map(Vec::len).max().unwrap_or(1).max(1) + 1;
            if self.work > MAX_TOKENS || depth > MAX_DEPTH {
                return fail(keyword.span, "this `for` makes the description too large");
            }
            if row.len() != vars.len() {
                let first: &Token = row.iter().flatten().next().unwrap_or(&keyword);
                return fail(
                    first.span,
                    format!("this row has {} entries, but the `for` has {} variables", row.len(), vars.len()),
                );
            }
            let mut round: Vec<Token> = substitute(&body, &vars, &row)?;
            if let Some(first) = round.first_mut() {
                first.starts_line = true;
            }
            round.push(Token { kind: Kind::End, text: "", ..keyword });
            self.expand(&round, depth + 1, out)?;
        }
        Ok(())
    }

    /// `(a, b) (c, d)`, `a b c`, `0..15`, or the name of a `list`.
    fn rows(&self, input: &mut Cursor<'_>, goes_on: impl Fn(&Cursor<'_>) -> bool) -> Result<Vec<Row>> {
        let mut rows: Vec<Row> = Vec::new();
        while goes_on(input) {
            if input.peek().is("(") {
                rows.push(split_at_commas(input.group("(", ")")?));
            } else if let Some(list) =
                self.lists.get(input.peek().text).filter(|_| input.peek().kind == Kind::Word)
            {
                rows.extend(list.iter().cloned());
                input.next();
            } else if matches!(input.peek().kind, Kind::Word | Kind::Int | Kind::String) {
                rows.extend(input.run()?.into_iter().map(|token| vec![vec![token]]));
            } else {
                return Err(input.unexpected("a row such as `(a, b)`"));
            }
            if rows.len() > MAX_TOKENS / 100 {
                return fail(input.peek().span, "this list is too long");
            }
        }
        Ok(rows)
    }
}

fn split_at_commas(tokens: &[Token]) -> Row {
    let mut depth: i32 = 0;
    let is_separator = |token: &Token| {
        depth += i32::from(token.is("(") || token.is("{")) - i32::from(token.is(")") || token.is("}"));
        depth == 0 && token.is(",")
    };
    tokens.split(is_separator).map(<[Token]>::to_vec).collect()
}

fn substitute(body: &[Token], vars: &[Token], row: &Row) -> Result<Vec<Token>> {
    let mut out: Vec<Token> = Vec::new();
    let mut starts_line: bool = false;
    for token in body {
        starts_line |= token.starts_line;
        let whole: Option<usize> =
            vars.iter().position(|var| token.kind == Kind::Word && var.text == token.text);
        let own: [Token; 1] = [interpolate(*token, vars, row)?];
        for token in whole.map_or(&own[..], |index| &row[index]) {
            out.push(Token { starts_line: std::mem::take(&mut starts_line), ..*token });
        }
    }
    Ok(out)
}

/// Fills in the `{variable}`s of a word or string.
fn interpolate(token: Token, vars: &[Token], row: &Row) -> Result<Token> {
    if token.kind == Kind::Symbol || !token.text.contains('{') {
        return Ok(token);
    }
    let mut text: String = token.text.to_owned();
    for (var, value) in vars.iter().zip(row) {
        let (hole, value): (String, String) =
            (format!("{{{}}}", var.text), value.iter().map(|token| token.text).collect());
        if text.len() + text.matches(&hole).count() * value.len() > MAX_TOKEN_LENGTH {
            return fail(token.span, format!("this `for` makes this longer than {MAX_TOKEN_LENGTH} bytes"));
        }
        text = text.replace(&hole, &value);
    }
    Ok(Token { text: intern(&text), ..token })
}
