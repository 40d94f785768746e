//! Object files: written, read back, damaged, and handed to the GNU tools and qemu.

use terrace::targets::ALL;
use terrace_base::Sources;
use terrace_machine::format::{self, Format};
use terrace_machine::sim::Stop;
use terrace_machine::{Object, Target, disassemble, listing};
use terrace_testgen::Dice;

use crate::support::{Tools, assemble, assemble_for, hex, simulate, target, text_of};

const DATA: &str = "
    .long 0
    .globl main
    main: .long table, buffer + 4
    .size main, 8
    .rodata
    table: .asciz \"table\"
    .data
    .balign 8
    .long main
    .bss
    buffer: .space 100
";

/// For each target: an entry that exits with what `main` returns.
const STARTS: [(&str, &str); 3] = [
    ("mips-linux", "addiu $sp, $sp, -16; jal main; move $a0, $v0; li $v0, 4001; syscall"),
    ("m68k", "jsr main; move.l %d0,%d1; moveq #1,%d0; trap #0"),
    ("riscv32", "jal main; li a7, 93; ecall"),
];

/// Returns 42.
const PROGRAM: &str = r#"
    static const char digits[] = "0123456789";
    static int squares[20000];
    int bias = 3;
    short *volatile nothing;
    __attribute__((noinline)) int pick(int n, int m) {
        switch (n) {
            case 0: return m + 1; case 1: return m * 3; case 2: return m - bias; case 3: return m << 2;
            case 4: return m / bias; case 5: return squares[m]; default: return 0;
        }
    }
    int main(void) {
        int sum = 0;
        for (int i = 0; i < 10; i++) squares[19990 + i] = squares[i] = (digits[i] - '0') * i;
        for (int i = 0; i < 7; i++) sum += pick(i, 6);
        return sum - squares[19997] + (nothing ? *nothing : 1);
    }
"#;

fn formats() -> impl Iterator<Item = (&'static Target, Format)> {
    let all = ALL.iter().flat_map(|target| {
        [Format::AOut, Format::Relocatable, Format::Executable].map(|format| (target, format))
    });
    all.filter(|(target, format)| format.placement(target.isa).is_ok())
}

/// Each byte that is not zero, by address.
fn memory(object: &Object) -> Vec<(u32, u8)> {
    let bytes = object.sections.iter().flat_map(|section| (section.address..).zip(section.bytes.clone()));
    bytes.filter(|&(_, byte)| byte != 0).collect()
}

#[test]
fn files_read_back() {
    for (target, format) in formats() {
        let object = assemble_for(target, DATA, format);
        let file = format.write(target.isa, &object).unwrap();
        let found = format::identify(&file, ALL.iter().map(|target| target.isa)).unwrap();
        let mark = |isa: &terrace_machine::tables::Isa| isa.elf.map(|elf| (elf.machine, elf.flags));
        assert_eq!(found.map(mark), Some(mark(target.isa)));
        let read = format::read(target.isa, &file).unwrap();
        assert_eq!((memory(&read), read.entry), (memory(&object), object.entry), "{format:?}");
        assert!(read.sections[3].size >= 100);
        if format != Format::AOut {
            let symbols = |object: &Object| {
                let mut all: Vec<String> =
                    object.symbols.iter().map(|symbol| format!("{symbol:?}")).collect();
                all.sort();
                all
            };
            assert_eq!(symbols(&read), symbols(&object));
        }
        assert_eq!(text_of(&assemble_for(target, &disassemble(target.isa, &read), format)), text_of(&object));
    }
}

#[test]
fn damaged_files_are_refused_or_read_without_panic() {
    let mut dice = Dice::new(4);
    for (target, format) in formats() {
        let file = format.write(target.isa, &assemble_for(target, DATA, format)).unwrap();
        for length in [5, 20, 40, file.len() / 2] {
            assert!(
                format::read(target.isa, &file[..length]).unwrap_err().contains("damaged"),
                "{format:?} {length}"
            );
        }
        for _ in 0..60 {
            let mut file = file.clone();
            let at = dice.below(file.len().min(700));
            let at = if dice.percent(30) { at % 160 } else { file.len() - 1 - at };
            file[at] = dice.pick(&[0, 1, 2, 8, 0x7f, 0xff]);
            if let Some(object) =
                format::read(target.isa, &file).ok().filter(|object| text_of(object).len() < 1000)
            {
                assert!(disassemble(target.isa, &object).contains(".text"));
            }
        }
    }
}

