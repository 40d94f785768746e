//! Expressions, with the operators and precedence of GNU as. What is known is folded at once, on
//! 64 bits; the rest goes to [`crate::Unit::expressions`].

use terrace_base::{Diagnostic, Name};
use terrace_isa_tables::Operator;

use super::cursor::{Cursor, is_blank, is_name, is_word};
use super::program::Program;
use super::vocabulary::Vocabulary;
use crate::bindings::apply_modifier;
use crate::{Address, Arg, Base, Expression};

const MAX_NESTING: u32 = 200;
/// Longer ones stand before their prefixes. A higher level binds tighter.
const OPERATORS: [(&str, u8, Operator); 19] = [
    ("<<", 6, Operator::Shl),
    (">>", 6, Operator::Shr),
    ("==", 3, Operator::Eq),
    ("!=", 3, Operator::Ne),
    ("<>", 3, Operator::Ne),
    ("<=", 3, Operator::Le),
    (">=", 3, Operator::Ge),
    ("&&", 2, Operator::And),
    ("||", 1, Operator::Or),
    ("*", 6, Operator::Mul),
    ("/", 6, Operator::Div),
    ("%", 6, Operator::Rem),
    ("|", 5, Operator::Or),
    ("&", 5, Operator::And),
    ("^", 5, Operator::Xor),
    ("+", 4, Operator::Add),
    ("-", 4, Operator::Sub),
    ("<", 3, Operator::Lt),
    (">", 3, Operator::Gt),
];
const COMPARISON: u8 = 3;

/// A number, or an address plus a number.
#[derive(Clone, Copy, Default)]
pub struct Value {
    pub base: Option<Base>,
    pub addend: i64,
    pub modifier: Option<u8>,
}

/// Why text is no expression. Operands are read by trial, so this costs nothing to make.
#[derive(Clone, Copy)]
pub enum Mistake {
    Expected { at: usize, what: &'static str },
    Wrong { start: usize, end: usize, why: &'static str },
}

pub struct Evaluator<'e> {
    pub vocabulary: &'e Vocabulary<'e>,
    pub program: &'e mut Program,
    /// Whether a symbol may have the name of a register.
    pub shadows_registers: bool,
    /// Whether anything read so far could mean something else in another place, with no assignment in between.
    pub depends_on_place: bool,
}

impl Value {
    pub fn int(addend: i64) -> Value {
        Value { addend, ..Value::default() }
    }

    pub fn at(base: Base) -> Value {
        Value { base: Some(base), ..Value::default() }
    }

