//! Registers, classes, numbers and modifiers.

use terrace_isa_tables::{
    Class, Kind, MAX_REGISTERS, Modifier, Number, Operator, Reg, RegSet, Register, SpecialRelocation, Style,
};

use super::formula::{Scope, VarKind};
use super::{Checker, next_index, unknown};
use crate::read::Token;
use crate::read::ast::{self, Expr, ExprKind, Item, Values};
use crate::{Result, fail, leak};

const WORD: Number = Number {
    name: "word",
    min: i32::MIN as i64,
    max: u32::MAX as i64,
    step: 1,
    nonzero: false,
    style: Style::Plain,
    relocation: None,
};

const ANCHORS: &str = "an address counts `from pc`, `from field` or `within pc`, plus or minus a constant";

impl Checker<'_> {
    pub(super) fn operands(&mut self) -> Result<()> {
        self.numbers.push(WORD);
        self.kinds.0.insert(WORD.name, Kind::Number(Number::WORD));
        // The built-in forms take any register.
        self.classes.push(Class { name: "register", members: RegSet(u64::MAX) });
        for item in self.items() {
            match item {
                Item::Registers { name, bits, members } => self.register_file(*name, bits, members)?,
                Item::Class { name, members } => {
                    let members: RegSet =
                        members.iter().map(|name| self.register_named(*name)).collect::<Result<RegSet>>()?;
                    self.add_class(*name, members)?;
                }
                Item::Wired { register, value } => {
                    let reg: Reg = self.register_named(*register)?;
                    self.registers[usize::from(reg.0)].wired = Some(self.constant(value)? as i32);
                }
                Item::Pointer { register, address } => {
                    let reg: Reg = self.register_named(*register)?;
                    self.registers[usize::from(reg.0)].points_to = Some(self.constant(address)? as u32);
                }
                Item::Alias { name, register } => {
                    let reg: Reg = self.register_named(*register)?;
                    self.register_names.define(*name, reg)?;
                    let register: &mut Register = &mut self.registers[usize::from(reg.0)];
                    register.aliases = leak(register.aliases.iter().copied().chain([name.text]));
                }
                Item::Number(number) => self.add_number(number)?,
                Item::Modifier { name, param, result, value, relocations } => {
                    self.modifier(*name, *param, *result, value, relocations)?
                }
                _ => {}
            }
        }
        self.classes[0].members = (0..self.registers.len() as u8).map(Reg).collect();
        Ok(())
    }

    pub(super) fn register_named(&self, name: Token) -> Result<Reg> {
        self.register_names.find(name, "register")
    }

    fn class_named(&self, name: Token) -> Result<u8> {
        match self.kinds.find(name, "register class")? {
            Kind::Register(class) => Ok(class),
            _ => fail(name.span, format!("`{}` is not a register class", name.text)),
        }
    }

    fn number_named(&self, name: Token) -> Result<u8> {
        match self.kinds.find(name, "kind of number")? {
            Kind::Number(number) => Ok(number),
            _ => fail(name.span, format!("`{}` is not a kind of number", name.text)),
        }
    }

    fn modifier(
        &mut self,
        name: Token,
        param: Token,
        result: Token,
        value: &Expr,
        relocations: &[(Expr, Option<Token>)],
    ) -> Result<()> {
        let mut scope: Scope = Scope::default();
        scope.add(param, VarKind::Number(Number::WORD))?;
        let (mut relocation, mut special): (Option<u32>, Vec<SpecialRelocation>) = (None, Vec::new());
        for (number, kind) in relocations {
            let own: u32 = self.constant(number)? as u32;
            match kind {
                Some(kind) => special.push(
                    self.number_named(*kind)
                        .map(|_| SpecialRelocation { number: kind.text, relocation: own })?,
                ),
                None => relocation = Some(own),
            }
        }
        next_index::<_, u8>(&self.modifiers, name.span, "modifiers")?;
        let (formula, result) = (self.formula(value, &scope)?, self.number_named(result)?);
        self.modifiers.push(Modifier {
            name: name.text,
            formula,
            result,
            relocation,
            special: leak(special),
        });
        Ok(())
    }

    fn register_file(&mut self, name: Token, bits: &Expr, members: &[Token]) -> Result<()> {
        let bits: u8 = self.constant_in(bits, 1..=32)? as u8;
        let mut set: RegSet = RegSet::EMPTY;
        for (code, member) in members.iter().enumerate() {
            if self.registers.len() == MAX_REGISTERS {
                return fail(member.span, format!("a machine can have at most {MAX_REGISTERS} registers"));
            }
            let reg: Reg = Reg(self.registers.len() as u8);
            self.register_names.define(*member, reg)?;
            self.registers.push(Register {
                name: member.text,
                aliases: &[],
                code: code as u8,
                bits,
                wired: None,
                points_to: None,
            });
            set |= RegSet::of(reg);
        }
        self.add_class(name, set)
    }

    fn add_class(&mut self, name: Token, members: RegSet) -> Result<()> {
        if members.is_empty() {
            return fail(name.span, format!("`{}` has no registers", name.text));
        }
        self.kinds.define(name, Kind::Register(next_index(&self.classes, name.span, "classes")?))?;
        self.classes.push(Class { name: name.text, members });
        Ok(())
    }

    fn add_number(&mut self, written: &ast::Number) -> Result<()> {
        let value = |expr: &Expr| self.constant_in(expr, WORD.min..=WORD.max);
        let (min, max, style): (i64, i64, Style) = match &written.values {
            Values::Range(min, max) => {
                (value(min)?, self.constant_in(max, value(min)?..=WORD.max)?, Style::Plain)
            }
            Values::OneOf(values) => {
                let values: Vec<i32> =
                    values.iter().map(|expr| Ok(value(expr)? as i32)).collect::<Result<Vec<i32>>>()?;
                (0, values.len() as i64 - 1, Style::OneOf(leak(values)))
            }
            Values::Registers(class) => {
                let class: u8 = self.class_named(*class)?;
                let codes = self.members(class).iter().map(|reg| self.registers[usize::from(reg.0)].code);
                (0, (2 << codes.max().unwrap_or(0).min(31)) - 1, Style::Registers(class))
            }
        };
        let mut number: Number = Number { name: written.name.text, min, max, style, ..WORD };
        for (option, argument) in &written.options {
            match (option.text, argument) {
                ("nonzero", _) => number.nonzero = true,
                ("step", Some(step)) => match self.constant_in(step, 1..=1 << 30)? as u32 {
                    step if step.is_power_of_two() => number.step = step,
                    _ => return fail(step.span, "a step is a power of two"),
                },
                ("reloc", Some(kind)) => number.relocation = Some(self.constant(kind)? as u32),
                ("from" | "within", Some(anchor)) => {
                    number.style = match (option.text, self.anchor(anchor)?) {
                        ("from", ("pc", offset)) => Style::FromPc(offset),
                        ("from", ("field", offset)) => Style::FromField(offset),
                        ("within", ("pc", offset)) if (1..1 << 31).contains(&max) => Style::Region(offset),
                        _ => return fail(anchor.span, ANCHORS),
                    }
                }
                _ => return Err(unknown(*option, "option", ["nonzero", "step", "reloc", "from", "within"])),
            }
        }
        self.kinds.define(
            written.name,
            Kind::Number(next_index(&self.numbers, written.name.span, "kinds of number")?),
        )?;
        self.numbers.push(number);
        Ok(())
    }

    /// `pc + 4` as a word and an offset.
    fn anchor(&self, expr: &Expr) -> Result<(&'static str, i32)> {
        match &expr.kind {
            ExprKind::Name(name) => Ok((name.text, 0)),
            ExprKind::Binary(operator @ (Operator::Add | Operator::Sub), operands) => {
                let (word, offset): (&'static str, i32) = self.anchor(&operands[0])?;
                Ok((word, operator.apply(offset.into(), self.constant(&operands[1])?) as i32))
            }
            _ => fail(expr.span, ANCHORS),
        }
    }
}
