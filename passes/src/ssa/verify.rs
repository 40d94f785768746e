//! The invariants of the `ssa` language that its types do not express.

use cranelift_entity::SecondaryMap;
use terrace_base::{Diagnostic, Span, Width};

use super::{Block, Data, Exit, Function, Op, Operand, Value};
use crate::graph::{Dominators, Graph};

/// Offsets into a frame or an object are 32-bit signed numbers.
const MAX_SIZE: u64 = 1 << 30;

impl Data {
    pub fn verify(&self) -> Result<(), Diagnostic> {
        require(self.align.is_power_of_two(), self.span, "an alignment must be a power of two")?;
        require(self.size().max(self.align.into()) <= MAX_SIZE, self.span, "this is larger than 1 GiB")
    }
}

impl Function {
    pub fn verify(&self) -> Result<(), Diagnostic> {
        self.verify_slots().and_then(|()| self.verify_edges()).and_then(|()| self.verify_values()).map_err(
            |error| {
                Diagnostic::new(error.span.or(self.span), format!("in `{}`: {}", self.name, error.message))
            },
        )
    }

    pub(crate) fn verify_slots(&self) -> Result<(), Diagnostic> {
        let aligned: bool = self.slots.values().all(|slot| slot.align.is_power_of_two());
        require(aligned, self.span, "the alignment of a slot must be a power of two")?;
        let size: u64 = self.slots.values().map(|slot| u64::from(slot.size.max(slot.align))).sum();
        require(size <= MAX_SIZE, self.span, "the slots are larger than 1 GiB")
    }

    fn verify_edges(&self) -> Result<(), Diagnostic> {
        require(!self.blocks.is_empty(), self.span, "there is no entry block")?;
        for data in self.blocks.values() {
            let span: Span = data.exit_span;
            require(
                !matches!(&data.exit, Exit::Table(_, edges) if edges.is_empty()),
                span,
                "a table is empty",
            )?;
            for edge in data.exit.edges() {
                require(self.blocks.is_valid(edge.to), span, "an edge leads to no block")?;
                require(edge.to != Block::ENTRY, span, "an edge leads to the entry block")?;
                let (given, taken): (usize, usize) = (edge.args.len(), self.blocks[edge.to].params.len());
                if given != taken {
                    let message: String =
                        format!("an edge has {given} arguments, but its block takes {taken}");
                    return Err(Diagnostic::new(span, message));
                }
            }
        }
        Ok(())
    }

    fn verify_values(&self) -> Result<(), Diagnostic> {
        let graph: Graph<Block> = self.graph();
        let dominators: Dominators<Block> = Dominators::new(&graph);
        for (block, data) in &self.blocks {
            require(graph.is_reachable(block), data.exit_span, "the block that ends here is unreachable")?;
        }
        // Dominators come first in this order, so a use that it meets too early is wrong.
        let mut homes: SecondaryMap<Value, Option<Block>> = SecondaryMap::new();
        for &block in graph.order() {
            let data: &super::BlockData = &self.blocks[block];
            let check =
                |homes: &SecondaryMap<Value, Option<Block>>, operand: Operand, span: Span| match operand {
                    Operand::Value(value) => {
                        let defined: bool =
                            homes[value].is_some_and(|home| dominators.dominates(home, block));
                        require(defined, span, "a value is used where not every path has defined it")?;
                        require(
                            !matches!(self.values[value].op, Op::Store(..)),
                            span,
                            "a store has no result",
                        )
                    }
                    Operand::Slot(slot) => require(self.slots.is_valid(slot), span, "there is no such slot"),
                    Operand::Int(_) | Operand::Symbol(_) => Ok(()),
                };
            for (index, &value) in data.params.iter().chain(&data.insts).enumerate() {
                require(self.values.is_valid(value), data.exit_span, "a block lists no value")?;
                let (op, span): (&Op, Span) = (&self.values[value].op, self.values[value].span);
                let is_param: bool = index < data.params.len();
                require((*op == Op::Param) == is_param, span, "parameters and instructions are mixed up")?;
                require(!matches!(op, Op::Store(Width::U8, _)), span, "a byte is stored as `i8`")?;
                require(
                    !matches!(op, Op::Call(operands) if operands.is_empty()),
                    span,
                    "a call has no callee",
                )?;
                op.operands().iter().try_for_each(|&operand| check(&homes, operand, span))?;
                require(homes[value].replace(block).is_none(), span, "a value is defined twice")?;
            }
            data.exit.operands().try_for_each(|operand| check(&homes, operand, data.exit_span))?;
        }
        Ok(())
    }
}

fn require(holds: bool, span: Span, otherwise: &str) -> Result<(), Diagnostic> {
    if holds { Ok(()) } else { Err(Diagnostic::new(span, otherwise)) }
}
