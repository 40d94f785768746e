//! How a form is encoded. Every operand must be recoverable, and the widths must add up.

use rustc_hash::FxHashSet;
use terrace_base::Span;
use terrace_isa_tables::{Body, Field, Form, FormId, Kind, Number, Param, Reg, RegSet};

use super::{Checker, unknown};
use crate::read::Token;
use crate::read::ast::{self, ExprKind};
use crate::{Result, fail, leak};

const MAX_BITS: u32 = 256;

impl Checker<'_> {
    pub(super) fn encoding(&mut self, id: FormId, written: &[ast::Group], mode: Option<u8>) -> Result<()> {
        let form: Form = *self.form(id);
        let names: Vec<&'static str> =
            mode.map_or(vec!["bits"], |mode| self.groups[usize::from(mode)].clone());
        let mut groups: Vec<Vec<Field>> = vec![Vec::new(); names.len()];
        for (name, fields) in names.iter().zip(&mut groups) {
            for field in
                written.iter().filter(|group| group.name.text == *name).flat_map(|group| &group.fields)
            {
                self.field(&form, field, fields)?;
            }
        }
        let (span, all): (Span, Vec<Field>) = (written[0].name.span, groups.concat());
        for (index, param) in form.params.iter().enumerate() {
            self.check_coverage(param, index as u8, &all, span)?;
        }
        let bits: u32 = width_of(&all);
        if bits > MAX_BITS {
            return fail(span, format!("a form can have at most {MAX_BITS} bits"));
        }
        if mode.is_none() {
            self.check_length(&form, bits, span)?;
        }
        *self.form_mut(id) =
            Form { bits: bits as u16, body: Body::Encoded(leak(groups.into_iter().map(leak))), ..form };
        Ok(())
    }

    fn field(&self, form: &Form, field: &ast::Field, out: &mut Vec<Field>) -> Result<()> {
        let param = |name: Token| -> Result<(u8, Kind)> {
            let index: Option<usize> = form.params.iter().position(|param| param.name == name.text);
            let index: usize =
                index.ok_or_else(|| unknown(name, "operand", form.params.iter().map(|param| param.name)))?;
            Ok((index as u8, form.params[index].kind))
        };
        let plain = |name: Token| match param(name)? {
            (_, Kind::Mode(_)) => {
                fail(name.span, format!("`{0}` is a mode, so name one of its groups: `{0}.GROUP`", name.text))
            }
            (index, _) => Ok(index),
        };
        match field {
            ast::Field::Sized(value, width) => {
                let bits: u8 = self.constant_in(width, 1..=32)? as u8;
                out.push(match value.kind {
                    ExprKind::Name(name) if self.functions.get(name.text).is_none() => {
                        Field::Param(plain(name)?, 0, bits)
                    }
                    _ => match self.constant(value)? {
                        fixed if (0..1 << bits).contains(&fixed) => Field::Fixed(fixed as u32, bits),
                        fixed => return fail(value.span, format!("{fixed} does not fit in {bits} bits")),
                    },
                });
            }
            ast::Field::Slice(name, first, last) => {
                let (index, first, last): (u8, u8, u8) = (
                    plain(*name)?,
                    self.constant_in(first, 0..=31)? as u8,
                    self.constant_in(last, 0..=31)? as u8,
                );
                if first >= last {
                    out.push(Field::Param(index, last, first - last + 1));
                } else {
                    out.extend((first..=last).map(|bit| Field::Param(index, bit, 1)));
                }
            }
            ast::Field::Group(name, group) => {
                let (index, Kind::Mode(mode)) = param(*name)? else {
                    return fail(name.span, format!("`{}` is not a mode", name.text));
                };
                let known = || self.groups[usize::from(mode)].iter().copied();
                let which: usize = known()
                    .position(|known| known == group.text)
                    .ok_or_else(|| unknown(*group, "group", known()))?;
                out.push(Field::Group(index, which as u8));
            }
        }
        Ok(())
    }

    /// The fields must hold enough of an operand for the decoder to recover it.
    fn check_coverage(&self, param: &Param, index: u8, fields: &[Field], span: Span) -> Result<()> {
        let encoded: u64 = fields.iter().fold(0, |encoded, field| match *field {
            Field::Param(own, low, width) if own == index => encoded | ((1 << width) - 1) << low,
            _ => encoded,
        });
        let problem: Option<String> = match param.kind {
            Kind::Register(class) => self.uncovered_register(param.name, self.members(class), encoded),
            Kind::Number(number) => uncovered_number(param.name, &self.number(number), encoded),
            Kind::Mode(mode) => {
                self.groups[usize::from(mode)].iter().zip(0..=u8::MAX).find_map(|(name, group)| {
                    let is_it =
                        |field: &&Field| matches!(**field, Field::Group(p, g) if (p, g) == (index, group));
                    let count: usize = fields.iter().filter(is_it).count();
                    (count != 1).then(|| format!("`{}.{name}` must be encoded once", param.name))
                })
            }
        };
        problem.map_or(Ok(()), |problem| fail(span, problem))
    }

    fn uncovered_register(&self, name: &str, members: RegSet, encoded: u64) -> Option<String> {
        let code = |reg: Reg| u64::from(self.registers[usize::from(reg.0)].code) & encoded;
        let distinct: FxHashSet<u64> = members.iter().map(code).collect();
        let (bits, count): (u32, usize) = (encoded.count_ones(), members.len());
        (distinct.len() < count)
            .then(|| format!("`{name}` gets {bits} bits, too few to tell its {count} registers apart"))
    }

    /// Whatever cases its operands hold, an instruction is a whole number of units.
    fn check_length(&mut self, form: &Form, own: u32, span: Span) -> Result<()> {
        let (mut totals, mut relaxing): (Vec<u32>, usize) = (vec![own], 0);
        for param in form.params {
            let Kind::Mode(mode) = param.kind else { continue };
            let cases: &[FormId] = self.cases(mode);
            cases.iter().try_for_each(|&case| self.finish(case, span))?;
            let real = cases
                .iter()
                .map(|&case| self.form(case))
                .filter(|case| matches!(case.body, Body::Encoded(_)));
            totals = real.flat_map(|case| totals.iter().map(|total| total + u32::from(case.bits))).collect();
            totals.sort_unstable();
            totals.dedup();
            relaxing += usize::from(cases.iter().any(|&case| matches!(self.form(case).body, Body::Relax(_))));
        }
        if relaxing > 1 {
            return fail(span, "only one operand of an instruction can have a `relax` case");
        }
        match totals.iter().find(|&&total| total == 0 || total % self.unit_bits != 0) {
            Some(total) => fail(
                span,
                format!(
                    "the widths add up to {total} bits, but instructions consist of {}-bit units",
                    self.unit_bits
                ),
            ),
            None => Ok(()),
        }
    }
}

fn uncovered_number(name: &str, number: &Number, encoded: u64) -> Option<String> {
    // A field may take both the signed and the unsigned values of its width.
    let is_both: bool = number.min < 0 && number.max >= -number.min;
    let spread: i64 = if is_both { number.max } else { number.max - number.min };
    let needed: u64 = ((spread as u64 + 1).next_power_of_two() - 1) & !u64::from(number.step - 1);
    (needed & !encoded != 0).then(|| {
        let (high, low): (u32, u32) = (needed.ilog2(), needed.trailing_zeros());
        format!("`{name}` is {}, so its bits {high} to {low} must all be encoded", number.describe())
    })
}

/// The bits of these fields, not counting groups.
pub fn width_of(fields: &[Field]) -> u32 {
    let width = |field: &Field| match *field {
        Field::Fixed(_, width) | Field::Param(_, _, width) => u32::from(width),
        Field::Group(..) => 0,
    };
    fields.iter().map(width).sum()
}
