//! The terms in which passes speak of memory.

use terrace_base::{BinaryOp, Span, Width};

use super::Object;
use crate::ssa::{Block, Function, Op, Operand, Value};

/// A set of parts of memory. Each global has a bit, which it shares if there are many.
pub type Regions = u64;

/// What an instruction does to memory.
#[derive(Clone, Copy)]
pub enum Access {
    Load(Place),
    Store(Place),
    Call(Effect),
}

#[derive(Clone, Copy, PartialEq)]
pub struct Place {
    pub base: Operand,
    pub offset: i32,
    pub size: u32,
    pub object: Option<Object>,
    pub regions: Regions,
}

/// The base, offset and size of a place.
pub type Cell = (Operand, i32, u32);

#[derive(Clone, Copy, Default)]
pub struct Effect {
    pub reads: Regions,
    pub writes: Regions,
    /// It may do input or output, or allocate.
    pub is_observable: bool,
    pub may_not_return: bool,
}

impl Access {
    pub fn may_write(&self, place: &Place) -> bool {
        match self {
            Access::Load(_) => false,
            Access::Store(stored) => stored.may_overlap(place),
            Access::Call(effect) => effect.writes & place.regions != 0,
        }
    }

    pub fn may_read(&self, place: &Place) -> bool {
        match self {
            Access::Load(loaded) => loaded.may_overlap(place),
            Access::Store(_) => false,
            Access::Call(effect) => effect.reads & place.regions != 0,
        }
    }

    pub fn place(&self) -> Option<&Place> {
        match self {
            Access::Load(place) | Access::Store(place) => Some(place),
            Access::Call(_) => None,
        }
    }
}

impl Place {
    pub fn cell(&self) -> Cell {
        (self.base, self.offset, self.size)
    }

    pub fn append_address(&self, function: &mut Function, block: Block, span: Span) -> Operand {
        match self.offset {
            0 => self.base,
            offset => {
                function.append(block, Op::Binary(BinaryOp::Add, [self.base, offset.into()]), span).into()
            }
        }
    }

    pub fn append_load(&self, function: &mut Function, block: Block, width: Width, span: Span) -> Value {
        let address: Operand = self.append_address(function, block, span);
        function.append(block, Op::Load(width, address), span)
    }

    /// Equal bases count as equal addresses, so the base must not be computed anew in between.
    pub fn may_overlap(&self, other: &Place) -> bool {
        if self.base == other.base {
            let distance: i32 = other.offset.wrapping_sub(self.offset);
            return (1 - other.size as i32..self.size as i32).contains(&distance);
        }
        match (self.object, other.object) {
            (Some(own), Some(theirs)) => own == theirs,
            _ => self.regions & other.regions != 0,
        }
    }
}

impl Effect {
    /// Whether nothing but its result shows that it ran, provided that it returns.
    pub fn is_pure(self) -> bool {
        self.writes == 0 && !self.is_observable
    }

    pub fn and(self, other: Effect) -> Effect {
        Effect {
            reads: self.reads | other.reads,
            writes: self.writes | other.writes,
            is_observable: self.is_observable || other.is_observable,
            may_not_return: self.may_not_return || other.may_not_return,
        }
    }
}
