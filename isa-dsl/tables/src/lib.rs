//! A machine as tables. `terrace-isa-dsl` fills them from a `.isa` file; the assembler, the
//! simulator and the machine passes read them, and so are compiled once for all targets.
//!
//! Internal to terrace: only what the `terrace` crate re-exports is stable.

#[macro_use]
mod emit;
mod form;
mod formula;
mod operand;
mod platform;
mod rule;
mod stack;

pub use emit::Emit;
pub use form::*;
pub use formula::*;
pub use operand::*;
pub use platform::*;
pub use rule::*;
pub use stack::*;
pub use terrace_base::{BinaryOp, UnaryOp, Width};

tables! {
    pub struct Isa {
        pub name: &'static str,
        pub summary: &'static str,
        pub memory: Memory,
        pub registers: &'static [Register],
        pub classes: &'static [Class],
        pub numbers: &'static [Number],
        pub modifiers: &'static [Modifier],
        pub modes: &'static [Mode],
        pub forms: &'static [Form],
        /// The real instructions, those with more fixed bits first.
        pub decode_order: &'static [FormId],
        /// The first is the default.
        pub dialects: &'static [Dialect],
        /// Empty on a stack machine.
        pub abi: Abi,
        pub stack: Option<&'static StackMachine>,
        pub regions: Option<Regions>,
        pub elf: Option<Elf>,
        pub aout: Option<AOut>,
        /// What stands after a jump when nothing useful does, on a machine with delay slots.
        pub delay_filler: Option<FormId>,
        /// By [`Root::index`]: the rules whose pattern starts there.
        pub selects: &'static [&'static [Select]],
        /// The alternatives of each named pattern.
        pub patterns: &'static [&'static [Select]],
        pub rewrites: &'static [Rewrite],
        pub routines: &'static [Routine],
    }
}

impl Isa {
    #[inline]
    pub fn form(&self, id: FormId) -> &'static Form {
        &self.forms[usize::from(id.0)]
    }

    pub fn form_ids(&self) -> impl Iterator<Item = FormId> + use<> {
        (0..self.forms.len() as u16).map(FormId)
    }

    pub fn form_named(&self, name: &str) -> Option<FormId> {
        self.form_ids().find(|&id| self.form(id).name == name)
    }

    #[inline]
    pub fn register(&self, reg: Reg) -> &'static Register {
        &self.registers[usize::from(reg.0)]
    }

    pub fn register_named(&self, name: &str) -> Option<Reg> {
        let named = |register: &Register| register.name == name || register.aliases.contains(&name);
        self.registers.iter().position(named).map(|index| Reg(index as u8))
    }

    #[inline]
    pub fn class(&self, id: u8) -> &'static Class {
        &self.classes[usize::from(id)]
    }

    /// The members of a class that a `set of` it holds.
    pub fn registers_in(&self, class: u8, mask: i32) -> RegSet {
        self.class(class)
            .members
            .iter()
            .filter(|&reg| mask >> (self.register(reg).code & 31) & 1 != 0)
            .collect()
    }

    #[inline]
    pub fn number(&self, id: u8) -> &'static Number {
        &self.numbers[usize::from(id)]
    }

    #[inline]
    pub fn mode(&self, id: u8) -> &'static Mode {
        &self.modes[usize::from(id)]
    }

    pub fn modifier(&self, id: u8) -> &'static Modifier {
        &self.modifiers[usize::from(id)]
    }

    /// The bytes after a jump that still run.
    pub fn delay_slot_size(&self) -> u32 {
        self.delay_filler.map_or(0, |_| self.memory.unit)
    }

    /// Whether a label is of the kind that stays out of symbol tables.
    pub fn is_temporary(&self, name: &str) -> bool {
        !self.dialects[0].label_prefix.is_empty() && name.starts_with(self.dialects[0].label_prefix)
    }

    pub fn routine(&self, name: &str) -> Option<&'static Routine> {
        self.routines.iter().find(|routine| routine.name == name)
    }

    /// Whether some rule does this operation on any operands in registers.
    pub fn has_native(&self, root: Root) -> bool {
        self.selects[root.index()].iter().any(|rule| rule.general)
    }

    /// Whether some rule branches on this comparison of any two registers.
    pub fn branches_on(&self, op: BinaryOp) -> bool {
        let tests = |rule: &Select| matches!(rule.pattern, Pattern::Node(_, [Pattern::Node(Root::Binary(own), _), ..]) if *own == op);
        self.selects[Root::Branch.index()].iter().any(|rule| rule.general && tests(rule))
    }
}

impl std::fmt::Debug for Isa {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.name)
    }
}
