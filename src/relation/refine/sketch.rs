//! A quick start for refinement: rounds on hashes, which stream through the rows and sort nothing.
//!
//! A state's colour is a hash of its last one and of a Bloom filter of its signature. Equivalent
//! states get one colour whatever collides, so the result is never too fine. It may be too coarse,
//! which the exact rounds mend; no verdict rests on it alone.

use fixedbitset::FixedBitSet;
use rayon::prelude::*;

use super::graph::Part;
use super::{Graph, Taus};
use crate::base::{Context, Id, both};
use crate::model::{Edge, LabelId, StateId};

/// States that make it worth a thread's while.
const PIECE: usize = 1 << 12;
/// The bit of a filter that says that the state has an inert step.
const INHERITS: u64 = 1;

pub(crate) struct Sketch<'a> {
    /// The exact colours that it started from.
    given: &'a [u32],
    sides: [Side<'a>; 2],
    taus: Taus,
}

/// One part of the graph.
struct Side<'a> {
    part: Part<'a>,
    /// For each label, a number of its own in the upper half.
    salts: Vec<u64>,
    colours: Vec<u32>,
    /// During a round each state's filter, and after it the hash that its colour is half of.
    hashes: Vec<u64>,
    /// A bit for each colour, to count them by (Whang's linear counting).
    seen: FixedBitSet,
}

