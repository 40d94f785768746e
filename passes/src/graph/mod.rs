//! Analyses of control-flow graphs, for any language whose blocks are numbered from the entry.
//!
//! All are near-linear and none recurses, so one huge function is no problem.

mod dominators;
mod lists;
mod loops;

use cranelift_entity::EntityRef;
pub use dominators::Dominators;
pub use lists::Lists;
pub use loops::{Loop, Loops};

const NONE: u32 = u32::MAX;

/// The shape of a function. Block 0 is the entry; edges from unreachable blocks are left out.
pub struct Graph<B> {
    successors: Lists<B, B>,
    predecessors: Lists<B, B>,
    order: Vec<B>,
    rank: Vec<u32>,
    /// Each block with its parent in the depth-first tree, in the order of discovery.
    preorder: Vec<(B, B)>,
}

impl<B: EntityRef> Graph<B> {
    pub fn new<I: IntoIterator<Item = B>>(blocks: usize, successors: impl Fn(B) -> I) -> Graph<B> {
        let successors: Lists<B, B> = Lists::from_fn(blocks, successors);
        let entry: B = B::new(0);
        let mut rank: Vec<u32> = vec![NONE; blocks];
        let mut order: Vec<B> = Vec::with_capacity(blocks);
        let mut preorder: Vec<(B, B)> = Vec::with_capacity(blocks);
        let mut stack: Vec<(B, &[B])> = vec![(entry, &successors[entry])];
        preorder.push((entry, entry));
        rank[0] = 0;
        while let Some((block, unvisited)) = stack.pop() {
            // The last successor is finished first, so the first one comes first in the order.
            let Some((&next, rest)) = unvisited.split_last() else {
                order.push(block);
                continue;
            };
            stack.push((block, rest));
            if rank[next.index()] == NONE {
                rank[next.index()] = 0;
                preorder.push((next, block));
                stack.push((next, &successors[next]));
            }
        }
        order.reverse();
        for (position, block) in order.iter().enumerate() {
            rank[block.index()] = position as u32;
        }
        let edges = order.iter().flat_map(|&from| successors[from].iter().map(move |&to| (to, from)));
        let predecessors: Lists<B, B> = Lists::from_pairs(blocks, edges);
        Graph { successors, predecessors, order, rank, preorder }
    }

    /// How many blocks there are, reachable or not.
    pub fn block_count(&self) -> usize {
        self.rank.len()
    }

    pub fn successors(&self, block: B) -> &[B] {
        &self.successors[block]
    }

    /// One for each edge, in reverse postorder.
    pub fn predecessors(&self, block: B) -> &[B] {
        &self.predecessors[block]
    }

    /// The reachable blocks in reverse postorder: only edges that close a cycle lead backwards.
    pub fn order(&self) -> &[B] {
        &self.order
    }

    /// The position in [`Graph::order`].
    pub fn rank(&self, block: B) -> u32 {
        self.rank[block.index()]
    }

    pub fn is_reachable(&self, block: B) -> bool {
        self.rank(block) != NONE
    }

    /// Whether an edge that closes a cycle leads here. Every cycle has such a block.
    pub fn heads_cycle(&self, block: B) -> bool {
        self.predecessors(block).last().is_some_and(|&from| self.rank(from) >= self.rank(block))
    }
}

#[cfg(test)]
mod tests;
