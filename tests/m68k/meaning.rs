//! Every instruction with every addressing mode leaves the same registers, flags and memory in the
//! simulator as in qemu. One program sets up, runs and writes out each trial in turn.

use std::fmt::Write;

use terrace_base::{Name, Span};
use terrace_machine::tables::{FormId, Isa, Kind, Place, Reg, Style};
use terrace_machine::{Arg, Base, Inst, Writer};
use terrace_testgen::Dice;

use crate::support::{TERRACE, hex, real_cases};
use crate::with_source;

/// Sixteen registers, the flags, whether it went on to the next instruction, and the buffer.
const RECORD: usize = 64 + 2 + 2 + 192;
const HARNESS: &str = "
fill:   lea buffer,%a1
        moveq #47,%d0
1:      move.l (%a0)+,(%a1)+
        dbra %d0,1b
        clr.w went_on
        rts
report: moveq #4,%d0
        moveq #1,%d1
        move.l #record,%d2
        move.l #260,%d3
        trap #0
        rts
        .bss
record: .space 66
went_on: .space 2
buffer: .space 192
        .space 64
stack:  .text
        .globl __start
__start: lea stack,%sp
";
/// These stop the program, and so are tried one at a time.
const STOPPING: [&str; 5] = ["chk16", "chk32", "illegal", "trap", "trapv"];
/// qemu 7.2 takes a bit of the addressing mode for the kind of these shifts, and leaves out `V`.
const WRONG_IN_QEMU: [&str; 3] = ["asl_memory", "asr_memory", "lsr_memory"];
const EDGES: [u32; 12] = [0, 1, 2, 0x7f, 0x80, 0xff, 0x7fff, 0x8000, 0xffff, 0x7fff_ffff, 1 << 31, u32::MAX];

#[test]
#[ignore = "needs qemu-m68k (Debian package qemu-user)"]
fn instructions_do_what_they_do_in_qemu() {
    let isa = terrace::targets::find("m68k").unwrap().isa;
    let writer = Writer::new(isa, 0);
    let mut dice = Dice::new(68020);
    let mut trials = Vec::new();
    let is_tried = |name| !STOPPING.contains(&name) && !WRONG_IN_QEMU.contains(&name);
    for &form in isa.decode_order.iter().filter(|&&form| is_tried(isa.form(form).name)) {
        let modes = || isa.form(form).params.iter().enumerate();
        let cases = modes()
            .flat_map(|(at, param)| real_cases(isa, param.kind).into_iter().map(move |c| Some((at, c))));
        for wanted in cases.chain([None; 24]) {
            let trial = (0..200).find_map(|_| Trial::roll(isa, &mut dice, form, wanted, trials.len()));
            trials.extend(trial.map(|trial| trial.text(&writer)));
        }
    }
    assert!(trials.len() > 10_000, "{}", trials.len());
    let pool: String = (0..1024).map(|_| format!(".long {}\n", value(&mut dice))).collect();
    let nonzero: String = (0..1024).map(|_| format!(".long {}\n", word(&mut dice) | 0x0101_0101)).collect();
    let source = format!(
        "{HARNESS}{}moveq #1,%d0\nmoveq #0,%d1\ntrap #0\n.data\npool:\n{pool}nonzero:\n{nonzero}",
        trials.concat()
    );
    let folder = with_source(&source);
    folder.succeed(TERRACE, "as --target=m68k --emit=exe -o out test.s");
    let (ours, theirs) =
        (folder.output(TERRACE, "run --target=m68k test.s"), folder.output("qemu-m68k", "out"));
    let mut records = ours.stdout.chunks(RECORD).zip(theirs.stdout.chunks(RECORD));
    let mut differences = String::new();
    for trial in &trials {
        let (ours, theirs) = records.next().unwrap_or_else(|| {
            panic!(
                "{differences}{trial}stopped: {}",
                String::from_utf8_lossy(&[&ours.stderr[..], &theirs.stderr].concat())
            )
        });
        if let Some(at) = (0..RECORD).step_by(4).find(|&at| ours[at..at + 4] != theirs[at..at + 4]) {
            let inst = trial.lines().rev().nth(5).unwrap();
            writeln!(
                differences,
                "{inst}: {} for {} at {at}",
                hex(&ours[at..at + 4]),
                hex(&theirs[at..at + 4])
            )
            .unwrap();
        }
    }
    assert!(differences.is_empty(), "{differences}");
}

