//! Which loads, stores and calls may touch the same memory.
//!
//! Two accesses are apart if they lie at different offsets from one base, or in different objects,
//! or if one goes through an unknown address and the other into an object that never escapes.
//! Types play no part. A call touches what its callee and all that it calls may touch.

use cranelift_entity::EntityRef;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use terrace_base::Name;

use super::pointers::Pointers;
use super::{Access, CallGraph, Effect, Object, Place, Regions};
use crate::Context;
use crate::graph::Graph;
use crate::ssa::{Block, Function, Item, Op, Operand, Term, Value};

/// Runs `visit` on every function, in parallel.
pub fn map_with_aliases<T: Send>(
    items: &mut [Item],
    cx: &Context,
    visit: impl Fn(&mut Function, &Aliases<'_>) -> T + Sync,
) -> Vec<T> {
    let (summary, locals): (Summary, Vec<Option<Local>>) = Summary::new(items, cx);
    let functions =
        items.par_iter_mut().zip(locals).filter_map(|(item, local)| item.as_function_mut().zip(local));
    functions
        .map(|(function, local)| visit(function, &Aliases { summary: &summary, local: &local }))
        .collect()
}

/// Escaped slots, the heap and whatever other programs define.
const ELSEWHERE: Regions = 1;
/// Slots and allocations of the function at hand that do not escape.
const LOCAL: Regions = 2;
const GLOBAL_BITS: usize = 62;

/// The routines of the runtime that write no memory that the program can see.
const PRINTS_OR_ALLOCATES: [&str; 7] =
    ["print_integer", "print_string", "print_char", "putchar", "getchar", "malloc", "get_scratch"];

/// What holds for the whole program.
pub struct Summary {
    globals: FxHashMap<Name, Global>,
    effects: FxHashMap<Name, Effect>,
    /// Where an unknown address may point.
    escaped: Regions,
    whole_program: bool,
}

#[derive(Clone, Copy)]
struct Global {
    regions: Regions,
    size: u64,
    escapes: bool,
}

/// What one look at a function finds, so that the summary need not fetch it into the cache again.
struct Local {
    graph: Graph<Block>,
    pointers: Pointers,
    /// Where each load and each store goes, if that is known and existed before the call.
    loads: Vec<Option<Name>>,
    stores: Vec<Option<Name>>,
    /// The callee of each call, if it is direct.
    calls: Vec<Option<Name>>,
}

/// The answers for one function, as it was when the pass began.
pub struct Aliases<'a> {
    pub summary: &'a Summary,
    local: &'a Local,
}

impl Aliases<'_> {
    pub fn graph(&self) -> &Graph<Block> {
        &self.local.graph
    }

    pub fn access(&self, function: &Function, value: Value) -> Option<Access> {
        match function.values[value].op {
            Op::Load(width, address) => Some(Access::Load(self.place(function, address, width.bytes()))),
            Op::Store(width, [address, _]) => {
                Some(Access::Store(self.place(function, address, width.bytes())))
            }
            ref call @ Op::Call(_) => Some(Access::Call(self.summary.effect(call))),
            _ => None,
        }
    }

    /// Whether a load from it cannot fault, wherever it runs.
    pub fn is_always_valid(&self, function: &Function, place: &Place) -> bool {
        let size: u64 = match place.base {
            Operand::Symbol(name) => self.summary.globals.get(&name).map_or(0, |global| global.size),
            Operand::Slot(slot) => function.slots[slot].size.into(),
            Operand::Value(_) | Operand::Int(_) => 0,
        };
        u32::try_from(place.offset)
            .is_ok_and(|offset| offset.is_multiple_of(place.size) && u64::from(offset + place.size) <= size)
    }

    /// Whether the program reaches the object only through addresses of known origin.
    pub fn is_private(&self, object: Object) -> bool {
        match object {
            Object::Symbol(name) => self.summary.globals.get(&name).is_some_and(|global| !global.escapes),
            Object::Slot(_) | Object::Heap(_) => !self.local.pointers.escaped.contains(&object),
        }
    }

    fn place(&self, function: &Function, address: Operand, size: u32) -> Place {
        let (base, offset): Term = function.split_offset(address);
        let object: Option<Object> = self.local.pointers.object(base);
        let regions: Regions = match object {
            None => self.summary.regions(None),
            Some(Object::Symbol(name)) => self.summary.regions(Some(name)),
            Some(object) if self.is_private(object) => LOCAL,
            Some(_) => ELSEWHERE,
        };
        Place { base, offset, size, object, regions }
    }
}

