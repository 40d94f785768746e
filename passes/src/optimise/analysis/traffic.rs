//! What a loop does to memory, and which of its instructions are sure to run.

use rustc_hash::FxHashSet;

use super::{Access, Aliases, Cycle, Nest, Place, Regions};
use crate::ssa::{EdgeId, Function, Value};

/// Beyond this many places, only their regions are kept, so that a question takes bounded time.
const MAX_PLACES: usize = 48;

/// Memory that is read, or memory that is written.
#[derive(Default)]
pub struct Touched {
    pub places: Vec<Place>,
    regions: Regions,
}

pub struct Traffic {
    pub reads: Touched,
    pub writes: Touched,
    /// What may fault, but runs whenever the loop is entered, before anything can be seen to happen.
    pub certain: FxHashSet<Value>,
}

impl Traffic {
    pub fn new(function: &Function, aliases: &Aliases<'_>, nest: &Nest, cycle: Cycle) -> Traffic {
        let mut traffic: Traffic =
            Traffic { reads: Touched::default(), writes: Touched::default(), certain: FxHashSet::default() };
        let mut is_certain: bool = true;
        for &block in nest.blocks(cycle) {
            // No block so far leads out or back, so the first trip gets at least this far.
            is_certain &= block == cycle.header || !nest.graph.heads_cycle(block);
            let runs: bool = nest.is_on_every_trip(cycle, block) || block == cycle.header;
            for &value in &function.blocks[block].insts {
                if runs && is_certain && !function.values[value].op.is_harmless() {
                    traffic.certain.insert(value);
                }
                match aliases.access(function, value) {
                    Some(Access::Load(place)) => traffic.reads.add(place),
                    Some(Access::Store(place)) => traffic.writes.add(place),
                    Some(Access::Call(effect)) => {
                        traffic.reads.regions |= effect.reads;
                        traffic.writes.regions |= effect.writes;
                        is_certain &= !effect.is_observable && !effect.may_not_return;
                    }
                    None => {}
                }
            }
            let goes_on = |edge: EdgeId| -> bool { nest.loops.contains(cycle.id, function.edge(edge).to) };
            is_certain &= function.outgoing(block).all(goes_on);
        }
        traffic
    }
}

impl Touched {
    pub fn may_overlap(&self, place: &Place) -> bool {
        self.regions & place.regions != 0 || self.places.iter().any(|own| own.may_overlap(place))
    }

    /// Whether every access that may touch the place is to exactly that place.
    pub fn is_exact(&self, place: &Place) -> bool {
        self.regions & place.regions == 0
            && self.places.iter().all(|own| own == place || !own.may_overlap(place))
    }

    pub fn regions(&self) -> Regions {
        self.places.iter().fold(self.regions, |regions, place| regions | place.regions)
    }

    fn add(&mut self, place: Place) {
        match self.places.len() {
            _ if self.places.contains(&place) => {}
            MAX_PLACES => self.regions |= place.regions,
            _ => self.places.push(place),
        }
    }
}
