//! Removes `parameter`, `argument`, `result` and `answer`: applies the calling convention.
//!
//! ```text
//! argument 0, %1; call @f; result %2
//! copy $a0, %1; call @f uses $a0; copy %2, $v0
//! ```

use terrace_base::{Diagnostic, Span};
use terrace_machine::tables::{Abi, FormId, Isa, Reg};
use terrace_machine::{Address, Arg, Base, Inst};

use super::code::{AnyReg, Function, is_call};
use super::lay_out_frame::from_stack_pointer;
use crate::{Cx, Pass};

/// Far more than any program passes, and small enough that offsets cannot overflow.
const MAX_ARGUMENTS: i32 = 1 << 20;

pub fn pass() -> Pass {
    super::on_code("lower-calls", "Passes arguments and results as the calling convention says", run)
}

fn run(function: &mut Function<AnyReg>, isa: &Isa, cx: &Cx<'_>) {
    let abi: &Abi = &isa.abi;
    let compiled: &[Reg] = if cx.whole_program { abi.private_arguments } else { abi.arguments };
    let on_stack = |number: usize, registers: &[Reg]| abi.home + 4 * (number - registers.len()) as u32;
    let reg = |reg: Reg| -> Arg<AnyReg> { Arg::Reg(reg.into()) };
    for block in function.blocks.keys() {
        let mut insts: Vec<Inst<AnyReg>> = std::mem::take(&mut function.blocks[block].insts);
        // From the back, so that a call is seen before its arguments.
        let (mut jump, mut registers): (usize, &[Reg]) = (0, compiled);
        let mut address_copy: Option<(usize, Inst<AnyReg>)> = None;
        for index in (0..insts.len()).rev() {
            let (form, span): (FormId, Span) = (insts[index].form, insts[index].span);
            let (form, args, used): (FormId, [Arg<AnyReg>; 2], Option<Reg>) = match (
                form,
                &insts[index].args[..],
            ) {
                (FormId::PARAMETER, &[to, Arg::Int(number @ 0..MAX_ARGUMENTS)]) => {
                    match compiled.get(number as usize) {
                        Some(&from) => (abi.hooks.copy, [to, reg(from)], None),
                        None => (
                            abi.hooks.reload,
                            [to, function.add_word(isa, None, Some(on_stack(number as usize, compiled)))],
                            None,
                        ),
                    }
                }
                (FormId::ARGUMENT, &[Arg::Int(number @ 0..MAX_ARGUMENTS), from]) => {
                    match registers.get(number as usize) {
                        Some(&to) => (abi.hooks.copy, [reg(to), from], Some(to)),
                        None => {
                            let offset: u32 = on_stack(number as usize, registers);
                            function.outgoing = function.outgoing.max(Some(offset + 4));
                            (abi.hooks.spill, [Arg::Int(from_stack_pointer(abi, offset, 4)), from], None)
                        }
                    }
                }
                (FormId::RESULT, &[to]) => (abi.hooks.copy, [to, reg(abi.result)], None),
                (FormId::ANSWER, &[from]) => {
                    if let Some(second) =
                        abi.address_result.filter(|_| function.returns_address && !cx.whole_program)
                    {
                        address_copy = Some((index, Inst::new(abi.hooks.copy, &[reg(second), from], span)));
                        insts[jump].args.push(reg(second));
                    }
                    (abi.hooks.copy, [reg(abi.result), from], Some(abi.result))
                }
                (FormId::PARAMETER | FormId::ARGUMENT, _) => {
                    return cx.error(Diagnostic::new(span, "this is not the number of an argument"));
                }
                (_, args) => {
                    if is_call(isa, &insts[index]) {
                        // The routines of the .isa file are written for the standard convention.
                        let is_routine: bool = matches!(args, [Arg::Address(Address { base: Base::Symbol(name), .. }), ..] if isa.routine(name.as_str()).is_some());
                        (jump, registers) = (index, if is_routine { abi.arguments } else { compiled });
                        function.outgoing = function.outgoing.max(Some(abi.home));
                    } else if form == abi.hooks.ret {
                        jump = index;
                    }
                    continue;
                }
            };
            insts[index] = Inst::new(form, &args, span);
            if let Some(used) = used.filter(|_| jump > index) {
                let operands: usize = isa.form(insts[jump].form).params.len();
                insts[jump].args.insert(operands, reg(used));
            }
        }
        address_copy.into_iter().for_each(|(index, copy)| insts.insert(index, copy));
        function.blocks[block].insts = insts;
    }
}
