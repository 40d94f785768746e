//! Takes values out of registers. A constant is built again at each use. Anything else lives in the
//! frame, and is used right there where the instruction can, or else through a short-lived register.

use cranelift_entity::SecondaryMap;
use smallvec::SmallVec;
use terrace_base::Span;
use terrace_machine::tables::{Access, FormId, Isa, Kind, Place};
use terrace_machine::{Address, Arg, Base, Inst};

use crate::machine::code::{AnyReg, Function, Virtual, as_copy, constant_result, glued};

#[derive(Clone)]
enum Home {
    /// A word of the frame.
    Slot(Arg<AnyReg>),
    /// A parameter's own word, which holds it from the start.
    Incoming(Arg<AnyReg>),
    /// The instruction that builds it.
    Constant(Inst<AnyReg>),
}

/// `homeless` has each register with the number of its definitions.
pub fn spill(function: &mut Function<AnyReg>, homeless: &[(Virtual, u32)], isa: &Isa) {
    let mut set_once: SecondaryMap<Virtual, bool> = SecondaryMap::new();
    homeless.iter().for_each(|&(reg, writes)| set_once[reg] = writes == 1);
    let mut homes: SecondaryMap<Virtual, Option<Home>> = SecondaryMap::new();
    for inst in function.insts() {
        let home: Option<(Virtual, Home)> = match inst.args[..] {
            [Arg::Reg(AnyReg::Virtual(reg)), word @ Arg::Address(Address { base: Base::Slot(slot), .. })]
                if inst.form == isa.abi.hooks.reload =>
            {
                function.slots[slot as usize].incoming.map(|_| (reg, Home::Incoming(word)))
            }
            _ => constant_result(isa, inst, |_| false)
                .filter(|&reg| set_once[reg])
                .map(|reg| (reg, Home::Constant(inst.clone()))),
        };
        home.into_iter().filter(|(reg, _)| set_once[*reg]).for_each(|(reg, home)| homes[reg] = Some(home));
    }
    for &(reg, _) in homeless {
        if homes[reg].is_none() {
            homes[reg] = Some(Home::Slot(function.add_word(isa, function.virtuals[reg], None)));
        }
    }
    let is_spilled =
        |arg: &Arg<AnyReg>| matches!(arg, Arg::Reg(AnyReg::Virtual(reg)) if homes[*reg].is_some());
    for block in function.blocks.keys() {
        if !function.blocks[block].insts.iter().any(|inst| inst.args.iter().any(is_spilled)) {
            continue;
        }
        let insts: Vec<Inst<AnyReg>> = std::mem::take(&mut function.blocks[block].insts);
        let glued: Vec<bool> = glued(isa, &insts);
        let mut spiller: Spiller<'_> =
            Spiller { function, isa, homes: &homes, out: Vec::new(), start: 0, carriers: SmallVec::new() };
        for (index, inst) in insts.into_iter().enumerate() {
            if !glued[index] {
                spiller.end_group();
            }
            spiller.inst(inst, !glued[index] && glued.get(index + 1) != Some(&true));
        }
        // A register that only the closing jump sets is not needed afterwards.
        if !spiller.out.last().is_some_and(|last| isa.form(last.form).effects.jumps) {
            spiller.end_group();
        }
        function.blocks[block].insts = spiller.out;
    }
}

/// Works on groups of instructions that nothing may come between: loads go before a group, and stores after it.
struct Spiller<'a> {
    function: &'a mut Function<AnyReg>,
    isa: &'a Isa,
    homes: &'a SecondaryMap<Virtual, Option<Home>>,
    out: Vec<Inst<AnyReg>>,
    start: usize,
    /// Each spilled register of the group, its short-lived stand-in, and where that was last written.
    carriers: SmallVec<[(Virtual, Virtual, Option<Span>); 4]>,
}