    /// `None` if it does not fit in 32 bits.
    #[inline]
    pub fn arg(self) -> Option<Arg> {
        let addend: i32 = crate::emit::narrow(self.addend)?;
        let address = |base: Base| Arg::Address(Address { base, addend, modifier: self.modifier });
        Some(self.base.map_or(Arg::Int(addend), address))
    }
}

impl Mistake {
    pub fn report(self, cursor: &Cursor<'_>) -> Diagnostic {
        match self {
            Mistake::Expected { at, what } => Cursor { at, ..*cursor }.expected(what),
            Mistake::Wrong { start, end, why } => {
                Diagnostic::new(cursor.span(start..end), format!("`{:.80}` {why}", &cursor.text[start..end]))
            }
        }
    }
}

impl<'e> Evaluator<'e> {
    pub fn new(vocabulary: &'e Vocabulary<'e>, program: &'e mut Program) -> Evaluator<'e> {
        Evaluator { vocabulary, program, shadows_registers: false, depends_on_place: false }
    }

    #[inline]
    pub fn expression(&mut self, cursor: &mut Cursor<'_>) -> Result<Value, Mistake> {
        if self.vocabulary.dialect.plain.is_some() { self.plain(cursor) } else { self.binary(cursor, 0, 0) }
    }

    /// `plain = "-"? DIGIT+ | NAME`
    fn plain(&mut self, cursor: &mut Cursor<'_>) -> Result<Value, Mistake> {
        let start: usize = cursor.start();
        if cursor.byte(0).is_ascii_alphabetic() || cursor.byte(0) == b'_' {
            return self.atom(cursor);
        }
        let sign: i64 = if cursor.eat(b'-') { -1 } else { 1 };
        if !cursor.peek().is_ascii_digit() {
            return Err(no_value(cursor.at));
        }
        match cursor.take_while(is_word).parse::<i64>() {
            Ok(value) => Ok(Value::int(sign * value)),
            Err(_) => Err(wrong(cursor, start, "is not a number of 32 bits, in decimal")),
        }
    }

    /// `binary = unary (OPERATOR unary)*`, with operators above `level`.
    fn binary(&mut self, cursor: &mut Cursor<'_>, level: u8, depth: u32) -> Result<Value, Mistake> {
        let start: usize = cursor.start();
        let mut left: Value = self.unary(cursor, depth)?;
        while let Some((own, operator)) = self.operator(cursor, level, depth) {
            let right: Value = self.binary(cursor, own, depth + 1)?;
            left = self.operate(own, operator, left, right).map_err(|why| wrong(cursor, start, why))?;
        }
        Ok(left)
    }

    #[inline]
    fn operator(&self, cursor: &mut Cursor<'_>, level: u8, depth: u32) -> Option<(u8, Operator)> {
        let mut ahead: Cursor<'_> = *cursor;
        if matches!(ahead.peek(), 0 | b',' | b'(' | b')') {
            return None;
        }
        // Where commas are optional, `1 -2` is two numbers.
        let is_sign: bool = ahead.at > cursor.at && ahead.byte(0) == b'-' && !is_blank(ahead.byte(1));
        if is_sign && depth == 0 && self.vocabulary.dialect.optional_commas {
            return None;
        }
        let &(text, own, operator) = OPERATORS.iter().find(|(text, ..)| ahead.rest().starts_with(text))?;
        (own > level).then(|| cursor.at = ahead.at + text.len())?;
        Some((own, operator))
    }

    /// `unary = ("-" | "+" | "~" | "!") unary | "(" binary ")" | "%" NAME "(" binary ")" | atom`
    fn unary(&mut self, cursor: &mut Cursor<'_>, depth: u32) -> Result<Value, Mistake> {
        let (first, start): (u8, usize) = (cursor.peek(), cursor.at);
        if !matches!(first, b'-' | b'+' | b'~' | b'!' | b'(' | b'%') {
            return self.atom(cursor);
        }
        cursor.at += 1;
        if depth > MAX_NESTING {
            return Err(wrong(cursor, start, "is nested too deeply"));
        }
        let (left, operator): (i64, Operator) = match first {
            b'(' => return self.bracketed(cursor, depth),
            b'%' => return self.modified(cursor, start, depth),
            b'-' => (0, Operator::Sub),
            b'+' => (0, Operator::Add),
            b'~' => (-1, Operator::Xor),
            _ => (0, Operator::Eq),
        };
        let operand: Value = self.unary(cursor, depth + 1)?;
        self.combine(operator, Value::int(left), operand).map_err(|why| wrong(cursor, start, why))
    }

    fn bracketed(&mut self, cursor: &mut Cursor<'_>, depth: u32) -> Result<Value, Mistake> {
        let value: Value = self.binary(cursor, 0, depth + 1)?;
        if cursor.eat(b')') { Ok(value) } else { Err(Mistake::Expected { at: cursor.at, what: "`)`" }) }
    }

    fn modified(&mut self, cursor: &mut Cursor<'_>, start: usize, depth: u32) -> Result<Value, Mistake> {
        let name: &str = cursor.take_while(is_word);
        if cursor.byte(0) != b'(' {
            return Err(no_value(start));
        }
        let known: Option<usize> = self
            .vocabulary
            .isa
            .modifiers
            .iter()
            .position(|modifier| modifier.name.eq_ignore_ascii_case(name));
        let modifier: u8 = known.ok_or(wrong(cursor, start, "is not a modifier of this machine"))? as u8;
        cursor.at += 1;
        let value: Value = self.bracketed(cursor, depth)?;
        match value.arg() {
            Some(Arg::Int(int)) => Ok(Value::int(apply_modifier(self.vocabulary.isa, modifier, int).into())),
            Some(_) if value.modifier.is_none() => Ok(Value { modifier: Some(modifier), ..value }),
            _ => Err(wrong(cursor, start, "needs a plain address of 32 bits")),
        }
    }

    /// `atom = NUMBER | CHARACTER | NUMBER ("f" | "b") | "." | NAME`
    fn atom(&mut self, cursor: &mut Cursor<'_>) -> Result<Value, Mistake> {
        let start: usize = cursor.at;
        match cursor.byte(0) {
            b'0'..=b'9' => return self.number(cursor),
            b'\'' => return character(cursor),
            first if !is_name(first) => return Err(no_value(start)),
            _ => {}
        }
        let mut register: Cursor<'_> = *cursor;
        let name: &str = self.vocabulary.without_suffix(cursor.take_while(is_name));
        cursor.at = start + name.len();
        let is_register: bool = self.vocabulary.register(&mut register).is_some() && register.at == cursor.at;
        match (self.vocabulary.dialect.register_prefix, is_register) {
            ("", true) if !self.shadows_registers => return Err(no_value(start)),
            ("", _) => {}
            (_, true) => return Err(no_value(start)),
            // Compilers make labels of the registers' prefix and a capital letter.
            (prefix, false) => {
                if name.strip_prefix(prefix).is_some_and(|rest| !rest.starts_with(char::is_uppercase)) {
                    return Err(wrong(cursor, start, "is not a register"));
                }
            }
        }
        // In a plain dialect, a name may become a variable later.
        self.depends_on_place |= name == "." || self.vocabulary.dialect.plain.is_some();
        if name == "." {
            return Ok(Value::at(self.program.here()));
        }
        // Without shared libraries, a call through the linkage table is a plain call.
        if cursor.rest().starts_with("@plt") {
            cursor.at += "@plt".len();
        }
        let name: Name = Name::new(name);
        Ok(self.program.values.get(&name).copied().unwrap_or(Value::at(Base::Symbol(name))))
    }

    fn number(&mut self, cursor: &mut Cursor<'_>) -> Result<Value, Mistake> {
        let start: usize = cursor.at;
        let text: &str = cursor.take_while(is_word);
        let (digits, radix): (&str, u32) = match text.as_bytes() {
            [b'0', b'x' | b'X', ..] => (&text[2..], 16),
            [b'0', b'b' | b'B', _, ..] => (&text[2..], 2),
            [.., direction @ (b'f' | b'b')] if let Ok(number) = text[..text.len() - 1].parse() => {
                self.depends_on_place = true;
                let label: Option<Base> = match direction {
                    b'f' => Some(self.program.label_ahead(number, cursor.since(start))),
                    _ => self.program.label_behind(number),
                };
                return label.map(Value::at).ok_or(wrong(cursor, start, "refers to no earlier label"));
            }
            [b'0', ..] => (text, 8),
            _ => (text, 10),
        };
        u64::from_str_radix(digits, radix).map(|value| Value::int(value as i64)).map_err(|error| {
            wrong(
                cursor,
                start,
                match error.kind() {
                    std::num::IntErrorKind::PosOverflow => "does not fit in 64 bits",
                    _ if radix == 8 => "starts with 0, but is not an octal number",
                    _ => "is not a number",
                },
            )
        })
    }

    /// A comparison that holds gives -1; `&&` and `||` give 1.
    fn operate(&mut self, level: u8, operator: Operator, a: Value, b: Value) -> Result<Value, &'static str> {
        let zero: Value = Value::int(0);
        match level {
            COMPARISON => {
                self.combine(operator, a, b).and_then(|holds| self.combine(Operator::Sub, zero, holds))
            }
            ..COMPARISON => {
                let (a, b): (Value, Value) =
                    (self.combine(Operator::Ne, a, zero)?, self.combine(Operator::Ne, b, zero)?);
                self.combine(operator, a, b)
            }
            _ => self.combine(operator, a, b),
        }
    }