#[test]
#[ignore = "needs qemu-m68k (Debian package qemu-user)"]
fn traps_stop_the_program_when_they_do_in_qemu() {
    for (code, stops) in [
        ("moveq #5,%d0; chk.w #5,%d0", false),
        ("moveq #6,%d0; chk.w #5,%d0", true),
        ("moveq #-1,%d0; chk.l #5,%d0", true),
        ("move.l #0x10000,%d0; chk.w #5,%d0", false),
        ("move.l #0x10000,%d0; chk.l #5,%d0", true),
        ("move #0,%ccr; trapv", false),
        ("move #2,%ccr; trapv", true),
        ("divs.l #0,%d0", true),
        ("divu.w #0,%d0", true),
        ("trap #3", true),
        ("illegal", true),
    ] {
        let folder = with_source(&format!("{code}; moveq #1,%d0; moveq #0,%d1; trap #0\n"));
        folder.succeed(TERRACE, "as --target=m68k --emit=exe -o out test.s");
        assert_eq!(
            folder.output(TERRACE, "run --target=m68k test.s").status.code(),
            Some(125 * i32::from(stops))
        );
        assert_eq!(folder.output("qemu-m68k", "out").status.success(), !stops, "{code}");
    }
}

#[test]
fn shifts_of_memory_follow_the_manual() {
    for (shift, before, after, flags) in
        [("asl", 0x4001, 0x8002, 0b01010), ("asr", 0x8001, 0xc000, 0b11001), ("lsr", 0x8001, 0x4000, 0b10001)]
    {
        let source = format!(
            "move #{before},-(%sp); {shift} (%sp); move %ccr,%d1; cmp #{after},(%sp); jeq 1f; illegal\n1: moveq #1,%d0; trap #0\n"
        );
        assert_eq!(
            with_source(&source).output(TERRACE, "run --target=m68k test.s").status.code(),
            Some(flags),
            "{shift}"
        );
    }
}

fn word(dice: &mut Dice) -> u32 {
    dice.between(0, u32::MAX.into()) as u32
}

/// Often one at the edge of a size, or the count of a shift.
fn value(dice: &mut Dice) -> u32 {
    match dice.below(4) {
        0 => dice.pick(&EDGES),
        1 => dice.below(70) as u32,
        _ => word(dice),
    }
}

struct Trial<'a> {
    isa: &'a Isa,
    dice: &'a mut Dice,
    inst: Inst,
    /// The registers whose values matter, as expressions.
    registers: [Option<String>; 16],
    /// Code that puts the pointers of indirect operands into the buffer.
    pointers: String,
    /// The label after the instruction that follows this one.
    landing: String,
}

impl<'a> Trial<'a> {
    /// `None` if the operands that the dice gave cannot all have valid addresses.
    fn roll(
        isa: &'a Isa,
        dice: &'a mut Dice,
        form: FormId,
        wanted: Option<(usize, FormId)>,
        number: usize,
    ) -> Option<Ready> {
        let (inst, landing) = (Inst::new(form, &[], Span::NONE), format!("landing{number}"));
        let mut trial =
            Trial { isa, dice, inst, registers: Default::default(), pointers: String::new(), landing };
        let name = isa.form(form).name;
        if ["pea", "jsr", "bsr", "rt", "link"].iter().any(|stem| name.starts_with(stem)) {
            trial.registers[15] = Some("buffer+96".into());
        }
        for (at, param) in isa.form(form).params.iter().enumerate() {
            match (param.kind, wanted) {
                (Kind::Mode(_), Some((own, case))) if own == at => trial.case(case)?,
                (Kind::Mode(_), _) => {
                    let case = trial.dice.pick(&real_cases(isa, param.kind));
                    trial.case(case)?;
                }
                (kind, _) => {
                    let arg = trial.plain(kind);
                    let effects = isa.form(form).effects;
                    let is_pointer = matches!(kind, Kind::Register(class) if isa.class(class).name != "dreg");
                    if let (Arg::Reg(reg), true) = (arg, is_pointer && (effects.loads || effects.stores)) {
                        trial.set(reg, "buffer+96".into())?;
                    }
                    trial.inst.args.push(arg);
                }
            }
        }
        trial.finish()
    }

    fn plain(&mut self, kind: Kind) -> Arg {
        match kind {
            Kind::Register(class) => {
                Arg::Reg(self.dice.pick(&self.isa.class(class).members.iter().collect::<Vec<_>>()))
            }
            Kind::Number(number) => match self.isa.number(number) {
                number if number.is_relative() => Arg::symbol(Name::new(&self.landing)),
                number if let Style::OneOf(values) = number.style => Arg::Int(self.dice.pick(values)),
                number => Arg::Int(match value(self.dice) as i32 {
                    value if number.contains(value) => value,
                    value => (number.min + i64::from(value).rem_euclid(number.max - number.min + 1)) as i32,
                }),
            },
            Kind::Mode(_) => unreachable!(),
        }
    }

