//! Replaces a load by what was last stored to or loaded from the same place.
//!
//! ```text
//! store.i32 %p, %x; store.i32 @other, 1; %1 = load.i32 %p; return %1
//! store.i32 %p, %x; store.i32 @other, 1; return %x
//! ```
//!
//! The search goes backwards along all paths, round loops too, and each path must reach an access
//! to the place before anything that may write it. Where paths bring different values, a parameter
//! merges them. A path that brings none may get a load of its own, if that runs less often and
//! cannot add a fault.

use smallvec::SmallVec;
use terrace_base::Width;

use super::analysis::{Access, Accesses, Aliases, Place};
use super::split_slots::replace_load;
use crate::Pass;
use crate::graph::{Dominators, Lists, Loops};
use crate::ssa::{Block, EdgeId, Exit, Function, Op, Operand, Substitution, Value};

pub fn pass() -> Pass {
    super::on_memory("forward-loads", "Replaces loads by values that are known", |function, aliases, _| {
        run(function, aliases)
    })
}

/// How many blocks and accesses the search for one load may pass.
const BUDGET: u32 = 120;

fn run(function: &mut Function, aliases: &Aliases<'_>) {
    let accesses: Accesses = Accesses::new(function, aliases);
    if accesses.is_empty() {
        return;
    }
    let incoming: Lists<Block, EdgeId> = function.incoming(aliases.graph());
    let loops: Loops<Block> = Loops::new(aliases.graph(), &Dominators::new(aliases.graph()));
    let mut substitution: Substitution = Substitution::default();
    for &block in aliases.graph().order() {
        let mut follows_call: bool = false;
        for (index, &(load, access)) in accesses.of(block).iter().enumerate() {
            follows_call |= matches!(access, Access::Call(_));
            let (Access::Load(place), &Op::Load(width, _)) = (access, &function.values[load].op) else {
                continue;
            };
            let mut search: Search<'_> = Search {
                function,
                accesses: &accesses,
                incoming: &incoming,
                loops: &loops,
                place,
                home: block,
                is_always_valid: aliases.is_always_valid(function, &place),
                follows_call,
                budget: BUDGET,
                merges: SmallVec::new(),
            };
            if let Some(source) = search.before(block, index) {
                let merges: Merges = search.merges;
                let known: Operand = materialise(function, &incoming, (load, width, place), source, &merges);
                replace_load(function, &mut substitution, load, width, known);
            }
        }
    }
    substitution.apply(function);
}

#[derive(Clone, Copy, PartialEq)]
enum Source {
    Known(Operand),
    /// An index into the merges.
    Merge(usize),
    /// A new load at the end of the block that the edge leaves.
    Load,
}

/// Blocks where paths meet, with a source for each incoming edge.
type Merges = SmallVec<[(Block, SmallVec<[Source; 2]>); 4]>;

struct Search<'a> {
    function: &'a Function,
    accesses: &'a Accesses,
    incoming: &'a Lists<Block, EdgeId>,
    loops: &'a Loops<Block>,
    place: Place,
    home: Block,
    is_always_valid: bool,
    follows_call: bool,
    budget: u32,
    merges: Merges,
}

impl Search<'_> {
    /// What the place holds before the access with this index.
    fn before(&mut self, block: Block, index: usize) -> Option<Source> {
        for (value, access) in self.accesses.of(block)[..index].iter().rev() {
            self.budget = self.budget.checked_sub(1)?;
            match access {
                Access::Load(place) if *place == self.place => return Some(Source::Known((*value).into())),
                Access::Store(place) if *place == self.place => {
                    return Some(Source::Known(self.function.values[*value].op.operands()[1]));
                }
                _ if access.may_write(&self.place) => return None,
                _ => {}
            }
        }
        self.budget = self.budget.checked_sub(1)?;
        match self.incoming[block] {
            _ if self.accesses.defines(block, &self.place) => None,
            [] => None,
            [only] => self.at_end(only.from),
            _ => self.merge(block),
        }
    }

    fn at_end(&mut self, block: Block) -> Option<Source> {
        self.before(block, self.accesses.of(block).len())
    }

    fn merge(&mut self, block: Block) -> Option<Source> {
        if let Some(index) = self.merges.iter().position(|(merge, _)| *merge == block) {
            return Some(Source::Merge(index));
        }
        let index: usize = self.merges.len();
        self.merges.push((block, SmallVec::new()));
        for &edge in &self.incoming[block] {
            let found: usize = self.merges.len();
            let source: Source = self.at_end(edge.from).or_else(|| {
                self.merges.truncate(found);
                (!self.merges[index].1.contains(&Source::Load) && self.may_load_on(edge, block))
                    .then_some(Source::Load)
            })?;
            self.merges[index].1.push(source);
        }
        Some(Source::Merge(index))
    }

    fn may_load_on(&self, edge: EdgeId, to: Block) -> bool {
        let comes_anyway: bool = to == self.home
            && !self.follows_call
            && matches!(self.function.blocks[edge.from].exit, Exit::Jump(_));
        match self.loops.around(to).filter(|&around| self.loops.header(around) == to) {
            Some(headed) => {
                let enters: bool =
                    !self.loops.contains(headed, edge.from) && self.loops.contains(headed, self.home);
                enters && (comes_anyway || self.is_always_valid)
            }
            None => comes_anyway,
        }
    }
}

fn materialise(
    function: &mut Function,
    incoming: &Lists<Block, EdgeId>,
    (load, width, place): (Value, Width, Place),
    result: Source,
    merges: &Merges,
) -> Operand {
    let sources = merges.iter().flat_map(|(_, sources)| sources).chain([&result]);
    let mut leaves = sources
        .filter(|&&source| !matches!(source, Source::Merge(_)) && source != Source::Known(load.into()));
    if let Some(&first @ Source::Known(only)) = leaves.next()
        && leaves.all(|&source| source == first)
    {
        return only;
    }
    let params: Vec<Value> = merges.iter().map(|&(block, _)| function.add_param(block)).collect();
    let operand = |function: &mut Function, source: Source, from: Block| -> Operand {
        match source {
            Source::Known(known) => known,
            Source::Merge(index) => params[index].into(),
            Source::Load => place.append_load(function, from, width, function.values[load].span).into(),
        }
    };
    for (block, sources) in merges {
        for (&edge, &source) in incoming[*block].iter().zip(sources) {
            let arg: Operand = operand(function, source, edge.from);
            function.edge_mut(edge).args.push(arg);
        }
    }
    operand(function, result, Block::ENTRY)
}
