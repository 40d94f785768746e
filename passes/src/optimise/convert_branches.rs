//! Replaces a branch that only picks one of two values by a choice, where the machine has one.
//!
//! ```text
//! branch %less, b1(%x), b1(%y); b1(%min):
//! %min = choose %less, %x, %y
//! ```
//!
//! An arm may hold one instruction, which then always runs, so it must be unable to fault.

use terrace_base::BinaryOp;

use super::Costs;
use crate::Pass;
use crate::graph::Graph;
use crate::ssa::{Block, BlockData, Edge, Exit, Function, Op, Operand, Value};

pub fn pass() -> Pass {
    super::weighing("convert-branches", "Turns branches that pick a value into choices", run)
}

fn run(function: &mut Function, costs: &Costs) {
    let graph: Graph<Block> = function.graph();
    for &block in graph.order().iter().rev() {
        convert(function, &graph, costs, block);
    }
    function.remove_unreachable();
}

fn convert(function: &mut Function, graph: &Graph<Block>, costs: &Costs, block: Block) -> Option<()> {
    let Exit::Branch(condition, edges) = &function.blocks[block].exit else { return None };
    // The arm that the edge leads through, if any, and the edge that goes on.
    let through = |edge: &Edge| -> (Option<Block>, Edge) {
        match &function.blocks[edge.to] {
            BlockData { params, insts, exit: Exit::Jump(onwards), .. }
                if params.is_empty()
                    && insts.len() == 1
                    && function.values[insts[0]].op.is_harmless()
                    && graph.predecessors(edge.to).len() == 1 =>
            {
                (Some(edge.to), onwards.clone())
            }
            _ => (None, edge.clone()),
        }
    };
    let [(first_arm, mut taken), (second_arm, other)]: [(Option<Block>, Edge); 2] =
        edges.each_ref().map(through);
    if taken.to != other.to || first_arm.and(second_arm).is_some() {
        return None;
    }
    let mut differences = (0..taken.args.len()).filter(|&index| taken.args[index] != other.args[index]);
    let (index, None) = (differences.next()?, differences.next()) else { return None };
    let (condition, a, b): (Operand, Operand, Operand) = (*condition, taken.args[index], other.args[index]);
    let is_truth: bool = function.is_comparison(condition);
    let op: Op = match (function.binary(a), a, b) {
        (_, Operand::Int(1), Operand::Int(0)) | (_, Operand::Int(0), Operand::Int(1)) => {
            Op::Choose([condition, a, b])
        }
        _ if !costs.can_choose => return None,
        (Some((BinaryOp::Add, x, Operand::Int(1))), ..) if x == b && is_truth => {
            Op::Binary(BinaryOp::Add, [b, condition])
        }
        _ => Op::Choose([condition, a, b]),
    };
    if let Some(arm) = first_arm.or(second_arm) {
        let moved: Vec<Value> = std::mem::take(&mut function.blocks[arm].insts);
        function.blocks[block].insts.extend(moved);
    }
    taken.args[index] = function.append(block, op, function.blocks[block].exit_span).into();
    function.blocks[block].exit = Exit::Jump(taken);
    Some(())
}