impl Spiller<'_> {
    /// `is_single` says that it is a group by itself.
    fn inst(&mut self, mut inst: Inst<AnyReg>, is_single: bool) {
        let mut spilled: SmallVec<[(usize, Virtual, Access); 4]> = SmallVec::new();
        inst.for_each_register(self.isa, |at, reg, access, _| {
            if let AnyReg::Virtual(reg) = reg {
                spilled.extend(self.homes[reg].is_some().then_some((at, reg, access)));
            }
        });
        let defines_home = |&(_, reg, access): &(usize, Virtual, Access)| {
            access.writes && !matches!(self.homes[reg], Some(Home::Slot(_)))
        };
        if spilled.iter().any(defines_home) || inst.form == FormId::UNDEFINED && !spilled.is_empty() {
            return;
        }
        // A copy becomes the load or store itself. What builds a constant may not suit the copy's register.
        if let (Some((to, from)), [(at, reg, _), ..], true) =
            (as_copy(self.isa, &inst), &spilled[..], is_single)
            && !matches!(self.homes[*reg], Some(Home::Constant(_)))
        {
            let other: AnyReg = match spilled.get(1) {
                Some(&(_, from, access)) => AnyReg::Virtual(self.carrier(from, access, inst.span)),
                None => [from, to][*at],
            };
            let direct: Option<Inst<AnyReg>> =
                if *at == 0 { self.store(*reg, other, inst.span) } else { self.load(*reg, other, inst.span) };
            return self.out.extend(direct);
        }
        // Reads come first, so that a register that is both read and written is loaded.
        spilled.sort_by_key(|&(_, _, access)| !access.reads);
        for &(at, reg, access) in &spilled {
            let is_alone: bool = spilled.iter().filter(|other| other.1 == reg).count() == 1
                && self.carriers.iter().all(|carrier| carrier.0 != reg);
            // In a group, a later instruction's load would come before a write here.
            if !(is_alone && (is_single || !access.writes) && self.use_in_place(&mut inst, at, reg)) {
                inst.args[at] = self.carrier(reg, access, inst.span).into();
            }
        }
        self.out.push(inst);
    }

    /// Turns a register operand into the word in the frame, if the operand's mode has that case.
    fn use_in_place(&self, inst: &mut Inst<AnyReg>, at: usize, reg: Virtual) -> bool {
        let (Some(spilled), Some(Home::Slot(word) | Home::Incoming(word))) =
            (self.isa.abi.spilled, &self.homes[reg])
        else {
            return false;
        };
        let mut start: usize = 0;
        for param in self.isa.form(inst.form).params {
            let width: usize = inst.args[start].width(self.isa);
            if let (Kind::Mode(mode), Arg::Case(case), true) =
                (param.kind, inst.args[start], (start + 1, width) == (at, 2))
                && self.isa.form(case).effects.place == Place::Register(0, true)
                && self.isa.mode(mode).cases.contains(&spilled)
            {
                inst.args[start..=at].copy_from_slice(&[Arg::Case(spilled), *word]);
                return true;
            }
            start += width;
        }
        false
    }

    fn carrier(&mut self, reg: Virtual, access: Access, span: Span) -> Virtual {
        let index: usize = self.carriers.iter().position(|carrier| carrier.0 == reg).unwrap_or_else(|| {
            let carrier: Virtual = self.function.virtuals.push(self.function.virtuals[reg]);
            if let Some(load) = self.load(reg, AnyReg::Virtual(carrier), span).filter(|_| access.reads) {
                self.out.insert(self.start, load);
            }
            self.carriers.push((reg, carrier, None));
            self.carriers.len() - 1
        });
        if access.writes {
            self.carriers[index].2 = Some(span);
        }
        self.carriers[index].1
    }

    fn end_group(&mut self) {
        for (reg, carrier, written) in std::mem::take(&mut self.carriers) {
            let store: Option<Inst<AnyReg>> =
                written.and_then(|span| self.store(reg, AnyReg::Virtual(carrier), span));
            self.out.extend(store);
        }
        self.start = self.out.len();
    }

    fn load(&self, reg: Virtual, to: AnyReg, span: Span) -> Option<Inst<AnyReg>> {
        Some(match self.homes[reg].as_ref()? {
            Home::Slot(word) | Home::Incoming(word) => {
                Inst::new(self.isa.abi.hooks.reload, &[Arg::Reg(to), *word], span)
            }
            Home::Constant(inst) => {
                let args = inst.args.iter().map(|&arg| if arg == reg.into() { Arg::Reg(to) } else { arg });
                Inst { form: inst.form, args: args.collect(), span }
            }
        })
    }

    fn store(&self, reg: Virtual, from: AnyReg, span: Span) -> Option<Inst<AnyReg>> {
        let Some(Home::Slot(word)) = self.homes[reg] else { return None };
        Some(Inst::new(self.isa.abi.hooks.spill, &[word, Arg::Reg(from)], span))
    }
}
