//! The text of an instruction in dumps: its name in the `.isa` file, then its operands as in assembly.
//!
//! ```text
//! lw_any %x.3, slot0+4($sp)
//! call @f uses $a0, $a1
//! ```

use terrace_base::{Name, Span};
use terrace_machine::tables::{Form, FormId, Isa, Kind, Piece, Reg, Syntax};
use terrace_machine::{Address, Arg, Args, Base, Fit, Inst, RegLike, fit};
use terrace_nanopass::{Printer, Reader};

/// Prints a register that is not the machine's.
pub type PrintVirtual<'a, R> = dyn FnMut(R, &mut Printer) + 'a;
pub type ParseVirtual<'a, R> = dyn FnMut(&mut Reader<'_>) -> Option<R> + 'a;

pub fn print_inst<R: RegLike>(
    isa: &Isa,
    inst: &Inst<R>,
    virtuals: &mut PrintVirtual<'_, R>,
    out: &mut Printer,
) {
    let form: &Form = isa.form(inst.form);
    let operands: Vec<&[Arg<R>]> = inst.operands(isa).collect();
    out.origin(inst.span);
    out.show(format_args!("\n{}{}", form.name, if form.params.is_empty() { "" } else { " " }));
    for piece in pieces(form) {
        match piece {
            Piece::Text(text) => out.text(text),
            Piece::Omitted(..) => {}
            Piece::Param(param) => print_operand(isa, operands[usize::from(param)], virtuals, out),
        }
    }
    for (index, extra) in operands[form.params.len()..].iter().enumerate() {
        out.text(if index == 0 { " uses " } else { ", " });
        print_operand(isa, extra, virtuals, out);
    }
}

pub fn print_operand<R: RegLike>(
    isa: &Isa,
    operand: &[Arg<R>],
    virtuals: &mut PrintVirtual<'_, R>,
    out: &mut Printer,
) {
    match operand[0] {
        Arg::Reg(reg) => match reg.physical() {
            Some(reg) => out.show(format_args!("${}", isa.register(reg).name)),
            None => virtuals(reg, out),
        },
        Arg::Int(value) => out.show(value),
        Arg::Address(Address { base, addend, modifier }) => {
            modifier.inspect(|&modifier| out.show(format_args!("%{}(", isa.modifier(modifier).name)));
            print_base(base, out);
            if addend != 0 {
                out.show(format_args!("+{addend}"));
            }
            out.text(if modifier.is_some() { ")" } else { "" });
        }
        Arg::Case(case) => {
            out.show(format_args!("{}(", isa.form(case).name));
            for (index, arg) in operand[1..].iter().enumerate() {
                out.text(if index == 0 { "" } else { ", " });
                print_operand(isa, &[*arg], virtuals, out);
            }
            out.text(")");
        }
    }
}

pub fn print_base(base: Base, out: &mut Printer) {
    match base {
        Base::Symbol(name) => out.show(format_args!("@{name}")),
        Base::Label(label) => out.show(format_args!("b{label}")),
        Base::Slot(slot) => out.show(format_args!("slot{slot}")),
        Base::Expression(index) => out.show(format_args!("expression{index}")),
    }
}

pub fn parse_inst<R: RegLike>(
    isa: &Isa,
    input: &mut Reader<'_>,
    virtuals: &mut ParseVirtual<'_, R>,
) -> Option<Inst<R>> {
    let start: Span = input.here();
    let id: FormId =
        input.word("an instruction", |name| isa.form_named(name).filter(|&id| !isa.form(id).is_case))?;
    let form: &Form = isa.form(id);
    let mut operands: Vec<Args<R>> = vec![Args::new(); form.params.len()];
    for piece in pieces(form) {
        match piece {
            Piece::Text(text) => input.expect(text)?,
            Piece::Omitted(..) => {}
            Piece::Param(param) => parse_operand(
                isa,
                form.params[usize::from(param)].kind,
                input,
                virtuals,
                &mut operands[usize::from(param)],
            )?,
        }
    }
    let mut args: Args<R> = operands.into_iter().flatten().collect();
    if fit(isa, id, &args) == Fit::No {
        return input.fail("operands that the instruction takes, before this");
    }
    if form.effects.jumps && input.eat("uses") {
        loop {
            args.push(Arg::Reg(parse_physical(isa, input)?.into()));
            if !input.eat(",") {
                break;
            }
        }
    }
    Some(Inst { form: id, args, span: start })
}

pub fn parse_number<R>(isa: &Isa, input: &mut Reader<'_>) -> Option<Arg<R>> {
    if let Some(value) = input.read::<i32>() {
        return Some(Arg::Int(value));
    }
    let mut modifier: Option<u8> = None;
    if input.eat("%") {
        modifier = Some(
            input
                .word("a modifier", |name| isa.modifiers.iter().position(|modifier| modifier.name == name))?
                as u8,
        );
        input.expect("(")?;
    }
    let (base, addend): (Base, i32) = (parse_base(input)?, if input.eat("+") { input.read()? } else { 0 });
    input.expect(if modifier.is_some() { ")" } else { "" })?;
    Some(Arg::Address(Address { base, addend, modifier }))
}

pub fn parse_base(input: &mut Reader<'_>) -> Option<Base> {
    if input.eat("@") {
        return input.read::<Name>().map(Base::Symbol);
    }
    parse_numbered(input, "b", "a label")
        .map(Base::Label)
        .or_else(|| parse_numbered(input, "slot", "a slot").map(Base::Slot))
}

/// A word such as `b3`.
pub fn parse_numbered(input: &mut Reader<'_>, prefix: &str, what: &'static str) -> Option<u32> {
    input.word(what, |word| word.strip_prefix(prefix)?.parse().ok().filter(|&number| number < u32::MAX / 2))
}

fn parse_operand<R: RegLike>(
    isa: &Isa,
    kind: Kind,
    input: &mut Reader<'_>,
    virtuals: &mut ParseVirtual<'_, R>,
    args: &mut Args<R>,
) -> Option<()> {
    match kind {
        Kind::Register(_) => args.push(Arg::Reg(
            input.attempt(|input| parse_physical(isa, input)).map(R::from).or_else(|| virtuals(input))?,
        )),
        Kind::Number(_) => args.push(parse_number(isa, input)?),
        Kind::Mode(mode) => {
            let case: FormId = input.word("a case of the mode", |name| {
                isa.mode(mode).cases.iter().copied().find(|&case| isa.form(case).name == name)
            })?;
            args.push(Arg::Case(case));
            input.expect("(")?;
            for (index, param) in isa.form(case).params.iter().enumerate() {
                input.expect(if index == 0 { "" } else { "," })?;
                parse_operand(isa, param.kind, input, virtuals, args)?;
            }
            input.expect(")")?;
        }
    }
    Some(())
}

fn parse_physical(isa: &Isa, input: &mut Reader<'_>) -> Option<Reg> {
    input.expect("$")?;
    input.word("a register", |name| isa.register_named(name))
}

/// The form's own syntax, or else its operands with commas.
fn pieces(form: &Form) -> Vec<Piece> {
    let shows_all = |syntax: &&Syntax| {
        syntax.dialect == 0 && !syntax.pieces.iter().any(|piece| matches!(piece, Piece::Omitted(..)))
    };
    match form.syntaxes.iter().find(shows_all) {
        Some(syntax) => syntax.pieces.to_vec(),
        None => (0..form.params.len() as u8)
            .flat_map(|param| [Piece::Text(", "), Piece::Param(param)])
            .skip(1)
            .collect(),
    }
}
