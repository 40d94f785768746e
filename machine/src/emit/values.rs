//! Works out the value of an address, or else what a linker has to be told about it.

use terrace_isa_tables::{Number, Operator, Style};

use super::Program;
use crate::bindings::apply_modifier;
use crate::encode::{Resolved, Resolver, Site};
use crate::layout::Definition;
use crate::{Address, Arg, Base, Expression, Relocation, RelocationTarget, SectionKind};

/// How many symbols and operators that wait for the layout one value may depend on.
const MAX_DEPENDENCIES: u32 = 300;
/// What follows a name in backticks, in the error for a symbol that nothing defines.
pub(crate) const UNDEFINED: &str = "` is not defined";

/// A number, or an offset from something whose address the linker may give.
pub(super) type Located = (Option<RelocationTarget>, i64);

impl Program<'_> {
    pub(super) fn datum(
        &self,
        size: u32,
        value: Arg,
        here: u32,
        resolve: &mut Resolver<'_>,
    ) -> Result<i32, String> {
        let word: &Number = self.isa.number(Number::WORD);
        let (min, max): (i64, i64) = (-(1 << (8 * size - 1)), (1 << (8 * size)) - 1);
        let number: Number = Number { min, max, relocation: word.relocation.filter(|_| size == 4), ..*word };
        let (Resolved::Value(value) | Resolved::Pending(value)) = match value {
            Arg::Int(value) => Resolved::Value(value),
            Arg::Address(address) => resolve(address, &number, Site { anchor: 0, patch: here })?,
            Arg::Reg(_) | Arg::Case(_) => return Err("data must be a number or an address".into()),
        };
        if number.contains(value) {
            Ok(value)
        } else {
            Err(format!("{value} is out of range: this takes {}", number.describe()))
        }
    }

    pub(super) fn resolve(
        &self,
        unit: usize,
        section: SectionKind,
        address: Address,
        number: &Number,
        site: Site,
        relocations: &mut Vec<Relocation>,
    ) -> Result<Resolved, String> {
        let (target, offset): Located = match address.base {
            // The linker may prefer another definition.
            Base::Symbol(name) if !self.placed && self.weak.contains(&name) => {
                (Some(RelocationTarget::Undefined(name)), 0)
            }
            base => self.locate(unit, base, &mut 0)?,
        };
        let offset: i32 = narrow(offset)
            .ok_or_else(|| format!("{offset} does not fit in 32 bits"))?
            .wrapping_add(address.addend);
        let modified =
            |value: i32| address.modifier.map_or(value, |modifier| apply_modifier(self.isa, modifier, value));
        let Some(target) = target else { return Ok(Resolved::Value(modified(offset))) };
        let is_distance: bool = matches!(number.style, Style::FromPc(_) | Style::FromField(_));
        let is_near: bool = is_distance && target == RelocationTarget::Section(section);
        let kind: Option<u32> = address
            .modifier
            .map_or(number.relocation, |modifier| self.isa.modifier(modifier).relocation_in(number));
        let addend: i32 =
            offset.wrapping_add_unsigned(if is_distance { site.patch.wrapping_sub(site.anchor) } else { 0 });
        if let (Some(kind), false) = (kind, is_near) {
            let offset: u32 = site.patch - self.addresses[section as usize];
            relocations.push(Relocation { section, offset, kind, target, addend });
        }
        match target {
            RelocationTarget::Section(to) if self.placed || is_near => {
                Ok(Resolved::Value(modified(offset.wrapping_add_unsigned(self.addresses[to as usize]))))
            }
            _ if kind.is_none() => Err("an object file cannot hold an address here".into()),
            _ => Ok(Resolved::Pending(if self.isa.elf.is_some_and(|elf| elf.rela) {
                0
            } else {
                modified(addend)
            })),
        }
    }

    /// `steps` counts the definitions that were followed, which bounds both depth and time.
    pub(super) fn locate(&self, unit: usize, base: Base, steps: &mut u32) -> Result<Located, String> {
        if let Some(place) = self.layout.place(unit, base) {
            return Ok((Some(RelocationTarget::Section(place.section)), self.layout.offset(place).into()));
        }
        *steps += 1;
        if *steps > MAX_DEPENDENCIES {
            return Err(format!("this value depends on itself, or on more than {MAX_DEPENDENCIES} others"));
        }
        match base {
            Base::Symbol(name) => match self.layout.symbols.get(&name).map(|(definition, _)| definition) {
                Some(Definition::Set { value: Arg::Int(value), .. }) => Ok((None, (*value).into())),
                Some(Definition::Set {
                    unit,
                    value: Arg::Address(Address { base, addend, modifier: None }),
                }) => self
                    .locate(*unit as usize, *base, steps)
                    .map(|(target, offset)| (target, offset.wrapping_add((*addend).into()))),
                Some(_) => Err(format!("`{name}` is neither a number nor an address")),
                None if self.weak.contains(&name) => Ok((None, 0)),
                None if self.placed || self.isa.is_temporary(name.as_str()) => {
                    Err(format!("`{name}{UNDEFINED}"))
                }
                None => Ok((Some(RelocationTarget::Undefined(name)), 0)),
            },
            Base::Expression(index) if (index as usize) < self.units[unit].expressions.len() => {
                self.evaluate(unit, &self.units[unit].expressions[index as usize], steps)
            }
            _ => Err("this label is not defined".into()),
        }
    }

    fn evaluate(&self, unit: usize, expression: &Expression, steps: &mut u32) -> Result<Located, String> {
        let (operator, [left, right]): (Operator, &[Expression; 2]) = match expression {
            Expression::Int(value) => return Ok((None, *value)),
            Expression::Base(base) => return self.locate(unit, *base, steps),
            Expression::Binary(operator, operands) => (*operator, operands),
        };
        let (left, right): (Located, Located) =
            (self.evaluate(unit, left, steps)?, self.evaluate(unit, right, steps)?);
        let absolute = |(target, offset): Located| match target {
            None => Ok(offset),
            Some(RelocationTarget::Section(section)) if self.placed => {
                Ok(offset.wrapping_add(self.addresses[section as usize].into()))
            }
            Some(_) => Err("an object file can hold only an address plus a number"),
        };
        Ok(match (operator, left.0, right.0) {
            (Operator::Add, target, None) | (Operator::Add, None, target) | (Operator::Sub, target, None) => {
                (target, operator.apply(left.1, right.1))
            }
            (Operator::Sub, a, b) if a == b => (None, left.1.wrapping_sub(right.1)),
            (Operator::Div | Operator::Rem, ..) if absolute(right)? == 0 => {
                return Err("division by zero".into());
            }
            _ => (None, operator.apply(absolute(left)?, absolute(right)?)),
        })
    }
}

/// A value that fits in 32 bits, signed or unsigned.
#[inline]
pub(crate) fn narrow(value: i64) -> Option<i32> {
    (i64::from(i32::MIN)..=i64::from(u32::MAX)).contains(&value).then_some(value as i32)
}
