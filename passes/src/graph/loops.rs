//! Natural loops: a header, and the blocks that reach an edge back to it without leaving what it
//! dominates. A cycle with several entries is no loop here; its blocks count for the loop around it.

use cranelift_entity::{EntityRef, PrimaryMap, entity_impl};

use super::{Dominators, Graph};

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Loop(u32);
entity_impl!(Loop, "loop");

pub struct Loops<B> {
    loops: PrimaryMap<Loop, LoopData<B>>,
    innermost: Vec<Option<Loop>>,
    order: Vec<B>,
    position: Vec<u32>,
}

struct LoopData<B> {
    header: B,
    parent: Option<Loop>,
    depth: u32,
    is_innermost: bool,
    /// The loop's blocks in `order`.
    start: u32,
    size: u32,
}

impl<B: EntityRef> Loops<B> {
    pub fn new(graph: &Graph<B>, dominators: &Dominators<B>) -> Loops<B> {
        let mut this: Loops<B> = Loops {
            loops: PrimaryMap::new(),
            innermost: vec![None; graph.block_count()],
            order: graph.order().to_vec(),
            position: vec![u32::MAX; graph.block_count()],
        };
        this.discover(graph, dominators);
        this.arrange(graph);
        this
    }

    /// Inner loops come before the loops around them.
    pub fn all(&self) -> impl DoubleEndedIterator<Item = Loop> + ExactSizeIterator + use<B> {
        self.loops.keys()
    }

    pub fn header(&self, of: Loop) -> B {
        self.loops[of].header
    }

    pub fn parent(&self, of: Loop) -> Option<Loop> {
        self.loops[of].parent
    }

    /// Whether it contains no other loop.
    pub fn is_innermost(&self, of: Loop) -> bool {
        self.loops[of].is_innermost
    }

    /// Those of inner loops included, as in [`Loops::order`]. The header is the first.
    pub fn blocks(&self, of: Loop) -> &[B] {
        &self.order[self.loops[of].start as usize..][..self.loops[of].size as usize]
    }

    /// In constant time. A block that was added since the analysis is in no loop.
    pub fn contains(&self, of: Loop, block: B) -> bool {
        let LoopData { start, size, .. } = self.loops[of];
        self.position.get(block.index()).is_some_and(|position| position.wrapping_sub(start) < size)
    }

    /// The innermost loop that contains the block.
    pub fn around(&self, block: B) -> Option<Loop> {
        self.innermost[block.index()]
    }

    /// How many loops contain the block.
    pub fn depth(&self, block: B) -> u32 {
        self.around(block).map_or(0, |around| self.loops[around].depth)
    }

    /// Reverse postorder, rearranged so that the blocks of each loop stand together.
    pub fn order(&self) -> &[B] {
        &self.order
    }

    /// Walks backwards from the back edges of each header, stepping over the loops found before.
    fn discover(&mut self, graph: &Graph<B>, dominators: &Dominators<B>) {
        let mut outermost: PrimaryMap<Loop, Loop> = PrimaryMap::new();
        let mut work: Vec<B> = Vec::new();
        for &header in graph.order().iter().rev() {
            work.extend(
                graph.predecessors(header).iter().filter(|&&from| dominators.dominates(header, from)),
            );
            if work.is_empty() {
                continue;
            }
            let new: Loop = self.loops.push(LoopData {
                header,
                parent: None,
                depth: 1,
                is_innermost: true,
                start: 0,
                size: 1,
            });
            outermost.push(new);
            self.innermost[header.index()] = Some(new);
            while let Some(block) = work.pop() {
                let Some(mut inner) = self.innermost[block.index()] else {
                    self.innermost[block.index()] = Some(new);
                    self.loops[new].size += 1;
                    work.extend(graph.predecessors(block));
                    continue;
                };
                while outermost[inner] != inner {
                    outermost[inner] = outermost[outermost[inner]];
                    inner = outermost[inner];
                }
                if inner != new {
                    outermost[inner] = new;
                    self.loops[inner].parent = Some(new);
                    self.loops[new].size += self.loops[inner].size;
                    self.loops[new].is_innermost = false;
                    work.extend(graph.predecessors(self.loops[inner].header));
                }
            }
        }
    }

    /// Each header reserves room for its loop in the loop around it.
    fn arrange(&mut self, graph: &Graph<B>) {
        let mut next: Vec<u32> = vec![0; self.loops.len() + 1];
        let cursor = |of: Option<Loop>| -> usize { of.map_or(0, |of| of.index() + 1) };
        for &block in graph.order() {
            let around: Option<Loop> = self.around(block);
            if let Some(new) = around.filter(|&around| self.header(around) == block) {
                let parent: Option<Loop> = self.parent(new);
                self.loops[new].depth += parent.map_or(0, |parent| self.loops[parent].depth);
                self.loops[new].start = next[cursor(parent)];
                next[cursor(around)] = next[cursor(parent)];
                next[cursor(parent)] += self.loops[new].size;
            }
            self.position[block.index()] = next[cursor(around)];
            self.order[next[cursor(around)] as usize] = block;
            next[cursor(around)] += 1;
        }
    }
}
