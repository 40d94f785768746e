//! Removes a block's parameter if it always receives the same operand, or the same as another.
//!
//! ```text
//! jump b1(%n, 0, 0); b1(%m, %i, %j): ... jump b1(%m, %i + 1, %j + 1)
//! jump b1(0);        b1(%i):         ... jump b1(%i + 1)
//! ```
//!
//! An operand that arrives on every edge dominates the block, and a parameter that is passed back
//! to itself does not change. Two parameters that start equal and move alike stay equal.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::Pass;
use crate::graph::{Graph, Lists};
use crate::ssa::{Block, EdgeId, Function, Operand, Substitution, Value};

pub fn pass() -> Pass {
    super::local("prune-params", "Removes redundant parameters of blocks", run)
}

/// One removal can allow another further up, once for each level of loops.
const MAX_ROUNDS: usize = 4;

/// What each edge passes: a base, which is missing if it is the parameter itself, and an offset.
type Arguments = SmallVec<[(Option<Operand>, i32); 2]>;

fn run(function: &mut Function) {
    if function.blocks.values().skip(1).all(|data| data.params.is_empty()) {
        return;
    }
    let graph: Graph<Block> = function.graph();
    let incoming: Lists<Block, EdgeId> = function.incoming(&graph);
    let mut substitution: Substitution = Substitution::default();
    let mut seen: FxHashMap<Arguments, Value> = FxHashMap::default();
    for _ in 0..MAX_ROUNDS {
        let mut changed: bool = false;
        for &block in &graph.order()[1..] {
            seen.clear();
            let has_several: bool = function.blocks[block].params.len() > 1;
            for (index, &param) in function.blocks[block].params.iter().enumerate() {
                if substitution.resolve(param.into()) != param.into() {
                    continue;
                }
                let args: SmallVec<[Operand; 2]> = incoming[block]
                    .iter()
                    .map(|&edge| substitution.resolve(function.edge(edge).args[index]))
                    .collect();
                let same: Operand = if args.iter().all(|&arg| arg == args[0] || arg == param.into()) {
                    args[0]
                } else if has_several {
                    let describe = |&arg: &Operand| -> (Option<Operand>, i32) {
                        let (base, offset): (Operand, i32) = function.split_offset(arg);
                        (Some(substitution.resolve(base)).filter(|&base| base != param.into()), offset)
                    };
                    (*seen.entry(args.iter().map(describe).collect()).or_insert(param)).into()
                } else {
                    continue;
                };
                if same != param.into() {
                    substitution.replace(param, same);
                    changed = true;
                }
            }
        }
        if !changed {
            break;
        }
    }
    substitution.apply(function);
}
