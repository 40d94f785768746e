//! Expressions over the operands of a rule: guards, and operands that are computed.

use crate::Reg;

tables! {
    /// Arithmetic is on 64-bit integers. A number operand counts as signed.
    pub enum Formula {
        Int(value: i64),
        Var(var: u8),
        Register(reg: Reg),
        /// The address after the code that the rule produces.
        Next,
        Binary(operator: Operator, left: &'static Formula, right: &'static Formula),
        If(test: &'static Formula, then: &'static Formula, otherwise: &'static Formula),
        /// Whether the value is one of this kind of number.
        IsNumber(value: &'static Formula, number: u8),
        /// Whether the register is in this class.
        IsRegister(value: &'static Formula, class: u8),
        Modifier(modifier: u8, address: &'static Formula),
        /// Whether nothing reads the register afterwards.
        Dead(register: &'static Formula),
        /// Whether the operand in this variable involves the register.
        Mentions(var: u8, register: &'static Formula),
    }

    /// The operators of the `.isa` language. Unary ones and slices are spelt with these.
    #[derive(Debug, PartialEq, Eq)]
    pub enum Operator {
        Add, Sub, Mul, Div, Rem, And, Or, Xor, Shl, Shr, Eq, Ne, Lt, Le, Gt, Ge,
        /// Of the operands as unsigned 64-bit numbers.
        DivU,
        RemU,
        /// The low `right` bits of `left`, as a signed number.
        Signed,
        /// The zeros above the highest one in the low 32 bits of `left`; `right` is ignored.
        LeadingZeros,
    }
}

impl Operator {
    /// Total, so that no description can make the simulator panic: `x / 0` is 0, `x % 0` is `x`,
    /// and a shift by more than 63 shifts everything out.
    #[inline]
    pub fn apply(self, a: i64, b: i64) -> i64 {
        match self {
            Operator::Add => a.wrapping_add(b),
            Operator::Sub => a.wrapping_sub(b),
            Operator::Mul => a.wrapping_mul(b),
            Operator::Div | Operator::DivU if b == 0 => 0,
            Operator::Rem | Operator::RemU if b == 0 => a,
            Operator::Div => a.wrapping_div(b),
            Operator::Rem => a.wrapping_rem(b),
            Operator::DivU => (a as u64 / b as u64) as i64,
            Operator::RemU => (a as u64 % b as u64) as i64,
            Operator::And => a & b,
            Operator::Or => a | b,
            Operator::Xor => a ^ b,
            Operator::Shl => a.unbounded_shl((b as u64).min(64) as u32),
            Operator::Shr => a >> (b as u64).min(63),
            Operator::Eq => (a == b).into(),
            Operator::Ne => (a != b).into(),
            Operator::Lt => (a < b).into(),
            Operator::Le => (a <= b).into(),
            Operator::Gt => (a > b).into(),
            Operator::Ge => (a >= b).into(),
            Operator::Signed => (a << (b.wrapping_neg() & 63)) >> (b.wrapping_neg() & 63),
            Operator::LeadingZeros => (a as u32).leading_zeros().into(),
        }
    }
}