    fn combine(&mut self, operator: Operator, left: Value, right: Value) -> Result<Value, &'static str> {
        if left.modifier.or(right.modifier).is_some() {
            return Err("computes with the result of a modifier; do that inside its brackets");
        }
        let addend: i64 = operator.apply(left.addend, right.addend);
        Ok(match (operator, left.base, right.base) {
            (Operator::Div | Operator::Rem, _, None) if right.addend == 0 => return Err("divides by zero"),
            (_, None, None) => Value::int(addend),
            (Operator::Add | Operator::Sub, base, None) | (Operator::Add, None, base) => {
                Value { base, addend, modifier: None }
            }
            (Operator::Sub, Some(to), Some(from)) if let Some(distance) = self.program.distance(from, to) => {
                Value::int(addend.wrapping_add(distance))
            }
            _ => {
                let expressions: &mut Vec<Expression> = &mut self.program.unit.expressions;
                expressions.push(Expression::Binary(operator, Box::new([left, right].map(deferred))));
                Value::at(Base::Expression(expressions.len() as u32 - 1))
            }
        })
    }
}

fn deferred(value: Value) -> Expression {
    let addend: Expression = Expression::Int(value.addend);
    match value.base {
        None => addend,
        Some(base) => Expression::Binary(Operator::Add, Box::new([Expression::Base(base), addend])),
    }
}

/// `'a'`, or `'a` as GNU as writes it.
fn character(cursor: &mut Cursor<'_>) -> Result<Value, Mistake> {
    let start: usize = cursor.at;
    cursor.at += 1;
    let code: Option<u32> = match cursor.rest().chars().next() {
        Some('\\') => cursor.escape().map(u32::from),
        other => other.inspect(|plain| cursor.at += plain.len_utf8()).map(u32::from),
    };
    cursor.at += usize::from(cursor.byte(0) == b'\'');
    code.map(|code| Value::int(code.into())).ok_or(wrong(cursor, start, "is not a character"))
}

fn no_value(at: usize) -> Mistake {
    Mistake::Expected { at, what: "a number or a label" }
}

fn wrong(cursor: &Cursor<'_>, start: usize, why: &'static str) -> Mistake {
    Mistake::Wrong { start, end: cursor.at, why }
}
