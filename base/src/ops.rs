//! The operations on 32-bit integers. The IR computes with them and `select` rules match them,
//! by the same names.

macro_rules! named {
    ($(#[$doc:meta])* $type:ident { $($(#[$note:meta])* $variant:ident = $name:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum $type { $($(#[$note])* $variant,)* }

        impl $type {
            pub const ALL: &[$type] = &[$($type::$variant,)*];

            pub fn name(self) -> &'static str {
                match self { $($type::$variant => $name,)* }
            }

            pub fn from_name(name: &str) -> Option<$type> {
                match name { $($name => Some($type::$variant),)* _ => None }
            }
        }
    };
}

named! {
    /// Results wrap, division truncates, and comparisons give 0 or 1. A `U` means unsigned.
    /// A shift by more than 31 and a division by zero have no defined result.
    BinaryOp {
        Add = "add", Sub = "sub", Mul = "mul",
        /// The upper half of the 64-bit product.
        MulHigh = "mulh", MulHighU = "mulhu",
        Div = "div", DivU = "divu", Rem = "rem", RemU = "remu",
        And = "and", Or = "or", Xor = "xor",
        Shl = "shl", Shr = "shr", ShrU = "shru",
        Eq = "eq", Ne = "ne", Lt = "lt", Le = "le", Gt = "gt", Ge = "ge",
        LtU = "ltu", LeU = "leu", GtU = "gtu", GeU = "geu",
    }
}

named! {
    UnaryOp {
        Neg = "neg",
        /// Flips every bit.
        Not = "not",
        /// Copies bit 7 into the upper bits.
        SignExtend8 = "sext8",
    }
}

named! {
    /// How much a load or store moves. A load extends to 32 bits; stores never use `U8`.
    Width { I8 = "i8", U8 = "u8", I32 = "i32", }
}

impl BinaryOp {
    /// The result, if it is defined.
    pub fn eval(self, a: i32, b: i32) -> Option<i32> {
        use BinaryOp::*;
        let (ua, ub): (u32, u32) = (a as u32, b as u32);
        Some(match self {
            Div | Rem if b == 0 => return None,
            Add => a.wrapping_add(b),
            Sub => a.wrapping_sub(b),
            Mul => a.wrapping_mul(b),
            MulHigh => ((i64::from(a) * i64::from(b)) >> 32) as i32,
            MulHighU => ((u64::from(ua) * u64::from(ub)) >> 32) as i32,
            Div => a.wrapping_div(b),
            DivU => ua.checked_div(ub)? as i32,
            Rem => a.wrapping_rem(b),
            RemU => ua.checked_rem(ub)? as i32,
            And => a & b,
            Or => a | b,
            Xor => a ^ b,
            Shl => a.checked_shl(ub)?,
            Shr => a.checked_shr(ub)?,
            ShrU => ua.checked_shr(ub)? as i32,
            Eq => (a == b).into(),
            Ne => (a != b).into(),
            Lt => (a < b).into(),
            Le => (a <= b).into(),
            Gt => (a > b).into(),
            Ge => (a >= b).into(),
            LtU => (ua < ub).into(),
            LeU => (ua <= ub).into(),
            GtU => (ua > ub).into(),
            GeU => (ua >= ub).into(),
        })
    }

    /// The operation that gives the same result with the operands exchanged.
    pub fn swapped(self) -> Option<BinaryOp> {
        use BinaryOp::*;
        Some(match self {
            Add | Mul | MulHigh | MulHighU | And | Or | Xor | Eq | Ne => self,
            Lt => Gt,
            Le => Ge,
            Gt => Lt,
            Ge => Le,
            LtU => GtU,
            LeU => GeU,
            GtU => LtU,
            GeU => LeU,
            Sub | Div | DivU | Rem | RemU | Shl | Shr | ShrU => return None,
        })
    }

    /// For a comparison, the one that holds exactly when it does not.
    pub fn negated(self) -> Option<BinaryOp> {
        use BinaryOp::*;
        Some(match self {
            Eq => Ne,
            Ne => Eq,
            Lt => Ge,
            Le => Gt,
            Gt => Le,
            Ge => Lt,
            LtU => GeU,
            LeU => GtU,
            GtU => LeU,
            GeU => LtU,
            _ => return None,
        })
    }

    pub fn is_comparison(self) -> bool {
        self.negated().is_some()
    }

    /// Whether a zero on the right may stop the program.
    pub fn divides(self) -> bool {
        matches!(self, BinaryOp::Div | BinaryOp::DivU | BinaryOp::Rem | BinaryOp::RemU)
    }
}

impl UnaryOp {
    pub fn eval(self, a: i32) -> i32 {
        match self {
            UnaryOp::Neg => a.wrapping_neg(),
            UnaryOp::Not => !a,
            UnaryOp::SignExtend8 => (a as i8).into(),
        }
    }
}

impl Width {
    pub fn bytes(self) -> u32 {
        match self {
            Width::I8 | Width::U8 => 1,
            Width::I32 => 4,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn swapping_and_negating_agree_with_evaluation() {
        let edges = [i32::MIN, -7, -1, 0, 1, 31, i32::MAX];
        for &op in BinaryOp::ALL {
            for (a, b) in edges.iter().flat_map(|&a| edges.map(|b| (a, b))) {
                if let Some(swapped) = op.swapped() {
                    assert_eq!(swapped.eval(b, a), op.eval(a, b), "{op:?}");
                }
                if let Some(negated) = op.negated() {
                    assert_eq!(negated.eval(a, b), op.eval(a, b).map(|holds| 1 - holds), "{op:?}");
                }
            }
        }
    }
}