#[test]
fn a_out_has_a_header_text_relocations_and_a_string_table() {
    let object = assemble_for(target("m68k"), "clr.l y\n.bss\n.space 4\ny: .space 2", Format::AOut);
    let expected = "00020108 00000006 00000000 00000006 00000000 00000000 00000008 00000000 \
        42b900020004 00000002 00000840 00000004";
    assert_eq!(hex(&Format::AOut.write(target("m68k").isa, &object).unwrap()), expected.replace(' ', ""));
}

#[test]
fn disassembly_and_listing() {
    let text = ".data\ngreeting: .asciiz \"Hello, world\"\n.space 100\n.text\n.globl main\nmain: la $a0, greeting  # two\n\
        1: bnez $a0, 1b\n.word -1\n";
    let (object, mut sources) = (assemble(target("mips"), text), Sources::default());
    sources.add("test.s", text);
    let calls = assemble_for(
        target("m68k"),
        "jsr puts\n.word 0x203c, 0, 1\nlea 1f(%pc),%a0\n1: rts",
        Format::Relocatable,
    );
    insta::assert_snapshot!(
        [
            listing(&object, &sources),
            disassemble(target("mips").isa, &object),
            disassemble(target("m68k").isa, &calls)
        ]
        .join("\n")
    );
}

#[test]
#[ignore = "needs cross GCC and qemu (Debian packages gcc-mipsel-linux-gnu, gcc-m68k-linux-gnu, gcc-riscv64-linux-gnu and qemu-user)"]
fn the_assembly_of_gcc_runs() {
    for (tools, level) in
        ["-O0", "-O2"].into_iter().flat_map(|level| Tools::all().map(move |tools| (tools, level)))
    {
        let (target, name) = (tools.target, tools.target.isa.name);
        let start = format!(
            ".text\n.globl __start\n__start: {}\n",
            STARTS.iter().find(|row| row.0 == name).unwrap().1
        );
        tools.folder.write("a.c", PROGRAM);
        tools.gnu("gcc", &format!("{level} -g -fno-pic -S a.c"));
        let text = tools.folder.read("a.s");

        let alone = assemble_for(target, &(start.clone() + &text), Format::Executable);
        assert_eq!(simulate(target, &alone).0, Stop::Exit(42), "{name} {level}");
        tools.save("alone", &alone, Format::Executable);
        assert_eq!(tools.qemu("alone").status.code(), Some(42), "{name} {level}");

        tools.save("start.o", &assemble_for(target, &start, Format::Relocatable), Format::Relocatable);
        tools.save("a.o", &assemble_for(target, &text, Format::Relocatable), Format::Relocatable);
        assert!(
            tools
                .gnu("readelf", "-s a.o")
                .lines()
                .any(|line| line.contains("80000 OBJECT  LOCAL") && line.ends_with("squares"))
        );
        tools.gnu("gcc", &format!("{level} -fno-pic -c a.c -o gcc.o"));
        for object in ["a.o", "gcc.o"] {
            tools.gnu("ld", &format!("--fatal-warnings -e __start start.o {object} -o linked"));
            assert_eq!(tools.qemu("linked").status.code(), Some(42), "{name} {level} {object}");
            let found = format::identify(&tools.folder.bytes("linked"), ALL.iter().map(|target| target.isa));
            assert_eq!(found.unwrap().unwrap().name, name);
            let linked = format::read(target.isa, &tools.folder.bytes("linked")).unwrap();
            assert_eq!(simulate(target, &linked).0, Stop::Exit(42), "{name} {level} {object}");
            let again = assemble_for(target, &disassemble(target.isa, &linked), Format::Executable);
            assert!(text_of(&again) == text_of(&linked), "{name} {level} {object}");
        }
    }
}
