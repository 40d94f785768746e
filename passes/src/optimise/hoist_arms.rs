//! Computes before a branch what both of its arms start by computing.
//!
//! ```text
//! if (c) x = (n >> 1) ^ k; else x = n >> 1;
//! t = n >> 1; if (c) x = t ^ k; else x = t;
//! ```
//!
//! It ran on either way, with the same operands, and before any store or call.

use smallvec::SmallVec;

use crate::Pass;
use crate::graph::Graph;
use crate::ssa::{Block, Exit, Function, Op, Substitution, Value};

pub fn pass() -> Pass {
    super::local("hoist-arms", "Moves what both arms of a branch compute before it", run)
}

/// How many instructions of an arm are looked at.
const WINDOW: usize = 12;

fn run(function: &mut Function) {
    let graph: Graph<Block> = function.graph();
    let mut substitution: Substitution = Substitution::default();
    for &block in graph.order().iter().rev() {
        let Exit::Branch(_, edges) = &function.blocks[block].exit else { continue };
        let [first, second]: [Block; 2] = edges.each_ref().map(|edge| edge.to);
        if [first, second].iter().any(|&arm| graph.predecessors(arm).len() > 1) {
            continue;
        }
        let (mut hoisted, mut others): (Vec<Value>, SmallVec<[Value; WINDOW]>) =
            (Vec::new(), start(function, second));
        for value in start(function, first) {
            // An operand that both arms can see was computed before the branch, or has just moved there.
            others
                .iter()
                .for_each(|&other| substitution.resolve_all(function.values[other].op.operands_mut()));
            substitution.resolve_all(function.values[value].op.operands_mut());
            let op: &Op = &function.values[value].op;
            if let Some(index) = others.iter().position(|&other| function.values[other].op == *op) {
                substitution.replace(others[index], value);
                let twin: Value = others.remove(index);
                function.blocks[second].insts.retain(|&other| other != twin);
                hoisted.push(value);
            }
        }
        function.blocks[first].insts.retain(|value| !hoisted.contains(value));
        function.blocks[block].insts.append(&mut hoisted);
    }
    substitution.apply(function);
}

fn start(function: &Function, arm: Block) -> SmallVec<[Value; WINDOW]> {
    let window = function.blocks[arm].insts.iter().copied().take(WINDOW);
    window.take_while(|&value| !function.values[value].op.has_effect()).collect()
}