/// The finaliser of SplitMix64.
#[inline]
fn mixed(value: u64) -> u64 {
    let value = (value ^ value >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let value = (value ^ value >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    value ^ value >> 31
}

impl<'a> Sketch<'a> {
    pub(crate) fn new(graph: &Graph<'a>, given: &'a [u32], taus: Taus) -> Self {
        let bits = graph.state_count().next_power_of_two().max(1 << 10);
        let side = |part: Part<'a>| {
            let colour = |state| mixed(given.get(state).map_or(0, |&it| u64::from(it)) + 1) as u32;
            let colours = part.range().map(colour).collect();
            let (hashes, seen) = (vec![0; part.range().len()], FixedBitSet::with_capacity(bits));
            let salt = |label: &LabelId| u64::from(label.0.wrapping_mul(0x85eb_ca6b)) << 32;
            Side { part, salts: part.labels.iter().map(salt).collect(), colours, hashes, seen }
        };
        Self { given, sides: graph.parts().map(side), taus }
    }

    /// Takes rounds while they find many classes, and until `is_enough` says so. Returns whether it did.
    pub(crate) fn run(
        &mut self,
        context: &Context,
        mut is_enough: impl FnMut(&Self) -> bool,
    ) -> bool {
        let (states, taus, mut classes) = (self.state_count(), self.taus, 1);
        loop {
            self.sides.iter_mut().for_each(|side| side.fill_filters(taus));
            let [left, right] = &mut self.sides;
            both(states, || left.recolour(taus), || right.recolour(taus));
            if is_enough(self) {
                return true;
            }
            let before = std::mem::replace(&mut classes, self.estimated_classes());
            context.progress("refining", classes, "classes");
            if classes.saturating_sub(before) <= (classes / 8).min(states / 64) {
                return false;
            }
        }
    }

    fn state_count(&self) -> usize {
        self.sides.iter().map(|side| side.colours.len()).sum()
    }

    fn estimated_classes(&self) -> usize {
        let [left, right] = &self.sides;
        let (bits, set) = (left.seen.len() as f64, left.seen.union_count(&right.seen) as f64);
        (-bits * (1.0 - set / (bits + 1.0)).ln()).round() as usize
    }

    /// Whether a state of the first part and one of the second are known not to be equivalent.
    pub(crate) fn parts(&self, [left, right]: [StateId; 2]) -> bool {
        let [first, second] = &self.sides;
        first.colours[left.index()] != second.colours[right.index() - first.colours.len()]
    }

    /// Whether one part is known to have a state like none of the other's.
    pub(crate) fn is_lopsided(&self) -> bool {
        self.sides[0].seen != self.sides[1].seen
    }

    /// Each state's class, numbered by first occurrence. The given colours are kept apart exactly.
    pub(crate) fn classes(self) -> Vec<u32> {
        const BATCH: usize = 64;
        let (states, given) = (self.state_count(), self.given);
        let hashes = self.sides.map(|side| side.hashes);
        // Open addressing, by hand so that a batch's cache misses overlap. A slot has the low half
        // of a hash, above its class plus one.
        let mut slots = vec![0u64; states + states / 4 + 1];
        let (size, mut classes) = (slots.len(), Vec::with_capacity(states));
        let home = |hash: u64| (((hash >> 32) * size as u64) >> 32) as usize;
        let (mut count, mut given_of) = (0, Vec::new());
        for batch in hashes.iter().flat_map(|side| side.chunks(BATCH)) {
            std::hint::black_box(batch.iter().fold(0, |all, &hash| all ^ slots[home(hash)]));
            for &hash in batch {
                let (mut at, colour) = (home(hash), given.get(classes.len()));
                let class = |slot: u64| slot as u32 - 1;
                let fits = |slot: u64| {
                    slot >> 32 == hash & u64::from(u32::MAX)
                        && given_of.get(class(slot) as usize) == colour
                };
                while slots[at] != 0 && !fits(slots[at]) {
                    at = if at + 1 == size { 0 } else { at + 1 };
                }
                if slots[at] == 0 {
                    count += 1;
                    slots[at] = hash << 32 | count;
                    given_of.extend(colour.copied());
                }
                classes.push(class(slots[at]));
            }
        }
        classes
    }
}

impl Side<'_> {
    fn fill_filters(&mut self, taus: Taus) {
        let Self { part, salts, colours, hashes, .. } = self;
        let fill = |(piece, filters): (usize, &mut [u64])| {
            for (state, filter) in (piece * PIECE..).zip(filters) {
                let row = part.rows.row(StateId::new(state));
                *filter = match taus {
                    Taus::Visible => filter_of(row, salts, colours, |_| false),
                    Taus::Inert => {
                        let inert = salts[LabelId::TAU.index()] | u64::from(colours[state]);
                        filter_of(row, salts, colours, |step| step == inert)
                    }
                };
            }
        };
        match hashes.len() {
            ..=PIECE => fill((0, hashes)),
            _ => hashes.par_chunks_mut(PIECE).enumerate().for_each(fill),
        }
    }

    fn recolour(&mut self, taus: Taus) {
        let Self { part, colours, hashes, seen, .. } = self;
        // An inert step leads to a lower state, whose filter is whole by then.
        for state in (0..hashes.len()).take_while(|_| taus == Taus::Inert) {
            if hashes[state] & INHERITS != 0 {
                let row = part.rows.row(StateId::new(state)).iter();
                let targets =
                    row.filter(|edge| edge.label == LabelId::TAU).map(|it| it.target.index());
                let inert =
                    targets.map(|it| if colours[it] == colours[state] { it } else { state });
                hashes[state] = inert.fold(hashes[state], |all, it| all | hashes[it]) & !INHERITS;
            }
        }
        seen.clear();
        let words = seen.as_mut_slice();
        for (colour, hash) in colours.iter_mut().zip(hashes) {
            *hash = mixed(mixed(*hash) ^ u64::from(*colour));
            *colour = *hash as u32;
            words[(*colour / usize::BITS) as usize & (words.len() - 1)] |=
                1 << (*colour % usize::BITS);
        }
    }
}

/// Two bits for each label and colour that `row` leads to.
#[inline(always)]
fn filter_of(row: &[Edge], salts: &[u64], colours: &[u32], is_inert: impl Fn(u64) -> bool) -> u64 {
    let (mut filter, mut inherits) = (0, false);
    for edge in row {
        let step = salts[edge.label.index()] | u64::from(colours[edge.target.index()]);
        let hash = step.wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let bit = u64::from(!is_inert(step));
        filter |= bit << (hash >> 58) | bit << (hash >> 52 & 63);
        inherits |= is_inert(step);
    }
    filter & !INHERITS | u64::from(inherits)
}
