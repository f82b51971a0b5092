//! Timed automata, zones and the logic L-nu.

use crate::base::{Context, Error, Result};
use crate::model::Hiding;
use crate::syntax::{Input, Source, extension};

pub(crate) struct Automaton;

impl Automaton {
    pub(crate) fn starting_at(&self, _location: &str) -> Result<Self> {
        Err(Error::unsupported("timed automata"))
    }
}

/// Whether `input` is in TChecker's format.
pub(crate) fn recognises(input: &Input) -> bool {
    extension(&input.name) == "tck"
}

pub(crate) fn read(_source: &Source, _hiding: &Hiding, _context: &Context) -> Result<Automaton> {
    Err(Error::unsupported("timed automata"))
}

/// The relations between timed automata.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TimedRelation {
    Bisimilar,
    FasterThan,
}
