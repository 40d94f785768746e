//! Turns something that is assigned in several blocks into SSA values.
//!
//! Two assignments can first meet only in their iterated dominance frontier (Cytron and others).
//! Anywhere else, the nearest assignment or meeting point up the dominator tree holds. A meeting
//! point gets its parameter only when a question reaches it.

use cranelift_entity::SecondaryMap;
use terrace_base::Name;

use crate::graph::{Dominators, Graph, Lists};
use crate::ssa::{Block, EdgeId, Function, Operand, Value};

/// The most blocks in an average frontier.
const MAX_FRONTIER: usize = 100;

/// What all variables of a function share. The graph must not change while it is in use.
pub struct Variables {
    pub graph: Graph<Block>,
    dominators: Dominators<Block>,
    frontiers: Lists<Block, Block>,
    incoming: Lists<Block, EdgeId>,
    /// While a variable is being declared, its point in each block.
    scratch: SecondaryMap<Block, Option<usize>>,
}

pub struct Variable {
    name: Option<Name>,
    /// In preorder of the dominator tree.
    points: Vec<Point>,
}

/// A block that assigns the variable, or in which assignments meet, or both.
#[derive(Clone, Copy)]
struct Point {
    block: Block,
    assigned: Option<Operand>,
    meets: bool,
    param: Option<Value>,
    /// The nearest point that dominates this one.
    above: Option<usize>,
}

/// Parameters that still lack their arguments, by block and position.
type Unfinished = Vec<(Block, usize)>;

impl Variables {
    pub fn new(function: &Function) -> Variables {
        let graph: Graph<Block> = function.graph();
        let dominators: Dominators<Block> = Dominators::new(&graph);
        let frontiers: Lists<Block, Block> = frontiers(&graph, &dominators);
        Variables {
            incoming: function.incoming(&graph),
            graph,
            dominators,
            frontiers,
            scratch: SecondaryMap::new(),
        }
    }

    /// Takes what blocks assign; the last assignment of a block counts. Before any, it is 0.
    pub fn declare(
        &mut self,
        name: Option<Name>,
        assignments: impl IntoIterator<Item = (Block, Operand)>,
    ) -> Variable {
        let mut points: Vec<Point> = Vec::new();
        let mut point_in = |points: &mut Vec<Point>, block: Block| -> usize {
            *self.scratch[block].get_or_insert_with(|| {
                points.push(Point { block, assigned: None, meets: false, param: None, above: None });
                points.len() - 1
            })
        };
        for (block, operand) in assignments.into_iter().filter(|&(block, _)| self.graph.is_reachable(block)) {
            let index: usize = point_in(&mut points, block);
            points[index].assigned = Some(operand);
        }
        let mut next: usize = 0;
        while let Some(&Point { block, .. }) = points.get(next) {
            for &join in &self.frontiers[block] {
                let index: usize = point_in(&mut points, join);
                points[index].meets = true;
            }
            next += 1;
        }
        points.sort_unstable_by_key(|point| self.dominators.rank(point.block));
        for index in 0..points.len() {
            self.scratch[points[index].block] = None;
            points[index].above = self.nearest(&points[..index], points[index].block);
        }
        Variable { name, points }
    }

    /// What the variable holds when the block starts.
    pub fn at_start(&self, function: &mut Function, variable: &mut Variable, block: Block) -> Operand {
        let mut unfinished: Unfinished = Vec::new();
        let own: Option<usize> =
            self.nearest(&variable.points, block).filter(|&index| variable.points[index].block == block);
        let result: Operand = match (own, self.dominators.parent(block)) {
            (Some(index), _) if variable.points[index].meets => {
                self.param(function, variable, index, &mut unfinished)
            }
            (_, Some(parent)) => self.at_end(function, variable, parent, &mut unfinished),
            (_, None) => Operand::Int(0),
        };
        while let Some((join, position)) = unfinished.pop() {
            for &edge in &self.incoming[join] {
                function.edge_mut(edge).args[position] =
                    self.at_end(function, variable, edge.from, &mut unfinished);
            }
        }
        result
    }

    fn at_end(
        &self,
        function: &mut Function,
        variable: &mut Variable,
        block: Block,
        unfinished: &mut Unfinished,
    ) -> Operand {
        let Some(index) = self.nearest(&variable.points, block) else { return Operand::Int(0) };
        variable.points[index].assigned.unwrap_or_else(|| self.param(function, variable, index, unfinished))
    }

    fn param(
        &self,
        function: &mut Function,
        variable: &mut Variable,
        index: usize,
        unfinished: &mut Unfinished,
    ) -> Operand {
        let Point { block, param, .. } = &mut variable.points[index];
        let param: Value = *param.get_or_insert_with(|| {
            unfinished.push((*block, function.blocks[*block].params.len()));
            self.incoming[*block].iter().for_each(|&edge| function.edge_mut(edge).args.push(Operand::Int(0)));
            function.add_param(*block)
        });
        function.values[param].name = variable.name;
        param.into()
    }

    /// The nearest point that dominates the block: it dominates the last one before it in preorder.
    fn nearest(&self, points: &[Point], block: Block) -> Option<usize> {
        let rank: u32 = self.dominators.rank(block);
        let last: Option<usize> =
            points.partition_point(|point| self.dominators.rank(point.block) <= rank).checked_sub(1);
        std::iter::successors(last, |&index| points[index].above)
            .find(|&index| self.dominators.dominates(points[index].block, block))
    }
}

/// For each block, where its dominance ends. Ladders of gotos make that quadratic; then every join
/// is said to follow from every block, which only adds needless parameters.
fn frontiers(graph: &Graph<Block>, dominators: &Dominators<Block>) -> Lists<Block, Block> {
    let joins = || graph.order().iter().copied().filter(|&block| graph.predecessors(block).len() > 1);
    let mut pairs: Vec<(Block, Block)> = Vec::new();
    let mut latest: SecondaryMap<Block, Option<Block>> = SecondaryMap::new();
    for join in joins() {
        for &from in graph.predecessors(join) {
            let climb = std::iter::successors(Some(from), |&block| dominators.parent(block));
            let below = climb.take_while(|&block| Some(block) != dominators.parent(join));
            pairs.extend(
                below
                    .take_while(|&block| latest[block].replace(join) != Some(join))
                    .map(|block| (block, join)),
            );
        }
        if pairs.len() > MAX_FRONTIER * graph.block_count() {
            let hub = graph.order().iter().map(|&block| (block, join));
            pairs = hub.chain(joins().map(|other| (join, other))).collect();
            break;
        }
    }
    Lists::from_pairs(graph.block_count(), pairs.into_iter())
}
