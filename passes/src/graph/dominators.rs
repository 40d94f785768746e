//! A block dominates another if every path from the entry to the other passes through it.
//!
//! This is Lengauer and Tarjan's algorithm. The simpler iterative one is quadratic where many
//! edges meet, as at the end of a long else-if chain.

use cranelift_entity::EntityRef;

use super::{Graph, NONE};

pub struct Dominators<B> {
    parent: Vec<B>,
    /// Where each block's subtree starts in `preorder`, and its size.
    subtree: Vec<(u32, u32)>,
    preorder: Vec<B>,
}

impl<B: EntityRef> Dominators<B> {
    pub fn new(graph: &Graph<B>) -> Dominators<B> {
        let parent: Vec<B> = immediate_dominators(graph);
        let mut subtree: Vec<(u32, u32)> = vec![(0, 0); graph.block_count()];
        graph.order().iter().for_each(|block| subtree[block.index()].1 = 1);
        for block in graph.order()[1..].iter().rev() {
            subtree[parent[block.index()].index()].1 += subtree[block.index()].1;
        }
        let mut next: Vec<u32> = vec![1; graph.block_count()];
        let mut preorder: Vec<B> = graph.order().to_vec();
        for &block in &graph.order()[1..] {
            let start: u32 = next[parent[block.index()].index()];
            next[parent[block.index()].index()] += subtree[block.index()].1;
            next[block.index()] = start + 1;
            subtree[block.index()].0 = start;
            preorder[start as usize] = block;
        }
        Dominators { parent, subtree, preorder }
    }

    /// The nearest other block that dominates this one. The entry has none.
    pub fn parent(&self, block: B) -> Option<B> {
        (block.index() != 0).then(|| self.parent[block.index()])
    }

    /// In constant time. A block dominates itself.
    pub fn dominates(&self, above: B, below: B) -> bool {
        let (start, size): (u32, u32) = self.subtree[above.index()];
        self.subtree[below.index()].0.wrapping_sub(start) < size
    }

    /// Every reachable block, followed at once by those that it dominates. Like reverse
    /// postorder, it leads backwards only along edges that close a cycle.
    pub fn preorder(&self) -> &[B] {
        &self.preorder
    }

    /// The position in [`Dominators::preorder`].
    pub fn rank(&self, block: B) -> u32 {
        self.subtree[block.index()].0
    }

    /// The nearest block that dominates both. It climbs from the first.
    pub fn common(&self, mut first: B, second: B) -> B {
        while !self.dominates(first, second) {
            first = self.parent[first.index()];
        }
        first
    }
}

/// Works on blocks by their depth-first numbers.
fn immediate_dominators<B: EntityRef>(graph: &Graph<B>) -> Vec<B> {
    let count: usize = graph.preorder.len();
    let mut number: Vec<u32> = vec![NONE; graph.block_count()];
    for (index, (block, _)) in graph.preorder.iter().enumerate() {
        number[block.index()] = index as u32;
    }
    let node = |n: u32| Node { semi: n, best: n, ancestor: NONE, dominator: 0, bucket: NONE, next: NONE };
    let mut forest: Forest = Forest { nodes: (0..count as u32).map(node).collect(), path: Vec::new() };
    for current in (1..count).rev() {
        let (block, parent): (B, B) = graph.preorder[current];
        let parent: u32 = number[parent.index()];
        let mut semi: u32 = parent;
        for from in graph.predecessors(block) {
            let best: usize = forest.best(number[from.index()] as usize);
            semi = semi.min(forest.nodes[best].semi);
        }
        let next: u32 = std::mem::replace(&mut forest.nodes[semi as usize].bucket, current as u32);
        forest.nodes[current] = Node { semi, ancestor: parent, next, ..forest.nodes[current] };
        let mut waiting: u32 = std::mem::replace(&mut forest.nodes[parent as usize].bucket, NONE);
        while waiting != NONE {
            let best: usize = forest.best(waiting as usize);
            let dominator: u32 = if forest.nodes[best].semi < parent { best as u32 } else { parent };
            forest.nodes[waiting as usize].dominator = dominator;
            waiting = forest.nodes[waiting as usize].next;
        }
    }
    let mut parents: Vec<B> = vec![B::new(0); graph.block_count()];
    for current in 1..count {
        let Node { semi, dominator, .. } = forest.nodes[current];
        if dominator != semi {
            forest.nodes[current].dominator = forest.nodes[dominator as usize].dominator;
        }
        parents[graph.preorder[current].0.index()] =
            graph.preorder[forest.nodes[current].dominator as usize].0;
    }
    parents
}

#[derive(Clone, Copy)]
struct Node {
    semi: u32,
    best: u32,
    ancestor: u32,
    dominator: u32,
    /// The first node that this one semidominates; `next` links the others.
    bucket: u32,
    next: u32,
}

struct Forest {
    nodes: Vec<Node>,
    path: Vec<usize>,
}

impl Forest {
    /// The node with the lowest semidominator on the path to the root, which gets shortened.
    fn best(&mut self, start: usize) -> usize {
        let mut node: usize = start;
        while self.nodes.get(self.nodes[node].ancestor as usize).is_some_and(|above| above.ancestor != NONE) {
            self.path.push(node);
            node = self.nodes[node].ancestor as usize;
        }
        while let Some(node) = self.path.pop() {
            let above: Node = self.nodes[self.nodes[node].ancestor as usize];
            if self.nodes[above.best as usize].semi < self.nodes[self.nodes[node].best as usize].semi {
                self.nodes[node].best = above.best;
            }
            self.nodes[node].ancestor = above.ancestor;
        }
        self.nodes[start].best as usize
    }
}
