//! Replaces a load by what was last stored to or loaded from the same place.
//!
//! ```text
//! store.i32 %p, %x; store.i32 @other, 1; %1 = load.i32 %p; return %1
//! store.i32 %p, %x; store.i32 @other, 1; return %x
//! ```
//!
//! The search goes backwards along all paths, round loops too, and each path must reach an access
//! to the place before anything that may write it. Where paths bring different values, a parameter
//! merges them, and an address that is a parameter becomes what the path passes for it. A path that
//! brings no value may get a load of its own, if that runs less often and cannot add a fault.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use terrace_base::Width;

use super::analysis::{Access, Accesses, Aliases, Cell, Place};
use super::edit::replace_load;
use crate::Pass;
use crate::graph::{Dominators, Lists, Loops};
use crate::ssa::{Block, Edge, EdgeId, Exit, Function, Op, Operand, Substitution, Term, Value};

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
    let mut map: Map = Map {
        incoming: function.incoming(aliases.graph()),
        loops: Loops::new(aliases.graph(), &Dominators::new(aliases.graph())),
        merged: FxHashMap::default(),
    };
    let mut substitution: Substitution = Substitution::default();
    let mut merges: Vec<Merge> = Vec::new();
    for &block in aliases.graph().order() {
        let mut follows_call: bool = false;
        for (index, &(load, access)) in accesses.of(block).iter().enumerate() {
            follows_call |= matches!(access, Access::Call(_));
            let (Access::Load(place), &Op::Load(width, _)) = (access, &function.values[load].op) else {
                continue;
            };
            merges.clear();
            let mut search: Search<'_> = Search {
                function,
                aliases,
                accesses: &accesses,
                map: &map,
                home: block,
                follows_call,
                budget: BUDGET,
                merges: &mut merges,
            };
            if let Some(source) = search.before(block, index, &place) {
                let known: Operand = only_value(load, source, &merges)
                    .unwrap_or_else(|| map.materialise(function, load, width, &merges));
                replace_load(function, &mut substitution, load, width, known);
            }
        }
    }
    substitution.apply(function);
}

/// What all searches in a function share.
struct Map {
    incoming: Lists<Block, EdgeId>,
    loops: Loops<Block>,
    /// The parameters made so far, by block and by the cell whose contents they are.
    merged: FxHashMap<(Block, Cell), Value>,
}

#[derive(Clone, Copy, PartialEq)]
enum Source {
    Known(Operand),
    /// An index into the merges.
    Merge(usize),
    /// A new load at the end of the block that the edge leaves.
    Load(Place),
}

/// A block where paths meet, with a source for each incoming edge.
struct Merge {
    block: Block,
    cell: Cell,
    sources: SmallVec<[Source; 2]>,
}

struct Search<'a> {
    function: &'a Function,
    aliases: &'a Aliases<'a>,
    accesses: &'a Accesses,
    map: &'a Map,
    home: Block,
    follows_call: bool,
    budget: u32,
    merges: &'a mut Vec<Merge>,
}

impl Search<'_> {
    /// What the place holds before the access with this index.
    fn before(&mut self, block: Block, index: usize, place: &Place) -> Option<Source> {
        for (value, access) in self.accesses.of(block)[..index].iter().rev() {
            self.budget = self.budget.checked_sub(1)?;
            match access {
                Access::Load(loaded) if loaded.cell() == place.cell() => {
                    return Some(Source::Known((*value).into()));
                }
                Access::Store(stored) if stored.cell() == place.cell() => {
                    return Some(Source::Known(self.function.values[*value].op.operands()[1]));
                }
                _ if access.may_write(place) => return None,
                _ => {}
            }
        }
        self.budget = self.budget.checked_sub(1)?;
        match self.map.incoming[block] {
            [] => None,
            [only] => self.at_end(only.from, &self.across(only, place)?),
            _ => self.merge(block, place),
        }
    }

    fn at_end(&mut self, block: Block, place: &Place) -> Option<Source> {
        self.before(block, self.accesses.of(block).len(), place)
    }

    /// The same place, as it is called before the edge.
    fn across(&self, id: EdgeId, place: &Place) -> Option<Place> {
        let edge: &Edge = self.function.edge(id);
        if !self.accesses.defines(edge.to, place) {
            return Some(*place);
        }
        let index: usize =
            self.function.blocks[edge.to].params.iter().position(|&param| place.base == param.into())?;
        let (base, offset): Term = self.function.split_offset(edge.args[index]);
        Some(Place { base, offset: offset.wrapping_add(place.offset), ..*place })
    }

    fn merge(&mut self, block: Block, place: &Place) -> Option<Source> {
        if let Some(&param) = self.map.merged.get(&(block, place.cell())) {
            return Some(Source::Known(param.into()));
        }
        if let Some(index) = self.merges.iter().position(|merge| merge.block == block) {
            return (self.merges[index].cell == place.cell()).then_some(Source::Merge(index));
        }
        let index: usize = self.merges.len();
        self.merges.push(Merge { block, cell: place.cell(), sources: SmallVec::new() });
        let mut has_load: bool = false;
        for &edge in &self.map.incoming[block] {
            let (found, place): (usize, Place) = (self.merges.len(), self.across(edge, place)?);
            let source: Source = self.at_end(edge.from, &place).or_else(|| {
                self.merges.truncate(found);
                (!std::mem::replace(&mut has_load, true) && self.may_load_on(edge, block, &place))
                    .then_some(Source::Load(place))
            })?;
            self.merges[index].sources.push(source);
        }
        Some(Source::Merge(index))
    }

    fn may_load_on(&self, edge: EdgeId, to: Block, place: &Place) -> bool {
        let loops: &Loops<Block> = &self.map.loops;
        let comes_anyway: bool = to == self.home
            && !self.follows_call
            && matches!(self.function.blocks[edge.from].exit, Exit::Jump(_));
        match loops.around(to).filter(|&around| loops.header(around) == to) {
            Some(headed) => {
                let enters: bool = !loops.contains(headed, edge.from) && loops.contains(headed, self.home);
                enters && (comes_anyway || self.aliases.is_always_valid(self.function, place))
            }
            None => comes_anyway,
        }
    }
}

/// The value, if all paths bring the same one, or what the load itself got the last time.
fn only_value(load: Value, result: Source, merges: &[Merge]) -> Option<Operand> {
    let sources = merges.iter().flat_map(|merge| &merge.sources).chain([&result]);
    let mut leaves = sources
        .filter(|&&source| !matches!(source, Source::Merge(_)) && source != Source::Known(load.into()));
    let &first @ Source::Known(only) = leaves.next()? else { return None };
    leaves.all(|&source| source == first).then_some(only)
}

impl Map {
    /// Gives each merge a parameter. The first is the one that the load reaches.
    fn materialise(
        &mut self,
        function: &mut Function,
        load: Value,
        width: Width,
        merges: &[Merge],
    ) -> Operand {
        let params: Vec<Value> = merges.iter().map(|merge| function.add_param(merge.block)).collect();
        for (merge, &param) in merges.iter().zip(&params) {
            self.merged.insert((merge.block, merge.cell), param);
            for (&edge, source) in self.incoming[merge.block].iter().zip(&merge.sources) {
                let arg: Operand = match source {
                    Source::Known(known) => *known,
                    Source::Merge(index) => params[*index].into(),
                    Source::Load(place) => {
                        place.append_load(function, edge.from, width, function.values[load].span).into()
                    }
                };
                function.edge_mut(edge).args.push(arg);
            }
        }
        params[0].into()
    }
}
