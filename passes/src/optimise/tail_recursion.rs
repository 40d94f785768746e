//! Turns a function's last call of itself into a jump, even if a sum or product is still to be formed.
//!
//! ```text
//! f(n) { if (n == 0) return 1; return n * f(n - 1); }
//! f(n) { a = 1; while (n != 0) { a = a * n; n = n - 1; } return a * 1; }
//! ```
//!
//! The operation is associative and commutative, so the pending operands can be gathered on the
//! way down. A function with slots is left alone, since the callee may be given their addresses.

use terrace_base::BinaryOp::{self, Add, And, Mul, Or, Xor};
use terrace_base::Span;

use crate::Pass;
use crate::ssa::{Block, BlockData, Edge, Exit, Function, Op, Operand, Value};

pub fn pass() -> Pass {
    super::local("tail-recursion", "Turns a last recursive call into a jump", run)
}

/// How many empty blocks may lie between a call and its return.
const MAX_JUMPS: usize = 8;
const MAX_PENDING: usize = 8;

struct TailCall {
    block: Block,
    position: usize,
    /// What is still to be done with the result: each instruction, and its other operand.
    pending: Vec<(Value, Operand)>,
    op: Option<BinaryOp>,
}

fn run(function: &mut Function) {
    let mut calls: Vec<TailCall> =
        function.blocks.keys().filter_map(|block| tail_call(function, block)).collect();
    if calls.is_empty() || !function.slots.is_empty() {
        return;
    }
    let op: Option<BinaryOp> = calls.iter().find_map(|call| call.op);
    calls.retain(|call| call.op.is_none() || call.op == op);
    let header: Block = add_header(function);
    let gathered: Option<(BinaryOp, Value)> = op.map(|op| (op, function.add_param(header)));
    function.blocks[Block::ENTRY].exit.edges_mut()[0].args.extend(op.and_then(neutral).map(Operand::Int));
    for call in calls {
        let block: Block = if call.block == Block::ENTRY { header } else { call.block };
        let removed: Value = function.blocks[block].insts.remove(call.position);
        let mut again: Edge = Edge { to: header, args: function.values[removed].op.operands()[1..].into() };
        if let Some((op, mut so_far)) = gathered {
            for (value, other) in call.pending {
                function.values[value].op = Op::Binary(op, [so_far.into(), other]);
                so_far = value;
            }
            again.args.push(so_far.into());
        }
        function.blocks[block].exit = Exit::Jump(again);
    }
    for block in function.blocks.keys() {
        if let (Some((op, so_far)), &Exit::Return(Some(result))) = (gathered, &function.blocks[block].exit) {
            let total: Value = function.append(
                block,
                Op::Binary(op, [so_far.into(), result]),
                function.blocks[block].exit_span,
            );
            function.blocks[block].exit = Exit::Return(Some(total.into()));
        }
    }
    function.remove_unreachable();
}

fn neutral(op: BinaryOp) -> Option<i32> {
    match op {
        Add | Or | Xor => Some(0),
        Mul => Some(1),
        And => Some(-1),
        _ => None,
    }
}

fn tail_call(function: &Function, block: Block) -> Option<TailCall> {
    let insts: &[Value] = &function.blocks[block].insts;
    let position: usize = insts.iter().rposition(|&value| !function.values[value].op.is_harmless())?;
    let (callee, args) = function.values[insts[position]].op.direct_call()?;
    if callee != function.name
        || args.len() != function.blocks[Block::ENTRY].params.len()
        || insts.len() - position > MAX_PENDING
    {
        return None;
    }
    let mut call: TailCall = TailCall { block, position, pending: Vec::new(), op: None };
    let mut results: Vec<Operand> = vec![insts[position].into()];
    let mut result: Operand = results[0];
    for &value in &insts[position + 1..] {
        if function.values[value].op.operands().iter().any(|operand| results.contains(operand)) {
            let (op, a, b): (BinaryOp, Operand, Operand) = function.binary(value.into())?;
            let other: Operand = if a == result { b } else { a };
            if neutral(op).is_none()
                || *call.op.get_or_insert(op) != op
                || results.contains(&other)
                || (a != result && b != result)
            {
                return None;
            }
            call.pending.push((value, other));
            result = value.into();
            results.push(result);
        }
    }
    is_returned(function, block, result).then_some(call)
}

/// Whether the function goes on to return this or nothing, and does nothing else.
fn is_returned(function: &Function, mut block: Block, result: Operand) -> bool {
    let mut result: Option<Operand> = Some(result);
    for _ in 0..MAX_JUMPS {
        match &function.blocks[block].exit {
            Exit::Return(returned) => return returned.is_none() || *returned == result,
            Exit::Jump(edge) if function.blocks[edge.to].insts.is_empty() => {
                let index: Option<usize> = edge.args.iter().position(|&arg| Some(arg) == result);
                result = index.map(|index| function.blocks[edge.to].params[index].into());
                block = edge.to;
            }
            _ => break,
        }
    }
    false
}

/// No edge may lead to the entry, so its contents move to a new block.
fn add_header(function: &mut Function) -> Block {
    let span: Span = function.span;
    let header: Block = function.add_exit(Exit::Unreachable, span);
    let [entry, moved]: [&mut BlockData; 2] =
        function.blocks.get_disjoint_mut([Block::ENTRY, header]).expect("two blocks");
    std::mem::swap(entry, moved);
    function.relay(Block::ENTRY, header);
    header
}
