//! Text that stands for other text: macros in the styles of GNU as (`\name`) and MARS (`%name`),
//! repetition, and `.eqv`.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use terrace_base::{Diagnostic, Span};

use super::cursor::{Cursor, Source, is_blank, is_name, is_word};
use super::parser::{Outcome, Parser};
use super::vocabulary::lowercase;

const MAX_NESTING: u32 = 100;
/// How much text may be made up or included in all.
const MAX_EXPANDED: u64 = 32 << 20;
/// What an expansion counts for beside its text, so that empty ones are bounded too.
const EXPANSION_COST: u64 = 24;

#[derive(Default)]
pub struct Macros {
    /// Whether `.exitm` is ending the innermost macro.
    pub is_leaving: bool,
    /// By their names in lower case. Those with one name differ in their number of parameters.
    macros: FxHashMap<String, Vec<Rc<Macro>>>,
    words: FxHashMap<String, String>,
    /// How many macros have been called, and how many of them are running.
    calls: u64,
    running: u32,
    depth: u32,
    expanded: u64,
}

#[derive(Default)]
struct Macro {
    params: Vec<Param>,
    body: String,
    /// The labels that each call gets its own of.
    labels: Vec<String>,
}

#[derive(Default)]
struct Param {
    /// With the `\` or `%` that marks its uses.
    name: String,
    /// `None` if it must be given.
    default: Option<String>,
    takes_rest: bool,
}

impl Macros {
    #[inline]
    pub fn defines(&self, name: &str) -> bool {
        !self.macros.is_empty() && self.macros.contains_key(&*lowercase(name))
    }

    pub fn is_empty(&self) -> bool {
        self.macros.is_empty() && self.words.is_empty() && self.expanded == 0
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.macros.keys().map(String::as_str)
    }

    pub fn remove(&mut self, name: &str) {
        self.macros.remove(&*lowercase(name));
    }

    pub fn is_exhausted(&self) -> bool {
        self.expanded > MAX_EXPANDED
    }

    /// Accounts for `count` expansions of this length, before they are made.
    pub fn spend(&mut self, count: u64, length: usize, span: Span) -> Outcome {
        self.expanded = self.expanded.saturating_add(count.saturating_mul(length as u64 + EXPANSION_COST));
        if self.is_exhausted() {
            let message: String =
                format!("macros, repetitions and includes come to more than {} MiB", MAX_EXPANDED >> 20);
            return Err(Diagnostic::new(span, message));
        }
        Ok(())
    }

    /// The statement with what `.eqv` has defined put in, if that changes it.
    #[inline]
    pub fn substitute_words(&mut self, statement: Cursor<'_>) -> Outcome<Option<String>> {
        if self.words.is_empty() {
            return Ok(None);
        }
        let mut cursor: Cursor<'_> = statement;
        if cursor.word().eq_ignore_ascii_case(".eqv") {
            cursor.word();
        } else {
            cursor.at = 0;
        }
        let text: String = replace_names(cursor, |word| self.words.get(word).map(String::as_str));
        if text == statement.text {
            return Ok(None);
        }
        self.spend(1, text.len(), statement.whole()).map(|()| Some(text))
    }
}

impl Parser<'_, '_> {
    /// `.eqv NAME TEXT`, or `.eqv NAME, VALUE`.
    pub fn equivalence(&mut self, cursor: &mut Cursor<'_>) -> Outcome {
        let name: &str = cursor.name()?;
        if cursor.eat(b',') && !self.vocabulary.dialect.optional_commas {
            return self.assign(name, cursor);
        }
        if cursor.is_done() {
            return Err(cursor.expected("the text that it stands for"));
        }
        self.macros.words.insert(name.into(), cursor.rest().into());
        cursor.skip_rest();
        Ok(())
    }

