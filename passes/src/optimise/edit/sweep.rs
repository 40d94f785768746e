//! Rewrites instructions one at a time, each after those that it uses.

use cranelift_entity::SecondaryMap;
use terrace_base::{BinaryOp, Span};

use crate::ssa::{Block, Function, Inst, Op, Operand, Substitution, Value};

/// A function in the middle of a [`sweep`].
pub struct Sweep<'a> {
    pub function: &'a mut Function,
    uses: SecondaryMap<Value, u32>,
    insts: Vec<Value>,
    span: Span,
}

/// Offers each instruction to `rule`, which may emit others before it and name what replaces it.
pub fn sweep(function: &mut Function, mut rule: impl FnMut(&mut Sweep<'_>, Value) -> Option<Operand>) {
    let order: Vec<Block> = function.graph().order().to_vec();
    let mut substitution: Substitution = Substitution::default();
    let mut sweep: Sweep<'_> =
        Sweep { uses: function.use_counts(), function, insts: Vec::new(), span: Span::NONE };
    for block in order {
        let mut insts: Vec<Value> = std::mem::take(&mut sweep.function.blocks[block].insts);
        for value in insts.drain(..) {
            substitution.resolve_all(sweep.function.values[value].op.operands_mut());
            sweep.span = sweep.function.values[value].span;
            let Some(replacement) = rule(&mut sweep, value) else {
                sweep.insts.push(value);
                continue;
            };
            substitution.replace(value, replacement);
            if let Operand::Value(new) = replacement {
                sweep.uses[new] += sweep.uses[value];
                let [old, new]: [&mut Inst; 2] =
                    sweep.function.values.get_disjoint_mut([value, new]).expect("two values");
                new.name = new.name.or(old.name);
            }
        }
        insts.append(&mut sweep.insts);
        sweep.function.blocks[block].insts = insts;
        substitution.resolve_all(sweep.function.blocks[block].exit.operands_mut());
    }
}

impl Sweep<'_> {
    pub fn emit(&mut self, op: Op) -> Operand {
        op.operands().iter().filter_map(|operand| operand.as_value()).for_each(|used| self.uses[used] += 1);
        let value: Value = self.function.add_value(op, self.span);
        self.insts.push(value);
        value.into()
    }

    pub fn binary(&mut self, op: BinaryOp, a: impl Into<Operand>, b: impl Into<Operand>) -> Operand {
        self.emit(Op::Binary(op, [a.into(), b.into()]))
    }

    /// Changes an operand of an instruction that stays.
    pub fn set_operand(&mut self, of: Value, index: usize, operand: Operand) {
        self.function.values[of].op.operands_mut()[index] = operand;
        if let Operand::Value(used) = operand {
            self.uses[used] += 1;
        }
    }

    /// Whether the operand is surely used no more than once.
    pub fn is_sole_use(&self, operand: Operand) -> bool {
        operand.as_value().is_some_and(|value| self.uses[value] <= 1)
    }
}
