//! Runs a machine with nothing under it: it starts with a reset, and the program itself handles
//! interrupts. What those do, and how addresses are translated, is compiled from the `.isa` file.
//!
//! Each instruction is fetched from memory and decoded as it runs, so the program may load others.

use terrace_isa_tables::Isa;

use super::{Cpu, Decoded, Host, Memory, Stop};
use crate::{Inst, Object, Placement, Target, decode::decode_resolved};

/// The physical memory, from address 0 on.
const MEMORY_SIZE: u64 = 256 << 20;
/// A compiled function of the `.isa` file, with the arguments that it takes.
pub type Hook = fn(&mut Cpu<'_>, &Decoded, [i64; 3]) -> Result<i64, Stop>;

/// The `interrupts` block of a machine.
pub struct Interrupts {
    /// The causes that the simulator raises itself.
    pub reset: u32,
    pub illegal: u32,
    pub external: u32,
    /// `()`: a bit for each cause that would be taken.
    pub unmasked: Hook,
    /// `(causes, following, address)`: takes an interrupt.
    pub handler: Hook,
    /// `(address, bytes, is_fetch)`: the physical address.
    pub translate: Hook,
}

/// What only a bare machine's [`Cpu`] has.
#[derive(Clone, Copy)]
pub struct System {
    translate: Hook,
    /// Whether a hook is running. Its own accesses are physical.
    in_hook: bool,
    /// The causes that the present instruction has raised, and the address concerned.
    causes: u32,
    address: u32,
}

pub struct Bare<'a> {
    pub cpu: Cpu<'a>,
    /// The number of instructions started so far.
    pub steps: u64,
    /// The instructions, counted from 1, during which the external cause is raised.
    pub external_steps: Vec<u64>,
    target: &'a Target,
    interrupts: &'a Interrupts,
    longest: usize,
}

/// What one step did.
pub struct Step {
    /// The instruction and its physical address, unless it could not be fetched or decoded.
    pub fetched: Option<(u32, Inst)>,
    /// The causes of the interrupt that was taken, or 0.
    pub causes: u32,
    /// Whether it jumped to itself.
    pub halted: bool,
}

impl<'a> Bare<'a> {
    /// Where a bare program lies: data starts on the page after the text.
    pub const PLACEMENT: Placement = Placement::At { text: 0, data: 0, page: 4096 };

    /// Has taken the reset. `None` if the machine has no interrupts.
    pub fn new(
        target: &'a Target,
        object: &Object,
        host: &'a mut dyn Host,
    ) -> Option<Result<Bare<'a>, Stop>> {
        let (isa, interrupts): (&Isa, &Interrupts) = (target.isa, target.interrupts.as_ref()?);
        let mut memory: Memory = Memory::default();
        memory.map(0, MEMORY_SIZE, &[]);
        object
            .sections
            .iter()
            .for_each(|section| memory.map(section.address, section.size.into(), &section.bytes));
        let system: System =
            System { translate: interrupts.translate, in_hook: false, causes: 0, address: 0 };
        let cpu: Cpu<'a> = Cpu { system: Some(system), ..Cpu::new(isa, memory, host) };
        let longest: usize = isa.forms.iter().map(|form| usize::from(form.bits) / 8).max().unwrap_or(0);
        let mut bare: Bare<'a> =
            Bare { cpu, steps: 0, external_steps: Vec::new(), target, interrupts, longest };
        Some(bare.take(1 << interrupts.reset, 0).map(|()| bare))
    }

    pub fn step(&mut self) -> Result<Step, Stop> {
        let (pc, mut fetched): (u32, Option<(u32, Inst)>) = (self.cpu.pc, None);
        let unmasked: u32 = self.cpu.run_hook(self.interrupts.unmasked, [0; 3])? as u32;
        self.steps += 1;
        self.cpu.next = pc.wrapping_add(self.target.isa.memory.unit);
        match self.fetch().and_then(|found| self.execute(&fetched.insert(found).1)) {
            Ok(()) | Err(Stop::Aborted) => {}
            Err(Stop::IllegalInstruction) => _ = self.cpu.host_raise(self.interrupts.illegal.into())?,
            Err(stop) => return Err(stop),
        }
        if self.external_steps.contains(&self.steps) {
            self.cpu.host_raise(self.interrupts.external.into())?;
        }
        let raised = |system: &mut System| {
            (std::mem::take(&mut system.causes) & unmasked, std::mem::take(&mut system.address))
        };
        let (causes, address): (u32, u32) = self.cpu.system.as_mut().map_or((0, 0), raised);
        if causes != 0 {
            self.take(causes, address)?;
        }
        self.cpu.pc = self.cpu.next;
        Ok(Step { fetched, causes, halted: causes == 0 && self.cpu.pc == pc })
    }

    fn fetch(&mut self) -> Result<(u32, Inst), Stop> {
        let (isa, mut bytes): (&Isa, Vec<u8>) = (self.target.isa, Vec::new());
        while bytes.len() < self.longest {
            let unit: i64 = i64::from(self.cpu.pc) + bytes.len() as i64;
            let start: u32 = self.cpu.physical(unit, isa.memory.unit.into(), true)? as u32;
            for offset in 0..isa.memory.unit {
                bytes.extend(self.cpu.memory.read::<1>(start.wrapping_add(offset))?);
            }
            if let Some(inst) = decode_resolved(isa, &bytes, self.cpu.pc) {
                return Ok((start.wrapping_add(isa.memory.unit).wrapping_sub(bytes.len() as u32), inst));
            }
        }
        Err(Stop::IllegalInstruction)
    }

    fn execute(&mut self, inst: &Inst) -> Result<(), Stop> {
        let decoded: Decoded = Decoded::new(self.target, inst);
        self.cpu.next = self.cpu.pc.wrapping_add(decoded.length);
        (decoded.execute)(&mut self.cpu, &decoded)
    }

    fn take(&mut self, causes: u32, address: u32) -> Result<(), Stop> {
        self.cpu.run_hook(self.interrupts.handler, [causes, self.cpu.next, address].map(i64::from))?;
        self.cpu.pc = self.cpu.next;
        Ok(())
    }
}

impl Cpu<'_> {
    /// The address that an access reaches. Only a machine with interrupts asks.
    #[inline]
    pub fn physical(&mut self, address: i64, bytes: i64, is_fetch: bool) -> Result<i64, Stop> {
        match self.system {
            Some(System { translate, in_hook: false, .. }) => {
                self.run_hook(translate, [address & 0xffff_ffff, bytes, is_fetch.into()])
            }
            _ => Ok(address),
        }
    }

    pub fn host_bare(&mut self) -> Result<i64, Stop> {
        Ok(self.system.is_some().into())
    }

    /// The instruction goes on, and the interrupt follows it.
    pub fn host_raise(&mut self, cause: i64) -> Result<i64, Stop> {
        self.system.as_mut().ok_or(Stop::Aborted)?.causes |= 1 << (cause & 31);
        Ok(0)
    }

    /// The rest of the instruction does not happen.
    pub fn host_abort(&mut self, cause: i64, address: i64) -> Result<i64, Stop> {
        self.system.iter_mut().for_each(|system| system.address = address as u32);
        self.host_raise(cause).and(Err(Stop::Aborted))
    }

    #[cold]
    fn run_hook(&mut self, hook: Hook, args: [i64; 3]) -> Result<i64, Stop> {
        self.system.iter_mut().for_each(|system| system.in_hook = true);
        let result: Result<i64, Stop> = hook(self, &Decoded::NOTHING, args);
        self.system.iter_mut().for_each(|system| system.in_hook = false);
        result
    }
}
