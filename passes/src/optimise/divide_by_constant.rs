//! Replaces a division by a constant with shifts, or with a multiplication by its reciprocal.
//!
//! ```text
//! %1 = divu %x, 8; %2 = remu %x, 8
//! %1 = shru %x, 3; %2 = and %x, 7
//! ```
//!
//! Only an unsigned power of two is as short as a machine's own division, so the rest is for
//! machines that have none. The reciprocals are those of Granlund and Montgomery, "Division by
//! invariant integers using multiplication", figures 4.1 and 5.1.

use terrace_base::BinaryOp::{Add, And, Div, DivU, Mul, MulHigh, MulHighU, Rem, RemU, Shr, ShrU, Sub};

use super::Costs;
use super::edit::{Sweep, sweep};
use crate::Pass;
use crate::ssa::{Function, Operand};

pub fn pass() -> Pass {
    super::weighing("divide-by-constant", "Replaces division by constants with cheaper operations", run)
}

fn run(function: &mut Function, costs: &Costs) {
    sweep(function, |sweep, value| {
        let (op @ (Div | DivU | Rem | RemU), x, Operand::Int(n)) = sweep.function.binary(value.into())?
        else {
            return None;
        };
        let is_signed: bool = matches!(op, Div | Rem);
        let size: u32 = if is_signed { n.unsigned_abs() } else { n as u32 };
        let quotient: Operand = match (op, size.is_power_of_two()) {
            _ if size < 2 => return None,
            (DivU, true) => return Some(sweep.binary(ShrU, x, size.ilog2() as i32)),
            (RemU, true) => return Some(sweep.binary(And, x, n.wrapping_sub(1))),
            _ if costs.is_native(if is_signed { Div } else { DivU }) => return None,
            (_, true) => signed_by_power(sweep, x, size.ilog2() as i32),
            _ if is_signed && costs.is_native(MulHigh) => signed(sweep, x, size),
            _ if !is_signed && costs.is_native(MulHighU) => unsigned(sweep, x, size),
            _ => return None,
        };
        Some(match op {
            Div if n < 0 => sweep.binary(Sub, 0, quotient),
            Div | DivU => quotient,
            _ => {
                let product: Operand = sweep.binary(Mul, quotient, size as i32);
                sweep.binary(Sub, x, product)
            }
        })
    });
}

/// A shift rounds down, so a negative number is first raised by one less than the divisor.
fn signed_by_power(sweep: &mut Sweep<'_>, x: Operand, log: i32) -> Operand {
    let sign: Operand = if log == 1 { x } else { sweep.binary(Shr, x, 31) };
    let bias: Operand = sweep.binary(ShrU, sign, 32 - log);
    let raised: Operand = sweep.binary(Add, x, bias);
    sweep.binary(Shr, raised, log)
}

fn signed(sweep: &mut Sweep<'_>, x: Operand, divisor: u32) -> Operand {
    let log: u32 = divisor.ilog2();
    let high: Operand = sweep.binary(MulHigh, x, ((1 << (32 + log)) / u64::from(divisor) + 1) as i32);
    let scaled: Operand = sweep.binary(Add, high, x);
    let rounded_down: Operand = sweep.binary(Shr, scaled, log as i32);
    let is_negative: Operand = sweep.binary(ShrU, x, 31);
    sweep.binary(Add, rounded_down, is_negative)
}

fn unsigned(sweep: &mut Sweep<'_>, x: Operand, divisor: u32) -> Operand {
    let (log, divisor): (u32, u64) = (divisor.ilog2(), divisor.into());
    let high: Operand = sweep.binary(MulHighU, x, ((((2 << log) - divisor) << 32) / divisor + 1) as i32);
    let rest: Operand = sweep.binary(Sub, x, high);
    let half: Operand = sweep.binary(ShrU, rest, 1);
    let mean: Operand = sweep.binary(Add, high, half);
    sweep.binary(ShrU, mean, log as i32)
}

#[cfg(test)]
mod tests {
    use terrace_base::{BinaryOp, Sources};
    use terrace_nanopass::{Language, Reader};

    use super::*;
    use crate::Context;
    use crate::ssa::{Block, Exit, Item, Op};

    const EDGES: [i32; 16] =
        [i32::MIN, -2147483647, -1000003, -100, -8, -7, -2, 2, 3, 7, 10, 64, 641, 1 << 30, i32::MAX, -1];

    fn check(op: BinaryOp, divisor: i32) {
        let mut sources = Sources::default();
        let file = sources
            .add("test", format!("function f {{ b0(%x): %y = {} %x, {divisor} return %y }}", op.name()));
        let Ok(Item::Function(mut function)) = Item::parse(&mut Reader::new(file), &Context::default())
        else {
            panic!()
        };
        run(&mut function, &Costs { missing: vec![Div, DivU, Rem, RemU], ..Costs::new(&Context::default()) });
        let entry = &function.blocks[Block::ENTRY];
        let Exit::Return(Some(Operand::Value(result))) = entry.exit else { panic!() };
        for x in EDGES.iter().flat_map(|&edge| [-1, 0, 1].map(|near| edge.wrapping_add(near))) {
            let mut values = cranelift_entity::SecondaryMap::with_default(x);
            for &value in &entry.insts {
                let inst = &function.values[value].op;
                assert!(divisor == -1 || !matches!(inst, Op::Binary(op, _) if op.divides()));
                values[value] = inst
                    .evaluate(|operand| operand.as_int().or(operand.as_value().map(|value| values[value])))
                    .unwrap();
            }
            assert_eq!(Some(values[result]), op.eval(x, divisor), "{x} {op:?} {divisor}");
        }
    }

    #[test]
    fn reciprocals_give_exact_results() {
        for op in [Div, DivU, Rem, RemU] {
            EDGES.iter().for_each(|&divisor| check(op, divisor));
        }
    }
}
