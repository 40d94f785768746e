//! Which blocks take a parameter for which variable.
//!
//! Two values of a variable first meet in the dominance frontier of a block that assigns it. A
//! parameter goes there if the variable is live, and counts as an assignment in turn. The work for
//! a variable is bounded by the blocks in which it is live.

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
    pub fn new<'a>(params: &[Name], blocks: impl Iterator<Item = &'a BlockForm>) -> Variables {
        let mut variables: Variables = Variables::default();
        variables.params =
            params.iter().map(|&name| variables.write(Variable::Local(name), Block::ENTRY)).collect();
        for (index, BlockForm::Block { body, exit, .. }) in blocks.enumerate() {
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
        let frontiers: Lists<Block, Block> = frontiers(graph, dominators);
        let writes: Lists<Var, Block> = Lists::from_pairs(self.count(), self.writes.iter().copied());
        let reads: Lists<Var, Block> = Lists::from_pairs(self.count(), self.reads.iter().copied());
        let mut params: Vec<(Block, Var)> = self.params.iter().map(|&var| (Block::ENTRY, var)).collect();
        // A block is in one of these sets if it holds the current variable, so they need no clearing.
        let [mut writing, mut live, mut taking]: [Vec<Option<Var>>; 3] =
            [(); 3].map(|()| vec![None; graph.block_count()]);
        let mut work: Vec<Block> = Vec::new();
        for var in self.all.keys() {
            let add = |set: &mut [Option<Var>], block: Block| set[block.index()].replace(var) != Some(var);
            let all_see = |only: Block| {
                reads[var].iter().all(|&block| block != only && dominators.dominates(only, block))
            };
            if reads[var].is_empty()
                || writes[var].is_empty()
                || matches!(writes[var], [only] if all_see(only))
            {
                continue;
            }
            writes[var].iter().for_each(|block| writing[block.index()] = Some(var));
            work.extend(&reads[var]);
            while let Some(block) = work.pop() {
                if add(&mut live, block) {
                    work.extend(
                        graph.predecessors(block).iter().filter(|from| writing[from.index()] != Some(var)),
                    );
                }
            }
            work.extend(&writes[var]);
            while let Some(block) = work.pop() {
                for &meeting in &frontiers[block] {
                    if live[meeting.index()] == Some(var) && add(&mut taking, meeting) {
                        params.push((meeting, var));
                        work.push(meeting);
                    }
                }
            }
        }
        Lists::from_pairs(graph.block_count(), params.into_iter())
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

/// For each block, the blocks that it does not strictly dominate, although it dominates one of
/// their predecessors.
fn frontiers(graph: &Graph<Block>, dominators: &Dominators<Block>) -> Lists<Block, Block> {
    let mut pairs: Vec<(Block, Block)> = Vec::new();
    let mut latest: Vec<Option<Block>> = vec![None; graph.block_count()];
    for &meeting in graph.order() {
        for &from in graph.predecessors(meeting) {
            let climb = std::iter::successors(Some(from), |&block| dominators.parent(block));
            let new = |block: &Block| {
                Some(*block) != dominators.parent(meeting)
                    && latest[block.index()].replace(meeting) != Some(meeting)
            };
            pairs.extend(climb.take_while(new).map(|block| (block, meeting)));
        }
    }
    Lists::from_pairs(graph.block_count(), pairs.into_iter())
}
