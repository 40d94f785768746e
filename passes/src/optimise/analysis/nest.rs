//! The loops of a function, each with one place for the code that runs before it.

use cranelift_entity::SecondaryMap;
use terrace_base::BinaryOp;

use crate::graph::{Dominators, Graph, Lists, Loop, Loops};
use crate::ssa::{Block, EdgeId, Exit, Function, Op, Operand, Value};

/// Passes look at a block once for each loop around it, so they leave out loops that hold more
/// levels than this. That keeps them linear.
const MAX_HEIGHT: u32 = 8;

pub struct Nest {
    pub graph: Graph<Block>,
    pub dominators: Dominators<Block>,
    pub loops: Loops<Block>,
    pub homes: SecondaryMap<Value, Block>,
    pub incoming: Lists<Block, EdgeId>,
}

#[derive(Clone, Copy)]
pub struct Cycle {
    pub id: Loop,
    pub header: Block,
    /// The only edge into the loop. It is the only edge of its block, the preheader.
    pub entry: EdgeId,
    /// The edge back to the header, if there is just one. Its block is the latch.
    pub back: Option<EdgeId>,
}

impl Nest {
    /// Adds the preheaders that are missing. A function without cycles has no nest.
    pub fn new(function: &mut Function) -> Option<Nest> {
        let mut graph: Graph<Block> = function.graph();
        if !graph.order().iter().any(|&block| graph.heads_cycle(block)) {
            return None;
        }
        let mut dominators: Dominators<Block> = Dominators::new(&graph);
        let mut incoming: Lists<Block, EdgeId> = function.incoming(&graph);
        for &header in graph.order().iter().filter(|&&block| graph.heads_cycle(block)) {
            let entries: Vec<EdgeId> = incoming[header]
                .iter()
                .copied()
                .filter(|edge| !dominators.dominates(header, edge.from))
                .collect();
            let has_one: bool =
                matches!(entries[..], [only] if matches!(function.blocks[only.from].exit, Exit::Jump(_)));
            if entries.len() < incoming[header].len() && !has_one {
                add_preheader(function, header, &entries);
            }
        }
        if function.blocks.len() > graph.block_count() {
            graph = function.graph();
            (dominators, incoming) = (Dominators::new(&graph), function.incoming(&graph));
        }
        Some(Nest {
            loops: Loops::new(&graph, &dominators),
            graph,
            dominators,
            homes: function.homes(),
            incoming,
        })
    }

    /// Inner loops come first.
    pub fn cycles(&self) -> Vec<Cycle> {
        let mut heights: SecondaryMap<Loop, u32> = SecondaryMap::new();
        for id in self.loops.all() {
            if let Some(parent) = self.loops.parent(id) {
                heights[parent] = heights[parent].max(heights[id] + 1);
            }
        }
        let cycle = |id: Loop| -> Cycle {
            let header: Block = self.loops.header(id);
            let edges: &[EdgeId] = &self.incoming[header];
            Cycle { id, header, entry: edges[0], back: (edges.len() == 2).then(|| edges[1]) }
        };
        self.loops.all().filter(|&id| heights[id] < MAX_HEIGHT).map(cycle).collect()
    }

    pub fn blocks(&self, cycle: Cycle) -> &[Block] {
        self.loops.blocks(cycle.id)
    }

    pub fn insts<'a>(&'a self, function: &'a Function, cycle: Cycle) -> impl Iterator<Item = Value> + 'a {
        self.blocks(cycle).iter().flat_map(|&block| function.blocks[block].insts.iter().copied())
    }

    pub fn size(&self, function: &Function, cycle: Cycle) -> usize {
        self.blocks(cycle).iter().map(|&block| function.block_size(block)).sum()
    }

    /// The edges that leave the loop.
    pub fn exits(&self, function: &Function, cycle: Cycle) -> Vec<EdgeId> {
        let edges = self.blocks(cycle).iter().flat_map(|&block| function.outgoing(block));
        edges.filter(|&edge| !self.loops.contains(cycle.id, function.edge(edge).to)).collect()
    }

    pub fn back_edges(&self, cycle: Cycle) -> &[EdgeId] {
        &self.incoming[cycle.header][1..]
    }

    pub fn is_invariant(&self, cycle: Cycle, operand: Operand) -> bool {
        operand.as_value().is_none_or(|value| !self.loops.contains(cycle.id, self.homes[value]))
    }

    /// Whether every trip that goes round again passes through the block.
    pub fn is_on_every_trip(&self, cycle: Cycle, block: Block) -> bool {
        cycle.back.is_some_and(|back| self.dominators.dominates(block, back.from))
    }

    /// Computes `a op b` at the end of a block, unless the result is plain.
    pub fn compute(
        &mut self,
        function: &mut Function,
        block: Block,
        op: BinaryOp,
        a: Operand,
        b: Operand,
    ) -> Operand {
        use BinaryOp::{Add, And, Mul, Shl, Sub};
        let inst: Op = match (op, a, b) {
            (Add | Sub | Shl, x, Operand::Int(0))
            | (Mul, x, Operand::Int(1))
            | (And, x, Operand::Int(-1)) => return x,
            (Add | Mul, Operand::Int(_), Operand::Value(_)) => {
                return self.compute(function, block, op, b, a);
            }
            (Mul, _, Operand::Int(0)) => return b,
            _ => Op::Binary(op, [a, b]),
        };
        if let Some(int) = inst.evaluate(Operand::as_int) {
            return int.into();
        }
        let value: Value = function.append(block, inst, function.blocks[block].exit_span);
        self.homes[value] = block;
        value.into()
    }
}

fn add_preheader(function: &mut Function, header: Block, entries: &[EdgeId]) {
    if let [only] = entries {
        function.split_edge(*only);
        return;
    }
    let preheader: Block = function.add_relay(header, function.blocks[entries[0].from].exit_span);
    entries.iter().for_each(|&edge| function.edge_mut(edge).to = preheader);
}