impl Local {
    fn new(function: &Function, allocator: Option<Name>) -> Local {
        let graph: Graph<Block> = function.graph();
        let pointers: Pointers = Pointers::new(function, &graph, allocator);
        let [mut loads, mut stores, mut calls]: [Vec<Option<Name>>; 3] = Default::default();
        for op in function.insts().map(|value| &function.values[value].op) {
            let (list, address): (&mut Vec<Option<Name>>, Operand) = match *op {
                Op::Load(_, address) => (&mut loads, address),
                Op::Store(_, [address, _]) => (&mut stores, address),
                Op::Call(_) => {
                    calls.push(op.direct_call().map(|(callee, _)| callee));
                    continue;
                }
                _ => continue,
            };
            match pointers.object(function.split_offset(address).0) {
                None => list.push(None),
                Some(Object::Symbol(name)) => list.push(Some(name)),
                // What a call creates, its caller has not touched before.
                Some(Object::Slot(_) | Object::Heap(_)) => {}
            }
        }
        Local { graph, pointers, loads, stores, calls }
    }

    /// What the function does by itself and through functions that the program does not define.
    fn effect(&self, summary: &Summary) -> Effect {
        let regions = |all: &[Option<Name>]| all.iter().fold(0, |set, &object| set | summary.regions(object));
        let own: Effect = Effect {
            reads: regions(&self.loads),
            writes: regions(&self.stores),
            is_observable: false,
            may_not_return: self.graph.order().iter().any(|&block| self.graph.heads_cycle(block)),
        };
        self.calls.iter().map(|&callee| summary.effect_of(callee)).fold(own, Effect::and)
    }
}

impl Summary {
    fn new(items: &[Item], cx: &Context) -> (Summary, Vec<Option<Local>>) {
        let malloc: Name = Name::new("malloc");
        let allocator: Option<Name> =
            (cx.whole_program && items.iter().all(|item| item.name() != malloc)).then_some(malloc);
        let analyse = |function: &Function| Local::new(function, allocator);
        let locals: Vec<Option<Local>> =
            items.par_iter().map(|item| item.as_function().map(analyse)).collect();
        let mut summary: Summary = Summary {
            globals: FxHashMap::default(),
            effects: FxHashMap::default(),
            escaped: ELSEWHERE,
            whole_program: cx.whole_program,
        };
        summary.find_globals(items, &locals);
        summary.find_effects(items, &locals);
        (summary, locals)
    }

    /// What a call may do.
    pub fn effect(&self, call: &Op) -> Effect {
        self.effect_of(call.direct_call().map(|(callee, _)| callee))
    }

    /// Where an address in this global, or an unknown one, may point.
    fn regions(&self, global: Option<Name>) -> Regions {
        global.map_or(self.escaped, |name| self.globals.get(&name).map_or(ELSEWHERE, |global| global.regions))
    }

    fn effect_of(&self, callee: Option<Name>) -> Effect {
        let touching = |regions: Regions| Effect {
            reads: regions,
            writes: regions,
            is_observable: true,
            may_not_return: true,
        };
        match callee.map(|callee| self.effects.get(&callee)) {
            Some(Some(&effect)) => effect,
            // The runtime calls nothing back, and another program may.
            Some(None) if self.whole_program => touching(self.escaped),
            _ => touching(!LOCAL),
        }
    }

    fn find_globals(&mut self, items: &[Item], locals: &[Option<Local>]) {
        let mut escaped: FxHashSet<Object> =
            locals.iter().flatten().flat_map(|local| &local.pointers.escaped).copied().collect();
        for item in items.iter().filter(|item| item.as_function().is_none()) {
            item.for_each_symbol(|name| _ = escaped.insert(Object::Symbol(name)));
        }
        let mut bits = (0..GLOBAL_BITS).map(|index| LOCAL << (1 + index)).cycle();
        for item in items {
            let Item::Data(data) = item else { continue };
            let escapes: bool = data.exported || escaped.contains(&Object::Symbol(data.name));
            let regions: Regions = if data.read_only { 0 } else { bits.next().unwrap_or(ELSEWHERE) };
            self.escaped |= if escapes { regions } else { 0 };
            self.globals.insert(data.name, Global { regions, size: data.size(), escapes });
        }
    }

    fn find_effects(&mut self, items: &[Item], locals: &[Option<Local>]) {
        for name in PRINTS_OR_ALLOCATES.into_iter().filter(|_| self.whole_program) {
            let reads: Regions = if name == "print_string" { self.escaped } else { 0 };
            self.effects.insert(name.into(), Effect { reads, is_observable: true, ..Effect::default() });
        }
        self.effects.extend(items.iter().map(|item| (item.name(), Effect::default())));
        let own =
            locals.par_iter().map(|local| local.as_ref().map(|local| local.effect(self)).unwrap_or_default());
        let mut effects: Vec<Effect> = own.collect();
        let calls: CallGraph = CallGraph::with_callees(items, |index| {
            locals[index].iter().flat_map(|local| &local.calls).flatten().copied()
        });
        for members in &calls.components {
            let reached = members.iter().flat_map(|&member| calls.callees(member)).chain(members);
            let start: Effect =
                Effect { may_not_return: calls.is_recursive(members[0]), ..Effect::default() };
            let effect: Effect = reached.map(|id| effects[id.index()]).fold(start, Effect::and);
            for member in members {
                effects[member.index()] = effect;
                self.effects.insert(items[member.index()].name(), effect);
            }
        }
    }
}
