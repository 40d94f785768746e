//! Blocks of `key value...` lines. A later file replaces the lines that have the same key.

use terrace_base::{Diagnostic, Span};

use super::{Checker, unknown};
use crate::read::ast::{Expr, ExprKind, Item, Setting};
use crate::read::{Kind, Token};
use crate::{Result, fail};

pub struct Settings {
    /// Where the last block starts, if there is one.
    pub span: Option<Span>,
    entries: Vec<Setting>,
}

/// The values of one key.
pub struct Values {
    key: Token,
    rest: std::vec::IntoIter<Token>,
}

impl Checker<'_> {
    pub(super) fn settings(&self, wanted: &str, wanted_name: Option<&str>, keys: &str) -> Result<Settings> {
        let mut settings: Settings = Settings { span: None, entries: Vec::new() };
        for item in self.items() {
            let Item::Settings { block, name, entries } = item else { continue };
            if block.text != wanted || name.map(|name| name.text) != wanted_name {
                continue;
            }
            if let Some(entry) =
                entries.iter().find(|entry| !keys.split(' ').any(|key| key == entry.key.text))
            {
                return Err(unknown(entry.key, &format!("`{wanted}` setting"), keys.split(' ')));
            }
            settings.span = Some(block.span);
            settings.entries.retain(|old| entries.iter().all(|new| new.key.text != old.key.text));
            settings.entries.extend(entries.iter().cloned());
        }
        Ok(settings)
    }

    /// A number, or the name of a `const`.
    pub(super) fn int_or_const(&self, values: &mut Values) -> Result<u32> {
        let token: Token = values.token()?;
        let kind: ExprKind =
            if token.kind == Kind::Int { ExprKind::Int(token.int()?) } else { ExprKind::Name(token) };
        Ok(self.constant_in(&Expr { span: token.span, kind }, 0..=u32::MAX.into())? as u32)
    }
}

impl Settings {
    /// Reads all the values of a key with `read`, if it is set.
    pub fn get<T>(&self, key: &str, read: impl FnOnce(&mut Values) -> Result<T>) -> Result<Option<T>> {
        let lines = || self.entries.iter().filter(|entry| entry.key.text == key);
        let Some(first) = lines().next() else { return Ok(None) };
        let all: Vec<Token> = lines().flat_map(|entry| entry.values.iter().copied()).collect();
        let mut values: Values = Values { key: first.key, rest: all.into_iter() };
        let result: T = read(&mut values)?;
        match values.rest.next() {
            Some(extra) => fail(extra.span, format!("`{key}` takes nothing more")),
            None => Ok(Some(result)),
        }
    }

    /// Like [`Settings::get`], with a value for when it is not set.
    pub fn or<T>(&self, key: &str, default: T, read: impl FnOnce(&mut Values) -> Result<T>) -> Result<T> {
        Ok(self.get(key, read)?.unwrap_or(default))
    }
}

impl Values {
    pub fn token(&mut self) -> Result<Token> {
        self.rest
            .next()
            .ok_or_else(|| Diagnostic::new(self.key.span, format!("`{}` needs another value", self.key.text)))
    }

    pub fn text(&mut self) -> Result<&'static str> {
        self.token().map(|token| token.text)
    }

    pub fn all<T>(&mut self, mut read: impl FnMut(&mut Values) -> Result<T>) -> Result<Vec<T>> {
        std::iter::from_fn(|| (self.rest.len() > 0).then(|| read(self))).collect()
    }

    pub fn int(&mut self) -> Result<u32> {
        let token: Token = self.token()?;
        let value: Option<u32> =
            token.int().ok().filter(|_| token.kind == Kind::Int).and_then(|value| value.try_into().ok());
        value.ok_or_else(|| Diagnostic::new(token.span, "expected a 32-bit number"))
    }

    pub fn choice<T: Copy>(&mut self, choices: &[(&str, T)]) -> Result<T> {
        let token: Token = self.token()?;
        let names =
            || choices.iter().map(|(name, _)| format!("`{name}`")).collect::<Vec<String>>().join(" or ");
        let found: Option<&(&str, T)> = choices.iter().find(|(name, _)| *name == token.text);
        found
            .map(|&(_, value)| value)
            .ok_or_else(|| Diagnostic::new(token.span, format!("expected {}", names())))
    }

    /// Skips this word if it comes next.
    pub fn flag(&mut self, word: &str) -> bool {
        self.rest.as_slice().first().is_some_and(|token| token.is(word)) && self.rest.next().is_some()
    }
}
