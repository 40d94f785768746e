//! Removes the ways to run out of memory unnoticed: the program counts what it uses of the stack
//! and the heap, and stops at a limit.
//!
//! ```text
//! call int f();
//! stack$ = check(stack$ + 52 <=u 7340032 else "stack overflow" ...); call int f(); stack$ = stack$ - 52;
//! ```
//!
//! Counting gives the same limits on every target and at every level, even where the optimiser
//! turns recursion into a loop. A call counts only if it may lead to recursion or has a large frame.

use rustc_hash::FxHashMap;
use terrace_base::{BinaryOp, Diagnostic, Name, Span};

use super::insert_checks::checked;
use crate::languages::c0::typed::{
    ArgumentForm, Expr, Item, ItemForm, Rewrite, Stmt, StmtForm, Variable, Visit,
};
use crate::languages::{Infix, stem};
use crate::types::Type;
use crate::{Context, Cx, Pass};

/// This leaves an eighth of a usual process's stack for what is not counted.
pub const STACK_SIZE: u32 = 7 << 20;
pub const HEAP_SIZE: u32 = 48 << 20;
pub const STACK_FULL: &str = "stack overflow";
pub const HEAP_FULL: &str = "the heap is full";

/// What a frame may hold besides variables and arguments.
const FRAME_OVERHEAD: u32 = 48;
const LARGE_FRAME: u32 = 4096;
/// The most that one inlined call adds to the frame of a recursive function.
const INLINED_FRAME: u32 = 256;
const WORD: u32 = 4;

pub fn pass() -> Pass {
    Pass::whole("limit-memory", "Stops the program when its stack or heap is full", run)
}

fn run(mut items: Vec<Item>, cx: &Cx<'_>) -> Vec<Item> {
    let frames: Vec<Frame<'_>> = items.iter().filter_map(|item| Frame::of(item, cx)).collect();
    let main: Option<&Frame<'_>> = frames.iter().find(|frame| frame.name == stem!("main"));
    // No call of the program's own comes before `main`, so this is known now.
    let Some(room) = STACK_SIZE.checked_sub(main.map_or(0, |main| main.size)) else {
        let message: String =
            format!("the variables of `main` do not fit in the stack of {} MiB", STACK_SIZE >> 20);
        cx.error(
            Diagnostic::new(main.map_or(Span::NONE, |main| main.span), message)
                .help("make the large ones global"),
        );
        return items;
    };
    // A stack machine notices by itself when its stack is full.
    let costs: FxHashMap<Name, u32> =
        if cx.target.is_some_and(|isa| isa.stack.is_some()) { FxHashMap::default() } else { costs(&frames) };
    let mut counter: Counter<'_> = Counter { cx, room, costs, used: Vec::new() };
    items.iter_mut().for_each(|item| counter.item(item));
    items.extend(counter.used.into_iter().map(|name| Item::global(Variable::variable(Type::UNSIGNED, name))));
    items
}

/// The same on a machine that counts in cells.
fn bytes(ty: Type, cx: &Context) -> u32 {
    (ty.size(cx.layout) / cx.layout.word_size).saturating_mul(WORD)
}

struct Frame<'a> {
    cx: &'a Context,
    name: Name,
    span: Span,
    /// An estimate from above.
    size: u32,
    /// How much of it is arrays and structs, which move into the caller when it is inlined.
    aggregates: u32,
    most_arguments: u32,
    callees: Vec<Name>,
}

impl<'a> Frame<'a> {
    fn of(item: &Item, cx: &'a Context) -> Option<Frame<'a>> {
        let ItemForm::Function { name, .. } = *item.form else { return None };
        let mut frame: Frame<'a> = Frame {
            cx,
            name,
            span: item.span,
            size: FRAME_OVERHEAD,
            aggregates: 0,
            most_arguments: 0,
            callees: Vec::new(),
        };
        frame.item(item);
        frame.size = frame.size.saturating_add(frame.most_arguments.saturating_mul(WORD));
        Some(frame)
    }

