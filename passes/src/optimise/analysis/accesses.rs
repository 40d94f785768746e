//! A function reduced to what it does to memory, for passes that search along its paths.

use cranelift_entity::SecondaryMap;

use super::{Access, Aliases, Place};
use crate::graph::Lists;
use crate::ssa::{Block, Function, Value};

pub struct Accesses {
    lists: Lists<Block, (Value, Access)>,
    homes: SecondaryMap<Value, Block>,
    blocks: usize,
}

impl Accesses {
    pub fn new(function: &Function, aliases: &Aliases<'_>) -> Accesses {
        let list = |block: Block| {
            function.blocks[block]
                .insts
                .iter()
                .filter_map(|&value| Some((value, aliases.access(function, value)?)))
        };
        Accesses {
            lists: Lists::from_fn(function.blocks.len(), list),
            homes: function.homes(),
            blocks: function.blocks.len(),
        }
    }

    pub fn is_empty(&self) -> bool {
        (0..self.blocks as u32).all(|index| self.of(Block::from_u32(index)).is_empty())
    }

    /// The loads, stores and calls of a block, in order.
    pub fn of(&self, block: Block) -> &[(Value, Access)] {
        &self.lists[block]
    }

    /// Whether the block computes the place's base. Beyond that, the base means another address.
    pub fn defines(&self, block: Block, place: &Place) -> bool {
        place.base.as_value().is_some_and(|base| self.homes[base] == block)
    }
}
