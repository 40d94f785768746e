//! Removes a block's parameter if it always receives the same operand, or the same as another.
//!
//! ```text
//! jump b1(%n, 0, 0); b1(%m, %i, %j): ... jump b1(%m, %i + 1, %j + 1)
//! jump b1(0);        b1(%i):         ... jump b1(%i + 1)
//! ```
//!
//! It first assumes that back edges change nothing, and corrects that round by round (Simpson's
//! value numbering). Once a round confirms the last, the equalities hold at the start of every loop
//! and are kept by every trip.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::Pass;
use crate::graph::{Graph, Lists};
use crate::ssa::{Block, EdgeId, Function, Operand, Substitution, Term, Value};

pub fn pass() -> Pass {
    super::local("prune-params", "Removes redundant parameters of blocks", run)
}

/// Each level of loops takes a round. After these, back edges are taken as they are.
const MAX_ROUNDS: usize = 8;

fn run(function: &mut Function) {
    if function.blocks.values().skip(1).all(|data| data.params.is_empty()) {
        return;
    }
    let graph: Graph<Block> = function.graph();
    let blocks: Vec<Block> = graph.order()[1..]
        .iter()
        .copied()
        .filter(|&block| !function.blocks[block].params.is_empty())
        .collect();
    let mut numbering: Numbering<'_> = Numbering {
        function,
        incoming: function.incoming(&graph),
        graph: &graph,
        equal: SecondaryMap::new(),
        seen: FxHashMap::default(),
    };
    numbering.round(&blocks, true);
    let is_settled = |numbering: &mut Numbering<'_>| -> bool { !numbering.round(&blocks, false) };
    if blocks.iter().any(|&block| graph.heads_cycle(block))
        && !(0..MAX_ROUNDS).any(|_| is_settled(&mut numbering))
    {
        numbering.equal.clear();
        numbering.round(&blocks, false);
    }
    let mut substitution: Substitution = Substitution::default();
    numbering
        .equal
        .iter()
        .filter_map(|(param, equal)| Some((param, (*equal)?)))
        .for_each(|(param, equal)| substitution.replace(param, equal));
    substitution.apply(function);
}

struct Numbering<'a> {
    function: &'a Function,
    graph: &'a Graph<Block>,
    incoming: Lists<Block, EdgeId>,
    /// What each parameter is thought to equal.
    equal: SecondaryMap<Value, Option<Operand>>,
    /// The parameters of one block, by the base and offset that each edge passes.
    seen: FxHashMap<SmallVec<[Term; 2]>, Value>,
}

impl Numbering<'_> {
    /// Returns whether anything changed.
    fn round(&mut self, blocks: &[Block], is_first: bool) -> bool {
        let mut changed: bool = false;
        let mut found: Vec<Option<Operand>> = Vec::new();
        for &block in blocks {
            let params: &[Value] = &self.function.blocks[block].params;
            self.seen.clear();
            found.extend((0..params.len()).map(|index| self.number(block, index, is_first)));
            for (&param, equal) in params.iter().zip(found.drain(..)) {
                changed |= std::mem::replace(&mut self.equal[param], equal) != equal;
            }
        }
        changed
    }

    fn number(&mut self, block: Block, index: usize, is_first: bool) -> Option<Operand> {
        let (function, params): (&Function, &[Value]) = (self.function, &self.function.blocks[block].params);
        let edges = self.incoming[block]
            .iter()
            .filter(|edge| !is_first || self.graph.rank(edge.from) < self.graph.rank(block));
        let args = edges.map(|&edge| function.edge(edge).args[index]);
        let known = |operand: Operand| -> Operand {
            operand.as_value().and_then(|value| self.equal[value]).unwrap_or(operand)
        };
        let first: Operand = known(args.clone().next()?);
        if args.clone().all(|arg| arg == params[index].into() || known(arg) == first) {
            return Some(first);
        }
        let terms = args.map(|arg| function.split_offset(arg)).map(|(base, offset)| (known(base), offset));
        let twin: Value = if params.len() > 1 {
            *self.seen.entry(terms.collect()).or_insert(params[index])
        } else {
            return None;
        };
        (twin != params[index]).then_some(twin.into())
    }
}