    /// Adds an operand, and sets its registers so that its address lies in the buffer or the code.
    fn case(&mut self, id: FormId) -> Option<()> {
        let (case, form) = (self.isa.form(id), self.isa.form(self.inst.form));
        // For these, qemu 7.2 forgets that the stack pointer stays even.
        if case.name == "falling_stack8" || form.name == "tas" && case.name == "pop8" {
            return None;
        }
        let mut args: Vec<Arg> = case.params.iter().map(|param| self.plain(param.kind)).collect();
        if case.effects.loads || case.effects.place == Place::Memory && !matches!(form.name, "lea" | "pea") {
            let find = |name: &str| case.params.iter().position(|param| param.name == name);
            let register = |name: &str| {
                find(name).and_then(|at| if let Arg::Reg(reg) = args[at] { Some(reg) } else { None })
            };
            let number = |name: &str| {
                find(name).and_then(|at| if let Arg::Int(int) = args[at] { Some(int) } else { None })
            };
            let goal = if form.effects.jumps { &self.landing.clone() } else { "buffer+96" };
            let (d, by) = (number("d").unwrap_or(0), number("by").unwrap_or(1));
            let index = if form.effects.jumps { 0 } else { self.dice.below(7) as i32 - 3 };
            let high = if case.name.contains('w') { word(self.dice) as i32 & !0xffff } else { 0 };
            let index_value = (index ^ high).to_string();
            match (register("a"), register("x"), case.name) {
                (Some(a), None, name) if name.starts_with("via") => {
                    let (pointer, e) = (4 * self.inst.args.len(), number("e")?);
                    writeln!(self.pointers, "move.l #{goal}-({e}),buffer+{pointer}").unwrap();
                    self.set(a, format!("buffer+{pointer}-({d})"))?;
                }
                (Some(a), None, _) => self.set(a, format!("({goal}-({d}))&0xffffffff"))?,
                (Some(a), Some(x), _) => {
                    self.set(a, format!("({goal}-({d}))&0xffffffff"))?;
                    self.set(x, index_value)?;
                }
                (None, Some(x), name) if name.starts_with("table") => self.set(x, index_value)?,
                (None, Some(x), name) if name.contains("32_") => {
                    self.set(x, index_value)?;
                    args[0] = self.address(goal);
                }
                (None, Some(x), name) if name.starts_with("scaledl") && (by == 1 || !form.effects.jumps) => {
                    self.set(x, format!("({goal}-({d}))/{by}"))?;
                }
                (None, None, name) if name.starts_with("absolute32") => args[0] = self.address(goal),
                (None, None, name) if name.starts_with("relative") => {}
                // Nothing lies within reach of a short address. `lea` and `pea` try those modes.
                _ => return None,
            }
        }
        self.inst.args.push(Arg::Case(id));
        self.inst.args.extend(args);
        Some(())
    }

    fn address(&self, goal: &str) -> Arg {
        let (name, offset) = goal.split_once('+').unwrap_or((goal, "0"));
        Arg::at(Base::Symbol(Name::new(name)), offset.parse().unwrap())
    }

    fn set(&mut self, reg: Reg, value: String) -> Option<()> {
        (*self.registers[usize::from(reg.0)].get_or_insert(value.clone()) == value).then_some(())
    }

    fn finish(self) -> Option<Ready> {
        let name = self.isa.form(self.inst.form).name;
        let divides = name.starts_with("div");
        let is_zero = |arg: &Arg| matches!(arg, Arg::Int(0));
        let reads_code = self
            .inst
            .args
            .iter()
            .any(|arg| matches!(arg, Arg::Case(case) if self.isa.form(*case).name.starts_with("table")));
        let last_two = &self.inst.args[self.inst.args.len().saturating_sub(2)..];
        // The manual leaves the result open when two results go to one register.
        let collides = name.ends_with("64") && last_two[0] == last_two[1]
            || name == "unlk" && last_two == [Arg::Reg(Reg(15))];
        if divides && (self.inst.args.iter().any(is_zero) || reads_code) || collides {
            return None;
        }
        let mut values =
            || format!("{}+{}", if divides { "nonzero" } else { "pool" }, 4 * self.dice.below(900));
        let mut setup =
            format!("lea {},%a0\njsr fill\nmovem.l {},%d0-%a7\n{}", values(), values(), self.pointers);
        if name.starts_with("rt") {
            writeln!(setup, "move.l #{},buffer+{}", self.landing, if name == "rtr" { 98 } else { 96 })
                .unwrap();
        }
        for (index, value) in self.registers.into_iter().enumerate() {
            let Some(value) = value else { continue };
            writeln!(setup, "move.l #{value},%{}", self.isa.register(Reg(index as u8)).name).unwrap();
        }
        writeln!(setup, "move.w #{},%ccr", self.dice.below(32)).unwrap();
        Some(Ready { setup, inst: self.inst, landing: self.landing })
    }
}

struct Ready {
    setup: String,
    inst: Inst,
    landing: String,
}

impl Ready {
    fn text(&self, writer: &Writer<'_>) -> String {
        let report = "movem.l %d0-%a7,record\nmove.w %ccr,record+64\nlea stack,%sp\njsr report";
        format!("{}{}\nst went_on\n{}: {report}\n", self.setup, writer.inst(&self.inst), self.landing)
    }
}
