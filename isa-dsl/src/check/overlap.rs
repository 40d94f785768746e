//! No bit pattern may belong to two instructions, unless one is a special case of the other: it
//! fixes every bit that the other does, and more. The decoder tries special cases first.

use terrace_base::Diagnostic;
use terrace_isa_tables::{Body, Field, Form, FormId, Kind};

use super::bits::width_of;
use super::{Checker, combinations};
use crate::Result;

/// What is known of an instruction's first 128 bits.
#[derive(Clone, Copy, Default)]
struct Known {
    mask: u128,
    value: u128,
    position: u32,
}

impl Known {
    fn add(mut self, fields: &[Field]) -> Known {
        for field in fields {
            self.position += width_of(&[*field]);
            if let (Field::Fixed(value, width), Some(shift)) = (*field, 128u32.checked_sub(self.position)) {
                self.mask |= ((1 << width) - 1) << shift;
                self.value |= u128::from(value) << shift;
            }
        }
        self
    }

    fn agrees_with(&self, other: &Known) -> bool {
        (self.value ^ other.value) & self.mask & other.mask == 0
    }
}

impl Checker<'_> {
    pub(super) fn decode_order(&self) -> Result<Vec<FormId>> {
        let real =
            self.form_ids().filter(|&id| !self.form(id).is_case && !group(self.form(id), 0).is_empty());
        let mut all: Vec<(FormId, Known)> = real.map(|id| (id, self.own_bits(self.form(id)))).collect();
        for (index, (later, own)) in all.iter().enumerate() {
            for (earlier, other) in all[..index].iter().filter(|(_, other)| own.agrees_with(other)) {
                let is_special: bool =
                    own.mask != other.mask && [own.mask, other.mask].contains(&(own.mask & other.mask));
                if !is_special && self.overlap(self.form(*later), self.form(*earlier)) {
                    let message: String = format!(
                        "the encodings of `{}` and `{}` overlap",
                        self.form(*later).name,
                        self.form(*earlier).name
                    );
                    return Err(Diagnostic::new(self.place(*later), message)
                        .related(self.place(*earlier), "the same bits can mean this"));
                }
            }
        }
        all.sort_by_key(|(_, known)| std::cmp::Reverse(known.mask.count_ones()));
        Ok(all.into_iter().map(|(id, _)| id).collect())
    }

    /// The bits that the instruction itself fixes, up to the first group whose width varies.
    fn own_bits(&self, form: &Form) -> Known {
        let mut known: Known = Known::default();
        for field in group(form, 0) {
            if let Field::Group(param, which) = *field {
                let mut widths = self.real_cases(form, param).map(|case| width_of(group(case, which)));
                let first: u32 = widths.next().unwrap_or(0);
                if widths.any(|width| width != first) {
                    break;
                }
                known.position += first;
            }
            known = known.add(&[*field]);
        }
        known
    }

    fn overlap(&self, a: &Form, b: &Form) -> bool {
        let (a, b): (Vec<Known>, Vec<Known>) = (self.variants(a), self.variants(b));
        a.iter().any(|a| b.iter().any(|b| a.agrees_with(b)))
    }

    /// The fixed bits for each choice of cases.
    fn variants(&self, form: &Form) -> Vec<Known> {
        let options = |param: u8| match form.params[usize::from(param)].kind {
            Kind::Mode(_) => self.real_cases(form, param).map(Some).collect(),
            _ => vec![None],
        };
        let choices: Vec<Vec<Option<&Form>>> = combinations((0..form.params.len() as u8).map(options));
        let variant = |choice: Vec<Option<&Form>>| {
            group(form, 0).iter().fold(Known::default(), |known, field| match *field {
                Field::Group(param, which) => {
                    known.add(choice[usize::from(param)].map_or(&[], |case| group(case, which)))
                }
                _ => known.add(&[*field]),
            })
        };
        choices.into_iter().map(variant).collect()
    }

    /// The real cases of an operand; none, unless it is a mode.
    fn real_cases(&self, form: &Form, param: u8) -> impl Iterator<Item = &Form> {
        let cases: &[FormId] =
            if let Kind::Mode(mode) = form.params[usize::from(param)].kind { self.cases(mode) } else { &[] };
        cases.iter().map(|&case| self.form(case)).filter(|case| matches!(case.body, Body::Encoded(_)))
    }
}

fn group(form: &Form, which: u8) -> &'static [Field] {
    if let Body::Encoded(groups) = form.body { groups[usize::from(which)] } else { &[] }
}
