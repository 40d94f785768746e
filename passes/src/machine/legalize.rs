//! Removes the operations that the machine has no rule for, so that a small `.isa` file is enough.
//!
//! ```text
//! %2 = mul %0, %1; %3 = neg %2
//! %2 = call @__mul(%0, %1); %3 = sub 0, %2
//! ```
//!
//! A comparison that the machine can branch on but not compute stays for the branches and choices
//! that test it; other uses get a `choose` of 1 or 0.

use cranelift_entity::SecondaryMap;
use terrace_base::{BinaryOp, Name, Span, UnaryOp, Width};
use terrace_machine::tables::{Isa, Root};

use crate::Pass;
use crate::ssa::{Exit, Function, Op, Operand, Substitution, Value};

pub fn pass() -> Pass {
    super::on_ssa("legalize", "Replaces operations that the machine lacks by others, or by calls", run)
}

/// Whether a branch can test this comparison, one way round or the other.
pub fn is_branchable(isa: &Isa, op: BinaryOp) -> bool {
    op.negated().is_some_and(|negated| isa.branches_on(op) || isa.branches_on(negated))
}

fn run(function: &mut Function, isa: &Isa) {
    let lacks = |op: &Op| {
        super::select::root_of(op).is_some_and(|root| root != Root::Choose && !isa.has_native(root))
    };
    if !function.insts().any(|value| lacks(&function.values[value].op)) {
        return;
    }
    // The uses of each value that are not tests.
    let mut plain_uses: SecondaryMap<Value, u32> = function.use_counts();
    let branches = function
        .blocks
        .values()
        .filter_map(|data| if let Exit::Branch(test, _) = data.exit { test.as_value() } else { None });
    branches.for_each(|test| plain_uses[test] -= 1);
    let chooses: bool = isa.has_native(Root::Choose);
    for value in function.insts().filter(|_| !chooses) {
        if let Op::Choose([Operand::Value(test), ..]) = function.values[value].op {
            plain_uses[test] -= 1;
        }
    }
    let mut substitution: Substitution = Substitution::default();
    for block in function.blocks.keys() {
        let mut expander: Expander<'_> = Expander { function, isa, insts: Vec::new(), span: Span::NONE };
        for value in std::mem::take(&mut expander.function.blocks[block].insts) {
            expander.span = expander.function.values[value].span;
            match expander.function.values[value].op {
                Op::Binary(op, _) if plain_uses[value] == 0 && is_branchable(isa, op) => {
                    expander.insts.push(value)
                }
                ref op if !lacks(op) => expander.insts.push(value),
                Op::Binary(op, [a, b]) => substitution.replace(value, expander.binary(op, a, b)),
                Op::Unary(op, a) => substitution.replace(value, expander.unary(op, a)),
                Op::Load(width, address) => substitution.replace(value, expander.load_byte(width, address)),
                _ => expander.insts.push(value),
            }
        }
        function.blocks[block].insts = expander.insts;
    }
    substitution.apply(function);
}

struct Expander<'a> {
    function: &'a mut Function,
    isa: &'a Isa,
    insts: Vec<Value>,
    span: Span,
}

impl Expander<'_> {
    fn add(&mut self, op: Op) -> Operand {
        let value: Value = self.function.add_value(op, self.span);
        self.insts.push(value);
        value.into()
    }

    fn has(&self, op: BinaryOp) -> bool {
        self.isa.has_native(Root::Binary(op))
    }

    fn binary(&mut self, op: BinaryOp, a: Operand, b: Operand) -> Operand {
        use BinaryOp::*;
        match (op, b) {
            _ if self.has(op) => self.add(Op::Binary(op, [a, b])),
            _ if op.is_comparison() => self.comparison(op, a, b),
            (Or | Xor, _) => {
                let both: Operand = self.binary(And, a, b);
                let (only_a, only_b): (Operand, Operand) =
                    (self.binary(Sub, a, both), if op == Or { b } else { self.binary(Sub, b, both) });
                self.binary(Add, only_a, only_b)
            }
            (Mul, Operand::Int(factor)) if factor.count_ones() == 1 => {
                self.binary(Shl, a, Operand::Int(factor.trailing_zeros() as i32))
            }
            (Shl, Operand::Int(count @ 0..=4)) => (0..count).fold(a, |sum, _| self.binary(Add, sum, sum)),
            (Rem | RemU, _) if self.has(Mul) && self.has(if op == Rem { Div } else { DivU }) => {
                let quotient: Operand = self.binary(if op == Rem { Div } else { DivU }, a, b);
                let product: Operand = self.binary(Mul, quotient, b);
                self.binary(Sub, a, product)
            }
            _ => self.add(Op::Call(vec![Operand::Symbol(Name::new(&format!("__{}", op.name()))), a, b])),
        }
    }

    fn comparison(&mut self, op: BinaryOp, a: Operand, b: Operand) -> Operand {
        use BinaryOp::*;
        if let Some(negated) = op.negated().filter(|&negated| self.has(negated)) {
            let opposite: Operand = self.binary(negated, a, b);
            return self.binary(Xor, opposite, Operand::Int(1));
        }
        if matches!(op, Eq | Ne) && self.has(LtU) {
            let difference: Operand = if b == Operand::Int(0) { a } else { self.binary(Sub, a, b) };
            return if op == Eq {
                self.binary(LtU, difference, Operand::Int(1))
            } else {
                self.binary(LtU, Operand::Int(0), difference)
            };
        }
        match [(LtU, Lt), (LeU, Le), (GtU, Gt), (GeU, Ge)].into_iter().find(|&(unsigned, _)| unsigned == op) {
            // Moving both by half the range turns one order into the other.
            Some((_, signed)) if !is_branchable(self.isa, op) => {
                let [a, b]: [Operand; 2] =
                    [a, b].map(|operand| self.binary(Add, operand, Operand::Int(i32::MIN)));
                self.binary(signed, a, b)
            }
            _ => {
                let test: Operand = self.add(Op::Binary(op, [a, b]));
                self.add(Op::Choose([test, Operand::Int(1), Operand::Int(0)]))
            }
        }
    }

    fn unary(&mut self, op: UnaryOp, a: Operand) -> Operand {
        use BinaryOp::*;
        let steps: &[(BinaryOp, i32)] = match op {
            _ if self.isa.has_native(Root::Unary(op)) => return self.add(Op::Unary(op, a)),
            UnaryOp::Neg => return self.binary(Sub, Operand::Int(0), a),
            UnaryOp::Not => return self.binary(Sub, Operand::Int(-1), a),
            UnaryOp::SignExtend8 if self.has(Shl) && self.has(Shr) => &[(Shl, 24), (Shr, 24)],
            UnaryOp::SignExtend8 => &[(Add, 128), (And, 255), (Add, -128)],
        };
        steps.iter().fold(a, |value, &(op, constant)| self.binary(op, value, Operand::Int(constant)))
    }

    /// Every machine has one of the two byte loads.
    fn load_byte(&mut self, width: Width, address: Operand) -> Operand {
        let other: Operand =
            self.add(Op::Load(if width == Width::I8 { Width::U8 } else { Width::I8 }, address));
        if width == Width::I8 {
            self.unary(UnaryOp::SignExtend8, other)
        } else {
            self.binary(BinaryOp::And, other, Operand::Int(255))
        }
    }
}