    /// `.macro NAME PARAM[=DEFAULT][:req|:vararg], ...` or `.macro NAME (%PARAM, ...)`
    pub fn define_macro(&mut self, cursor: &mut Cursor<'_>, input: &mut Cursor<'_>) -> Outcome {
        let (body, end): (Cursor<'_>, &str) =
            self.block(cursor, input, &[".macro"], &[".endm", ".end_macro"])?;
        let name: String = lowercase(cursor.name()?).into_owned();
        cursor.eat(b',');
        let mut new: Macro =
            Macro { params: arguments(cursor).into_iter().map(Param::new).collect(), ..Macro::default() };
        let mut statements: Cursor<'_> = body;
        while let Some(mut statement) = self.splitter.next(&mut statements) {
            new.body.extend([statement.text, "\n"]);
            while let (".end_macro", Ok(label)) = (end, statement.name())
                && statement.eat(b':')
            {
                new.labels.push(label.into());
            }
        }
        let others: &mut Vec<Rc<Macro>> = self.macros.macros.entry(name).or_default();
        if others.iter().any(|other| other.params.len() == new.params.len()) {
            return Err(Diagnostic::new(cursor.whole(), "this macro is defined twice"));
        }
        others.push(Rc::new(new));
        self.remembered = FxHashMap::default();
        Ok(())
    }

    pub fn call_macro(&mut self, name: &str, cursor: &mut Cursor<'_>) -> Outcome {
        let (given, span): (Vec<&str>, Span) = (arguments(cursor), cursor.whole());
        let all: &[Rc<Macro>] = &self.macros.macros[&*lowercase(name)];
        let called: Rc<Macro> =
            all.iter().find(|own| own.params.len() == given.len()).unwrap_or(&all[0]).clone();
        let values: Vec<String> =
            called.bind(&given).map_err(|why| Diagnostic::new(span, format!("`{name}` {why}")))?;
        let labels: Vec<String> =
            called.labels.iter().map(|label| format!("{label}_M{}", self.macros.calls)).collect();
        let own = |word: &str| {
            called.labels.iter().position(|label| label == word).map(|index| labels[index].as_str())
        };
        let body: String = replace_names(Cursor::new(&called.body, cursor.source), own);
        let conditions: usize = self.conditions.len();
        self.macros.running += 1;
        let outcome: Outcome = self.expand(&body, &called.params, &values, span);
        self.macros.running -= 1;
        if std::mem::take(&mut self.macros.is_leaving) {
            self.conditions.truncate(conditions);
        }
        outcome
    }

    pub fn leave_macro(&mut self, cursor: &Cursor<'_>) -> Outcome {
        self.macros.is_leaving = self.macros.running > 0;
        if self.macros.is_leaving {
            Ok(())
        } else {
            Err(Diagnostic::new(cursor.whole(), "this is not in a macro"))
        }
    }

    /// `.rept COUNT`
    pub fn repeat(&mut self, cursor: &mut Cursor<'_>, input: &mut Cursor<'_>) -> Outcome {
        let (body, _): (Cursor<'_>, &str) = self.block(cursor, input, &[".rept", ".irp"], &[".endr"])?;
        let count: u64 = self.count(cursor)?;
        self.macros.spend(count, body.text.len(), cursor.whole())?;
        self.nested(cursor.whole(), |parser| {
            (0..count).for_each(|_| parser.statements(body));
            Ok(())
        })
    }

    /// `.irp NAME, VALUE, ...`
    pub fn repeat_for(&mut self, cursor: &mut Cursor<'_>, input: &mut Cursor<'_>) -> Outcome {
        let (body, _): (Cursor<'_>, &str) = self.block(cursor, input, &[".rept", ".irp"], &[".endr"])?;
        let params: [Param; 1] = [Param::new(cursor.name()?)];
        cursor.eat(b',');
        arguments(cursor)
            .into_iter()
            .try_for_each(|value| self.expand(body.text, &params, &[value.into()], cursor.whole()))
    }

    /// Reads text that the statement at `span` brings in.
    pub fn nested(&mut self, span: Span, read: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        if self.macros.depth >= MAX_NESTING {
            self.stopped = true;
            let message: String =
                format!("macros, repetitions and includes are nested more than {MAX_NESTING} deep");
            return Err(Diagnostic::new(span, message));
        }
        self.macros.depth += 1;
        let outcome: Outcome = read(self);
        self.macros.depth -= 1;
        outcome
    }

    fn expand(&mut self, body: &str, params: &[Param], values: &[String], span: Span) -> Outcome {
        let (mut cursor, mut text): (Cursor<'_>, String) =
            (Cursor::new(body, Source::Expansion(span)), String::new());
        while !cursor.rest().is_empty() && text.len() as u64 <= MAX_EXPANDED {
            text += cursor.take_while(|byte| byte != b'\\' && byte != b'%');
            let start: usize = cursor.at;
            let length: usize = match cursor.rest().as_bytes() {
                [] => 0,
                [b'\\', b'(', b')', ..] => 3,
                [b'\\', b'@' | b'\\', ..] => 2,
                [_, rest @ ..] => 1 + rest.iter().take_while(|&&byte| is_word(byte)).count(),
            };
            cursor.at += length;
            match &body[start..cursor.at] {
                "\\()" => {}
                "\\@" => text += &self.macros.calls.to_string(),
                word => {
                    text += params
                        .iter()
                        .position(|param| param.name == word)
                        .map_or(word, |index| &values[index])
                }
            }
        }
        self.macros.calls += 1;
        self.macros.spend(1, text.len(), span)?;
        self.nested(span, |parser| {
            parser.statements(Cursor::new(&text, Source::Expansion(span)));
            Ok(())
        })
    }

    /// Skips the text up to the directive that closes `opening`. Gives that text and the directive.
    fn block<'t>(
        &self,
        opening: &Cursor<'_>,
        input: &mut Cursor<'t>,
        openers: &[&str],
        closers: &[&'static str],
    ) -> Outcome<(Cursor<'t>, &'static str)> {
        let (start, mut depth): (usize, usize) = (input.at, 0);
        while let Some(statement) = self.splitter.next(input) {
            let mut statement: Cursor<'t> = statement.without_labels();
            let word: &str = &lowercase(statement.word());
            match closers.iter().find(|&&closer| closer == word) {
                Some(closer) if depth == 0 => {
                    return Ok((input.slice(start..input.offset_of(&statement)), closer));
                }
                Some(_) => depth -= 1,
                None => depth += usize::from(openers.contains(&word)),
            }
        }
        Err(Diagnostic::new(opening.whole(), format!("this has no `{}`", closers.join("` or `"))))
    }
}

impl Macro {
    /// The value of each parameter.
    fn bind(&self, given: &[&str]) -> Result<Vec<String>, String> {
        let mut values: Vec<Option<String>> = self.params.iter().map(|param| param.default.clone()).collect();
        for (position, argument) in given.iter().enumerate() {
            let named =
                |(name, value)| Some((self.params.iter().position(|param| &param.name[1..] == name)?, value));
            match (argument.split_once('=').and_then(named), self.params.get(position)) {
                (Some((index, value)), _) => values[index] = Some(String::from(value)),
                (None, Some(param)) if param.takes_rest => {
                    values[position] = Some(given[position..].join(","));
                    break;
                }
                (None, Some(_)) if argument.is_empty() => {}
                // To GNU as, quotes only group an argument.
                (None, Some(param)) if param.name.starts_with('\\') => {
                    let bare: Option<&str> =
                        argument.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
                    values[position] = Some(bare.unwrap_or(argument).into());
                }
                (None, Some(_)) => values[position] = Some(argument.to_string()),
                (None, None) => {
                    return Err(format!(
                        "has {} parameter{}, but gets {} arguments",
                        self.params.len(),
                        if self.params.len() == 1 { "" } else { "s" },
                        given.len()
                    ));
                }
            }
        }
        let required = |(value, param): (Option<String>, &Param)| {
            value.ok_or_else(|| format!("needs a value for `{}`", param.name))
        };
        values.into_iter().zip(&self.params).map(required).collect()
    }
}

impl Param {
    fn new(text: &str) -> Param {
        if text.starts_with('%') {
            return Param { name: text.into(), ..Param::default() };
        }
        let (head, default): (&str, &str) = text.split_once('=').unwrap_or((text, ""));
        let (name, qualifier): (&str, &str) = head.split_once(':').unwrap_or((head, ""));
        Param {
            name: format!("\\{}", name.trim()),
            default: (qualifier != "req").then(|| default.trim().into()),
            takes_rest: qualifier == "vararg",
        }
    }
}

/// The rest of a statement, cut at commas and at blanks that stand beside no operator.
fn arguments<'t>(statement: &mut Cursor<'t>) -> Vec<&'t str> {
    let text: &str = statement.rest().trim();
    let inner: Option<&str> = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    let is_bracketed = |inner: &&str| inner.find(')').is_none_or(|close| inner[..close].contains('('));
    let mut cursor: Cursor<'t> = Cursor::new(inner.filter(is_bracketed).unwrap_or(text), statement.source);
    statement.skip_rest();
    let is_operator = |byte: u8| b"+-*/&|^<>=".contains(&byte);
    let mut arguments: Vec<&str> = Vec::new();
    while !cursor.is_done() {
        let (start, mut depth): (usize, usize) = (cursor.at, 0);
        while let Some(&byte) = cursor.text.as_bytes().get(cursor.at) {
            match byte {
                b',' if depth == 0 => break,
                b'"' | b'\'' => cursor.skip_quoted(),
                _ if is_blank(byte) => {
                    let joins: bool = depth > 0 || is_operator(cursor.text.as_bytes()[cursor.at - 1]);
                    if !(is_operator(cursor.peek()) && is_blank(cursor.byte(1)) || joins) {
                        break;
                    }
                }
                _ => {
                    depth = (depth + usize::from(byte == b'(')).saturating_sub(usize::from(byte == b')'));
                    cursor.at += 1;
                }
            }
        }
        arguments.push(cursor.text[start..cursor.at].trim_end());
        cursor.eat(b',');
    }
    arguments
}

/// All the text, with the names after the cursor and outside quotes replaced.
fn replace_names<'r>(mut cursor: Cursor<'_>, replacement: impl Fn(&str) -> Option<&'r str>) -> String {
    let mut text: String = cursor.text[..cursor.at].into();
    while !cursor.rest().is_empty() && text.len() as u64 <= MAX_EXPANDED {
        let start: usize = cursor.at;
        match cursor.byte(0) {
            b'"' | b'\'' => cursor.skip_quoted(),
            first if is_name(first) || first == b'%' => {
                cursor.at += 1;
                cursor.take_while(is_name);
            }
            _ => cursor.at = cursor.text.ceil_char_boundary(start + 1),
        }
        let piece: &str = &cursor.text[start..cursor.at];
        text += replacement(piece).unwrap_or(piece);
    }
    text
}
