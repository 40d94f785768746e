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
use terrace_base::{Name, Span};

use crate::Pass;
use crate::ssa::{Binary, Block, BlockData, Edge, Exit, Function, Inst, Op, Operand, Substitution, Value};

pub fn pass() -> Pass {
    super::local("tail-recursion", "Turns a last recursive call into a jump", run)
}

/// How many instructions and blocks may lie between a call and its return.
const MAX_PENDING: usize = 12;

struct TailCall {
    block: Block,
    position: usize,
    /// What is still to be done with the result: each instruction, and its other operand.
    pending: Vec<(Value, Operand)>,
    op: Option<BinaryOp>,
}

fn run(function: &mut Function) {
    let ends_in_call = |&block: &Block| -> bool { last_call(function, block).is_some() };
    let blocks: Vec<Block> = function.blocks.keys().filter(ends_in_call).collect();
    if blocks.is_empty() || !function.slots.is_empty() {
        return;
    }
    blocks.iter().for_each(|&block| _ = copy_return(function, block));
    let calls: Vec<TailCall> = blocks.into_iter().filter_map(|block| tail_call(function, block)).collect();
    if !calls.is_empty() {
        make_loop(function, calls);
    }
    function.remove_unreachable();
}

fn make_loop(function: &mut Function, mut calls: Vec<TailCall>) {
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
}

fn neutral(op: BinaryOp) -> Option<i32> {
    match op {
        Add | Or | Xor => Some(0),
        Mul => Some(1),
        And => Some(-1),
        _ => None,
    }
}

/// Where in the block the function calls itself, if only a little arithmetic follows.
fn last_call(function: &Function, block: Block) -> Option<usize> {
    let insts: &[Value] = &function.blocks[block].insts;
    let position: usize = insts.iter().rposition(|&value| !function.values[value].op.is_harmless())?;
    let (callee, args): (Name, &[Operand]) = function.values[insts[position]].op.direct_call()?;
    let fits: bool = args.len() == function.blocks[Block::ENTRY].params.len();
    (callee == function.name && fits && insts.len() - position <= MAX_PENDING).then_some(position)
}

/// If the block's jump leads to a return through nothing but a little arithmetic, puts a copy of
/// all that in place of the jump.
fn copy_return(function: &mut Function, block: Block) -> Option<()> {
    let mut path: Vec<Edge> = Vec::new();
    let (mut exit, mut length): (&Exit, usize) = (&function.blocks[block].exit, 0);
    while let Exit::Jump(edge) = exit {
        let insts: &[Value] = &function.blocks[edge.to].insts;
        length += 1 + insts.len();
        if length > MAX_PENDING || insts.iter().any(|&value| !function.values[value].op.is_harmless()) {
            return None;
        }
        path.push(edge.clone());
        exit = &function.blocks[edge.to].exit;
    }
    let &Exit::Return(result) = exit else { return None };
    let mut copies: Substitution = Substitution::default();
    for edge in path {
        function.blocks[edge.to]
            .params
            .iter()
            .zip(edge.args)
            .for_each(|(&param, arg)| copies.replace(param, arg));
        for value in function.blocks[edge.to].insts.clone() {
            let Inst { mut op, span, .. } = function.values[value].clone();
            copies.resolve_all(op.operands_mut());
            copies.replace(value, function.append(block, op, span));
        }
    }
    function.blocks[block].exit = Exit::Return(result.map(|result| copies.resolve(result)));
    Some(())
}

fn tail_call(function: &Function, block: Block) -> Option<TailCall> {
    let &Exit::Return(returned) = &function.blocks[block].exit else { return None };
    let (insts, position): (&[Value], usize) = (&function.blocks[block].insts, last_call(function, block)?);
    let mut call: TailCall = TailCall { block, position, pending: Vec::new(), op: None };
    let mut results: Vec<Operand> = vec![insts[position].into()];
    let mut result: Operand = results[0];
    for &value in &insts[position + 1..] {
        if function.values[value].op.operands().iter().any(|operand| results.contains(operand)) {
            let (op, a, b): Binary = function.binary(value.into())?;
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
    returned.is_none_or(|returned| returned == result).then_some(call)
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
