//! Partition refinement: the shortcuts for the bisimilarities.

mod condense;
mod graph;
mod lockstep;
mod partition;
mod relaid;
mod rounds;
mod schedule;
mod signature;
mod sketch;
mod splitter;

pub(super) use condense::Condensed;
pub(super) use graph::Graph;
pub(super) use lockstep::{Walk, in_lockstep};
pub(crate) use partition::History;
pub(super) use rounds::{Stop, classes, refine};
pub(super) use signature::Taus;
pub(super) use sketch::Sketch;
pub(super) use splitter::{Steps, refine_by_splitters};
