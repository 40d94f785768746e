//! Which blocks take a parameter for which variable.
//!
//! An assignment's value meets others where it leaves the blocks that its own block strictly
//! dominates. If the variable is live there, that block takes a parameter, which counts as an
//! assignment in turn.
//!
//! As in Sreedhar and Gao's algorithm, no dominance frontier is built, for those can be quadratic.
//! Assignments are followed forwards, each before those that dominate it. An edge that leaves the
//! outer region leaves the inner too, so no block needs a second visit, and the work for a variable
//! is bounded by the blocks in which it is live.

use std::collections::BinaryHeap;

use cranelift_entity::{EntityRef, PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;
use terrace_base::Name;

use crate::graph::{Dominators, Graph, Lists};
use crate::languages::cfg::{BlockForm, ExitForm, InstForm};
use crate::languages::{Atom, Variable};
use crate::ssa::Block;

/// A variable by its number.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Var(u32);
entity_impl!(Var);

/// The variables of a function, and where they are assigned and read.
#[derive(Default)]
pub struct Variables {
    numbers: FxHashMap<Variable, Var>,
    /// Each with the block that last assigned it.
    all: PrimaryMap<Var, (Variable, Option<Block>)>,
    params: Vec<Var>,
    writes: Vec<(Var, Block)>,
    /// Only those that no assignment in the same block precedes.
    reads: Vec<(Var, Block)>,
}

impl Variables {
    pub fn new(params: &[Name], blocks: &[BlockForm]) -> Variables {
        let mut variables: Variables = Variables::default();
        variables.params =
            params.iter().map(|&name| variables.write(Variable::Local(name), Block::ENTRY)).collect();
        for (index, BlockForm::Block { body, exit, .. }) in blocks.iter().enumerate() {
            let block: Block = Block::new(index);
            body.iter().for_each(|inst| variables.inst(&inst.form, block));
            if let ExitForm::Branch { test: atom, .. }
            | ExitForm::Table { index: atom, .. }
            | ExitForm::Return { value: Some(atom) } = *exit.form
            {
                variables.read(atom, block);
            }
        }
        variables
    }

    pub fn count(&self) -> usize {
        self.all.len()
    }

    pub fn number(&self, variable: Variable) -> Var {
        self.numbers[&variable]
    }

    pub fn name(&self, var: Var) -> Option<Name> {
        if let Variable::Local(name) = self.all[var].0 { Some(name) } else { None }
    }

    /// For each block the variables that it takes. Those of the entry are the function's.
    pub fn parameters(&self, graph: &Graph<Block>, dominators: &Dominators<Block>) -> Lists<Block, Var> {
        let writes: Lists<Var, Block> = Lists::from_pairs(self.count(), self.writes.iter().copied());
        let reads: Lists<Var, Block> = Lists::from_pairs(self.count(), self.reads.iter().copied());
        let mut search: Search<'_> = Search {
            graph,
            dominators,
            marks: vec![Marks::default(); graph.block_count()],
            work: Vec::new(),
            roots: BinaryHeap::new(),
            params: self.params.iter().map(|&var| (Block::ENTRY, var)).collect(),
        };
        for var in self.all.keys() {
            let seen_from =
                |only: Block| reads[var].iter().all(|&read| strictly_dominates(dominators, only, read));
            let has_one_value: bool = match writes[var] {
                [] => true,
                [only] => seen_from(only),
                _ => reads[var].is_empty(),
            };
            if !has_one_value {
                search.find_live(var, &writes[var], &reads[var]);
                search.find_meetings(var, &writes[var]);
            }
        }
        Lists::from_pairs(graph.block_count(), search.params.into_iter())
    }

    fn inst(&mut self, inst: &InstForm, block: Block) {
        let (to, first, rest): (Option<Variable>, Atom, &[Atom]) = match inst {
            InstForm::Move { to, from: atom }
            | InstForm::Unary { to, operand: atom, .. }
            | InstForm::Load { to, address: atom, .. } => (Some(*to), *atom, &[]),
            InstForm::Binary { to, left, right, .. } => (Some(*to), *left, std::slice::from_ref(right)),
            InstForm::Store { address, value, .. } => (None, *address, std::slice::from_ref(value)),
            InstForm::Call { to, callee, args } => (Some(*to), *callee, args),
        };
        self.read(first, block);
        rest.iter().for_each(|&atom| self.read(atom, block));
        if let Some(to) = to {
            self.write(to, block);
        }
    }

    fn read(&mut self, atom: Atom, block: Block) {
        let Atom::Variable(variable) = atom else { return };
        let var: Var = self.intern(variable);
        if self.all[var].1 != Some(block) {
            self.reads.push((var, block));
        }
    }

    fn write(&mut self, variable: Variable, block: Block) -> Var {
        let var: Var = self.intern(variable);
        if self.all[var].1.replace(block) != Some(block) {
            self.writes.push((var, block));
        }
        var
    }

    fn intern(&mut self, variable: Variable) -> Var {
        *self.numbers.entry(variable).or_insert_with(|| self.all.push((variable, None)))
    }
}

struct Search<'a> {
    graph: &'a Graph<Block>,
    dominators: &'a Dominators<Block>,
    marks: Vec<Marks>,
    work: Vec<Block>,
    /// The blocks that assign the variable, by their rank in reverse postorder.
    roots: BinaryHeap<(u32, Block)>,
    params: Vec<(Block, Var)>,
}

/// What is known of a block. A mark counts if it holds the current variable, so none is ever cleared.
#[derive(Clone, Copy, Default)]
struct Marks {
    writes: Option<Var>,
    live: Option<Var>,
    visited: Option<Var>,
    takes: Option<Var>,
}

impl Search<'_> {
    /// Marks the blocks at whose start the variable's value may still be read.
    fn find_live(&mut self, var: Var, writes: &[Block], reads: &[Block]) {
        writes.iter().for_each(|block| self.marks[block.index()].writes = Some(var));
        self.work.extend(reads);
        while let Some(block) = self.work.pop() {
            if mark(&mut self.marks[block.index()].live, var) {
                let passes_it_on = |from: &&Block| self.marks[from.index()].writes != Some(var);
                self.work.extend(self.graph.predecessors(block).iter().filter(passes_it_on));
            }
        }
    }

    fn find_meetings(&mut self, var: Var, writes: &[Block]) {
        self.roots.extend(writes.iter().map(|&block| (self.graph.rank(block), block)));
        while let Some((_, root)) = self.roots.pop() {
            self.work.push(root);
            while let Some(block) = self.work.pop() {
                for &next in self.graph.successors(block) {
                    let marks: &mut Marks = &mut self.marks[next.index()];
                    if marks.live != Some(var) {
                        continue;
                    }
                    if strictly_dominates(self.dominators, root, next) {
                        self.work.extend(mark(&mut marks.visited, var).then_some(next));
                    } else if mark(&mut marks.takes, var) {
                        self.params.push((next, var));
                        self.roots
                            .extend(mark(&mut marks.writes, var).then(|| (self.graph.rank(next), next)));
                    }
                }
            }
        }
    }
}

/// Tells whether the mark is new.
fn mark(mark: &mut Option<Var>, var: Var) -> bool {
    mark.replace(var) != Some(var)
}

fn strictly_dominates(dominators: &Dominators<Block>, above: Block, below: Block) -> bool {
    above != below && dominators.dominates(above, below)
}
