//! Timed automata, zones and the logic L-nu.

mod automaton;
mod characteristic;
mod check;
mod compare;
mod dot;
mod engine;
mod run;
mod tchecker;
mod zones;

pub(crate) use automaton::Automaton;
pub(crate) use characteristic::{TimedRelation, characteristic};
pub(crate) use check::check;
pub(crate) use compare::compare;
pub(crate) use dot::write_dot;
pub(crate) use tchecker::{read, recognises};
