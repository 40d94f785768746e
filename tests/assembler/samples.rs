//! Seeded random uses of every instruction and every case of every mode.

use terrace_base::Span;
use terrace_machine::tables::{FormId, Isa, Kind, Number, Style};
use terrace_machine::{Arg, Inst, encode};
use terrace_testgen::Dice;

use crate::support::real_cases;

/// An instruction, its address and its bytes.
pub struct Sample {
    pub inst: Inst,
    pub address: u32,
    pub bytes: Vec<u8>,
}

/// `count` uses of each instruction, and one with each case in each of its mode operands. They lie
/// one after the other from `address` on.
pub fn samples(isa: &Isa, count: usize, mut address: u32) -> Vec<Sample> {
    let mut dice = Dice::new(1);
    let mut all = Vec::new();
    for &form in isa.decode_order {
        let params = isa.form(form).params.iter().enumerate();
        let pinned = params.flat_map(|(index, param)| {
            real_cases(isa, param.kind).into_iter().map(move |case| Some((index, case)))
        });
        for pin in pinned.chain(std::iter::repeat_n(None, count)) {
            let attempt = |_| {
                let inst = Inst::new(form, &operands(isa, form, pin, address, &mut dice), Span::NONE);
                let mut bytes = Vec::new();
                encode(isa, &inst, address, &mut bytes).ok().map(|()| Sample { inst, address, bytes })
            };
            let sample = (0..20)
                .find_map(attempt)
                .unwrap_or_else(|| panic!("`{}` never encodes", isa.form(form).name));
            address += sample.bytes.len() as u32;
            all.push(sample);
        }
    }
    all
}

/// A value of this kind, often one at its edge.
pub fn number(number: &Number, dice: &mut Dice) -> i32 {
    if let Style::OneOf(values) = number.style {
        return dice.pick(values);
    }
    loop {
        let value = match dice.below(6) {
            0 => dice.pick(&[number.min, number.max]) as i32,
            1 | 2 => dice.constant(),
            _ => dice.between(number.min, number.max) as i32,
        } & !(number.step as i32 - 1);
        if number.contains(value) {
            return value;
        }
    }
}

fn operands(
    isa: &Isa,
    form: FormId,
    pin: Option<(usize, FormId)>,
    address: u32,
    dice: &mut Dice,
) -> Vec<Arg> {
    let mut args = Vec::new();
    for (index, param) in isa.form(form).params.iter().enumerate() {
        match param.kind {
            Kind::Register(class) => {
                args.push(Arg::Reg(dice.pick(&isa.class(class).members.iter().collect::<Vec<_>>())))
            }
            Kind::Number(kind) => {
                let anchor = match isa.number(kind).style {
                    Style::FromPc(offset) => address as i32 + offset,
                    _ => 0,
                };
                // Assemblers swap a wide case for a narrow one if its number is small.
                let least = if isa.form(form).is_case && isa.number(kind).max > 255 {
                    isa.number(kind).max / 200
                } else {
                    0
                };
                let mut values = std::iter::repeat_with(|| number(isa.number(kind), dice));
                let value = values.find(|value| i64::from(value.unsigned_abs()) >= least).unwrap();
                args.push(Arg::Int(value.wrapping_add(anchor)));
            }
            Kind::Mode(_) => {
                let case = pin
                    .filter(|pin| pin.0 == index)
                    .map_or_else(|| dice.pick(&real_cases(isa, param.kind)), |pin| pin.1);
                args.push(Arg::Case(case));
                args.extend(operands(isa, case, None, address, dice));
            }
        }
    }
    args
}
