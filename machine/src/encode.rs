//! From an instruction to its bytes. Every field is range-checked; nothing is cut off silently.

use terrace_isa_tables::{Body, Field, Form, Isa, Kind, MAX_SLOTS, Number, Style};

use crate::{Address, Arg, Inst};

/// Appends the bytes of a real instruction whose operands are all numbers and registers.
pub fn encode(isa: &Isa, inst: &Inst, address: u32, out: &mut Vec<u8>) -> Result<(), String> {
    encode_with(isa, inst, address, out, &mut |_, _, _| Err("this address is not known".into()))
}

/// Where a field lies.
#[derive(Clone, Copy)]
pub(crate) struct Site {
    /// The address that a distance in it counts from.
    pub anchor: u32,
    /// The address that a relocation for it names.
    pub patch: u32,
}

pub(crate) enum Resolved {
    /// The value, as if it had been written as a number.
    Value(i32),
    /// What the field holds until the linker fills it in.
    Pending(i32),
}

pub(crate) type Resolver<'a> = dyn FnMut(Address, &Number, Site) -> Result<Resolved, String> + 'a;

pub(crate) fn encode_with(
    isa: &Isa,
    inst: &Inst,
    address: u32,
    out: &mut Vec<u8>,
    resolve: &mut Resolver<'_>,
) -> Result<(), String> {
    let mut encoder: Encoder<'_, '_> = Encoder {
        isa,
        args: &inst.args,
        address,
        out,
        resolve,
        values: [None; MAX_SLOTS],
        position: 0,
        pending: 0,
    };
    encoder.group(isa.form(inst.form), 0, 0)
}

/// The address that a relative number counts from, or 0.
pub(crate) fn anchor(isa: &Isa, number: &Number, address: u32, bit_position: u32) -> u32 {
    match number.style {
        Style::FromPc(offset) => address.wrapping_add_signed(offset),
        Style::FromField(offset) => {
            address.wrapping_add(unit_start(isa, bit_position)).wrapping_add_signed(offset)
        }
        Style::Region(offset) => {
            address.wrapping_add_signed(offset) & !((number.max as u32 + 1).next_power_of_two() - 1)
        }
        Style::Plain | Style::OneOf(_) | Style::Registers(_) => 0,
    }
}

fn unit_start(isa: &Isa, bit_position: u32) -> u32 {
    (bit_position / 8) & !(isa.memory.unit - 1)
}

struct Encoder<'a, 'r> {
    isa: &'a Isa,
    args: &'a [Arg],
    address: u32,
    out: &'a mut Vec<u8>,
    resolve: &'a mut Resolver<'r>,
    /// Each argument's bits, worked out at its first field.
    values: [Option<u32>; MAX_SLOTS],
    position: u32,
    /// The bits of the unit that is not full yet, in the low end.
    pending: u64,
}

impl Encoder<'_, '_> {
    /// Encodes one group of a form whose arguments start at `first`.
    fn group(&mut self, form: &Form, group: u8, first: usize) -> Result<(), String> {
        let Body::Encoded(groups) = form.body else {
            return Err(format!("`{}` is not a real instruction", form.name));
        };
        for field in groups[usize::from(group)] {
            match *field {
                Field::Fixed(value, width) => self.push(value, width),
                Field::Param(param, low, width) => {
                    let at: usize = self.index(first, param);
                    let value: u32 = match self.values[at] {
                        Some(value) => value,
                        None => self.value(self.args[at], form.params[usize::from(param)].kind)?,
                    };
                    self.values[at] = Some(value);
                    self.push(value >> low, width);
                }
                Field::Group(param, group) => {
                    let at: usize = self.index(first, param);
                    let Arg::Case(case) = self.args[at] else { return Err(WRONG_KIND.into()) };
                    self.group(self.isa.form(case), group, at + 1)?;
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn index(&self, first: usize, param: u8) -> usize {
        (0..param).fold(first, |at, _| at + self.args[at].width(self.isa))
    }

    #[inline]
    fn value(&mut self, arg: Arg, kind: Kind) -> Result<u32, String> {
        let number: &Number = match (kind, arg) {
            (Kind::Register(class), Arg::Reg(reg)) if self.isa.class(class).members.contains(reg) => {
                return Ok(self.isa.register(reg).code.into());
            }
            (Kind::Number(number), _) => self.isa.number(number),
            _ => return Err(WRONG_KIND.into()),
        };
        let anchor: u32 = anchor(self.isa, number, self.address, self.position);
        let written: i32 = match arg {
            Arg::Int(value) if matches!(number.style, Style::FromField(_)) => {
                value.wrapping_add_unsigned(anchor)
            }
            Arg::Int(value) => value,
            Arg::Address(address) => {
                // Relocations patch whole words where instructions are words, and else the field itself.
                let offset: u32 = if self.isa.memory.unit < 4 {
                    self.position / 8
                } else {
                    unit_start(self.isa, self.position)
                };
                match (self.resolve)(
                    address,
                    number,
                    Site { anchor, patch: self.address.wrapping_add(offset) },
                )? {
                    Resolved::Value(value) => value,
                    Resolved::Pending(bits) => return Ok(bits as u32),
                }
            }
            Arg::Reg(_) | Arg::Case(_) => return Err(WRONG_KIND.into()),
        };
        let value: i32 = written.wrapping_sub(anchor as i32);
        match number.style {
            _ if !number.contains(value) => Err(out_of_range(number, written, value)),
            Style::OneOf(values) => Ok(values.iter().take_while(|&&known| known != value).count() as u32),
            _ => Ok(value as u32),
        }
    }

    #[inline]
    fn push(&mut self, value: u32, width: u8) {
        let unit: u32 = self.isa.memory.unit * 8;
        let mut held: u32 = (self.position & (unit - 1)) + u32::from(width);
        self.pending = self.pending << width | u64::from(value) & ((1 << width) - 1);
        self.position += u32::from(width);
        while held >= unit {
            held -= unit;
            push_value(
                self.out,
                (self.pending >> held) as u32,
                self.isa.memory.unit,
                self.isa.memory.big_endian,
            );
        }
    }
}

const WRONG_KIND: &str = "an operand is of the wrong kind";

#[cold]
fn out_of_range(number: &Number, written: i32, value: i32) -> String {
    match number.style {
        Style::Region(_) => {
            format!("the target {written:#x} is misaligned, or outside the region that this can reach")
        }
        _ if number.is_relative() => {
            format!("the target is {value} bytes away, but this reaches {}", number.describe())
        }
        _ => format!("{value} is out of range: this takes {}", number.describe()),
    }
}

/// Appends the low `size` bytes of a value.
#[inline]
pub(crate) fn push_value(out: &mut Vec<u8>, value: u32, size: u32, big_endian: bool) {
    if big_endian {
        out.extend_from_slice(&value.to_be_bytes()[4 - size as usize..]);
    } else {
        out.extend_from_slice(&value.to_le_bytes()[..size as usize]);
    }
}
