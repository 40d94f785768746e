//! One machine instruction, with registers that may still be virtual and addresses still symbolic.

use smallvec::SmallVec;
use terrace_base::{Name, Span};
use terrace_isa_tables::{Access, Body, Effects, Form, FormId, Isa, Kind, Param, Place, Reg, RegSet, Style};

/// A form and its operands. `R` is the kind of register.
#[derive(Clone, Debug, PartialEq)]
pub struct Inst<R = Reg> {
    pub form: FormId,
    /// The operands in order; a case is followed by its own. Any registers after the last operand
    /// are read as well: that is how a call names its arguments.
    pub args: Args<R>,
    pub span: Span,
}

pub type Args<R = Reg> = SmallVec<[Arg<R>; 3]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arg<R = Reg> {
    Reg(R),
    Int(i32),
    Address(Address),
    Case(FormId),
}

/// A number that is not known yet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Address {
    pub base: Base,
    pub addend: i32,
    /// Applies to the sum.
    pub modifier: Option<u8>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Base {
    Symbol(Name),
    /// A label of the same function or unit.
    Label(u32),
    /// The distance from the stack pointer to a slot of the frame.
    Slot(u32),
    /// One of [`crate::Unit::expressions`].
    Expression(u32),
}

/// A register of the machine, or something that stands for one until registers are allocated.
pub trait RegLike: Copy + Eq + From<Reg> {
    fn physical(self) -> Option<Reg>;
}

impl RegLike for Reg {
    #[inline]
    fn physical(self) -> Option<Reg> {
        Some(self)
    }
}

impl<R> Arg<R> {
    pub fn at(base: Base, addend: i32) -> Arg<R> {
        Arg::Address(Address { base, addend, modifier: None })
    }

    pub fn label(label: u32) -> Arg<R> {
        Arg::at(Base::Label(label), 0)
    }

    pub fn symbol(name: Name) -> Arg<R> {
        Arg::at(Base::Symbol(name), 0)
    }

    #[inline]
    pub fn map_reg<S>(self, map: impl FnOnce(R) -> S) -> Arg<S> {
        match self {
            Arg::Reg(reg) => Arg::Reg(map(reg)),
            Arg::Int(value) => Arg::Int(value),
            Arg::Address(address) => Arg::Address(address),
            Arg::Case(case) => Arg::Case(case),
        }
    }

    /// How many arguments the operand that starts with this one takes.
    #[inline]
    pub fn width(&self, isa: &Isa) -> usize {
        match self {
            Arg::Case(case) => 1 + isa.form(*case).params.len(),
            _ => 1,
        }
    }
}

impl<R: RegLike> Inst<R> {
    pub fn new(form: FormId, args: &[Arg<R>], span: Span) -> Inst<R> {
        Inst { form, args: Args::from_slice(args), span }
    }

    /// The arguments of each operand.
    #[inline]
    pub fn operands<'a>(&'a self, isa: &'a Isa) -> impl Iterator<Item = &'a [Arg<R>]> {
        let mut rest: &[Arg<R>] = &self.args;
        std::iter::from_fn(move || rest.split_off(..rest.first()?.width(isa)))
    }

