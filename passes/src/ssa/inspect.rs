//! Questions that many passes ask of the `ssa` language.

use cranelift_entity::SecondaryMap;
use terrace_base::Name;

use super::{Block, Data, Datum, Edge, Exit, Function, Item, Operand, Value};
use crate::graph::Graph;

impl Item {
    pub fn name(&self) -> Name {
        match self {
            Item::Function(function) => function.name,
            Item::Data(data) => data.name,
        }
    }

    pub fn as_function(&self) -> Option<&Function> {
        match self {
            Item::Function(function) => Some(function),
            Item::Data(_) => None,
        }
    }

    pub fn as_function_mut(&mut self) -> Option<&mut Function> {
        match self {
            Item::Function(function) => Some(function),
            Item::Data(_) => None,
        }
    }
}

impl Data {
    /// In bytes.
    pub fn size(&self) -> u64 {
        self.contents.iter().map(|datum| u64::from(datum.size())).sum()
    }
}

impl Datum {
    /// In bytes.
    pub fn size(&self) -> u32 {
        match self {
            Datum::Bytes(bytes) => bytes.len() as u32,
            Datum::Word(_) | Datum::Address(..) => 4,
            Datum::Zeros(count) => *count,
        }
    }
}

impl Function {
    pub fn graph(&self) -> Graph<Block> {
        Graph::new(self.blocks.len(), |block| self.blocks[block].exit.edges().iter().map(|edge| edge.to))
    }

    /// Calls `visit` for everything that the block's instructions and its exit read.
    pub fn for_each_operand(&self, block: Block, mut visit: impl FnMut(Operand)) {
        for &value in &self.blocks[block].insts {
            self.values[value].op.operands().iter().copied().for_each(&mut visit);
        }
        self.blocks[block].exit.operands().for_each(visit);
    }

    /// How often each value is read.
    pub fn use_counts(&self) -> SecondaryMap<Value, u32> {
        let mut counts: SecondaryMap<Value, u32> = SecondaryMap::new();
        counts.resize(self.values.len());
        for block in self.blocks.keys() {
            self.for_each_operand(block, |operand| {
                if let Operand::Value(value) = operand {
                    counts[value] += 1;
                }
            });
        }
        counts
    }

    /// The block that defines each value.
    pub fn homes(&self) -> SecondaryMap<Value, Block> {
        let mut homes: SecondaryMap<Value, Block> = SecondaryMap::with_default(Block::ENTRY);
        homes.resize(self.values.len());
        for (block, data) in &self.blocks {
            data.params.iter().chain(&data.insts).for_each(|&value| homes[value] = block);
        }
        homes
    }
}

impl Exit {
    /// The edge that is taken if the exit's operand has this value.
    pub fn taken(&self, operand: i32) -> Option<&Edge> {
        match self {
            Exit::Jump(edge) => Some(edge),
            Exit::Branch(_, edges) => Some(&edges[usize::from(operand == 0)]),
            Exit::Table(_, edges) => edges.get(operand as u32 as usize),
            Exit::Return(_) | Exit::Unreachable => None,
        }
    }
}

impl Operand {
    pub fn as_value(self) -> Option<Value> {
        match self {
            Operand::Value(value) => Some(value),
            _ => None,
        }
    }

    pub fn as_int(self) -> Option<i32> {
        match self {
            Operand::Int(int) => Some(int),
            _ => None,
        }
    }
}

impl From<Value> for Operand {
    fn from(value: Value) -> Operand {
        Operand::Value(value)
    }
}

impl From<i32> for Operand {
    fn from(int: i32) -> Operand {
        Operand::Int(int)
    }
}