    fn add(&mut self, ty: Type) {
        self.size = self.size.saturating_add(bytes(ty, self.cx));
        if ty.is_aggregate() {
            self.aggregates = self.aggregates.saturating_add(bytes(ty, self.cx));
        }
    }
}

impl Visit for Frame<'_> {
    fn variable(&mut self, variable: &Variable) {
        self.add(variable.parts().0);
    }

    fn stmt(&mut self, stmt: &Stmt) {
        let StmtForm::Call { result, callee, args, .. } = &*stmt.form else { return self.walk_stmt(stmt) };
        self.callees.push(*callee);
        self.most_arguments = self.most_arguments.max(args.len() as u32);
        let types = args.iter().map(|arg| match *arg.form {
            ArgumentForm::Argument { ty, .. } => ty,
        });
        types.chain([*result]).filter(|ty| ty.is_aggregate()).for_each(|copy| self.add(copy));
    }
}

/// The frame sizes of the functions whose calls count. A function whose callees all cannot lead
/// to recursion cannot either; those that this never reaches may.
fn costs(frames: &[Frame<'_>]) -> FxHashMap<Name, u32> {
    let mut callers: FxHashMap<Name, Vec<usize>> = FxHashMap::default();
    for (index, frame) in frames.iter().enumerate() {
        frame.callees.iter().for_each(|&callee| callers.entry(callee).or_default().push(index));
    }
    let mut open_calls: Vec<usize> = frames.iter().map(|frame| frame.callees.len()).collect();
    let mut bounded: Vec<usize> = (0..frames.len()).filter(|&index| open_calls[index] == 0).collect();
    let mut inlined: Vec<u32> = vec![0; frames.len()];
    while let Some(index) = bounded.pop() {
        let moving: u32 = frames[index].aggregates.saturating_add(inlined[index]).min(INLINED_FRAME);
        for caller in callers.remove(&frames[index].name).unwrap_or_default() {
            inlined[caller] = inlined[caller].saturating_add(moving);
            open_calls[caller] -= 1;
            bounded.extend((open_calls[caller] == 0).then_some(caller));
        }
    }
    let counted =
        (0..frames.len()).filter(|&index| open_calls[index] > 0 || frames[index].size >= LARGE_FRAME);
    let cost = |index: usize| frames[index].size.saturating_add(inlined[index]).min(STACK_SIZE + 1);
    counted.map(|index| (frames[index].name, cost(index))).collect()
}

struct Counter<'a> {
    cx: &'a Context,
    /// What `main` leaves of the stack.
    room: u32,
    costs: FxHashMap<Name, u32>,
    /// The globals that count.
    used: Vec<Name>,
}

impl Rewrite for Counter<'_> {
    fn stmt(&mut self, stmt: &mut Stmt) {
        let (name, size, limit, message): (Name, u32, u32, &str) = match *stmt.form {
            StmtForm::New { ty, .. } => (stem!("heap$"), bytes(ty, self.cx), HEAP_SIZE, HEAP_FULL),
            StmtForm::Call { callee, .. } if let Some(&size) = self.costs.get(&callee) => {
                (stem!("stack$"), size, self.room, STACK_FULL)
            }
            _ => return self.walk_stmt(stmt),
        };
        self.used.extend(Some(name).filter(|name| !self.used.contains(name)));
        let (span, count) = (stmt.span, || Expr::global(name, Type::UNSIGNED));
        let moved = |op: BinaryOp| Expr::binary(count(), Infix(op), Expr::int(size as i32));
        let set = |value: Expr| Stmt::assign(count(), Type::UNSIGNED, value).at(span);
        let take: Stmt =
            set(checked(moved(BinaryOp::Add), BinaryOp::LeU, limit as i32, message, span, self.cx));
        let give: Option<Stmt> = (message == STACK_FULL).then(|| set(moved(BinaryOp::Sub)));
        let own: Stmt = std::mem::replace(stmt, Stmt::return_(None));
        *stmt = Stmt::block([take, own].into_iter().chain(give).collect()).at(span);
    }
}