    /// The kind of each argument.
    pub fn kinds<'a>(&'a self, isa: &'a Isa) -> impl Iterator<Item = Kind> {
        isa.form(self.form).params.iter().zip(self.operands(isa)).flat_map(|(param, operand)| {
            let inner: &[Param] = if let Arg::Case(case) = operand[0] { isa.form(case).params } else { &[] };
            std::iter::once(param).chain(inner).map(|param| param.kind)
        })
    }

    /// Calls `visit` with the position, access and allowed class of each register in `args`.
    #[inline]
    pub fn for_each_register(&self, isa: &Isa, mut visit: impl FnMut(usize, R, Access, RegSet)) {
        let mut one = |at: usize, kind: Kind, access: Access| {
            if let (Arg::Reg(reg), Kind::Register(class)) = (self.args[at], kind) {
                visit(at, reg, access, isa.class(class).members);
            }
        };
        let mut at: usize = 0;
        for param in isa.form(self.form).params {
            if let Arg::Case(case) = self.args[at] {
                let case: &Form = isa.form(case);
                for (index, inner) in case.params.iter().enumerate() {
                    at += 1;
                    one(at, inner.kind, case.access_through(index, param.access));
                }
            } else {
                one(at, param.kind, param.access);
            }
            at += 1;
        }
        for (at, arg) in self.args.iter().enumerate().skip(at) {
            if let Arg::Reg(reg) = *arg {
                visit(at, reg, Access::READ, RegSet(u64::MAX));
            }
        }
    }

    /// What it does, including what its cases do, but not to the registers in `args`.
    #[inline]
    pub fn implicit_effects(&self, isa: &Isa) -> Effects {
        let form: &Form = isa.form(self.form);
        let mut effects: Effects = form.effects;
        if form.params.iter().all(|param| matches!(param.kind, Kind::Register(_))) {
            return effects;
        }
        for (param, operand) in form.params.iter().zip(self.operands(isa)) {
            if let (Kind::Number(number), Arg::Int(mask)) = (param.kind, operand[0])
                && let Style::Registers(class) = isa.number(number).style
            {
                effects.reads |=
                    if param.access.reads { isa.registers_in(class, mask) } else { RegSet::EMPTY };
                effects.writes |=
                    if param.access.writes { isa.registers_in(class, mask) } else { RegSet::EMPTY };
            }
            let Arg::Case(case) = operand[0] else { continue };
            let own: &Effects = &isa.form(case).effects;
            effects.reads |= own.reads;
            effects.writes |= own.writes;
            effects.loads |= own.loads || own.place == Place::Memory && param.access.reads;
            effects.stores |= own.stores || own.place == Place::Memory && param.access.writes;
            effects.positioned |= own.positioned;
        }
        effects
    }

    /// Everything that it does, to the machine's own registers in `args` too.
    pub fn effects(&self, isa: &Isa) -> Effects {
        let mut effects: Effects = self.implicit_effects(isa);
        self.for_each_register(isa, |_, reg, access, _| {
            let Some(reg) = reg.physical().filter(|&reg| isa.register(reg).wired.is_none()) else { return };
            if access.reads {
                effects.reads |= RegSet::of(reg);
            }
            if access.writes {
                effects.writes |= RegSet::of(reg);
            }
        });
        effects
    }

    /// The label that it may jump to.
    pub fn label(&self) -> Option<u32> {
        self.args.iter().find_map(|arg| match arg {
            Arg::Address(Address { base: Base::Label(label), .. }) => Some(*label),
            _ => None,
        })
    }

    /// Changes the label that it may jump to.
    pub fn relabel(&mut self, rename: impl Fn(u32) -> u32) {
        for arg in &mut self.args {
            if let Arg::Address(Address { base: Base::Label(label), .. }) = arg {
                *label = rename(*label);
            }
        }
    }

    /// The `relax` form that it is or holds, and where that form's operands start.
    #[inline]
    pub fn relaxing(&self, isa: &Isa) -> Option<(&'static Form, usize)> {
        let cases = self.args.iter().zip(1..).filter_map(|(arg, start)| match arg {
            Arg::Case(case) => Some((isa.form(*case), start)),
            _ => None,
        });
        std::iter::once((isa.form(self.form), 0))
            .chain(cases)
            .find(|(form, _)| matches!(form.body, Body::Relax(_)))
    }

    /// The size in bytes of a real instruction.
    #[inline]
    pub fn size(&self, isa: &Isa) -> u32 {
        let case_bits = |arg: &Arg<R>| if let Arg::Case(case) = arg { isa.form(*case).bits } else { 0 };
        u32::from(isa.form(self.form).bits + self.args.iter().map(case_bits).sum::<u16>()) / 8
    }
}
