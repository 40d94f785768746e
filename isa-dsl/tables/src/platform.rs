//! Everything around the instructions: memory, assembly dialects, calling convention, object files.

use crate::{FormId, Reg, RegSet};

tables! {
    pub struct Memory {
        pub big_endian: bool,
        /// Instructions consist of units of this many bytes, each stored in the byte order.
        pub unit: u32,
        /// The alignment that the compiler gives a word.
        pub word_align: u32,
        /// Whether a misaligned access is a fault.
        pub strict: bool,
        pub text: u32,
        /// Without an address, or where the text would reach it, data follows the text.
        pub data: Option<u32>,
        /// The first value of the stack pointer.
        pub stack: u32,
    }

    /// One way to write assembly.
    pub struct Dialect {
        pub name: &'static str,
        /// What starts a comment. The first is the one that is printed.
        pub comments: &'static [&'static str],
        /// What stands before a register's name.
        pub register_prefix: &'static str,
        pub register_numbers: RegisterNumbers,
        /// What stands before the labels that the compiler makes up.
        pub label_prefix: &'static str,
        /// Names that the dialect's assemblers refuse as labels, besides the mnemonics.
        /// Without any, every name is taken to be fine.
        pub reserved: &'static [&'static str],
        pub optional_commas: bool,
        /// Whether a number as the target of a jump is what the instruction holds, not an address.
        pub counts_targets: bool,
        /// Whether compiled code keeps the pseudo-instructions that the dialect can write.
        pub keeps_pseudos: bool,
        /// Whether `.align n` means 2^n bytes, not n.
        pub align_is_power: bool,
        /// Whether data directives align themselves, and the labels before them.
        pub aligns_data: bool,
        /// The size of `.word` in bytes.
        pub word: u32,
        /// Whether there are sections beyond `.text` and `.data`, and symbols have types.
        pub elf_directives: bool,
        /// Lines that start the compiler's output.
        pub preamble: &'static [&'static str],
        /// How the mnemonics start to which no `shorten` rule is applied.
        pub exact: &'static [&'static str],
        /// Endings that, in an expression, are no part of a name.
        pub suffixes: &'static [&'static str],
        /// Replaces the directives, macros and expressions of GNU as.
        pub plain: Option<Plain>,
    }

    /// A small assembly language. Keywords are reserved and have one letter case, a value is a decimal
    /// number or a name, and a label is always encoded as a distance.
    pub struct Plain {
        /// The names that registers go by.
        pub registers: &'static [&'static str],
        /// The keyword of `KEYWORD name:size`, which sets zeroed bytes aside.
        pub variable: Option<&'static str>,
        pub data: &'static [Datum],
    }

    /// A statement that puts one number into the text.
    pub struct Datum {
        pub keyword: &'static str,
        /// What stands before the number.
        pub prefix: &'static str,
        pub size: u32,
    }

    /// Whether a register may be written as its code.
    #[derive(PartialEq, Eq)]
    pub enum RegisterNumbers {
        Never,
        Accepted,
        Printed,
    }

    #[derive(Default)]
    pub struct Abi {
        pub stack_pointer: Reg,
        pub grows_up: bool,
        pub stack_align: u32,
        /// Further arguments go on the stack, a word each.
        pub arguments: &'static [Reg],
        /// Replaces `arguments` when the whole program is compiled at once.
        pub private_arguments: &'static [Reg],
        /// The bytes that a caller leaves free below the arguments on the stack.
        pub home: u32,
        pub result: Reg,
        /// Where a function also leaves a result that is an address.
        pub address_result: Option<Reg>,
        /// Where a call leaves the return address. Without one it is pushed.
        pub link: Option<Reg>,
        /// What the allocator may use, in order of preference.
        pub order: &'static [Reg],
        pub scratch: RegSet,
        pub saved: RegSet,
        /// A case that stands for a word in the frame, if instructions can work on memory.
        pub spilled: Option<FormId>,
        pub hooks: Hooks,
        /// With these, the stack pointer is the base of the top frame, not its end.
        pub frames: Option<Frames>,
    }

    /// Frames that have a header just below their base.
    pub struct Frames {
        /// The distances of the header's words from the base.
        pub return_address: i32,
        pub previous_base: i32,
        /// `(size)`: before a call, starts a frame after the present one. `return` drops it.
        pub open: FormId,
        /// `(size, overflow)`: jumps to `overflow` unless a frame of this size fits.
        pub check: FormId,
    }

    /// Memory as a C0 compiler's consistency relations have it: globals, frames, then the heap.
    pub struct Regions {
        /// Holds the start of the data, where the globals lie. Constants follow the code instead.
        pub globals: Reg,
        /// Holds the first free address of the heap.
        pub heap: Reg,
        pub heap_start: u32,
        pub heap_end: u32,
    }

    /// The forms through which the compiler does what is not selection. The file defines them under these names.
    #[derive(Default)]
    pub struct Hooks {
        /// `(to, from)`
        pub copy: FormId,
        /// `(offset, from)`: stores a word at this distance from the stack pointer.
        pub spill: FormId,
        /// `(to, offset)`
        pub reload: FormId,
        /// `(amount)`: adds to the stack pointer.
        pub adjust_stack: FormId,
        /// `(target)`
        pub jump: FormId,
        /// `(register)`
        pub jump_indirect: FormId,
        /// `(target)`
        pub call: FormId,
        /// `(register)`
        pub call_indirect: FormId,
        /// `()`
        pub ret: FormId,
        /// `(target)`: a jump that reaches any function.
        pub tail_call: Option<FormId>,
        /// `(registers)`: pushes them all.
        pub push_all: Option<FormId>,
        /// `(registers)`
        pub pop_all: Option<FormId>,
    }

    pub struct Elf {
        pub machine: u16,
        pub flags: u32,
        /// Whether relocations carry their addend.
        pub rela: bool,
    }

    pub struct AOut {
        pub machine: u16,
        pub magic: u16,
        /// The data starts at a multiple of this.
        pub segment: u32,
        /// The second word of a relocation, by the section that the address points into.
        pub to_text: u32,
        pub to_data: u32,
        pub to_zeroed: u32,
    }
}

impl Frames {
    /// The size of a header.
    pub const HEADER: u32 = 8;
}

impl Abi {
    pub fn allocatable(&self) -> RegSet {
        self.scratch | self.saved
    }
}
