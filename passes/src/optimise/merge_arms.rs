//! Computes once, where paths meet, what each of them computed only to pass it there.
//!
//! ```text
//! b1: %1 = add %k, 1; jump b3(%1);  b2: %2 = add %k, 1; jump b3(%2);  b3(%next):
//! b1: jump b3;                      b2: jump b3;                      b3: %next = add %k, 1
//! ```
//!
//! The operands dominate every edge, and so the block. A variable that is stepped in every arm
//! thereby becomes a counter.

use cranelift_entity::SecondaryMap;

use crate::Pass;
use crate::graph::{Graph, Lists};
use crate::ssa::{Block, EdgeId, Function, Inst, Op, Operand, Substitution, Value};

pub fn pass() -> Pass {
    super::local("merge-arms", "Moves what all arms compute to where they meet", run)
}

fn run(function: &mut Function) {
    let graph: Graph<Block> = function.graph();
    let incoming: Lists<Block, EdgeId> = function.incoming(&graph);
    let uses: SecondaryMap<Value, u32> = function.use_counts();
    let mut substitution: Substitution = Substitution::default();
    for &block in
        graph.order().iter().filter(|&&block| incoming[block].len() > 1 && !graph.heads_cycle(block))
    {
        let mut merged: Vec<Value> = Vec::new();
        for index in 0..function.blocks[block].params.len() {
            let mut ops = incoming[block].iter().map(|&edge| -> Option<&Op> {
                let arg: Value = function.edge(edge).args[index].as_value().filter(|&arg| uses[arg] == 1)?;
                function.op(substitution.resolve(Operand::Value(arg))).filter(|op| op.is_harmless())
            });
            if let Some(Some(op)) = ops.next()
                && ops.all(|other| other == Some(op))
            {
                let param: Value = function.blocks[block].params[index];
                let value: Value = function.values.push(Inst { op: op.clone(), ..function.values[param] });
                substitution.replace(param, value);
                merged.push(value);
            }
        }
        function.blocks[block].insts.splice(..0, merged);
    }
    substitution.apply(function);
}
