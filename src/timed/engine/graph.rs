//! The pairs of a term and a location whose values are stored.

use std::ops::Range;

use hashbrown::HashMap;

use crate::base::{Arena, Error, Limits, Result, id_type};
use crate::logic::TermId;
use crate::timed::automaton::LocationId;
use crate::timed::zones::{Federation, Zone};

id_type!(NodeId);

impl NodeId {
    pub(super) const ROOT: Self = Self(0);
}

/// When something was found. Later is greater.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Stamp(pub(super) u64);

impl Stamp {
    pub(super) const START: Self = Self(0);
    pub(super) const END: Self = Self(u64::MAX);
}

pub(super) struct Node {
    pub(super) term: TermId,
    pub(super) location: LocationId,
    /// Includes every valuation at which the node is asked about.
    pub(super) reach: Zone,
    /// The truth value whose set grows from nothing: true in a least fixpoint, false in a greatest.
    pub(super) sought: bool,
    /// Where in `reach` the term is known to have that value.
    pub(super) found: Federation,
    /// The zones that `found` was made of, oldest first.
    pub(super) history: Vec<(Stamp, Zone)>,
    /// When it was last evaluated.
    pub(super) updated: Stamp,
    /// Whether each zone of the history follows from older ones. Alternation erases those.
    pub(super) is_founded: bool,
}

impl Node {
    /// The part of `zone` that was found within `period`, and perhaps some that was found earlier.
    pub(super) fn found_in(&self, zone: &Zone, period: Range<Stamp>) -> Federation {
        let count_before = |limit| self.history.partition_point(|(stamp, _)| *stamp < limit);
        let (start, end) = (count_before(period.start), count_before(period.end));
        if end == self.history.len() && end - start >= self.found.zones().len() {
            return self.found.within(zone);
        }
        self.history[start..end].iter().filter_map(|(_, found)| found.intersection(zone)).collect()
    }
}

#[derive(Default)]
pub(super) struct Graph {
    pub(super) nodes: Arena<NodeId, Node>,
    pub(super) index: HashMap<(TermId, LocationId), NodeId>,
    /// The nodes that each one reads.
    pub(super) reads: Arena<NodeId, Vec<NodeId>>,
    /// The bounds of the zones that are stored, each of which counts as a position.
    weight: usize,
}

impl Graph {
    pub(super) fn add(
        &mut self,
        term: TermId,
        location: LocationId,
        reach: Zone,
        limits: &Limits,
    ) -> Result<NodeId> {
        // What a node takes besides its zone, in the size of a bound.
        const OVERHEAD: usize = 24;
        self.weight += OVERHEAD;
        self.charge(&reach, limits)?;
        let (sought, found, history, updated, is_founded) = Default::default();
        let node = Node { term, location, reach, sought, found, history, updated, is_founded };
        let id = self.nodes.push(node);
        self.reads.push(Vec::new());
        self.index.insert((term, location), id);
        Ok(id)
    }

    fn charge(&mut self, zone: &Zone, limits: &Limits) -> Result<()> {
        self.weight += zone.weight();
        if self.weight > limits.max_positions.min(u32::MAX as usize * 16) {
            return Err(limits.too_many_positions());
        }
        Ok(())
    }

    /// Adds `zone` to what `node` has found, and says whether any of it is new.
    pub(super) fn record(
        &mut self,
        node: NodeId,
        zone: Zone,
        stamp: Stamp,
        limits: &Limits,
    ) -> Result<bool> {
        if self.nodes[node].found.includes(&zone) {
            return Ok(false);
        }
        if zone.largest_constant() > 1 << 52 {
            return Err(Error::fixed_limit("the clock constants add up to more than 2^52"));
        }
        self.charge(&zone, limits)?;
        self.nodes[node].history.push((stamp, zone.clone()));
        self.nodes[node].found.merge(zone);
        Ok(true)
    }

    /// Makes `node` start again, looking for `sought`.
    pub(super) fn restart(&mut self, node: NodeId, sought: bool, is_founded: bool) {
        let node = &mut self.nodes[node];
        self.weight -= node.history.len() * node.reach.weight();
        (node.found, node.history, node.updated) = Default::default();
        (node.sought, node.is_founded) = (sought, is_founded);
    }
}
