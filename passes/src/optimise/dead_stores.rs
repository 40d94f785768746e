//! Removes a store whose value nothing can read.
//!
//! ```text
//! store.i32 %p, 1; store.i32 %p, 2
//! store.i32 %p, 2
//! ```
//!
//! On every path from it, the place is overwritten or ceases to exist before anything may read it.
//! A store also goes if its object is the function's own and is never read at all.

use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

use super::analysis::{Access, Accesses, Aliases, Object, Place};
use crate::Pass;
use crate::ssa::{Block, Exit, Function, Substitution};

pub fn pass() -> Pass {
    super::on_memory("dead-stores", "Removes stores that nothing reads", |function, aliases, _| {
        run(function, aliases)
    })
}

/// How many blocks and accesses the search for one store may pass.
const BUDGET: u32 = 60;

fn run(function: &mut Function, aliases: &Aliases<'_>) {
    let accesses: Accesses = Accesses::new(function, aliases);
    let loads = function
        .blocks
        .keys()
        .flat_map(|block| accesses.of(block))
        .filter(|(_, access)| matches!(access, Access::Load(_)));
    let read: FxHashSet<Object> =
        loads.filter_map(|(_, load)| load.place()?.object.filter(|object| object.is_local())).collect();
    let is_unread = |object: Object| -> bool {
        object.is_local() && aliases.is_private(object) && !read.contains(&object)
    };
    let mut substitution: Substitution = Substitution::default();
    for block in function.blocks.keys() {
        for (index, (store, access)) in accesses.of(block).iter().enumerate() {
            if let Access::Store(place) = access
                && (place.object.is_some_and(is_unread)
                    || is_overwritten(function, &accesses, place, block, index + 1))
            {
                substitution.replace(*store, 0);
            }
        }
    }
    substitution.apply(function);
}

fn is_overwritten(
    function: &Function,
    accesses: &Accesses,
    place: &Place,
    block: Block,
    index: usize,
) -> bool {
    let mut paths: SmallVec<[(Block, usize); 8]> = smallvec![(block, index)];
    let (mut next, mut steps): (usize, u32) = (0, 0);
    'paths: while let Some(&(block, index)) = paths.get(next) {
        next += 1;
        for (_, access) in &accesses.of(block)[index..] {
            steps += 1;
            if steps > BUDGET || access.may_read(place) {
                return false;
            }
            if matches!(access, Access::Store(later) if later == place) {
                continue 'paths;
            }
        }
        let exit: &Exit = &function.blocks[block].exit;
        if exit.edges().is_empty() && !matches!(place.object, Some(Object::Slot(_))) {
            return false;
        }
        for edge in exit.edges() {
            steps += 1;
            if steps > BUDGET || accesses.defines(edge.to, place) {
                return false;
            }
            if !paths.contains(&(edge.to, 0)) {
                paths.push((edge.to, 0));
            }
        }
    }
    true
}
