//! The commands, for timed automata.

use std::io::Write;

use super::{ModelFormat, ModelInfo, Property, Workbench};
use crate::base::{Error, Result};
use crate::evidence::Explanation;
use crate::logic::System;
use crate::timed::{Automaton, TimedRelation};

impl Workbench {
    pub(super) fn timed_info(&self, _automaton: &Automaton) -> Result<ModelInfo> {
        Err(Error::unsupported("timed automata"))
    }

    pub(super) fn write_timed(
        &self,
        _automaton: &Automaton,
        _format: ModelFormat,
        _out: &mut dyn Write,
    ) -> Result<()> {
        Err(Error::unsupported("timed automata"))
    }

    pub(super) fn check_timed(
        &self,
        _automaton: &Automaton,
        _property: &Property,
        _explain: bool,
    ) -> Result<(bool, Option<Explanation>)> {
        Err(Error::unsupported("timed automata"))
    }

    pub(super) fn compare_timed(
        &self,
        _left: &Automaton,
        _right: &Automaton,
        _relation: TimedRelation,
        _explain: bool,
    ) -> Result<(bool, Option<Explanation>)> {
        Err(Error::unsupported("timed automata"))
    }

    /// The system that Q satisfies exactly when (`automaton`, Q) is in `relation`, or (Q, `automaton`) if `inverse`.
    pub(super) fn characterize_timed(
        &self,
        _automaton: &Automaton,
        _relation: TimedRelation,
        _inverse: bool,
    ) -> Result<System> {
        Err(Error::unsupported("timed automata"))
    }
}
