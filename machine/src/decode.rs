//! From bytes to an instruction.
//!
//! Instructions are tried in turn, those with more fixed bits first. The first field of a mode
//! operand tries each of the mode's cases, and the rest of the instruction decides among them.

use terrace_base::Span;
use terrace_isa_tables::{Body, Field, Form, FormId, Isa, Kind, MAX_SLOTS, Number, Style};

use crate::encode::anchor;
use crate::{Arg, Args, Inst};

/// The instruction at the start of `bytes`, which lie at `address`.
pub fn decode(isa: &Isa, bytes: &[u8], address: u32) -> Option<Inst> {
    first_match(Decoder { isa, bytes, address, resolves: false })
}

/// Like [`decode`], but with the address in place of each distance from a field.
pub(crate) fn decode_resolved(isa: &Isa, bytes: &[u8], address: u32) -> Option<Inst> {
    first_match(Decoder { isa, bytes, address, resolves: true })
}

fn first_match(decoder: Decoder<'_>) -> Option<Inst> {
    let isa: &Isa = decoder.isa;
    isa.decode_order.iter().find_map(|&id| {
        let fields: &[Field] = group(isa.form(id), 0)?;
        // Most candidates fail here, before any state is set up.
        if let [Field::Fixed(value, width), ..] = *fields {
            decoder.bits(0, width).filter(|&bits| bits == value)?;
        }
        let args: Args = decoder.fields(isa.form(id), fields, State::default())?;
        Some(Inst { form: id, args, span: Span::NONE })
    })
}

struct Decoder<'a> {
    isa: &'a Isa,
    bytes: &'a [u8],
    address: u32,
    resolves: bool,
}

#[derive(Clone, Copy, Default)]
struct State {
    position: u32,
    /// By [`Kind::slots`].
    slots: [Slot; MAX_SLOTS],
}

#[derive(Clone, Copy, Default)]
struct Slot {
    bits: u32,
    known: u32,
    position: u32,
    case: Option<FormId>,
}

fn group(form: &Form, index: u8) -> Option<&'static [Field]> {
    if let Body::Encoded(groups) = form.body { Some(groups[usize::from(index)]) } else { None }
}

fn slot_of(form: &Form, param: usize) -> usize {
    form.params[..param].iter().map(|param| param.kind.slots()).sum()
}

impl Decoder<'_> {
    fn fields(&self, form: &Form, fields: &[Field], mut state: State) -> Option<Args> {
        for (index, field) in fields.iter().enumerate() {
            let Field::Group(param, which) = *field else {
                self.plain(field, |param| slot_of(form, param), &mut state)?;
                continue;
            };
            let slot: usize = slot_of(form, param.into());
            let Kind::Mode(mode) = form.params[usize::from(param)].kind else { return None };
            let chosen: Option<FormId> = state.slots[slot].case;
            let cases: &[FormId] =
                if chosen.is_some() { chosen.as_slice() } else { self.isa.mode(mode).cases };
            return cases.iter().find_map(|&case| {
                let mut state: State = state;
                state.slots[slot].case = Some(case);
                group(self.isa.form(case), which)?
                    .iter()
                    .try_for_each(|field| self.plain(field, |p| slot + 1 + p, &mut state))?;
                self.fields(form, &fields[index + 1..], state)
            });
        }
        let mut args: Args = Args::new();
        self.operands(form, &state.slots, &mut args)?;
        Some(args)
    }

    fn plain(&self, field: &Field, slot_of: impl Fn(usize) -> usize, state: &mut State) -> Option<()> {
        let width: u8 = match *field {
            Field::Fixed(value, width) => {
                self.bits(state.position, width).filter(|&bits| bits == value).map(|_| width)?
            }
            Field::Param(param, low, width) => {
                let (bits, mask): (u32, u32) =
                    (self.bits(state.position, width)? << low, (u32::MAX >> (32 - width)) << low);
                let slot: &mut Slot = &mut state.slots[slot_of(param.into())];
                if (slot.bits ^ bits) & slot.known & mask != 0 {
                    return None;
                }
                let position: u32 = if slot.known == 0 { state.position } else { slot.position };
                *slot = Slot { bits: slot.bits | bits, known: slot.known | mask, position, case: None };
                width
            }
            Field::Group(..) => return None,
        };
        state.position += u32::from(width);
        Some(())
    }

    fn operands(&self, form: &Form, slots: &[Slot], args: &mut Args) -> Option<()> {
        for (index, param) in form.params.iter().enumerate() {
            let at: usize = slot_of(form, index);
            let slot: Slot = slots[at];
            match param.kind {
                Kind::Register(class) => {
                    let mut members = self.isa.class(class).members.iter();
                    args.push(Arg::Reg(
                        members
                            .find(|&reg| u32::from(self.isa.register(reg).code) & slot.known == slot.bits)?,
                    ));
                }
                Kind::Number(number) => args.push(Arg::Int(self.number(self.isa.number(number), slot)?)),
                Kind::Mode(_) => {
                    args.push(Arg::Case(slot.case?));
                    self.operands(self.isa.form(slot.case?), &slots[at + 1..], args)?;
                }
            }
        }
        Some(())
    }

    /// The lowest value in the number's range that has these bits.
    fn number(&self, number: &Number, slot: Slot) -> Option<i32> {
        if let Style::OneOf(values) = number.style {
            return values.get(slot.bits as usize).copied();
        }
        let modulus: i64 = 1 << (32 - slot.known.leading_zeros());
        let value: i32 = (number.min + (i64::from(slot.bits) - number.min).rem_euclid(modulus)) as i32;
        let anchor: u32 = match number.style {
            Style::FromField(_) if !self.resolves => 0,
            _ => anchor(self.isa, number, self.address, slot.position),
        };
        number.contains(value).then(|| value.wrapping_add_unsigned(anchor))
    }

    fn bits(&self, position: u32, width: u8) -> Option<u32> {
        let end: u32 = position + u32::from(width);
        let flip: u32 = if self.isa.memory.big_endian { 0 } else { self.isa.memory.unit - 1 };
        let mut window: u64 = 0;
        for byte in position / 8..end.div_ceil(8) {
            window = window << 8 | u64::from(*self.bytes.get((byte ^ flip) as usize)?);
        }
        Some((window >> (end.next_multiple_of(8) - end) & ((1 << width) - 1)) as u32)
    }
}
